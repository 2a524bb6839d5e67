"""Branch and bound over the most reliable basis: the kernels of `ml` and `osd`.

Flipping a set of basis bits fixes the check bits, and so a codeword. The search lists those sets
depth first, and drops a branch that cannot beat the best codeword so far. Its lower bound is the
exact cheapest completion in the code cut down to the few most reliable check bits, tabulated by
a backward Viterbi pass. A frame starts with no table and moves to ever larger ones, each time it
has spent about as long searching as the next table takes to build. Small sets are searched before
large ones, because a good codeword found early prunes the most.
"""

from typing import NamedTuple

import numpy as np

from ..codes.syndrome import syndrome_of
from ..kernels.compiler import Array, kernel, leaf_kernel
from ..kernels.intrinsics import WIDE_WORDS, lowest_bit, popcount, shift_right, xor_where
from .reliability import is_provably_best, padded, rank, split_llrs

_FIRST_BITS, _MORE_BITS, _MOST_BITS = 6, 2, 16
_NODES_PER_ENTRY = 0.5
# The table is float32; this keeps its rounding from ever lifting a bound above the truth.
_SAFELY_BELOW = 1 - 2e-5
_SMALLEST_IN_TABLE = 1e-30
UNLIMITED = 1 << 62


class _Work(NamedTuple):
    """Scratch for one frame. Arrays by rank run from the least to the most reliable bit."""

    reliabilities: Array
    ranked: Array
    keys: Array
    order: Array
    reduced: Array
    """By rank: the columns of the reduced check matrix. The syndrome follows them."""
    differs: Array
    """By rank: where the best codeword differs from the hard decision."""
    basis: Array
    basis_columns: Array
    basis_costs: Array
    checks: Array
    """For each bit of a reduced syndrome, the rank of its check bit."""
    check_costs: Array
    cheapest: Array
    """cheapest[w]: the least that w check bits can cost."""
    top_bits: Array
    """The reduced syndrome's bit numbers, from the most reliable check bit down."""
    basis_keys: Array
    path: Array
    path_costs: Array
    flipped: Array
    """The basis bits of the best set that a pass has found."""
    table: Array


