"""The lower bounds of the search over the most reliable basis.

A bound is the exact cheapest completion in the code cut down to the few most reliable check bits,
the key, and comes from a backward Viterbi pass.
The table is of bytes, so that it stays in the cache.
"""

from typing import NamedTuple

import numpy as np

from ..kernels.compiler import Array, leaf_kernel
from ..kernels.intrinsics import shift_right
from ..kernels.vectors import RELAX_BYTES, TILE, relax, transpose

MOST_UNITS, CHILDREN = 255, 64
SPARE_ENTRIES = (CHILDREN + 1) * RELAX_BYTES
"""At the end of a table, as scratch."""
# This keeps rounding from ever lifting a bound above the truth.
_SAFELY_BELOW = 1 - 2e-5


class Work(NamedTuple):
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
    basis_units: Array
    """The basis bits' costs, as the table counts them."""
    path: Array
    path_costs: Array
    flipped: Array
    """The basis bits of the best set that a pass has found."""
    table: Array
    children: Array
    waiting: Array
    waiting_costs: Array


@leaf_kernel
def key_of(syndrome: int, bits: int, work: Work) -> int:
    key = 0
    for i in range(bits):
        key |= (shift_right(syndrome, work.top_bits[i]) & 1) << i
    return key


@leaf_kernel
def _in_units(cost: float, unit: float) -> np.uint8:
    return np.uint8(min(cost * _SAFELY_BELOW / unit, MOST_UNITS))


@leaf_kernel
def tabulate(bits: int, best: float, work: Work) -> float:
    """table[j][key]: the least cost of basis bits j and up, with the ``bits`` top check bits.

    Returns the table's unit.
    """
    k = len(work.flipped)
    size = 1 << bits
    table = work.table
    unit = max(min(best, len(work.ranked)) / MOST_UNITS, 1e-300)
    last = table[k << bits :]
    last[0] = 0
    for i in range(bits):
        cost = _in_units(work.check_costs[work.top_bits[i]], unit)
        half = last[1 << i :]
        room = np.uint8(MOST_UNITS - cost)
        for key in range(1 << i):
            half[key] = min(last[key], room) + cost
    for j in range(k - 1, -1, -1):
        step = work.basis_keys[j] = key_of(work.basis_columns[j], bits, work)
        row, later = table[j << bits :], table[j + 1 << bits :]
        cost = work.basis_units[j] = _in_units(work.basis_costs[j], unit)
        if size < RELAX_BYTES:
            for key in range(size):
                row[key] = min(later[key], later[np.uint32(key ^ step)] + cost)
        else:
            for key in range(size, 2 * size, RELAX_BYTES):
                relax(row, key, key ^ step & -RELAX_BYTES, step, cost, key - size)
    return unit


@leaf_kernel
def list_children(bits: int, work: Work) -> None:
    """children[key][j]: the bound if basis bit j is flipped next. A key's lie in one cache line."""
    k = len(work.flipped)
    table = work.table
    children = work.children
    unreached = len(table) - SPARE_ENTRIES
    rows = unreached + RELAX_BYTES
    for i in range(RELAX_BYTES):
        table[unreached + i] = MOST_UNITS
    for block in range(0, 1 << bits, RELAX_BYTES):
        for j in range(k):
            step, cost = work.basis_keys[j], work.basis_units[j]
            later = (j + 1 << bits) + (block ^ step & -RELAX_BYTES)
            relax(table, unreached, later, step, cost, rows + RELAX_BYTES * j)
        for j in range(0, k, TILE):
            source, target = rows + RELAX_BYTES * j, CHILDREN * block + j
            transpose(table, source, RELAX_BYTES, children, target, CHILDREN)
