"""A small dense dual simplex, and the cutting-plane loop around it.

A call into a general solver costs more than a whole frame does here. The vertex is the meeting
point of n tight constraints, and x = vertex + edges · slacks of those constraints. Adding cuts
keeps the basis dual feasible, so each round carries on from the last.
"""

from typing import NamedTuple

import numpy as np

from ..kernels.compiler import Array, aligned, inlined, kernel, leaf_kernel
from ..kernels.intrinsics import (
    WIDE_WORDS,
    add_scaled,
    bits_to_float,
    bytes_with,
    float_to_bits,
    lowest_bit,
    popcount,
    signed_sum,
)
from ..soft.reliability import padded
from .cuts import CUT_WORDS, find_cuts, set_parities

MOST_CUTS = 50_000
"""A frame that has gathered this many stops where it is."""
TROUBLE = -1

_FEASIBLE = 1e-9
_SMALLEST_PIVOT = 1e-7
_DIGITS, _COARSE_DIGITS = 8, 3
_DRIFT = 1e-7
_PIVOTS_PER_VARIABLE = 100  # in one program; more means that the method is cycling


class Work(NamedTuple):
    vertex: Array
    """x, padded to two words of bits."""
    edges: Array
    """edges[i, j]: how x_i moves as the slack of tight constraint j grows."""
    prices: Array
    """The cost of each edge; never negative."""
    row: Array
    ratios: Array
    rounded: Array
    digits: Array
    cuts: Array
    watched: Array
    """The cuts that were violated when all were last looked at."""
    checks: Array
    redundant: Array
    order: Array


def new_work(checks: Array, n: int) -> Work:
    return Work(
        aligned(np.zeros(128)),
        aligned(np.zeros((n, padded(n)))),
        np.empty(n),
        aligned(np.zeros(padded(n))),
        np.empty(n),
        np.zeros(128, np.uint8),
        np.empty(4 * _DIGITS, np.int64),
        np.empty((MOST_CUTS + len(checks), CUT_WORDS), np.int64),
        np.empty(MOST_CUTS + len(checks), np.int64),
        checks.copy(),
        checks.copy(),
        np.empty(n, np.int64),
    )


@kernel
def solve_batch(
    costs: Array,
    flipped: Array,
    method: int,
    work: Work,
    points: Array,
    programs: Array,
    cuts: Array,
    stop: Array,
) -> None:
    """Run the cutting-plane loop on each frame. ``programs`` is TROUBLE where it broke down."""
    for frame in range(len(costs)):
        if stop[0]:
            return
        set_parities(work.checks, flipped[frame])
        programs[frame], cuts[frame] = _solve(costs[frame], method, work, stop)
        for i in range(points.shape[1]):
            points[frame, i] = work.vertex[i]


@leaf_kernel
def _solve(costs: Array, method: int, work: Work, stop: Array) -> tuple[int, int]:
    n = len(costs)
    x = work.vertex[:n]
    for i in range(n):
        x[i], work.prices[i] = 0.0, costs[i]
        for j in range(n):
            work.edges[i, j] = i == j
    programs, count = 1, 0  # the first program has only the box, and its optimum is zero
    while count < MOST_CUTS and not stop[0]:
        new = find_cuts(x, work.checks, method, work.redundant, work.order, work.cuts[count:])
        if not new:
            break
        programs, count = programs + 1, count + new
        if not reoptimise(x, count - new, count, work):
            return TROUBLE, count
    # The prices must still express the costs along each edge, or rounding has built up.
    for j in range(n):
        price = size = 0.0
        for i in range(n if programs > 20 else 0):
            price, size = price + costs[i] * work.edges[i, j], size + costs[i]
        if size and abs(price - work.prices[j]) > _DRIFT * size:
            return TROUBLE, count
    return programs, count


@inlined
def _excess(cuts: Array, cut: int, vertex: Array, n: int) -> float:
    """How far the vertex is beyond the cut."""
    excess = 1.0
    for word in range((n + 63) >> 6):
        plus = cuts[np.uint32(cut), 2 + word]
        minus = cuts[np.uint32(cut), word] ^ plus
        if n - 64 * word <= 32:
            excess += signed_sum(vertex, 64 * word, plus, minus, 32) - popcount(plus)
        else:
            excess += signed_sum(vertex, 64 * word, plus, minus, 64) - popcount(plus)
    return excess


@leaf_kernel
def _watch_suspects(x: Array, count: int, work: Work) -> int:
    """Watch the cuts that a point in the box may violate, and return their number.

    A cut is violated when its corner V is less than 1 away. With x rounded down to a few binary
    digits, each a bit set, a lower bound on that distance takes only some popcounts.
    """
    digits, cuts, watched, left, suspects = work.digits, work.cuts, work.watched, 0, 0
    for corner in range(2):
        for i in range(len(x)):
            away = 1 - x[i] if corner else x[i]
            work.rounded[i] = np.int32(min(away * (1 << _DIGITS), (1 << _DIGITS) - 1))
        for digit in range(_DIGITS):
            for word in range(2):
                digits[4 * digit + 2 * word + corner] = bytes_with(
                    work.rounded, 64 * word, 1 << digit
                )
    # The top digits alone rule out most cuts.
    for cut in range(count):
        watched[np.uint32(left)] = cut
        left += _distance(cuts, cut, digits, _DIGITS - _COARSE_DIGITS) < 1 << _DIGITS
    for i in range(left):
        cut = watched[np.uint32(suspects)] = watched[i]
        suspects += _distance(cuts, cut, digits, 0) < 1 << _DIGITS
    return suspects


