"""Lists and soft output, by one search over the most reliable basis.

For a list, a codeword is wanted if it is cheaper than the last of the list so far. For soft output,
it is wanted if for some bit it is the cheapest so far with its value of that bit. So the search is
that of ml_search.py with higher limits, and one tree serves all bits, as in the single tree search
of Studer and Bölcskei (2010).

The basis bits are decided from the most reliable down. Flipping one changes only less reliable
check bits, so every more reliable bit is then settled. The limit of a branch is the highest of the
least costs so far: for the settled bits with their values, and for the others with either value. A
very reliable bit therefore raises the limit only in the branch that flips it.
"""

from typing import NamedTuple

import numpy as np

from ..codes.syndrome import syndrome_of
from ..kernels.compiler import KernelArray, inlined, kernel, leaf_kernel
from ..kernels.intrinsics import lowest_bit, popcount, shift_right
from .ml_basis import MAX_KEY_BITS, Work, find_basis, new_work, sort_columns
from .ml_bounds import key_of, tabulate
from .ml_passes import check_cost
from .ml_search import Search

# Finite reliabilities are scaled to below 1. An infinite one is then taken as this, which is more
# than all the others together.
_CERTAIN = 1024.0
_CONSTANT = -1.0  # No codeword has this value of this bit, so it raises no limit.
_SMALL_SETS = 2  # This is a choice. Passes over such sets lower the limits before the full pass.


class _Findings(NamedTuple):
    best_costs: KernelArray
    """The least cost so far without [0] and with [1] each bit changed. For a list, all 0."""
    limits: KernelArray
    """limits[j] holds for the bits that are open when basis bit j is to be decided."""
    heap_costs: KernelArray
    """The list is a heap with its costliest codeword first. It is empty for soft output."""
    heap_sets: KernelArray
    """The flips of each of those: of the first 64 basis bits, of the others, and of the checks."""
    settled: KernelArray
    """settled[j] is a mask of the check bits whose ranks lie between basis bits j - 1 and j."""
    branches: KernelArray
    branch_costs: KernelArray


@kernel
def min_costs(llrs: KernelArray, search: Search, costs: KernelArray, stop: KernelArray) -> None:
    n = llrs.shape[1]
    work = new_work(n, search.k)
    findings = _new_findings(n, search.k, 0)
    word = np.empty(n, np.uint8)
    for frame in range(len(llrs)):
        if stop[0]:
            return
        findings.best_costs[:] = np.inf
        scale = _search_frame(llrs[frame], word, search, work, findings, stop)
        for rank in range(n):
            position = work.order[rank]
            for is_changed in range(2):
                cost = findings.best_costs[is_changed, rank]
                cost = cost / scale if 0 <= cost < _CERTAIN else np.inf
                costs[frame, word[position] ^ is_changed, position] = cost


@kernel
def cheapest_codewords(
    llrs: KernelArray, search: Search, words: KernelArray, stop: KernelArray
) -> None:
    n, size = llrs.shape[1], words.shape[1]
    work = new_work(n, search.k)
    findings = _new_findings(n, search.k, size)
    word = np.empty(n, np.uint8)
    for frame in range(len(llrs)):
        if stop[0]:
            return
        findings.heap_costs[:] = np.inf
        _search_frame(llrs[frame], word, search, work, findings, stop)
        for entry in range(size):
            low, high, checks = findings.heap_sets[entry]
            _mark_changes(low, high, checks, work)
            for rank in range(n):
                position = work.order[rank]
                words[frame, entry, position] = word[position] ^ work.differs[rank]


@kernel
def _new_findings(n: int, k: int, size: int) -> _Findings:
    return _Findings(
        best_costs=np.zeros((2, n)),
        limits=np.empty(k + 1),
        heap_costs=np.empty(size),
        heap_sets=np.zeros((size, 3), np.int64),
        settled=np.empty(k, np.int64),
        branches=np.empty((k + 1, 5), np.int64),
        branch_costs=np.empty((k + 1, 3)),
    )


