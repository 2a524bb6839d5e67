"""Wide matrices and long CRCs, decoded by looking the syndrome up among those of single errors."""

from functools import lru_cache

import numpy as np
from numpy.typing import NDArray

from ..codes.linear import LinearCode
from ..decoding.decoder import Fields, blank_fields
from ..kernels.compiler import KernelArray, inlined, leaf_kernel
from ..kernels.linear_maps import subset_sums
from ..support.arguments import Integers

MAX_RADIUS = 3


@lru_cache(maxsize=8)
def _tables(code: LinearCode) -> tuple[Integers, Integers, Integers]:
    columns = np.pad(code.columns, (0, -code.n % 8)).reshape(-1, 8)[:, ::-1]
    order = np.argsort(code.columns)
    return subset_sums(columns.reshape(-1, 1), 8)[..., 0], code.columns[order], order


def correct_packed(code: LinearCode, rows: NDArray[np.uint8], radius: int) -> Fields:
    fields = blank_fields(rows.copy())
    results = fields["codeword"], fields["ok"], fields["errors"]
    _correct(code.clean_syndrome, radius, *_tables(code), np.empty(MAX_RADIUS, np.int64), *results)
    return fields


@inlined
def _is_column(syndrome: int, columns: KernelArray, found: KernelArray) -> bool:
    low, high = 0, len(columns) - 1
    while low < high:
        middle = (low + high) // 2
        low, high = (middle + 1, high) if columns[middle] < syndrome else (low, middle)
    found[0] = low
    return columns[low] == syndrome


@inlined
def _find_errors(syndrome: int, radius: int, columns: KernelArray, found: KernelArray) -> int:
    """All errors but one are tried, and the last is looked up. Return their number, or -1."""
    if syndrome == 0:
        return 0
    if radius >= 1 and _is_column(syndrome, columns, found):
        return 1
    for i in range(len(columns) if radius >= 2 else 0):
        found[1] = i
        if _is_column(syndrome ^ columns[i], columns, found):
            return 2
    for i in range(len(columns) if radius >= 3 else 0):
        for j in range(i):
            found[1], found[2] = i, j
            if _is_column(syndrome ^ columns[i] ^ columns[j], columns, found):
                return 3
    return -1


@leaf_kernel
def _correct(
    clean: int,
    radius: int,
    by_byte: KernelArray,
    columns: KernelArray,
    indices: KernelArray,
    found: KernelArray,
    rows: KernelArray,
    ok: KernelArray,
    errors: KernelArray,
) -> None:
    for frame in range(len(rows)):
        syndrome = clean
        for i in range(rows.shape[1]):
            syndrome ^= by_byte[i, rows[frame, i]]
        count = _find_errors(syndrome, radius, columns, found)
        for i in range(count):
            rows[frame, indices[found[i]] >> 3] ^= 0x80 >> (indices[found[i]] & 7)
        ok[frame], errors[frame] = count >= 0, max(count, 0)
