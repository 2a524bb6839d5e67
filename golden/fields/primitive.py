"""The fields of BCH and Reed-Solomon codes, in which the element x generates all others."""

from functools import cache
from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike, NDArray

from ..support.arguments import whole_number
from .field import Field
from .gf2 import coset, mask_of

PRIMITIVE_POLYNOMIALS = {
    3: 0xB,
    4: 0x13,
    5: 0x25,
    6: 0x43,
    7: 0x89,
    8: 0x11D,
    9: 0x211,
    10: 0x409,
    11: 0x805,
    12: 0x1053,
    13: 0x201B,
    14: 0x4443,
    15: 0x8003,
    16: 0x1100B,
}
"""For each m, the polynomial that MATLAB and galois take by default."""
MIN_BITS, MAX_BITS = min(PRIMITIVE_POLYNOMIALS), max(PRIMITIVE_POLYNOMIALS)


class Logarithms(NamedTuple):
    """``exp[log[a] + log[b]]`` is a · b, also if a factor is 0."""

    log: NDArray[np.uint32]
    exp: NDArray[np.uint16]
    order: int

    def power(self, exponents: ArrayLike) -> NDArray[np.uint16]:
        return self.exp[np.mod(exponents, self.order)]

    def product(self, a: ArrayLike, b: ArrayLike) -> NDArray[np.uint16]:
        return self.exp[self.log[np.asarray(a)] + self.log[np.asarray(b)]]


@cache
def logarithms(field: Field) -> Logarithms:
    log, exp = field.log_tables
    return Logarithms(log.astype(np.uint32), exp, (1 << field.m) - 1)


def is_primitive(polynomial: int) -> bool:
    field = Field(polynomial)
    order = (1 << field.m) - 1
    divisors = [divisor for divisor in range(1, order // 3 + 1) if order % divisor == 0]
    return field.beta(order) == 1 and all(field.beta(divisor) != 1 for divisor in divisors)


def primitive_field(polynomial: int | Field) -> Field:
    """Return the field of a user's polynomial, or name the nearest ones that are primitive."""
    if isinstance(polynomial, Field):
        polynomial = polynomial.modulus
    polynomial = whole_number("field", polynomial, 0)
    m = polynomial.bit_length() - 1
    if not MIN_BITS <= m <= MAX_BITS:
        nearest = PRIMITIVE_POLYNOMIALS[min(max(m, MIN_BITS), MAX_BITS)]
        raise ValueError(
            f"field must be a primitive polynomial of degree {MIN_BITS} to {MAX_BITS}, such as "
            f"{nearest:#x}, not {polynomial:#x}"
        )
    if is_primitive(polynomial):
        return Field(polynomial)
    sides = range(polynomial, 1 << m, -1), range(polynomial, 2 << m)
    nearest = [next(filter(is_primitive, side), None) for side in sides]
    message = (
        f"field must be a primitive polynomial, and {polynomial:#x} is not; the nearest are "
        + " and ".join(f"{other:#x}" for other in nearest if other)
    )
    # Datasheets often leave out the top term.
    if whole := [polynomial | 1 << top for top in (m + 1, 8, 16) if top > m]:
        message += "".join(
            f". With its top term it may be {p:#x}"
            for p in filter(is_primitive, dict.fromkeys(whole))
        )
    raise ValueError(message)


def polynomial_with_roots(field: Field, exponents: list[int]) -> NDArray[np.uint16]:
    tables = logarithms(field)
    coefficients = np.zeros(len(exponents) + 1, np.uint16)
    coefficients[0] = 1
    for root in tables.power(exponents):
        coefficients[1:] ^= tables.product(coefficients[:-1], root)
    return coefficients


def minimal_polynomial(field: Field, exponent: int) -> int:
    coefficients = polynomial_with_roots(field, coset(exponent, (1 << field.m) - 1))
    return mask_of(np.flatnonzero(coefficients[::-1]))
