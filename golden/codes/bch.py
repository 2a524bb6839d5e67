"""The generators of the narrow-sense primitive BCH codes."""

from functools import cache

from .field import Field
from .gf2 import poly_product
from .roots import exponents_of_roots, irreducible_factors

# By length: the primitive polynomials that galois and MATLAB take by default.
PRIMITIVE_POLYNOMIALS = {7: 0xB, 15: 0x13, 31: 0x25, 63: 0x43, 127: 0x89}


@cache
def bch_generators(n: int) -> dict[int, int]:
    """By the dimension k, from the largest down. Empty unless n is 2^m - 1."""
    if n not in PRIMITIVE_POLYNOMIALS:
        return {}
    field = Field(PRIMITIVE_POLYNOMIALS[n])
    first_root = {
        factor: exponents_of_roots(factor, field, n)[0]
        for factor in irreducible_factors(1 << n | 1, n)
    }
    generators, generator = {}, 1
    for factor in sorted(first_root, key=first_root.__getitem__)[1:]:  # all but x + 1
        generator = poly_product(generator, factor)
        generators[n + 1 - generator.bit_length()] = generator
    return generators
