"""Fast decoding within the BCH bound, from a word's binary syndrome.

It computes what ``AlgebraicDecoder`` does: the syndromes of the run of roots, the inverse-free
Berlekamp-Massey algorithm, and a Chien search. The first and the last are linear over GF(2), so
they are sums of rows of tables. The search is bit-sliced, with a word of bits for 64 positions.
"""

from functools import cache
from typing import NamedTuple

import numpy as np

from ..codes.cyclic import CyclicCode
from ..fields.gf2 import pack_rows
from ..fields.roots import powers_of_beta
from ..kernels.compiler import KernelArray, inlined, leaf_kernel
from ..kernels.intrinsics import lowest_bit, shift_right
from ..kernels.linear_maps import subset_sums
from ..long.locator import MAX_TABLED_FIELD, Arithmetic, berlekamp_massey
from ..support.arguments import Integers

SCRATCH = 512
"""The number of integers that ``find_errors`` needs in ``found``: its answer, then these parts."""
_SYNDROMES = 128
_LOCATOR = 256
_CORRECTION = 300
_VALUES = 352


class BCHTables(NamedTuple):
    t: int
    steps: int
    start: int
    clean: int
    columns: KernelArray
    stride: int
    """2 for a narrow-sense code, whose every second discrepancy is zero; else 1."""
    arithmetic: Arithmetic
    syndromes: KernelArray
    """By byte of the binary syndrome and its value, the run's syndromes, packed into words."""
    values: KernelArray
    """By power j, digit and its value, the bits of that term of the locator, at every index."""
    digit_bits: int
    searched: KernelArray
    """The indices that belong to the cyclic code, as two masks."""
    last_index: int
    """The index of an extended code's last bit, or else -1."""


def _masks(bits: np.ndarray) -> Integers:
    padded = np.pad(bits, ((0, 0), (0, 128 - bits.shape[1])))
    return pack_rows(padded.reshape(-1, 64)).reshape(-1, 2)


@cache
def bch_tables(code: CyclicCode) -> BCHTables:
    n = code.cyclic_length
    t = code.t
    positions = code.positions
    # A code that only detects needs no field, and its own may be too large for a kernel.
    field = code.field if t else CyclicCode(3, 0b111).field
    m, is_searched = field.m, positions < n
    powers = powers_of_beta(field, n)

    # Bit i of the binary syndrome is an error in check index number i.
    checks = positions[code.check_indices]
    run = powers[np.outer(checks, code.roots.run).astype(np.int64) % n] * (checks < n)[:, None]
    per_word = 64 // m
    packed = np.zeros((len(checks), 2 * t // per_word + 1), np.int64)
    for i in range(2 * t):
        packed[:, i // per_word] |= run[:, i] << i % per_word * m

    digit_bits = m if m <= MAX_TABLED_FIELD else 4
    values = []
    for power in range(t + 1):
        # Bit b of coefficient j adds β^(b - j·l) at the position l.
        terms = powers[(np.arange(m)[:, None] - power * positions) % n]
        sliced = terms[:, None, :] >> np.arange(m)[:, None] & 1
        values.append(subset_sums(_masks(sliced.reshape(m * m, -1)).reshape(m, 2 * m), digit_bits))

    return BCHTables(
        t=t,
        steps=1,
        start=code.clean_syndrome,
        clean=0,
        columns=code.columns,
        stride=2 if code.roots.narrow_sense else 1,
        arithmetic=Arithmetic.of(field),
        syndromes=subset_sums(packed, 8),
        values=np.array(values),
        digit_bits=digit_bits,
        searched=_masks(is_searched[None])[0],
        last_index=int(positions.argmax()) if code.extended else -1,
    )


@inlined
def _run_syndromes(syndrome: int, tables: BCHTables, s: KernelArray) -> None:
    m, count = tables.arithmetic.field[0], 0
    for word in range(tables.syndromes.shape[2]):
        packed = 0
        for byte in range(len(tables.syndromes)):
            packed ^= tables.syndromes[byte, np.uint8(shift_right(syndrome, 8 * byte)), word]
        for shift in range(0, 65 - m, m):
            count += 1
            s[np.uint32(count)] = shift_right(packed, shift) & (1 << m) - 1


@inlined
def _chien_search(
    c: KernelArray, length: int, tables: BCHTables, values: KernelArray
) -> tuple[int, int]:
    table, bits = tables.values, tables.digit_bits
    words = table.shape[3]
    for i in range(words):
        values[i] = 0
    for power in range(length + 1):
        for digit in range(table.shape[1]):
            row = table[power, digit, np.uint32(c[power] >> digit * bits & (1 << bits) - 1)]
            for i in range(words):
                values[i] ^= row[i]
    low = high = 0
    for bit in range(words // 2):
        low |= values[2 * bit]
        high |= values[2 * bit + 1]
    return tables.searched[0] & ~low, tables.searched[1] & ~high


@leaf_kernel
def find_errors(syndrome: int, tables: BCHTables, found: KernelArray) -> int:
    if syndrome == 0:
        return 0
    s, c = found[_SYNDROMES:], found[_LOCATOR:]
    _run_syndromes(syndrome, tables, s)
    length = berlekamp_massey(
        s, 2 * tables.t, tables.stride, tables.arithmetic, c, found[_CORRECTION:]
    )
    if length > tables.t:
        return -1
    count = 0
    for half, roots in enumerate(_chien_search(c, length, tables, found[_VALUES:])):
        while roots:
            found[count] = 64 * half + lowest_bit(roots)
            syndrome ^= tables.columns[found[count]]
            count += 1
            roots &= roots - 1
    if (
        tables.last_index >= 0
        and count < tables.t
        and syndrome == tables.columns[tables.last_index]
    ):
        found[count] = tables.last_index
        return count + 1
    # The errors must account for the whole syndrome, also at the roots outside the run.
    return -1 if syndrome else count
