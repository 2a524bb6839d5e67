"""A small dense dual simplex, and the cutting-plane loop around it.

A call into a general solver costs more than a whole frame does here. The vertex is the meeting
point of n tight constraints, and x = vertex + edges · slacks of those constraints. Adding cuts
keeps the basis dual feasible, so each round carries on from the last.
"""

import numpy as np

from ..kernels.compiler import KernelArray, inlined, kernel, leaf_kernel
from ..kernels.intrinsics import bits_to_float, float_to_bits, lowest_bit
from ..kernels.vectors import WIDE_WORDS, add_to_rows, sum_rows
from .cuts import find_cuts, set_parities
from .violations import ONE, excess_over, find_violated, tabulate
from .work import MAX_CUTS, Work

BREAKDOWN = -1

# These are choices, near the usual tolerances of LP solvers. A frame that exceeds one goes to
# HiGHS.
_FEASIBLE = 1e-9
_SMALLEST_PIVOT = 1e-7
_BLOCK = 32  # So many columns of a row fit in registers.
_DRIFT = 1e-7
_PROGRAMS_WITHOUT_DRIFT = 20
_PIVOTS_PER_VARIABLE = 100  # More pivots than this in one program mean that the method is cycling.


@kernel
def solve_batch(
    costs: KernelArray,
    flipped: KernelArray,
    method: int,
    work: Work,
    points: KernelArray,
    programs: KernelArray,
    cuts: KernelArray,
    stop: KernelArray,
) -> None:
    """Run the cutting-plane loop on each frame. ``programs`` is BREAKDOWN where it broke down."""
    for frame in range(len(costs)):
        if stop[0]:
            return
        set_parities(work.checks, flipped[frame])
        programs[frame], cuts[frame] = _solve(costs[frame], method, work, stop)
        for i in range(points.shape[1]):
            points[frame, i] = work.vertex[i]


@leaf_kernel
def start_at_zero(costs: KernelArray, work: Work) -> None:
    work.free[0] = work.free[1] = 0
    for i in range(len(costs)):
        work.vertex[i], work.reduced_costs[i], work.tight[i], work.edge_of[i] = 0.0, costs[i], ~i, i
        for j in range(len(costs)):
            work.edges[i, j] = i == j


@leaf_kernel
def _solve(costs: KernelArray, method: int, work: Work, stop: KernelArray) -> tuple[int, int]:
    n = len(costs)
    x = work.vertex[:n]
    start_at_zero(costs, work)
    programs, count = 1, 0  # The first program has only the box, and its optimum is zero.
    while count < MAX_CUTS and not stop[0]:
        new = find_cuts(x, work.checks, method, work.redundant, work.order, work.cuts[count:])
        if not new:
            break
        programs, count = programs + 1, count + new
        if not reoptimise(x, count - new, count, work):
            return BREAKDOWN, count
    # The reduced costs must still express the costs along each edge, or rounding has built up.
    if programs <= _PROGRAMS_WITHOUT_DRIFT:
        return programs, count
    for j in range(n):
        reduced_cost = size = 0.0
        for i in range(n):
            reduced_cost, size = reduced_cost + costs[i] * work.edges[i, j], size + costs[i]
        if size and abs(reduced_cost - work.reduced_costs[j]) > _DRIFT * size:
            return BREAKDOWN, count
    return programs, count


@leaf_kernel
def reoptimise(x: KernelArray, first_new: int, count: int, work: Work) -> bool:
    """Pivot until the box and the first ``count`` cuts hold. False is a numerical breakdown."""
    n, watched = len(x), work.watched
    watching = count - first_new
    tabulate(first_new, count, n, work)
    for i in range(watching):
        watched[i] = first_new + i
    for _ in range(_PIVOTS_PER_VARIABLE * n):
        worst = _FEASIBLE
        bound = -1
        cut = -1
        furthest = 0  # Positive numbers order as their bit patterns do, and integers vectorise.
        for i in range(len(work.row)):
            value = work.vertex[i]
            furthest = max(furthest, float_to_bits(-value), float_to_bits(value - 1))
        if bits_to_float(furthest) > worst:
            worst, bound = bits_to_float(furthest), 0
            while max(-x[np.uint32(bound)], x[np.uint32(bound)] - 1) != worst:
                bound += 1
        for everything in (False, True):
            # Most old cuts stay slack, so they are looked at only when nothing else is violated.
            if everything and (bound >= 0 or cut >= 0):
                break
            if everything:
                watching = find_violated(x, count, work)
            kept = 0
            for candidate in watched[:watching]:
                excess = excess_over(work.cuts, candidate, work.vertex, n)
                watched[np.uint32(kept)] = candidate
                kept += excess > _FEASIBLE
                if excess > worst:
                    worst, cut = excess, candidate
            watching = kept
        if bound < 0 and cut < 0:
            return True

        violated = cut if cut >= 0 else ~bound
        _rates(x, violated, work)
        if not _pivot(x, worst, violated, work):
            return False
    return False


