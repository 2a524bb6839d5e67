"""The fast Berlekamp-Massey algorithm, for short and long BCH codes and Reed-Solomon codes."""

from typing import NamedTuple

import numpy as np

from ..fields.field import Constants, Field, multiply
from ..kernels.compiler import KernelArray, inlined

MAX_TABLED_FIELD = 8  # A field of up to so many bits has a table of products.


class Arithmetic(NamedTuple):
    field: Constants
    products: KernelArray
    """The products of all pairs of elements, or nothing in a larger field."""

    @staticmethod
    def of(field: Field) -> "Arithmetic":
        if field.m > MAX_TABLED_FIELD:
            return Arithmetic(field.constants, np.zeros(0, np.uint8))
        log, exp = field.log_tables
        return Arithmetic(field.constants, exp[np.add.outer(log, log)].astype(np.uint8).ravel())


@inlined
def product(a: int, b: int, arithmetic: Arithmetic) -> int:
    if len(arithmetic.products):
        return int(np.int64(arithmetic.products[np.uint32(a << arithmetic.field[0] | b)]))
    return multiply(a, b, arithmetic.field)


@inlined
def berlekamp_massey(
    s: KernelArray, count: int, stride: int, arithmetic: Arithmetic, c: KernelArray, b: KernelArray
) -> int:
    """Leave the locator of s[1] ... s[count] in ``c``, and return its length.

    It stops once that is above count / 2. ``stride`` is 2 if every second discrepancy is zero.
    """
    t = count // 2
    for j in range(t + 1):
        c[j] = 0
    c[0] = b[0] = 1
    # The correction polynomial is x^shift · b(x), and b has the degree b_length.
    length = 0
    b_length = 0
    shift = 1
    last_discrepancy = 1
    for k in range(1, count + 1, stride):
        discrepancy = 0
        for j in range(length + 1):
            discrepancy ^= product(c[j], s[np.uint32(k - j)], arithmetic)
        if discrepancy:
            grows = 2 * length < k
            new_length = k - length if grows else length
            if new_length > t:
                return new_length
            for j in range(new_length, -1, -1):
                coefficient = c[np.uint32(j)]
                term = product(last_discrepancy, coefficient, arithmetic)
                if 0 <= j - shift <= b_length:
                    term ^= product(discrepancy, b[np.uint32(j - shift)], arithmetic)
                c[np.uint32(j)] = term
                if grows:
                    b[np.uint32(j)] = coefficient
            if grows:
                length, b_length, shift, last_discrepancy = new_length, length, 0, discrepancy
        shift += stride
    return length
