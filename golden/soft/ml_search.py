"""Branch and bound over the most reliable basis: the kernels of `ml` and `osd`.

This is ``most_likely_codeword`` of ml.py, with a better lower bound on the cost of a branch
(ml_bounds.py). Flipping a set of basis bits fixes the check bits, and so a codeword. The search
lists those sets depth first (ml_passes.py), and drops a branch that cannot beat the best codeword
so far.

A frame starts with no table of bounds. It moves to a larger one each time it has spent about as
long searching as that takes to build. Small sets come first, because a good codeword found early
prunes the most. A hard frame then goes on under a rising ceiling on the cost, as iterative-
deepening A* does (Korf, 1985). That makes length 128 about ten times as fast at 2 dB.
"""

import numpy as np

from ..codes.syndrome import syndrome_of
from ..kernels.compiler import Array, inlined, kernel
from ..kernels.intrinsics import lowest_bit, popcount
from .ml_bounds import CHILDREN, SPARE_ENTRIES, Work, list_children, tabulate
from .ml_passes import search_by_cost, search_by_size
from .reliability import (
    eliminate_column,
    is_provably_best,
    padded,
    rank,
    ranking_scratch,
    split_llrs,
)

UNLIMITED = 1 << 62
# The key bits of the first table of bounds, the step to the next, and the most.
_FIRST_BITS, _MORE_BITS, _MOST_BITS = 8, 2, 14
# What building a table costs, in nodes of the search: each entry, and each row whatever its length.
_NODES_AN_ENTRY, _NODES_A_ROW = 0.02, 8
# The ceiling comes in after sets of this size, once a table has so many bits.
_LARGEST_BY_SIZE, _BITS_BY_COST, _NODES_A_CHILD = 2, 10, 0.05
_FIRST_CEILING, _RISE = 0.72, 1.12


def table_for(n: int, k: int) -> Array:
    return np.empty((k + 1 << min(n - k, _MOST_BITS)) + SPARE_ENTRIES, np.uint8)


@kernel
def search_batch(
    llrs: Array,
    first_guesses: Array,
    table: Array,
    columns: Array,
    offset: int,
    k: int,
    d: int,
    depth: int,
    node_limit: int,
    words: Array,
    ok: Array,
    errors: Array,
    complete: Array,
    stop: Array,
) -> None:
    """Decode each frame, flipping at most ``depth`` basis bits, in at most ``node_limit`` nodes.

    ``first_guesses`` is empty, or holds a codeword for each frame to start the bound from.
    ``offset`` is the syndrome of a codeword.
    """
    n = llrs.shape[1]
    r = n - k

    def integers(size: int) -> Array:
        return np.zeros(size, np.int64)

    work = Work(
        reliabilities=np.empty(n),
        ranked=np.empty(n),
        keys=ranking_scratch(n),
        order=integers(n),
        reduced=integers(padded(n + 1)),
        differs=np.empty(n, np.uint8),
        basis=integers(n),
        basis_columns=integers(k),
        basis_costs=np.full(k + 1, np.inf),
        checks=integers(r),
        check_costs=np.empty(r),
        cheapest=np.zeros(r + 1),
        top_bits=integers(r),
        basis_keys=integers(k),
        basis_units=np.empty(k, np.uint8),
        path=np.zeros((k + 1, 3), np.int64),
        path_costs=np.zeros(k + 1),
        flipped=integers(k),
        table=table,
        children=np.empty(CHILDREN << min(r, _MOST_BITS), np.uint8),
        waiting=np.empty((k * k + 1, 4), np.int64),
        waiting_costs=np.empty(k * k + 1),
    )
    for frame in range(len(llrs)):
        if stop[0]:
            return
        word = words[frame]
        split_llrs(llrs[frame], word, work.reliabilities)
        syndrome = offset ^ syndrome_of(word, columns)
        ok[frame] = complete[frame] = True
        if syndrome:
            guess = first_guesses[frame] if len(first_guesses) else word[:0]
            errors[frame], ok[frame], complete[frame] = _search_frame(
                word, guess, syndrome, columns, d, depth, node_limit, work, stop
            )


