"""This module holds the walk that shows a schedule to trap every pattern, from one pattern of each
shift class.

If a schedule begins a run at every cyclic shift, it traps a pattern exactly if it traps that
pattern's shifts. Every pattern has a shift that puts its smallest gap between the positions 0 and
g, so only those shifts are visited. A trap that catches a pattern also catches each part of it, so
only patterns of exactly t errors are visited. The parity bit does not move in a shift, and the
patterns with and without it are walked apart.
"""

from collections.abc import Iterator
from math import comb
from typing import NamedTuple

import numpy as np

from ..kernels.compiler import KernelArray, aligned, inlined, kernel
from ..kernels.vectors import WIDE_WORDS, and_or, share_a_bit
from .pattern_walk import UNTRAPPED, Cover, first_step

# Two wide words hold the early steps, which trap all but a few patterns in a hundred.
_EARLY_WORDS = 2 * WIDE_WORDS
_ROW = 2 * _EARLY_WORDS


class Piece(NamedTuple):
    """A piece has the patterns that begin with ``head`` and have ``more`` errors, ``gap`` or more
    apart."""

    head: tuple[int, ...]
    more: int
    gap: int


def pieces(n: int, t: int) -> Iterator[Piece]:
    """Yield the whole walk for the prime length n, in pieces of up to a few seconds. t is at
    least 7."""
    for parity in (n,), ():
        weight = t - len(parity)
        for gap in range(1, n // weight + 1):
            for third in range(2 * gap, n - (weight - 2) * gap + 1):
                for fourth in range(third + gap, n - (weight - 3) * gap + 1):
                    yield Piece((*parity, 0, gap, third, fourth), weight - 4, gap)


def pattern_count(n: int, t: int) -> int:
    """Return the patterns of the whole walk, in closed form.

    For w errors whose first gap is g, the other w - 1 gaps are at least g and add up to n - g.
    """
    return sum(
        comb(n - weight * gap + weight - 2, weight - 2)
        for weight in (t - 1, t)
        for gap in range(1, n // weight + 1)
    )


class ShiftWalk:
    """This class walks pieces, for a cover whose sources are the positions 0 ... n of the extended
    code."""

    def __init__(self, cover: Cover) -> None:
        self._n, self._budget = len(cover.free) - 1, cover.budget
        missing = max(_EARLY_WORDS - cover.free.shape[1], 0)
        sets = [np.pad(steps, ((0, 0), (0, missing))) for steps in (cover.free, cover.allowed)]
        self._early = aligned(np.hstack([steps[:, :_EARLY_WORDS] for steps in sets]).ravel())
        free, allowed = (np.ascontiguousarray(steps[:, _EARLY_WORDS:]) for steps in sets)
        self._late = free, allowed

    def walk(self, piece: Piece) -> tuple[int, tuple[int, ...] | None]:
        """Return the number of patterns visited, and a pattern that no step traps, if any."""
        pattern = np.array(piece.head + (0,) * piece.more)
        count, is_trapped = _walk(
            pattern, len(piece.head), self._n, piece.gap, self._early, *self._late, self._budget
        )
        return count, None if is_trapped else tuple(pattern.tolist())


@kernel
def _walk(
    pattern: KernelArray,
    fixed: int,
    n: int,
    gap: int,
    early: KernelArray,
    free: KernelArray,
    allowed: KernelArray,
    budget: int,
) -> tuple[int, bool]:
    # For each depth, row 2 + c of `alive` holds the early steps with at most c counted among the
    # errors so far. The two rows of zeros below stand for negative c.
    rows = budget + 3
    room = np.zeros(_ROW + (len(pattern) - 1) * rows * _EARLY_WORDS + WIDE_WORDS, np.int64)
    state = room[-np.int64(room.ctypes.data) % 64 // 8 :]
    alive = state[_ROW:]
    alive[2 * _EARLY_WORDS : rows * _EARLY_WORDS] = -1
    depth = count = 0
    while True:
        source = pattern[depth]
        if depth >= fixed and source > n - gap * (len(pattern) - depth):
            if depth == fixed:
                return count, True
            depth -= 1
            pattern[depth] += 1
            continue
        for row in range(depth * rows + 2, (depth + 1) * rows):
            _add_error(alive, row, early, source, alive, row + rows)
        if depth < len(pattern) - 3:
            depth += 1
            if depth >= fixed:
                pattern[depth] = source + gap
            continue
        top_row = (depth + 2) * rows - 1
        visited = _finish(pattern, alive, top_row, state, n, gap, early, free, allowed, budget)
        if visited < 0:
            return count, False
        count += visited
        if depth < fixed:
            return count, True
        pattern[depth] += 1


@inlined
def _add_error(
    alive: KernelArray, row: int, early: KernelArray, source: int, out: KernelArray, out_row: int
) -> None:
    """A step stays alive if the error is free there, or is counted and the budget has room."""
    for word in range(0, _EARLY_WORDS, WIDE_WORDS):
        same, free = row * _EARLY_WORDS + word, source * _ROW + word
        fewer, allowed = same - _EARLY_WORDS, free + _EARLY_WORDS
        and_or(out, out_row * _EARLY_WORDS + word, alive, (same, fewer), early, (free, allowed))


@inlined
def _finish(
    pattern: KernelArray,
    alive: KernelArray,
    top_row: int,
    state: KernelArray,
    n: int,
    gap: int,
    early: KernelArray,
    free: KernelArray,
    allowed: KernelArray,
    budget: int,
) -> int:
    """Try every position of the last two errors.

    Return their number, or -1 if one is not trapped.
    """
    count = 0
    for x in range(pattern[-3] + gap, n - 2 * gap + 1):
        _add_error(alive, top_row, early, x, state, 0)
        _add_error(alive, top_row - 1, early, x, state, 1)
        for y in range(x + gap, n - gap + 1):
            count += 1
            if not share_a_bit(state, early, y * _ROW, 4):
                pattern[-2], pattern[-1] = x, y
                if first_step(pattern, free, allowed, budget) == UNTRAPPED:
                    return -1
    return count