@leaf_kernel
def _search_frame(
    llrs: KernelArray,
    word: KernelArray,
    search: Search,
    work: Work,
    findings: _Findings,
    stop: KernelArray,
) -> float:
    k = search.k
    scale = _split_exactly(llrs, word, work.reliabilities)
    sort_columns(search.columns, search.clean_syndrome ^ syndrome_of(word, search.columns), work)
    find_basis(work)
    _reverse_basis(work, findings.settled)
    for j in range(k + 1):
        findings.limits[j] = np.inf
    bits, unit = 0, 1.0
    done, size = -1, min(search.max_flips, 1)
    nodes_left = search.max_nodes
    while done < search.max_flips and not stop[0]:
        # The limit on the nodes holds only once there is an answer.
        has_answer = findings.limits[0] < np.inf
        if has_answer and nodes_left <= 0:
            break
        budget = nodes_left if has_answer else 1 << 62
        nodes_left -= _visit_sets(done + 1, size, bits, unit, budget, work, findings, stop)
        # Single flips change every bit that any codeword changes.
        for rank in range(len(word)):
            for is_changed in range(2):
                if findings.best_costs[is_changed, rank] == np.inf:
                    findings.best_costs[is_changed, rank] = _CONSTANT
        _set_limits(work, findings)
        done, size = size, size + 1
        if size > search.max_flips or findings.limits[0] == np.inf:
            continue
        if size > _SMALL_SETS:
            size = search.max_flips
            bits = min(k // 2, len(work.checks), MAX_KEY_BITS)
            unit = tabulate(bits, findings.limits[k // 2], work)
    return scale


@leaf_kernel
def _split_exactly(llrs: KernelArray, word: KernelArray, reliabilities: KernelArray) -> float:
    """The factor is a power of two, so that it changes no sum but in its exponent."""
    largest = 2.0**-1000
    for llr in llrs:
        largest = max(largest, abs(llr) if abs(llr) < np.inf else 0.0)
    scale = 2.0 ** (-np.floor(np.log2(largest)) - 1)
    for i in range(len(llrs)):
        word[i] = llrs[i] < 0
        reliabilities[i] = min(abs(llrs[i]) * scale, _CERTAIN)
    return scale


@leaf_kernel
def _reverse_basis(work: Work, settled: KernelArray) -> None:
    k = len(settled)
    for j in range(k):
        settled[j] = work.basis[k - 1 - j]
    for j in range(k):
        work.basis[j] = settled[j]
        work.basis_columns[j] = work.reduced[work.basis[j]]
        work.basis_costs[j] = work.ranked[work.basis[j]]
        work.basis_keys[j] = settled[j] = 0
    j = 0
    for bit in work.top_bits:
        while j < k and work.basis[j] > work.checks[bit]:
            j += 1
        if j < k:
            settled[j] |= 1 << bit


@leaf_kernel
def _visit_sets(
    min_size: int,
    max_size: int,
    bits: int,
    unit: float,
    budget: int,
    work: Work,
    findings: _Findings,
    stop: KernelArray,
) -> int:
    k, table = len(work.flipped), work.table
    best_costs, limits = findings.best_costs, findings.limits
    branches, branch_costs = findings.branches, findings.branch_costs
    syndrome = work.reduced[len(work.ranked)]
    j = 0
    key = key_of(syndrome, bits, work)
    low = 0
    high = 0
    # These are the costs of the flipped basis bits and of the changed settled check bits, and the
    # limit that the settled bits set.
    cost = settled_cost = settled_limit = 0.0
    waiting = nodes = 0
    while True:
        size = popcount(low) + popcount(high)
        while True:
            nodes += 1
            limit = max(settled_limit, limits[j])
            bound = unit * table[np.uint32((j << bits) + key)] if bits else 0.0
            if cost + max(bound, settled_cost) >= limit:
                break
            if j == k or size == max_size:
                if size >= min_size and cost + work.cheapest[popcount(syndrome)] < limit:
                    total = cost + check_cost(syndrome, work)
                    if total < limit:
                        _offer(total, low, high, syndrome, work, findings)
                break
            newly_settled = findings.settled[j]
            while newly_settled:
                bit = lowest_bit(newly_settled)
                is_changed = shift_right(syndrome, bit) & 1
                settled_cost += is_changed * work.check_costs[bit]
                settled_limit = max(settled_limit, best_costs[is_changed, work.checks[bit]])
                newly_settled &= newly_settled - 1
            # The branch that flips bit j waits, and the one that keeps it goes on.
            rank = np.uint32(work.basis[j])
            flip_cost, flip_key = cost + work.basis_costs[j], key ^ work.basis_keys[j]
            flip_limit = max(settled_limit, best_costs[1, rank])
            bound = unit * table[np.uint32((j + 1 << bits) + flip_key)] if bits else 0.0
            if flip_cost + bound < max(flip_limit, limits[j + 1]):
                branch = branches[waiting]
                branch[0], branch[1], branch[2] = j + 1, syndrome ^ work.basis_columns[j], flip_key
                branch[3] = low | (1 << j if j < 64 else 0)
                branch[4] = high | (1 << j - 64 if j >= 64 else 0)
                branch_costs[waiting, 0] = flip_cost
                branch_costs[waiting, 1] = settled_cost
                branch_costs[waiting, 2] = flip_limit
                waiting += 1
            settled_limit = max(settled_limit, best_costs[0, rank])
            j += 1
        if not waiting or nodes > budget or stop[0]:
            return nodes
        waiting -= 1
        branch = branches[waiting]
        j = branch[0]
        syndrome = branch[1]
        key = branch[2]
        low = branch[3]
        high = branch[4]
        cost = branch_costs[waiting, 0]
        settled_cost = branch_costs[waiting, 1]
        settled_limit = branch_costs[waiting, 2]


@inlined
def _mark_changes(low: int, high: int, checks: int, work: Work) -> None:
    for j in range(len(work.flipped)):
        work.differs[work.basis[j]] = shift_right(low if j < 64 else high, j & 63) & 1
    for bit in range(len(work.checks)):
        work.differs[work.checks[bit]] = shift_right(checks, bit) & 1


@leaf_kernel
def _offer(cost: float, low: int, high: int, checks: int, work: Work, findings: _Findings) -> None:
    costs, sets = findings.heap_costs, findings.heap_sets
    if len(costs):
        entry = 0
        while 2 * entry + 1 < len(costs):
            child = 2 * entry + 1
            if child + 1 < len(costs) and costs[child + 1] > costs[child]:
                child += 1
            if costs[child] <= cost:
                break
            costs[entry] = costs[child]
            for part in range(3):
                sets[entry, part] = sets[child, part]
            entry = child
        costs[entry] = cost
        sets[entry, 0], sets[entry, 1], sets[entry, 2] = low, high, checks
    else:
        _mark_changes(low, high, checks, work)
        for rank in range(len(work.differs)):
            is_changed = work.differs[rank]
            findings.best_costs[is_changed, rank] = min(findings.best_costs[is_changed, rank], cost)
    _set_limits(work, findings)


@inlined
def _set_limits(work: Work, findings: _Findings) -> None:
    k = len(work.flipped)
    is_list = len(findings.heap_costs) > 0
    limit, rank = findings.heap_costs[0] if is_list else 0.0, 0
    for j in range(k, -1, -1):
        while not is_list and rank < (work.basis[j - 1] if j else len(work.ranked)):
            limit = max(limit, findings.best_costs[0, rank], findings.best_costs[1, rank])
            rank += 1
        findings.limits[j] = limit
