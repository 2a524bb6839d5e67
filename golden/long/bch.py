"""Long BCH codes, decoded in place on rows of bytes.

The syndromes come from carry-less products. Let G be the product of four minimal polynomials, so
that it fits in 64 bits. Each 64 bits of the word, times their power of x modulo G, add up to 128
bits that equal the word modulo G. Tables give the four syndromes of those 128 bits.
"""

from functools import lru_cache, reduce
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from ..codes.bch import BCHCode, minimal_polynomials
from ..decoding.decoder import Fields, blank_fields
from ..fields.gf2 import poly_divmod, poly_product
from ..fields.primitive import logarithms
from ..kernels.compiler import KernelArray, inlined, leaf_kernel
from ..kernels.intrinsics import (
    HAS_CARRYLESS_MULTIPLY,
    big_endian_word,
    carryless_dot,
    popcount,
    shift_right,
)
from ..kernels.linear_maps import subset_sums
from .chien import ChienTables, ChienWork, chien_search, chien_tables
from .locator import Arithmetic, berlekamp_massey, product

_GROUP = 4  # So many syndromes of 16 bits share a machine word.


class _Tables(NamedTuple):
    t: int
    extended: bool
    inversion: KernelArray
    factors: KernelArray
    """For each group, the power of x of each machine word, modulo G."""
    syndromes: KernelArray
    """By group, byte of its sum and value, the group's odd syndromes."""
    arithmetic: Arithmetic
    chien: ChienTables


@lru_cache(maxsize=8)
def _tables(code: BCHCode) -> _Tables:
    length, field = code.n - code.extended, logarithms(code.field)
    size = (code.n // 128 + 1) * 2
    minimal = minimal_polynomials(code.field, code.t)
    factors, syndromes = [], []
    for first in range(1, 2 * code.t, 2 * _GROUP):
        indices = range(first, min(first + 2 * _GROUP, 2 * code.t), 2)
        leaders = {min((i << j) % field.order for j in range(code.field.m)) for i in indices}
        factors.append(_powers_of_x(reduce(poly_product, (minimal[i] for i in leaders)), size))
        powers = np.arange(128) - (64 * size - length)
        terms = [field.power(i * powers).astype(np.int64) << 16 * j for j, i in enumerate(indices)]
        syndromes.append(subset_sums(np.bitwise_or.reduce(terms)[:, None], 8)[..., 0])
    inversion = np.packbits(np.pad(code.inversion, (0, 64 * size - code.n)))
    return _Tables(
        t=code.t,
        extended=code.extended,
        inversion=inversion.view(">i8").astype(np.int64),
        factors=np.array(factors, np.uint64).view(np.int64),
        syndromes=np.array(syndromes),
        arithmetic=Arithmetic.of(code.field),
        chien=chien_tables(code),
    )


def _powers_of_x(modulus: int, count: int) -> list[int]:
    degree = modulus.bit_length() - 1
    by_byte = [byte << degree ^ poly_divmod(byte << degree, modulus)[1] for byte in range(256)]
    powers = [1]
    for _ in range(count - 1):
        power = powers[-1]
        for _ in range(8):
            power = power << 8 ^ by_byte[power << 8 >> degree]
        powers.append(power)
    return powers[::-1]


def correct_packed(code: BCHCode, rows: NDArray[np.uint8], radius: int) -> Fields:
    tables, fields = _tables(code), blank_fields(np.empty_like(rows))
    scratch = np.zeros((4, 2 * code.t + 2 * _GROUP + 1), np.int64)
    work = np.zeros_like(tables.inversion), scratch, ChienWork.for_tables(tables.chien)
    _correct(rows, radius, tables, *work, fields["codeword"], fields["ok"], fields["errors"])
    return fields


@inlined
def _dot_by_instruction(words: KernelArray, factors: KernelArray) -> tuple[int, int]:
    return carryless_dot(words, factors, len(words) // 2)


@inlined
def dot_portably(words: KernelArray, factors: KernelArray) -> tuple[int, int]:
    low = high = 0
    for bit in range(64):
        total = 0
        for i in range(len(words)):
            total ^= factors[i] & -(words[i] >> bit & 1)
        low ^= total << bit
        high ^= shift_right(shift_right(total, 1), 63 - bit)
    return low, high


_dot = _dot_by_instruction if HAS_CARRYLESS_MULTIPLY else dot_portably


@inlined
def _load(row: KernelArray, tables: _Tables, words: KernelArray) -> int:
    length = tables.chien.length
    whole = length // 64
    for i in range(whole):
        words[i] = big_endian_word(row, 8 * i) ^ tables.inversion[i]
    last = 0
    for i in range(8 * whole, len(row)):
        last |= np.int64(row[i]) << 56 - 8 * (i & 7)
    last ^= tables.inversion[whole]
    words[whole] = last & ~shift_right(-1, length & 63)
    if not tables.extended:
        return 0
    total = shift_right(last, 63 - (length & 63)) & 1
    for i in range(whole + 1):
        total ^= words[i]
    return popcount(total) & 1


@inlined
def _odd_syndromes(words: KernelArray, tables: _Tables, s: KernelArray) -> bool:
    seen = 0
    for group in range(len(tables.factors)):
        low, high = _dot(words, tables.factors[group])
        packed = 0
        for byte in range(8):
            packed ^= tables.syndromes[group, byte, np.uint8(low >> 8 * byte)]
            packed ^= tables.syndromes[group, 8 + byte, np.uint8(high >> 8 * byte)]
        for i in range(_GROUP):
            s[np.uint32(2 * (_GROUP * group + i) + 1)] = packed >> 16 * i & 0xFFFF
        seen |= packed
    return seen != 0


@leaf_kernel
def _correct(
    rows: KernelArray,
    radius: int,
    tables: _Tables,
    words: KernelArray,
    scratch: KernelArray,
    work: ChienWork,
    corrected: KernelArray,
    ok: KernelArray,
    errors: KernelArray,
) -> None:
    s, c, b, found = scratch[0], scratch[1], scratch[2], scratch[3]
    t, length = tables.t, tables.chien.length
    for frame in range(len(rows)):
        row, word = rows[frame], corrected[frame]
        for i in range(len(row)):
            word[i] = row[i]
        parity = _load(row, tables, words)
        count = 0
        if _odd_syndromes(words, tables, s):
            for i in range(1, t + 1):
                s[2 * i] = product(s[i], s[i], tables.arithmetic)
            count = berlekamp_massey(s, 2 * t, 2, tables.arithmetic, c, b)
            if count > radius or not chien_search(c, count, tables.chien, work, found):
                continue
        if tables.extended and parity != count & 1:
            found[count] = -1  # The parity bit follows x^0.
            count += 1
        if count <= radius:
            for i in range(count):
                index = length - 1 - found[i]
                word[index >> 3] ^= 0x80 >> (index & 7)
            ok[frame], errors[frame] = True, count
