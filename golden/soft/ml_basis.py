"""The most reliable basis of a frame, and the scratch arrays of the searches over it."""

from typing import NamedTuple

import numpy as np

from ..kernels.compiler import KernelArray, allocator, inlined
from ..kernels.vectors import RELAX_BYTES
from .reliability import eliminate_column, padded, rank, ranking_scratch

MAX_KEY_BITS = 14
"""A table of bounds with more would not stay in the processor's cache."""
CHILDREN = 64
SPARE_ENTRIES = (CHILDREN + 1) * RELAX_BYTES
"""So many entries at the end of a table are scratch."""


class Work(NamedTuple):
    """Scratch for one frame. Arrays by rank run from the least to the most reliable bit."""

    reliabilities: KernelArray
    ranked: KernelArray
    keys: KernelArray
    order: KernelArray
    reduced: KernelArray
    """By rank, the columns of the reduced check matrix, and then the syndrome."""
    differs: KernelArray
    """By rank, where the best codeword differs from the hard decision."""
    basis: KernelArray
    basis_columns: KernelArray
    basis_costs: KernelArray
    checks: KernelArray
    """For each bit of a reduced syndrome, the rank of its check bit."""
    check_costs: KernelArray
    cheapest: KernelArray
    """cheapest[w] is the least that w check bits can cost."""
    top_bits: KernelArray
    """The reduced syndrome's bit numbers, from the most reliable check bit down."""
    basis_keys: KernelArray
    basis_units: KernelArray
    """The basis bits' costs, as the table counts them."""
    path: KernelArray
    path_costs: KernelArray
    flipped: KernelArray
    """The basis bits of the best set that a pass has found."""
    table: KernelArray
    children: KernelArray
    waiting: KernelArray
    waiting_costs: KernelArray


@allocator
def new_work(n: int, k: int) -> Work:
    r = n - k

    def integers(size: int) -> KernelArray:
        return np.zeros(size, np.int64)

    return Work(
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
        table=np.empty((k + 1 << min(r, MAX_KEY_BITS)) + SPARE_ENTRIES, np.uint8),
        children=np.empty(CHILDREN << min(r, MAX_KEY_BITS), np.uint8),
        waiting=np.empty((k * k + 1, 4), np.int64),
        waiting_costs=np.empty(k * k + 1),
    )


@inlined
def sort_columns(columns: KernelArray, syndrome: int, work: Work) -> None:
    n = len(columns)
    rank(work.reliabilities, work.keys, work.order, work.ranked)
    for i in range(n):
        work.reduced[i] = columns[np.uint32(work.order[i])]
    work.reduced[n] = syndrome


@inlined
def find_basis(work: Work) -> None:
    """Make the least reliable independent bits the check bits, by Gaussian elimination."""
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
