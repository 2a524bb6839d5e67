"""The proof that a cyclic code's decoder corrects up to t errors, where t is by the BCH bound."""

import numpy as np

from ..codes.cyclic import CyclicCode
from ..codes.root_code import RootCode
from ..decoding.evidence import Claim, Status
from ..fields.gf2 import to_bits
from ..fields.primitive import is_primitive, logarithms
from ..fields.roots import Roots, irreducible_factors, period


def bch_bound_claim(code: CyclicCode, roots: Roots) -> Claim:
    """Check the BCH bound's conditions on the rows of G, so that it holds for the layout too."""
    field = roots.field
    n = code.cyclic_length
    run = roots.run
    if not run:
        return Claim("the method", Status.PROVED, "it corrects nothing, and only accepts codewords")
    conditions = {
        f"beta has the order {n}": period(field.modulus) == n and _is_irreducible(field.modulus),
        f"the {len(run)} exponents from {run[0]} are consecutive": len(run) >= 2 * code.t
        and all((run[0] + i) % n == exponent for i, exponent in enumerate(run)),
        "every codeword is zero at those powers of beta": all(
            _vanishes(code, roots, exponent) for exponent in run
        ),
    }
    if failed := [text for text, holds in conditions.items() if not holds]:
        return Claim("the method", Status.FAILED, "it is not so that " + ", nor that ".join(failed))
    text = (
        f"the BCH bound's conditions hold ({'; '.join(conditions)}), so by Massey's theorem it "
        f"locates every pattern of up to {code.t} errors"
    )
    return Claim("the method", Status.PROVED, text)


def _is_irreducible(modulus: int) -> bool:
    return irreducible_factors(modulus) == [modulus]


def _vanishes(code: CyclicCode, roots: Roots, exponent: int) -> bool:
    n = code.cyclic_length
    terms = [
        roots.field.beta(exponent * position % n) if position < n else 0
        for position in code.positions.tolist()
    ]
    return not np.bitwise_xor.reduce(code.G * np.array(terms), axis=1).any()


def run_of_roots_claim(code: RootCode) -> Claim:
    field, generator = logarithms(code.field), code.generator
    if isinstance(generator, int):
        generator = to_bits(generator, generator.bit_length())
    powers = field.power(np.outer(code.root_exponents, np.arange(len(generator))[::-1]))
    values = np.bitwise_xor.reduce(field.product(generator, powers), axis=1)
    if values.any() or not is_primitive(code.field.modulus):
        return Claim("the method", Status.FAILED, "the generator lacks a root of its run")
    text = (
        f"the generator is zero at {code.root_count} consecutive powers of a primitive element, so "
        f"by Massey's theorem it locates every pattern of up to {code.t} errors"
    )
    return Claim("the method", Status.PROVED, text)