@kernel
def search_batch(
    llrs: Array,
    first_guesses: Array,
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

    work = _Work(
        np.empty(n),
        np.empty(n),
        integers(padded(n)),
        integers(n),
        integers(padded(n + 1)),
        np.empty(n, np.uint8),
        integers(n),
        integers(k),
        np.full(k + 1, np.inf),
        integers(r),
        np.empty(r),
        np.zeros(r + 1),
        integers(r),
        integers(k),
        np.zeros((k + 1, 3), np.int64),
        np.zeros(k + 1),
        integers(k),
        np.empty((k + 1) << min(r, _MOST_BITS), np.float32),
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


@leaf_kernel
def _search_frame(
    word: Array,
    guess: Array,
    syndrome: int,
    columns: Array,
    d: int,
    depth: int,
    node_limit: int,
    work: _Work,
    stop: Array,
) -> tuple[int, bool, bool]:
    n, k, r = len(word), len(work.basis_keys), len(work.checks)
    order, ranked, differs = work.order, work.ranked, work.differs
    rank(work.reliabilities, work.keys, order)
    for i in range(n):
        ranked[i], work.reduced[i] = work.reliabilities[order[i]], columns[order[i]]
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
        _reduce(work)
        bits, reach = 0, min(depth, 1)
        while not complete and node_limit > 0 and not stop[0]:
            larger = min(max(bits + _MORE_BITS, _FIRST_BITS), r, _MOST_BITS)
            budget = int(_NODES_PER_ENTRY * (k << larger)) if larger > bits else UNLIMITED
            budget = min(budget, node_limit)
            found, flips, checks, nodes, deeper = _descend(best, bits, budget, reach, work, stop)
            node_limit -= nodes
            if found < best:
                best, weight = found, flips + popcount(checks)
                _note(flips, checks, work)
                complete = is_provably_best(best, differs, weight, ranked, d)
            if nodes <= budget and not stop[0]:
                complete |= reach == depth or not deeper
                reach += 1
            elif not complete and node_limit > 0:
                bits = larger
                _tabulate(bits, work)
    if best == np.inf:
        return 0, False, False  # no codeword was found that keeps all the certain bits
    for i in range(n):
        word[order[i]] ^= differs[i]
    return weight, True, complete


@leaf_kernel
def _reduce(work: _Work) -> None:
    """Gaussian elimination that makes the least reliable independent bits the check bits."""
    reduced, n, r = work.reduced, len(work.ranked), len(work.checks)
    used = in_basis = in_checks = 0
    for i in range(n):
        column = reduced[i]
        if column & ~used == 0:
            work.basis[in_basis] = i
            in_basis += 1
            continue
        bit = lowest_bit(column & ~used)
        used |= 1 << bit
        for start in range(i & -WIDE_WORDS, n + 1, WIDE_WORDS):
            xor_where(reduced, start, 1 << bit, column ^ 1 << bit)
        work.checks[bit], work.check_costs[bit] = i, work.ranked[i]
        work.cheapest[in_checks + 1] = work.cheapest[in_checks] + work.ranked[i]
        in_checks += 1
        work.top_bits[r - in_checks] = bit
    for j in range(in_basis):
        work.basis_columns[j] = reduced[work.basis[j]]
        work.basis_costs[j] = work.ranked[work.basis[j]]


@leaf_kernel
def _note(flips: int, checks: int, work: _Work) -> None:
    for i in range(len(work.differs)):
        work.differs[i] = 0
    for i in range(flips):
        work.differs[work.basis[work.flipped[i]]] = 1
    while checks:
        work.differs[work.checks[lowest_bit(checks)]] = 1
        checks &= checks - 1


@leaf_kernel
def _key(syndrome: int, bits: int, work: _Work) -> int:
    key = 0
    for i in range(bits):
        key |= (shift_right(syndrome, work.top_bits[i]) & 1) << i
    return key


@leaf_kernel
def _table_cost(cost: float) -> np.float32:
    return np.float32(cost * _SAFELY_BELOW if cost > _SMALLEST_IN_TABLE else 0.0)


@leaf_kernel
def _tabulate(bits: int, work: _Work) -> None:
    """table[j][key]: the least cost of basis bits j and up, with the ``bits`` top check bits."""
    k, size, table = len(work.basis_keys), 1 << bits, work.table
    last = table[k << bits :]
    last[0] = 0
    for i in range(bits):
        cost = _table_cost(work.check_costs[work.top_bits[i]])
        for key in range(1 << i):
            last[(1 << i) + key] = last[key] + cost
    for j in range(k - 1, -1, -1):
        step = work.basis_keys[j] = _key(work.basis_columns[j], bits, work)
        row, later = table[j << bits :], table[j + 1 << bits :]
        cost = _table_cost(work.basis_costs[j])
        for key in range(size):
            row[key] = min(later[key], later[np.uint32(key ^ step)] + cost)


@leaf_kernel
def _check_cost(syndrome: int, work: _Work) -> float:
    cost = 0.0
    while syndrome:
        cost += work.check_costs[lowest_bit(syndrome)]
        syndrome &= syndrome - 1
    return cost


@leaf_kernel
def _descend(
    best: float, bits: int, budget: int, reach: int, work: _Work, stop: Array
) -> tuple[float, int, int, int, bool]:
    """One depth-first pass over the sets of up to ``reach`` basis bits.

    Returns the best cost, its number of basis flips, its check flips, the nodes visited (more
    than ``budget`` if the pass was cut short), and whether a longer reach could still do better.
    """
    table, path = work.table, work.path
    costs, columns, keys = work.basis_costs, work.basis_columns, work.basis_keys
    syndrome = work.reduced[len(work.ranked)]
    key = _key(syndrome, bits, work)
    best_flips, best_checks = 0, syndrome
    best = min(best, _check_cost(syndrome, work))
    j = level = nodes = 0
    cost, beyond_reach = 0.0, np.inf
    while reach and nodes <= budget and not stop[0]:
        # Add basis bit j to the set, then each later one; costs[k] is infinite.
        nodes += 1
        with_j = cost + costs[np.uint32(j)]
        if with_j >= best or (bits and cost + table[np.uint32((j << bits) + key)] >= best):
            if level == 0:
                break
            level -= 1
            j, syndrome, key = path[level, 0], path[level, 1], path[level, 2]
            cost = work.path_costs[level]
            continue
        next_syndrome, next_key = syndrome ^ columns[np.uint32(j)], key ^ keys[np.uint32(j)]
        j += 1
        if bits and with_j + table[np.uint32((j << bits) + next_key)] >= best:
            continue
        if with_j + work.cheapest[np.uint32(popcount(next_syndrome))] < best:
            total = with_j + _check_cost(next_syndrome, work)
            if total < best:
                best, best_flips, best_checks = total, level + 1, next_syndrome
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
            syndrome, key, cost = next_syndrome, next_key, with_j
    return best, best_flips, best_checks, nodes, beyond_reach < best