@inlined
def _search_frame(
    word: Array,
    guess: Array,
    syndrome: int,
    columns: Array,
    d: int,
    depth: int,
    node_limit: int,
    work: Work,
    stop: Array,
) -> tuple[int, bool, bool]:
    n = len(word)
    order = work.order
    ranked = work.ranked
    differs = work.differs
    rank(work.reliabilities, work.keys, order, ranked)
    for i in range(n):
        work.reduced[i] = columns[np.uint32(order[i])]
    work.reduced[n] = syndrome

    best, weight, complete = np.inf, 0, False
    if len(guess):
        best = 0.0
        for i in range(n):
            differs[i] = guess[order[i]] ^ word[order[i]]
            best += ranked[i] if differs[i] else 0.0
            weight += differs[i]
        complete = is_provably_best(best, differs, weight, ranked, d)
    if not complete:
        _find_basis(work)
        best, weight, complete = _improve(best, weight, d, depth, node_limit, work, stop)
    if best == np.inf:
        return 0, False, False  # no codeword was found that keeps all the certain bits
    for i in range(n):
        word[order[i]] ^= differs[i]
    return weight, True, complete


@inlined
def _improve(
    best: float, weight: int, d: int, depth: int, node_limit: int, work: Work, stop: Array
) -> tuple[float, int, bool]:
    """(the best cost, its number of bits changed, whether the search was completed)."""
    k = len(work.flipped)
    r = len(work.checks)
    per_entry = _NODES_AN_ENTRY
    bits = 0
    unit = 1.0
    reach = min(depth, 1)
    ceiling = np.inf
    complete = False
    while not complete and node_limit > 0 and not stop[0]:
        larger = min(max(bits + _MORE_BITS, _FIRST_BITS), r, _MOST_BITS)
        budget = node_limit
        if larger > bits:
            budget = min(int(per_entry * (k << larger)) + _NODES_A_ROW * k, node_limit)
        limit = min(best, ceiling)
        by_cost = ceiling < np.inf
        if by_cost:
            found, flips, checks, nodes, deeper = search_by_cost(
                limit, bits, unit, budget, work, stop
            )
        else:
            found, flips, checks, nodes, deeper = search_by_size(
                limit, bits, unit, budget, reach, work, stop
            )
        node_limit -= nodes
        ended = nodes <= budget and not stop[0]
        if found < limit and (ended or not by_cost or node_limit <= 0):
            best, weight = found, flips + popcount(checks)
            _record_best(flips, checks, work)
            complete = is_provably_best(best, work.differs, weight, work.ranked, d)
        elif found < limit:
            ceiling = np.nextafter(found, np.inf)  # a tie may yet beat it
        if ended and by_cost:
            complete = complete or best <= ceiling
            ceiling = ceiling * _RISE
        elif ended:
            complete = complete or reach == depth or not deeper
            reach = reach + 1
        elif not complete and node_limit > 0:
            bits, unit = larger, tabulate(larger, best, work)
        is_hard = reach > _LARGEST_BY_SIZE and bits >= _BITS_BY_COST and 1e-20 < best < np.inf
        if is_hard and not by_cost and not complete and depth == k <= CHILDREN:
            ceiling, per_entry = best * _FIRST_CEILING, _NODES_A_CHILD
        if ceiling < np.inf and not complete and not (by_cost and ended):
            list_children(bits, work)
    return best, weight, complete


@inlined
def _find_basis(work: Work) -> None:
    """Gaussian elimination that makes the least reliable independent bits the check bits."""
    reduced = work.reduced
    n = len(work.ranked)
    r = len(work.checks)
    used = in_basis = in_checks = 0
    for i in range(n):
        bit = eliminate_column(reduced, i, n, used)
        if bit < 0:
            work.basis[in_basis] = i
            in_basis += 1
            continue
        used |= 1 << bit
        work.checks[bit], work.check_costs[bit] = i, work.ranked[i]
        work.cheapest[in_checks + 1] = work.cheapest[in_checks] + work.ranked[i]
        in_checks += 1
        work.top_bits[r - in_checks] = bit
    for j in range(in_basis):
        work.basis_columns[j] = reduced[work.basis[j]]
        work.basis_costs[j] = work.ranked[work.basis[j]]


@inlined
def _record_best(flips: int, checks: int, work: Work) -> None:
    for i in range(len(work.differs)):
        work.differs[i] = 0
    for i in range(flips):
        work.differs[work.basis[work.flipped[i]]] = 1
    while checks:
        work.differs[work.checks[lowest_bit(checks)]] = 1
        checks &= checks - 1
