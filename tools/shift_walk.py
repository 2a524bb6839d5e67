"""The walk that shows a schedule to trap every pattern, from one pattern of each shift class.

If a schedule begins a run at every cyclic shift, it traps a pattern exactly if it traps that
pattern's shifts. Every pattern has a shift that puts its smallest gap between the positions 0 and
g, so only those shifts are visited. A trap that catches a pattern also catches each part of it, so
only patterns of exactly t errors are visited. The parity bit does not move in a shift, and the
patterns with and without it are walked apart.
"""

import json
from collections.abc import Iterator
from pathlib import Path
from typing import NamedTuple

import numpy as np
from llvmlite import ir
from llvmlite.ir import IRBuilder, Value
from numba import types
from quadres.golden.decoding.evidence import Progress, ignore_progress
from quadres.golden.kernels.compiler import KernelArray, aligned, inlined, kernel
from quadres.golden.kernels.instruction import I64, INT, Array, instruction
from quadres.golden.kernels.threads import on_all_cores
from quadres.golden.kernels.vectors import WIDE_WORDS, share_a_bit
from quadres.golden.permutation.pattern_walk import UNTRAPPED, Cover, first_step
from quadres.golden.permutation.schedule import Schedule, Trap
from quadres.golden.permutation.shift_proof import cover_of, pattern_count, walk_digest
from quadres.golden.support.atomic_write import replacing

# Two wide words hold the early steps, which trap all but a few patterns in a hundred.
_EARLY_WORDS = 2 * WIDE_WORDS
_ROW = 2 * _EARLY_WORDS

PIECES_PER_SAVE = 500
_WIDE, _STARTS = ir.VectorType(I64, WIDE_WORDS), types.UniTuple(INT, 2)


@instruction(types.void, "array", INT, "array", _STARTS, "array", _STARTS)
def and_or(
    builder: IRBuilder, out: Array, at: Value, a: Array, a_starts: Value, b: Array, b_starts: Value
) -> None:
    """Write one wide word: a[i] & b[j] | a[k] & b[l], for the starts (i, k) and (j, l)."""
    result = _WIDE(None)
    for term in range(2):
        left = a.load(builder.extract_value(a_starts, term), _WIDE)
        right = b.load(builder.extract_value(b_starts, term), _WIDE)
        result = builder.or_(result, builder.and_(left, right))
    out.store(at, result)


class Piece(NamedTuple):
    """The patterns that begin with ``head`` and have ``more`` errors, ``gap`` or more apart."""

    head: tuple[int, ...]
    more: int
    gap: int


def pieces(n: int, t: int) -> Iterator[Piece]:
    """Yield the walk for the prime length n and t of at least 7, in pieces of a few seconds."""
    for parity in (n,), ():
        weight = t - len(parity)
        for gap in range(1, n // weight + 1):
            for third in range(2 * gap, n - (weight - 2) * gap + 1):
                for fourth in range(third + gap, n - (weight - 3) * gap + 1):
                    yield Piece((*parity, 0, gap, third, fourth), weight - 4, gap)


class ShiftWalk:
    def __init__(self, cover: Cover) -> None:
        self._n, self._budget = len(cover.free) - 1, cover.budget
        missing = max(_EARLY_WORDS - cover.free.shape[1], 0)
        sets = [np.pad(steps, ((0, 0), (0, missing))) for steps in (cover.free, cover.allowed)]
        self._early = aligned(np.hstack([steps[:, :_EARLY_WORDS] for steps in sets]).ravel())
        free, allowed = (np.ascontiguousarray(steps[:, _EARLY_WORDS:]) for steps in sets)
        self._late = free, allowed

    def walk(self, piece: Piece) -> tuple[int, tuple[int, ...] | None]:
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


def walk_shift_classes(
    schedule: Schedule, trap: Trap, t: int, states: Path, progress: Progress = ignore_progress
) -> tuple[int, ...] | None:
    """Return a pattern of t errors that the whole schedule does not trap, or None.

    The state is kept in the folder ``states``, so that an interrupted walk resumes.
    """
    n = schedule.information.n
    state = states / f"walk-{n}-{walk_digest(schedule, trap)}.json"
    done, visited = json.loads(state.read_text()) if state.exists() else (0, 0)
    remaining, expected = list(pieces(n, t))[done:], pattern_count(n, t)
    for count, untrapped in on_all_cores(ShiftWalk(cover_of(schedule, trap)).walk, remaining):
        if untrapped:
            return untrapped
        done += 1
        visited += count
        progress(visited, expected)
        if done % PIECES_PER_SAVE == 0 or visited == expected:
            with replacing(state) as file:
                file.write(json.dumps([done, visited]).encode())
    if visited != expected:
        raise RuntimeError(f"the walk must visit {expected:,} patterns, not {visited:,}")
    return None
