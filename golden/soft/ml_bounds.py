"""Computes the lower bounds of the search over the most reliable basis.

A bound is the exact cheapest completion in the code cut down to the few most reliable check bits,
the key, and comes from a backward Viterbi pass.
The table is of bytes, so that it stays in the cache.
"""

import numpy as np

from ..kernels.compiler import leaf_kernel
from ..kernels.intrinsics import shift_right
from ..kernels.vectors import RELAX_BYTES, TILE, relax, transpose
from .ml_basis import CHILDREN, SPARE_ENTRIES, Work

MAX_UNITS = 255
# This keeps rounding from ever lifting a bound above the truth.
_SAFELY_BELOW = 1 - 2e-5


@leaf_kernel
def key_of(syndrome: int, bits: int, work: Work) -> int:
    key = 0
    for i in range(bits):
        key |= (shift_right(syndrome, work.top_bits[i]) & 1) << i
    return key


@leaf_kernel
def _in_units(cost: float, unit: float) -> np.uint8:
    return np.uint8(min(cost * _SAFELY_BELOW / unit, MAX_UNITS))


@leaf_kernel
def tabulate(bits: int, best: float, work: Work) -> float:
    """Set table[j][key] to the least cost of basis bits j and up. Return the table's unit."""
    k = len(work.flipped)
    size = 1 << bits
    table = work.table
    unit = max(min(best, len(work.ranked)) / MAX_UNITS, 1e-300)
    last = table[k << bits :]
    last[0] = 0
    for i in range(bits):
        cost = _in_units(work.check_costs[work.top_bits[i]], unit)
        half = last[1 << i :]
        room = np.uint8(MAX_UNITS - cost)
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
    """children[key][j] bounds a flip of basis bit j. A key's children share a cache line."""
    k = len(work.flipped)
    table = work.table
    children = work.children
    unreached = len(table) - SPARE_ENTRIES
    rows = unreached + RELAX_BYTES
    for i in range(RELAX_BYTES):
        table[unreached + i] = MAX_UNITS
    for block in range(0, 1 << bits, RELAX_BYTES):
        for j in range(k):
            step, cost = work.basis_keys[j], work.basis_units[j]
            later = (j + 1 << bits) + (block ^ step & -RELAX_BYTES)
            relax(table, unreached, later, step, cost, rows + RELAX_BYTES * j)
        for j in range(0, k, TILE):
            source, target = rows + RELAX_BYTES * j, CHILDREN * block + j
            transpose(table, source, RELAX_BYTES, children, target, CHILDREN)
