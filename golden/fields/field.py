"""GF(2^m), built so that β, the root of unity that defines the code, is the element x."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np
from numpy.typing import NDArray

from ..kernels.compiler import kernel
from ..kernels.intrinsics import HAS_CARRYLESS_MULTIPLY, carryless_multiply, shift_right
from .gf2 import poly_divmod, poly_product

# The kernels take a field as m, the modulus and Barrett's constant.
Constants = tuple[int, int, int]
_SHORT_EXPONENT = 128  # A larger power is quicker by squaring.


@dataclass(frozen=True)
class Field:
    """GF(2)[x] modulo an irreducible polynomial. An element is an integer, bit i for x^i."""

    modulus: int

    def __repr__(self) -> str:
        return f"Field(modulus={self.modulus:#x})"

    @property
    def m(self) -> int:
        return self.modulus.bit_length() - 1

    def multiply(self, a: int, b: int) -> int:
        return poly_divmod(poly_product(a, b), self.modulus)[1]

    def beta(self, exponent: int) -> int:
        if exponent < _SHORT_EXPONENT:
            return poly_divmod(1 << exponent, self.modulus)[1]
        root = self.beta(exponent // 2)
        return self.multiply(root, root << exponent % 2)

    @cached_property
    def constants(self) -> Constants:
        m = self.m
        reciprocal = poly_divmod(1 << 2 * m, self.modulus)[0] ^ 1 << m
        return m, self.modulus, int(np.uint64(reciprocal << 64 - m).view(np.int64))

    @cached_property
    def primitive_powers(self) -> list[int]:
        """Return 1, α, α² ... for the smallest primitive element α. For small fields only."""
        for alpha in range(2, 1 << self.m):
            powers = [1]
            while (following := self.multiply(powers[-1], alpha)) != 1:
                powers.append(following)
            if len(powers) == (1 << self.m) - 1:
                return powers
        raise ValueError(f"modulus must be irreducible, not {self.modulus:#x}")

    @cached_property
    def log_tables(self) -> tuple[NDArray[np.uint16 | np.uint32], NDArray[np.uint16]]:
        """Logarithms and powers. log[0] points into a run of zeros, so a product needs no test."""
        powers = self.primitive_powers
        order = len(powers)
        log = np.full(order + 1, 2 * order, np.uint16 if self.m < 15 else np.uint32)
        log[powers] = np.arange(order)
        return log, np.array(2 * powers + [0] * (2 * order + 1), np.uint16)


@kernel
def multiply_portably(a: int, b: int, field: Constants) -> int:
    m, modulus, _ = field
    product = 0
    for bit in range(m - 1, -1, -1):
        product <<= 1
        product ^= (modulus & -(product >> m)) ^ (a & -(b >> bit & 1))
    return product


@kernel
def _multiply_by_instruction(a: int, b: int, field: Constants) -> int:
    """Return a carry-less product, followed by Barrett's reduction."""
    m, modulus, reciprocal = field
    # Shifting one factor puts the split between x^(m-1) and x^m on the word boundary.
    low, high = carryless_multiply(a << (64 - m), b)
    quotient = high ^ carryless_multiply(high, reciprocal)[1]
    return (shift_right(low, 64 - m) ^ carryless_multiply(quotient, modulus)[0]) & ((1 << m) - 1)


multiply = _multiply_by_instruction if HAS_CARRYLESS_MULTIPLY else multiply_portably


@kernel
def divide(a: int, b: int, field: Constants) -> int:
    """Return a · b^(2^m - 2), which is a / b."""
    for _ in range(field[0] - 1):
        b = multiply(b, b, field)
        a = multiply(a, b, field)
    return a
