"""The proof that a cyclic code's decoder corrects up to t errors, where t is by the BCH bound."""

from collections.abc import Iterator
from math import comb

import numpy as np

from ..codes.cyclic import CyclicCode
from ..codes.error_patterns import as_words, every_pattern, random_patterns
from ..codes.roots import Roots, irreducible_factors, period
from ..decoding.decoder import Decoder
from ..decoding.evidence import Claim, Evidence, Progress, Proof
from ..support.arguments import Bits

_MOST_PATTERNS = 1_000_000  # of one weight
_BATCH = 10_000


def prove_bch(decoder: Decoder, code: CyclicCode, sample: int, progress: Progress) -> Proof:
    """Check the bound's conditions. Decode every pattern of each weight, or else a sample."""
    totals = {weight: comb(code.n, weight) for weight in range(1, code.t + 1)}
    sampled = [weight for weight, total in totals.items() if total > max(_MOST_PATTERNS, sample)]
    work = sum(sample if weight in sampled else total for weight, total in totals.items())
    rng = np.random.default_rng(0)
    evidence = []
    done = 0
    for weight, total in totals.items():
        batches = every_pattern(code.n, weight, _BATCH)
        if weight in sampled:
            batches = _random_batches(code.n, weight, sample, rng)
        run = wrong = 0
        for errors in batches:
            sent = code.encode(rng.integers(0, 2, (len(errors), code.k), np.uint8))
            result = decoder.decode(sent ^ errors)
            wrong += np.count_nonzero(~result.ok | (result.codeword != sent).any(axis=1))
            run += len(errors)
            progress(done + run, work)
        done += run
        method = "sample" if weight in sampled else "walk"
        passed = not wrong and run == (sample if weight in sampled else total)
        evidence.append(
            Evidence(
                weight=weight, method=method, run=run, covered=run, expected=total, passed=passed
            )
        )
    return Proof(evidence=tuple(evidence), claims=(bch_bound_claim(code, code.roots),))


def _random_batches(n: int, weight: int, count: int, rng: np.random.Generator) -> Iterator[Bits]:
    for start in range(0, count, _BATCH):
        yield as_words(random_patterns(rng, min(_BATCH, count - start), n, weight), n)


def bch_bound_claim(code: CyclicCode, roots: Roots) -> Claim:
    """It is checked on the rows of G, so that it holds for the layout too."""
    field, n, run = roots.field, code.cyclic_length, roots.run
    if not run:
        return Claim("the method", "proved", "it corrects nothing, and only accepts codewords")
    conditions = {
        f"beta has the order {n}": period(field.modulus) == n and _is_irreducible(field.modulus, n),
        f"the {len(run)} exponents from {run[0]} are consecutive": len(run) >= 2 * code.t
        and all((run[0] + i) % n == exponent for i, exponent in enumerate(run)),
        "every codeword is zero at those powers of beta": all(
            _vanishes(code, roots, exponent) for exponent in run
        ),
    }
    if failed := [text for text, holds in conditions.items() if not holds]:
        return Claim("the method", "FAILED", "it is not so that " + ", nor that ".join(failed))
    text = (
        f"the BCH bound's conditions hold ({'; '.join(conditions)}), so by Massey's theorem it "
        f"locates every pattern of up to {code.t} errors"
    )
    return Claim("the method", "proved", text)


def _is_irreducible(modulus: int, n: int) -> bool:
    return irreducible_factors(modulus, n) == [modulus]


def _vanishes(code: CyclicCode, roots: Roots, exponent: int) -> bool:
    n = code.cyclic_length
    terms = [
        roots.field.beta(exponent * place % n) if place < n else 0
        for place in code.positions.tolist()
    ]
    return not np.bitwise_xor.reduce(code.G * np.array(terms), axis=1).any()
