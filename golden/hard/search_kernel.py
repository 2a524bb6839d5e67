"""The general search as a kernel. `search_plan.py` explains the method."""

from functools import cache
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from ..codes.linear import LinearCode
from ..fields.error_patterns import next_combination, sums_by_weight
from ..fields.gf2 import pack_rows, row_reduce
from ..kernels.compiler import KernelArray, inlined, leaf_kernel
from ..kernels.intrinsics import lowest_bit, popcount, shift_right
from ..kernels.linear_maps import by_bytes, image_of
from ..support.arguments import Integers
from .search_plan import search_plan

_CHOSEN = 128  # The indices of a trial lie from here on in ``found``.
_HASH_FACTOR = 0x2545F4914F6CDD1D  # Any odd number with irregular bits spreads the keys.


class SearchTables(NamedTuple):
    t: int
    steps: int
    start: int
    clean: int
    columns: KernelArray
    depths: KernelArray
    transforms: KernelArray
    """By pass and byte, the map to that pass's syndrome, in which each check has its own bit."""
    trial_indices: KernelArray
    trial_columns: KernelArray
    check_indices: KernelArray
    hash_shift: int
    bucket: KernelArray
    """Entries bucket[key] to bucket[key + 1] have that hash. It is empty if there is no table."""
    entries: KernelArray
    """Each row has a pattern's syndrome, and then the pattern as two masks."""


@cache
def search_tables(code: LinearCode, t: int) -> SearchTables:
    plan = search_plan(code, t)
    transforms = []
    trial_columns = []
    check_indices = []
    for one_pass in plan.passes:
        checks = code.check_indices
        if not plan.table_errors:
            checks = np.setdiff1d(np.arange(code.n), one_pass.indices)
        columns = pack_rows(row_reduce(code.H, checks)[0].T)
        transforms.append(by_bytes(columns[code.check_indices], 8))
        trial_columns.append(columns[list(one_pass.indices)])
        check_indices.append(checks)
    hash_shift, bucket, entries = _pattern_table(code, plan.table_errors)
    return SearchTables(
        t=t,
        steps=1,
        start=code.clean_syndrome,
        clean=0,
        columns=code.columns,
        depths=np.array([one_pass.depth for one_pass in plan.passes]),
        transforms=np.array(transforms),
        trial_indices=np.array([one_pass.indices for one_pass in plan.passes]),
        trial_columns=np.array(trial_columns),
        check_indices=np.array(check_indices),
        hash_shift=hash_shift,
        bucket=bucket,
        entries=entries,
    )


def _pattern_table(code: LinearCode, max_errors: int) -> tuple[int, NDArray[np.uint32], Integers]:
    if not max_errors:
        return 0, np.zeros(0, np.uint32), np.zeros((0, 3), np.int64)
    masks = pack_rows(np.eye(code.n, 128, dtype=np.uint8).reshape(-1, 64)).reshape(-1, 2)
    entries = np.concatenate(sums_by_weight(np.column_stack([code.columns, masks]), max_errors))
    key_bits = len(entries).bit_length() + 1
    keys = (entries[:, 0] * _HASH_FACTOR).view(np.uint64) >> np.uint64(64 - key_bits)
    sizes = np.bincount(keys.astype(np.int64), minlength=1 << key_bits)
    bucket = np.concatenate([[0], np.cumsum(sizes)]).astype(np.uint32)
    return 64 - key_bits, bucket, entries[np.argsort(keys, kind="stable")]


@inlined
def _entry_of(syndrome: int, tables: SearchTables) -> int:
    key = np.uint64(syndrome) * np.uint64(_HASH_FACTOR)
    first = shift_right(np.int64(key), tables.hash_shift)
    for entry in range(np.int64(tables.bucket[first]), np.int64(tables.bucket[first + 1])):
        if tables.entries[entry, 0] == syndrome:
            return int(entry)
    return -1


@inlined
def _is_explained(syndrome: int, max_errors: int, tables: SearchTables) -> bool:
    if len(tables.bucket):
        return _entry_of(syndrome, tables) >= 0
    return popcount(syndrome) <= max_errors


@inlined
def _add_the_rest(
    syndrome: int, number: int, tables: SearchTables, found: KernelArray, count: int
) -> int:
    if len(tables.bucket):
        entry = _entry_of(syndrome, tables)
        for half in range(2):
            bits = tables.entries[entry, 1 + half]
            while bits:
                found[count] = 64 * half + lowest_bit(bits)
                count += 1
                bits &= bits - 1
        return count
    while syndrome:
        found[count] = tables.check_indices[number, lowest_bit(syndrome)]
        count += 1
        syndrome &= syndrome - 1
    return count


@leaf_kernel
def _try_weight(
    syndrome: int, weight: int, number: int, tables: SearchTables, found: KernelArray
) -> int:
    columns, indices = tables.trial_columns[number], tables.trial_indices[number]
    chosen = found[_CHOSEN : _CHOSEN + weight - 1]
    for i in range(len(chosen)):
        chosen[i] = i
    more = weight <= len(columns)
    while more:
        partial, previous = syndrome, -1
        for previous in chosen:
            partial ^= columns[previous]
        for last in range(previous + 1, len(columns)):
            rest = partial ^ columns[np.uint32(last)]
            if _is_explained(rest, tables.t - weight, tables):
                for i in range(len(chosen)):
                    found[i] = indices[chosen[i]]
                found[weight - 1] = indices[last]
                return _add_the_rest(rest, number, tables, found, weight)
        more = next_combination(chosen, len(columns) - 1)
    return -1


@leaf_kernel
def find_errors(syndrome: int, tables: SearchTables, found: KernelArray) -> int:
    """Lighter trials come first, so no index of a trial comes again in the table's pattern."""
    for weight in range(tables.t + 1):
        for number in range(len(tables.depths)):
            if weight > tables.depths[number]:
                continue
            transformed = image_of(syndrome, tables.transforms[number], 0, 8)
            if weight:
                count = _try_weight(transformed, weight, number, tables, found)
                if count >= 0:
                    return count
            elif _is_explained(transformed, tables.t, tables):
                return _add_the_rest(transformed, number, tables, found, 0)
    return -1