@inlined
def _distance(cuts: Array, cut: int, digits: Array, lowest: int) -> int:
    distance = 0
    for word in range(2):
        ones = cuts[np.uint32(cut), 2 + word]
        zeros = cuts[np.uint32(cut), word] ^ ones
        for digit in range(lowest, _DIGITS):
            at = 4 * digit + 2 * word
            distance += popcount(zeros & digits[at] | ones & digits[at + 1]) << digit
    return distance


@leaf_kernel
def reoptimise(x: Array, first_new: int, count: int, work: Work) -> bool:
    """Pivot until the box and the first ``count`` cuts all hold. False on numerical trouble."""
    n, watched, row = len(x), work.watched, work.row
    watching = count - first_new
    for i in range(watching):
        watched[i] = first_new + i
    for _ in range(_PIVOTS_PER_VARIABLE * n):
        worst, bound, cut = _FEASIBLE, -1, -1
        furthest = 0  # positive numbers order as their bit patterns do, and integers vectorise
        for i in range(n):
            furthest = max(furthest, float_to_bits(-x[i]), float_to_bits(x[i] - 1))
        if bits_to_float(furthest) > worst:
            worst, bound = bits_to_float(furthest), 0
            while max(-x[np.uint32(bound)], x[np.uint32(bound)] - 1) != worst:
                bound += 1
        for everything in (False, True):
            # Most old cuts stay slack, so they are looked at only when nothing else is violated.
            if everything and (bound >= 0 or cut >= 0):
                break
            if everything:
                watching = _watch_suspects(x, count, work)
            kept = 0
            for candidate in watched[:watching]:
                excess = _excess(work.cuts, candidate, work.vertex, n)
                if excess > _FEASIBLE:
                    watched[kept] = candidate
                    kept += 1
                if excess > worst:
                    worst, cut = excess, candidate
            watching = kept
        if bound < 0 and cut < 0:
            return True

        # row[j]: how fast edge j takes the violation away.
        for j in range(n):
            row[j] = 0.0
        if cut < 0:
            _add_row(row, 0, work.edges, bound, 1.0 if x[bound] < 0 else -1.0)
        else:
            for word in range(2):
                bits = work.cuts[cut, word]
                while bits:
                    sign = -1.0 if work.cuts[cut, 2 + word] & bits & -bits else 1.0
                    _add_row(row, 0, work.edges, 64 * word + lowest_bit(bits), sign)
                    bits &= bits - 1
        if not _pivot(x, worst, work):
            return False
    return False


@inlined
def _add_row(target: Array, row: int, source: Array, source_row: int, scale: float) -> None:
    width = target.shape[-1]
    for j in range(0, width - WIDE_WORDS, 2 * WIDE_WORDS):
        for half in j, j + WIDE_WORDS:
            add_scaled(target, row * width + half, source, source_row * width + half, scale)
    if width & WIDE_WORDS:
        add_scaled(
            target,
            (row + 1) * width - WIDE_WORDS,
            source,
            (source_row + 1) * width - WIDE_WORDS,
            scale,
        )


@inlined
def _pivot(x: Array, violation: float, work: Work) -> bool:
    """Walk the cheapest edge that meets the violated constraint, which becomes tight."""
    n, row, prices, edges, ratios = len(x), work.row, work.prices, work.edges, work.ratios
    # The loops are written without branches, which would be mispredicted half the time.
    least = float_to_bits(np.inf)
    for j in range(n):
        ratios[j] = abs(prices[j] / row[j]) if row[j] > _SMALLEST_PIVOT else np.inf
        least = min(least, float_to_bits(ratios[j]))
    if bits_to_float(least) == np.inf:
        return False
    entering, pivot = -1, 0.0
    for j in range(n):
        # Of edges that cost the same, the steepest is the safest.
        if ratios[j] <= bits_to_float(least) * (1 + 1e-12) and row[j] > pivot:
            entering, pivot = j, row[j]
    ratio, inverse = ratios[entering], 1 / pivot
    for j in range(n):
        prices[j] = max(prices[j] - ratio * row[j], 0.0)
    prices[entering] = ratio

    moved, column = 0, np.uint32(entering)
    for i in range(n):
        work.order[np.uint32(moved)] = i
        moved += abs(edges[i, column]) > 1e-14
    for at in range(moved):
        i = np.uint32(work.order[at])
        share = edges[i, column] * inverse
        x[i] += share * violation
        _add_row(edges, work.order[at], row, 0, -share)
        edges[i, column] = share
    return True