@inlined
def _rates(x: KernelArray, violated: int, work: Work) -> None:
    rows = work.order
    scales = work.scales
    terms = 0
    width = len(work.row)
    words = 2 if violated >= 0 else 0
    if violated < 0:
        rows[0] = ~violated
        scales[0] = 1.0 if x[~violated] < 0 else -1.0
        terms = 1
    for word in range(words):
        bits = work.cuts[violated, word] & work.free[word]
        plus = work.cuts[violated, 2 + word]
        while bits:
            at = np.uint32(terms)
            bit = lowest_bit(bits)
            rows[at], scales[at] = 64 * word + bit, 1 - 2 * (plus >> bit & 1)
            bits, terms = bits & bits - 1, terms + 1
    for start in range(0, width & -_BLOCK, _BLOCK):
        sum_rows(work.row, work.edges, rows[:terms], scales, start, _BLOCK)
    for start in range(width & -_BLOCK, width, WIDE_WORDS):
        sum_rows(work.row, work.edges, rows[:terms], scales, start, WIDE_WORDS)
    for word in range(words):
        bits = work.cuts[violated, word] & ~work.free[word]
        plus = work.cuts[violated, 2 + word]
        while bits:
            bit = lowest_bit(bits)
            bits = bits & bits - 1
            i = np.uint32(64 * word + bit)
            work.row[np.uint32(work.edge_of[i])] += 1 - 2 * (plus >> bit & 1 ^ (x[i] > 0.5))


@inlined
def _pivot(x: KernelArray, violation: float, violated: int, work: Work) -> bool:
    n = len(x)
    row = work.row
    reduced_costs = work.reduced_costs
    edges = work.edges
    ratios = work.ratios
    # The loops are written without branches, which would be mispredicted half the time.
    min_ratio = float_to_bits(np.inf)
    for j in range(len(row)):
        ratios[j] = abs(reduced_costs[j] / row[j]) if row[j] > _SMALLEST_PIVOT else np.inf
        min_ratio = min(min_ratio, float_to_bits(ratios[j]))
    if bits_to_float(min_ratio) == np.inf:
        return False
    entering, pivot = -1, 0.0
    for j in range(n):
        # Of edges that cost the same, the steepest is the safest.
        if ratios[j] <= bits_to_float(min_ratio) * (1 + 1e-12) and row[j] > pivot:
            entering, pivot = j, row[j]
    ratio, inverse = ratios[entering], 1 / pivot
    for j in range(len(row)):
        reduced_costs[j] = max(reduced_costs[j] - ratio * row[j], 0.0)
    reduced_costs[entering] = ratio

    _set_tight(work.tight[entering], False, work)
    rows = work.order
    scales = work.scales
    moved = 0
    column = np.uint32(entering)
    width = len(row)
    for word in range(2):
        bits = work.free[word]
        while bits:
            i = np.uint32(64 * word + lowest_bit(bits))
            bits = bits & bits - 1
            rows[np.uint32(moved)] = i
            scales[np.uint32(moved)] = edges[i, column] * -inverse
            moved += abs(edges[i, column]) > 1e-14
    for start in range(0, width & -_BLOCK, _BLOCK):
        add_to_rows(row, edges, rows[:moved], scales, start, _BLOCK)
    for start in range(width & -_BLOCK, width, WIDE_WORDS):
        add_to_rows(row, edges, rows[:moved], scales, start, WIDE_WORDS)
    for at in range(moved):
        i, share = np.uint32(rows[at]), -scales[at]
        x[i], edges[i, column] = x[i] + share * violation, share
    work.tight[column] = violated
    if violated < 0:
        work.edge_of[~violated] = column
    _set_tight(violated, True, work)
    return True


@inlined
def _set_tight(constraint: int, tight: bool, work: Work) -> None:
    if constraint < 0:
        work.free[~constraint >> 6] ^= 1 << (~constraint & 63)
    else:
        # A tight cut cannot be violated. Raising its limit keeps it out of find_violated.
        work.limits[constraint] += ONE if tight else -ONE
