"""Branch and bound over the most reliable basis: the kernels of `ml` and `osd`.

This is ``most_likely_codeword`` of ml.py, with a better lower bound on the cost of a branch
(ml_bounds.py). Flipping a set of basis bits fixes the check bits, and so a codeword. The search
lists those sets depth first (ml_passes.py), and drops a branch that cannot beat the best codeword
so far.

Three strategies keep that short.

1. Small sets come first, because a good codeword that is found early prunes the most.
2. A frame starts with no table of bounds. It moves to a larger one each time it has searched for
   about as long as that takes to build.
3. A hard frame goes on under a rising ceiling on the cost, as iterative-deepening A* does (Korf,
   1985). That makes length 128 about ten times as fast at 2 dB.
"""

from typing import NamedTuple

import numpy as np

from ..codes.syndrome import syndrome_of
from ..decoding.decoder import Decisions
from ..kernels.compiler import KernelArray, inlined, kernel
from ..kernels.intrinsics import lowest_bit, popcount
from .ml_basis import CHILDREN, MAX_KEY_BITS, Work, find_basis, new_work, sort_columns
from .ml_bounds import list_children, tabulate
from .ml_passes import search_by_cost, search_by_size
from .reliability import is_provably_best, split_llrs

UNLIMITED = 1 << 62

# All of these are choices. They change the time of an exact search, which the rows `ml` of
# `benchmarks/speed.py` measure, and never its answer.
_FIRST_KEY_BITS, _MORE_KEY_BITS = 8, 2
# Building a table takes as long as so many nodes: for each entry, and for each row of any length.
_NODES_PER_ENTRY = 0.02
_NODES_PER_ENTRY_WITH_CHILDREN = 0.05
_NODES_PER_ROW = 8
# A frame is hard if it needs larger sets than this, and a table with this many key bits.
_MAX_EASY_SIZE, _MIN_HARD_KEY_BITS = 2, 10
# The first ceiling is a share of the best cost so far, and each later one is higher by a factor.
_FIRST_CEILING, _CEILING_FACTOR = 0.72, 1.12


class Search(NamedTuple):
    columns: KernelArray
    clean_syndrome: int
    k: int
    distance: int
    max_flips: int
    max_nodes: int


class _Best(NamedTuple):
    """The best codeword so far. ``work.differs`` holds its bits."""

    cost: float
    weight: int
    is_certified: bool


@kernel
def search_batch(
    llrs: KernelArray, guesses: KernelArray, search: Search, results: Decisions, stop: KernelArray
) -> None:
    """``guesses`` is empty, or holds a codeword for each frame to start the bound from."""
    work = new_work(llrs.shape[1], search.k)
    for frame in range(len(llrs)):
        if stop[0]:
            return
        word = results.codeword[frame]
        split_llrs(llrs[frame], word, work.reliabilities)
        syndrome = search.clean_syndrome ^ syndrome_of(word, search.columns)
        best, nodes = _Best(0.0, 0, True), 0
        if syndrome:
            guess = guesses[frame] if len(guesses) else word[:0]
            best, nodes = _search_frame(word, guess, syndrome, search, work, stop)
        # An infinite cost means that no codeword was found that keeps all the certain bits.
        is_found = best.cost < np.inf
        results.ok[frame] = is_found
        results.certified[frame] = is_found and best.is_certified
        results.errors[frame] = best.weight if is_found else 0
        results.steps[frame] = 1 + nodes


@inlined
def _search_frame(
    word: KernelArray,
    guess: KernelArray,
    syndrome: int,
    search: Search,
    work: Work,
    stop: KernelArray,
) -> tuple[_Best, int]:
    order = work.order
    differs = work.differs
    sort_columns(search.columns, syndrome, work)
    best, nodes_left = _Best(np.inf, 0, False), search.max_nodes
    if len(guess):
        cost, weight = 0.0, 0
        for i in range(len(word)):
            differs[i] = guess[order[i]] ^ word[order[i]]
            cost += work.ranked[i] if differs[i] else 0.0
            weight += 1 if differs[i] else 0
        best = _Best(
            cost, weight, is_provably_best(cost, differs, weight, work.ranked, search.distance)
        )
    if not best.is_certified:
        find_basis(work)
        best, nodes_left = _search_small_sets_first(best, search, work, stop)
    if best.cost < np.inf:
        for i in range(len(word)):
            word[order[i]] ^= differs[i]
    return best, search.max_nodes - nodes_left


