"""This module finds the generators of the narrow-sense primitive BCH codes."""

from functools import cache

from .field import Field
from .gf2 import MAX_CHECKS, coset, mask_of, poly_product

# These are the primitive polynomials that galois and MATLAB take by default, by the code's length.
PRIMITIVE_POLYNOMIALS = {
    7: 0xB,
    15: 0x13,
    31: 0x25,
    63: 0x43,
    127: 0x89,
    255: 0x11D,
    511: 0x211,
    1023: 0x409,
    2047: 0x805,
    4095: 0x1053,
    8191: 0x201B,
    16383: 0x4443,
    32767: 0x8003,
    65535: 0x1100B,
}


@cache
def bch_generators(n: int) -> dict[int, int]:
    """Return the generators within the limit on checks, by the dimension k, from the largest down.

    There are none unless n is 2^m - 1.
    """
    if n not in PRIMITIVE_POLYNOMIALS:
        return {}
    field = Field(PRIMITIVE_POLYNOMIALS[n])
    generators, generator = {}, 1
    for index in range(1, n):
        if index == min(conjugates := coset(index, n)):
            generator = poly_product(generator, _minimal_polynomial(field, conjugates))
            if generator.bit_length() - 1 > MAX_CHECKS:
                break
            generators[n + 1 - generator.bit_length()] = generator
    return generators


def bch_dimensions(length: int) -> list[int]:
    """Return the k of each BCH code of this length, plain or extended, within the limit on
    checks."""
    return [k for k in bch_generators(length - 1 | 1) if length - k <= MAX_CHECKS]


def shortest_parent(n: int, k: int) -> int | None:
    """Return the least length, plain or extended, of a BCH code that can be shortened to (n, k)."""
    lengths = (length + extended for length in PRIMITIVE_POLYNOMIALS for extended in (0, 1))
    fitting = (
        length for length in lengths if length >= n and length - (n - k) in bch_dimensions(length)
    )
    return next(fitting, None)


def _minimal_polynomial(field: Field, conjugates: list[int]) -> int:
    """Return the product of x + β^i over the exponents i of a set of conjugates."""
    coefficients = [1]
    for exponent in conjugates:
        scaled = [field.multiply(field.beta(exponent), value) for value in coefficients]
        coefficients = [a ^ b for a, b in zip([0, *coefficients], [*scaled, 0], strict=True)]
    return mask_of(power for power, value in enumerate(coefficients) if value)
