"""The codes that `identify` tries on words of some length."""

from functools import cache, reduce
from itertools import product

import numpy as np
import scipy

from ..golden import LENGTHS, CyclicCode, presets, to_bits
from ..golden.codes.bch import bch_dimensions, bch_generators
from ..golden.codes.gf2 import MOST_CHECKS, poly_product
from ..golden.codes.residues import generators
from ..golden.codes.roots import irreducible_factors, remainders
from ..golden.support.arguments import Bits

_LEAST_MESSAGE = 4  # bits


@cache
def codes_of_length(n: int, shortened_too: bool) -> list[CyclicCode]:
    """The presets of this length, and then the quadratic-residue and BCH codes."""
    codes = [code for code in _presets() if code.n == n]
    families: list[tuple[int, tuple[int, ...]]] = [(prime, generators(prime)) for prime in LENGTHS]
    for length in 15, 31, 63, 127:
        families.append(
            (length, tuple(bch_generators(length)[k] for k in bch_dimensions(length + 1)))
        )
    for (length, polynomials), extended in product(families, (0, 1)):
        shorten = length + extended - n
        for generator in polynomials:
            k = length + 1 - generator.bit_length() - shorten
            # A BCH code that is shortened by more than half has the checks of too many others.
            is_allowed = shortened_too and 0 < shorten <= length // 2
            if k >= _LEAST_MESSAGE and (shorten == 0 or is_allowed):
                codes.append(CyclicCode(length + extended, generator, shorten=shorten))
    return codes


@cache
def _presets() -> list[CyclicCode]:
    return [CyclicCode.named(name) for name in presets()]


def code_shown_by(words: Bits) -> CyclicCode | None:
    """The cyclic code of the factors of x^n + 1 that divide far more words than chance would."""
    distinct = np.unique(words, axis=0)
    n = words.shape[1] - 1 | 1
    factors = []
    for factor in irreducible_factors(1 << n | 1):
        degree = factor.bit_length() - 1
        checks = to_bits(remainders(factor, n)[::-1], degree)
        divided = np.count_nonzero(~(distinct[:, :n] @ checks % 2).any(axis=1))
        if (
            divided > len(distinct) / 10
            and scipy.special.bdtrc(divided - 1, len(distinct), 0.5**degree) < 1e-4
        ):
            factors.append(factor)
    generator = reduce(poly_product, factors, 1)
    if not 1 < generator.bit_length() <= min(n + 1 - _LEAST_MESSAGE, MOST_CHECKS):
        return None
    return CyclicCode(words.shape[1], generator)