@inlined
def _search_small_sets_first(
    best: _Best, search: Search, work: Work, stop: KernelArray
) -> tuple[_Best, int]:
    bits, unit = 0, 1.0
    size = min(search.max_flips, 1)
    nodes_left = search.max_nodes
    while not best.is_certified and nodes_left > 0 and not stop[0]:
        is_hard = size > _MAX_EASY_SIZE and bits >= _MIN_HARD_KEY_BITS
        if is_hard and 1e-20 < best.cost < np.inf and search.max_flips == search.k <= CHILDREN:
            return _search_under_a_ceiling(best, bits, unit, nodes_left, search, work, stop)
        larger, budget = _next_table(bits, _NODES_PER_ENTRY, nodes_left, work)
        cost, flips, checks, nodes, may_go_deeper = search_by_size(
            best.cost, bits, unit, budget, size, work, stop
        )
        nodes_left -= nodes
        if cost < best.cost:
            best = _record_best(cost, flips, checks, search.distance, work)
        if nodes <= budget and not stop[0]:
            is_complete = size == search.max_flips or not may_go_deeper
            best = _Best(best.cost, best.weight, best.is_certified or is_complete)
            size += 1
        elif not best.is_certified and nodes_left > 0:
            bits, unit = larger, tabulate(larger, best.cost, work)
    return best, nodes_left


@inlined
def _next_table(bits: int, nodes_per_entry: float, nodes_left: int, work: Work) -> tuple[int, int]:
    k = len(work.flipped)
    larger = min(max(bits + _MORE_KEY_BITS, _FIRST_KEY_BITS), len(work.checks), MAX_KEY_BITS)
    if larger == bits:
        return bits, nodes_left
    return larger, min(int(nodes_per_entry * (k << larger)) + _NODES_PER_ROW * k, nodes_left)


@inlined
def _search_under_a_ceiling(
    best: _Best,
    bits: int,
    unit: float,
    nodes_left: int,
    search: Search,
    work: Work,
    stop: KernelArray,
) -> tuple[_Best, int]:
    ceiling = best.cost * _FIRST_CEILING
    list_children(bits, work)
    while not best.is_certified and nodes_left > 0 and not stop[0]:
        larger, budget = _next_table(bits, _NODES_PER_ENTRY_WITH_CHILDREN, nodes_left, work)
        limit = min(best.cost, ceiling)
        cost, flips, checks, nodes, _ = search_by_cost(limit, bits, unit, budget, work, stop)
        nodes_left -= nodes
        has_ended = nodes <= budget and not stop[0]
        if cost < limit and (has_ended or nodes_left <= 0):
            best = _record_best(cost, flips, checks, search.distance, work)
        elif cost < limit:
            ceiling = np.nextafter(cost, np.inf)  # A tie may yet beat it.
        if has_ended:
            best = _Best(best.cost, best.weight, best.is_certified or best.cost <= ceiling)
            ceiling *= _CEILING_FACTOR
        elif not best.is_certified and nodes_left > 0:
            bits, unit = larger, tabulate(larger, best.cost, work)
            list_children(bits, work)
    return best, nodes_left


@inlined
def _record_best(cost: float, flips: int, checks: int, distance: int, work: Work) -> _Best:
    weight = flips + popcount(checks)
    for i in range(len(work.differs)):
        work.differs[i] = 0
    for i in range(flips):
        work.differs[work.basis[work.flipped[i]]] = 1
    while checks:
        work.differs[work.checks[lowest_bit(checks)]] = 1
        checks &= checks - 1
    return _Best(cost, weight, is_provably_best(cost, work.differs, weight, work.ranked, distance))
