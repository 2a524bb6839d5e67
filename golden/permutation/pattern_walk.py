"""The walk that shows a schedule to trap every error pattern, and finds the last step needed.

A depth-first walk adds one error at a time, with a bit set of the steps still alive. The last two
errors come from a table of pairs, so that most patterns cost three wide AND instructions.
"""

from itertools import combinations

import numpy as np

from ..kernels.compiler import KernelArray, aligned, kernel, leaf_kernel
from ..kernels.intrinsics import lowest_bit
from ..kernels.vectors import WIDE_WORDS, share_a_bit
from ..support.arguments import Flags, Integers
from .schedule import Trap

UNTRAPPED = 1 << 30
_ROW = 3 * WIDE_WORDS


class Cover:
    """At which steps the bits that begin in each of ``sources`` are free or counted."""

    def __init__(self, positions: Integers, trap: Trap, sources: Integers) -> None:
        def step_sets(where: Flags) -> Integers:
            padded = np.pad(where.T, ((0, 0), (0, -len(positions) % (64 * WIDE_WORDS))))
            packed = np.packbits(padded, axis=1, bitorder="little")
            return np.ascontiguousarray(packed).view(np.int64)

        self.budget = trap.budget
        self.free = step_sets(~np.isin(positions[:, sources], trap.counted + trap.banned))
        self.allowed = step_sets(~np.isin(positions[:, sources], trap.banned))
        self._pair_tables: dict[int, tuple[np.ndarray, np.ndarray]] = {}

    def first_steps(self, patterns: Integers) -> Integers:
        return _first_steps(patterns, self.free, self.allowed, self.budget)

    def walk(
        self, prefix: tuple[int, ...], more: int, low: int, high: int, worst: int
    ) -> tuple[int, int]:
        """Visit ``prefix`` with every ``more`` further sources of range(low, high).

        Return the number of patterns, and the greater of ``worst`` and their latest first step.
        """
        if more < 3:
            tails = combinations(range(low, high), more)
            patterns = np.array([prefix + tail for tail in tails], np.int64, ndmin=2)
            if patterns.size == 0:
                return 0, worst
            return len(patterns), max(worst, int(self.first_steps(patterns).max()))
        pattern = np.array(prefix + (low,) * more)
        sets = self.free, self.allowed, self.budget
        return _walk(pattern, len(prefix), high, *self._pairs(high), *sets, worst)

    def _pairs(self, high: int) -> tuple[Integers, Integers]:
        """Return all pairs, and the early steps where at most 0, 1 or 2 of a pair are counted."""
        if high not in self._pair_tables:
            x, y = np.triu_indices(high, 1)
            free, allowed = self.free[:, :WIDE_WORDS], self.allowed[:, :WIDE_WORDS]
            one = free[x] & allowed[y] | allowed[x] & free[y]
            table = np.hstack([free[x] & free[y], one, allowed[x] & allowed[y]])
            self._pair_tables[high] = np.column_stack([x, y]), aligned(table.ravel())
        return self._pair_tables[high]


@leaf_kernel
def first_step(pattern: KernelArray, free: KernelArray, allowed: KernelArray, budget: int) -> int:
    for word in range(free.shape[1]):
        # These are the steps with no banned error, and with at most 0, 1 ... 4 counted ones.
        a0 = a1 = a2 = a3 = a4 = -1
        for source in pattern:
            f, ok = free[source, word], allowed[source, word]
            a4, a3, a2 = a4 & f | a3 & ok, a3 & f | a2 & ok, a2 & f | a1 & ok
            a1, a0 = a1 & f | a0 & ok, a0 & f
        trapping = (a0, a1, a2, a3, a4)[budget]
        if trapping:
            return 64 * word + lowest_bit(trapping)
    return UNTRAPPED


@kernel
def _first_steps(
    patterns: KernelArray, free: KernelArray, allowed: KernelArray, budget: int
) -> KernelArray:
    steps = np.empty(len(patterns), np.int64)
    for row in range(len(patterns)):
        steps[row] = first_step(patterns[row], free, allowed, budget)
    return steps


@kernel
def _walk(
    pattern: KernelArray,
    fixed: int,
    high: int,
    pairs: KernelArray,
    table: KernelArray,
    free: KernelArray,
    allowed: KernelArray,
    budget: int,
    worst: int,
) -> tuple[int, int]:
    # alive[depth, 2 + c] holds the early steps with at most c counted among the first errors. The
    # two rows of zeros below stand for negative c.
    last = len(pattern) - 3
    alive = np.zeros((last + 2, budget + 3, WIDE_WORDS), np.int64)
    for word in range(WIDE_WORDS):
        # Only steps up to the worst so far may settle a pattern, or the maximum would be inexact.
        steps = min(max(worst + 1 - 64 * word, 0), 64)
        alive[0, 2:, word] = -1 if steps == 64 else (1 << steps) - 1
    state = np.empty(_ROW, np.int64)
    depth = count = 0
    while True:
        source = pattern[depth]
        if depth >= fixed and source > high - (len(pattern) - depth):
            if depth == fixed:
                return count, worst
            depth -= 1
            pattern[depth] += 1
            continue
        for c in range(2, budget + 3):
            for word in range(WIDE_WORDS):
                alive[depth + 1, c, word] = (
                    alive[depth, c, word] & free[source, word]
                    | alive[depth, c - 1, word] & allowed[source, word]
                )
        if depth < last:
            depth += 1
            if depth > fixed:
                pattern[depth] = source + 1
            continue
        for spent in range(3):
            for word in range(WIDE_WORDS):
                state[spent * WIDE_WORDS + word] = alive[depth + 1, budget + 2 - spent, word]
        above = high - 1 - source
        count += above * (above - 1) // 2
        first = len(pairs) - above * (above - 1) // 2
        worst = _finish(pattern, state, first, pairs, table, free, allowed, budget, worst)
        pattern[depth] += 1


@leaf_kernel
def _finish(
    pattern: KernelArray,
    state: KernelArray,
    first: int,
    pairs: KernelArray,
    table: KernelArray,
    free: KernelArray,
    allowed: KernelArray,
    budget: int,
    worst: int,
) -> int:
    for pair in range(first, len(pairs)):
        if not share_a_bit(state, table, pair * _ROW, 3):
            pattern[-2], pattern[-1] = pairs[pair, 0], pairs[pair, 1]
            worst = max(worst, first_step(pattern, free, allowed, budget))
    return worst
