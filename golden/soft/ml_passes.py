"""The two kinds of pass over the sets of basis bits: up to a size, and up to a cost.

Of sets of equal cost both choose the smallest, and of those the first in dictionary order.
"""

import numpy as np

from ..kernels.compiler import KernelArray, inlined, leaf_kernel
from ..kernels.intrinsics import lowest_bit, popcount, shift_right
from ..kernels.vectors import bytes_below
from .ml_basis import CHILDREN, Work
from .ml_bounds import MAX_UNITS, key_of


@inlined
def check_cost(syndrome: int, work: Work) -> float:
    cost = 0.0
    while syndrome:
        cost += work.check_costs[lowest_bit(syndrome)]
        syndrome &= syndrome - 1
    return cost


@inlined
def search_by_size(
    best: float, bits: int, unit: float, budget: int, reach: int, work: Work, stop: KernelArray
) -> tuple[float, int, int, int, bool]:
    """Make one depth-first pass over the sets of up to ``reach`` basis bits.

    Return the best cost, its number of basis flips, its check flips, the nodes visited (more
    than ``budget`` if the pass was cut short), and whether a longer reach could still do better.
    """
    table, path = work.table, work.path
    costs = work.basis_costs
    columns = work.basis_columns
    keys = work.basis_keys
    syndrome = work.reduced[len(work.ranked)]
    key = key_of(syndrome, bits, work)
    best_flips, best_checks = 0, syndrome
    best = min(best, check_cost(syndrome, work))
    j = level = nodes = 0
    cost, beyond_reach = 0.0, np.inf
    while reach and nodes <= budget and not stop[0]:
        # Add basis bit j to the set, then each later one; costs[k] is infinite.
        nodes += 1
        with_j = cost + costs[np.uint32(j)]
        if with_j >= best or (bits and cost + unit * table[np.uint32((j << bits) + key)] >= best):
            if level == 0:
                break
            level -= 1
            j = path[level, 0]
            syndrome = path[level, 1]
            key = path[level, 2]
            cost = work.path_costs[level]
            continue
        next_syndrome = syndrome ^ columns[np.uint32(j)]
        next_key = key ^ keys[np.uint32(j)]
        j += 1
        if bits and with_j + unit * table[np.uint32((j << bits) + next_key)] >= best:
            continue
        if with_j + work.cheapest[np.uint32(popcount(next_syndrome))] < best:
            total = with_j + check_cost(next_syndrome, work)
            if total < best:
                best = total
                best_flips = level + 1
                best_checks = next_syndrome
                for i in range(level):
                    work.flipped[i] = path[i, 0] - 1
                work.flipped[level] = j - 1
        with_two = with_j + costs[np.uint32(j)]
        if level + 1 == reach:
            beyond_reach = min(beyond_reach, with_two)
        elif with_two < best:
            path[level, 0], path[level, 1], path[level, 2] = j, syndrome, key
            work.path_costs[level] = cost
            level += 1
            syndrome = next_syndrome
            key = next_key
            cost = with_j
    return best, best_flips, best_checks, nodes, beyond_reach < best


@inlined
def _promising(key: int, room: float, work: Work) -> int:
    return bytes_below(work.children, CHILDREN * key, np.uint8(min(max(room + 1, 0), MAX_UNITS)))


@leaf_kernel
def _wins_tie(size: int, best_size: int, work: Work) -> bool:
    for i in range(size if size == best_size else 0):
        if work.path[i, 0] != work.flipped[i]:
            return work.path[i, 0] < work.flipped[i]
    return size < best_size


@leaf_kernel
def search_by_cost(
    limit: float, bits: int, unit: float, budget: int, work: Work, stop: KernelArray
) -> tuple[float, int, int, int, bool]:
    """Do as ``search_by_size``, for the sets of any size that may cost less than ``limit``."""
    waiting = work.waiting
    path = work.path
    per_unit = 1 / unit
    costs = work.basis_costs
    columns = work.basis_columns
    keys = work.basis_keys
    syndrome = work.reduced[len(work.ranked)]
    basis = shift_right(-1, CHILDREN - len(work.flipped))
    key = key_of(syndrome, bits, work)
    best = limit
    best_flips = 0
    best_checks = syndrome
    cost = 0.0
    level = 0
    top = 0
    nodes = 0
    later = basis & _promising(key, limit * per_unit, work)
    while True:
        while later:
            j = np.uint32(lowest_bit(later))
            later = later & later - 1
            with_j = cost + costs[j]
            next_key = key ^ keys[j]
            checks = syndrome ^ columns[j]
            if with_j + work.cheapest[np.uint32(popcount(checks))] < limit:
                total = with_j + check_cost(checks, work)
                path[level, 0] = j
                if total < best or (total < limit and _wins_tie(level + 1, best_flips, work)):
                    best = total
                    best_flips = level + 1
                    best_checks = checks
                    limit = np.nextafter(total, np.inf)
                    for i in range(level + 1):
                        work.flipped[i] = path[i, 0]
            # It is written down in any case, since a branch would cost more.
            more = (
                basis & -2 << np.int64(j) & _promising(next_key, (limit - with_j) * per_unit, work)
            )
            at = np.uint32(top)
            waiting[at, 0] = next_key << 16 | level << 8 | np.int64(j)
            waiting[at, 1] = checks
            waiting[at, 2], work.waiting_costs[at] = more, with_j
            top, nodes = top + (more != 0), nodes + 1
        if not top or nodes > budget or stop[0]:
            return best, best_flips, best_checks, nodes, False
        top -= 1
        at = np.uint32(top)
        packed = waiting[at, 0]
        syndrome = waiting[at, 1]
        later = waiting[at, 2]
        key = packed >> 16
        level = (packed >> 8 & 255) + 1
        cost = work.waiting_costs[at]
        path[np.uint32(level - 1), 0] = packed & 255
