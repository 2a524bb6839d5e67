"""A Chien search that tries 32 positions in one vector instruction.

At successive positions, term j of the locator runs through every j-th power of α. Those powers
stand side by side in a table, so the term is a slice of that table, and the logarithm of its
coefficient says where the slice starts. The table holds only the low byte of each power. In a
field of more than eight bits, the few positions whose low bytes cancel are then tested in full.
"""

from math import gcd
from typing import NamedTuple

import numpy as np

from ..codes.root_code import RootCode
from ..fields.primitive import Logarithms, logarithms
from ..kernels.compiler import KernelArray, inlined, leaf_kernel
from ..kernels.intrinsics import lowest_bit

_MAX_BLOCK = 4096  # The values at so many positions stay in the fastest cache.
_LOW_BITS = 0x7F7F7F7F7F7F7F7F


class ChienTables(NamedTuple):
    length: int
    block: int
    field: Logarithms
    low_bytes: KernelArray
    terms: KernelArray
    """For each j, its cycles' start, number and length, its step, and that step's inverse."""


def chien_tables(code: RootCode) -> ChienTables:
    tables = logarithms(code.field)
    length = code.n - code.extended
    blocks = -(-length // _MAX_BLOCK)
    block = -(-length // (128 * blocks)) * 128
    parts, terms, start = [np.zeros(0, np.uint8)], [[0] * 5], 0
    for j in range(1, code.t + 1):
        step = -j * code.root_step % tables.order
        # A step that shares a factor with the order splits the powers into several cycles.
        cycles = gcd(step, tables.order)
        size = tables.order // cycles
        exponents = np.arange(cycles)[:, None] + step * np.arange(size + block)
        parts.append(tables.power(exponents).astype(np.uint8).ravel())
        terms.append([start, cycles, size, step, pow(step // cycles, -1, size)])
        start += exponents.size
    return ChienTables(length, block, tables, np.concatenate(parts), np.array(terms, np.uint32))


class ChienWork(NamedTuple):
    values: KernelArray
    words: KernelArray
    """The same memory, eight values at a time."""
    starts: KernelArray
    offsets: KernelArray

    @staticmethod
    def for_tables(tables: ChienTables) -> "ChienWork":
        words = np.empty(tables.block // 8, np.int64)
        return ChienWork(words.view(np.uint8), words, *np.empty((2, len(tables.terms)), np.int64))


@inlined
def value_at(c: KernelArray, degree: int, exponent: int | np.uint32, field: Logarithms) -> int:
    value, power = c[0], 0
    for j in range(1, degree + 1):
        power += exponent
        power -= field.order if power >= field.order else 0
        value ^= field.exp[np.uint32(field.log[np.uint32(c[j])] + power)]
    return value


@leaf_kernel
def chien_search(
    c: KernelArray, degree: int, tables: ChienTables, work: ChienWork, found: KernelArray
) -> bool:
    """Write the powers of x that are in error into ``found``. Return whether there are enough."""
    field, terms, block = tables.field, tables.terms, tables.block
    if degree == 1 and c[1]:
        difference = field.log[c[0]] + field.order - field.log[c[1]]
        found[0] = difference * terms[1, 4] % field.order
        return found[0] < tables.length
    for j in range(1, degree + 1):
        start, cycles, size, _, inverse = terms[j]
        logarithm = field.log[np.uint32(c[j])]
        work.starts[j] = start + logarithm % cycles * (size + block)
        work.offsets[j] = logarithm // cycles * inverse % size
    count = 0
    for first in range(0, tables.length, block):
        values = work.values
        for i in range(block):
            values[i] = c[0]
        for j in range(1, degree + 1):
            if c[j]:
                term = tables.low_bytes[work.starts[j] + work.offsets[j] :]
                for i in range(block):
                    values[i] ^= term[i]
                work.offsets[j] = np.uint32(work.offsets[j] + block) % terms[j, 2]
        for i in range(block // 8):
            word = work.words[i]
            zeros = ~(
                (word & _LOW_BITS) + _LOW_BITS | word | _LOW_BITS
            )  # A bit for each zero byte.
            while zeros:
                position = first + 8 * i + (lowest_bit(zeros) >> 3)
                zeros &= zeros - 1
                if position >= tables.length:
                    return False
                exponent = np.uint32(position * terms[1, 3]) % np.uint32(field.order)
                if field.order < 256 or not value_at(c, degree, exponent, field):
                    found[count] = position
                    count += 1
                    if count == degree:
                        return True
    return False
