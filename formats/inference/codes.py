"""Proposes the codes that `identify` tries on some words, each with what it assumes."""

from collections import Counter
from collections.abc import Iterator
from functools import cache
from itertools import product

import numpy as np

from ...golden import LENGTHS, Code, CyclicCode, LinearCode, presets, to_int
from ...golden.codes.bch import default_generator, errors_by_checks
from ...golden.codes.catalogue import as_short_code
from ...golden.codes.polynomial import PolynomialCode
from ...golden.codes.quadratic_residue import generators
from ...golden.fields.gf2 import MAX_CHECKS, poly_divmod, poly_gcd, row_reduce
from ...golden.fields.roots import period
from ...golden.support.arguments import Bits

ProposedCode = tuple[LinearCode, dict[str, float]]

# These are choices. Smaller codes than these would fit too much by chance.
_MIN_MESSAGE_BITS, _MIN_DEGREE = 4, 3
_MAX_DATA_BITS = 120  # A wider Hsiao code is a long code.
_TRIPLES, _GENERATORS_TRIED = 300, 3


@cache
def codes_of_length(n: int, shortened_too: bool) -> list[ProposedCode]:
    """Return the presets of this length, and the quadratic-residue, BCH and Hsiao codes."""
    codes: list[ProposedCode] = [(code, {"preset": 1}) for code in _presets() if code.n == n]
    families = [
        ("quadratic-residue code", prime, g) for prime in LENGTHS for g in generators(prime)
    ]
    for length in 15, 31, 63, 127:
        degrees = (r for r in errors_by_checks(length.bit_length()) if r < MAX_CHECKS)
        families += [
            ("BCH code", length, default_generator(length, length - r) or 0) for r in degrees
        ]
    for (family, length, generator), extended in product(families, (0, 1)):
        shorten = length + extended - n
        k = length + 1 - generator.bit_length() - shorten
        # A BCH code that is shortened by more than half has the checks of too many others.
        if k >= _MIN_MESSAGE_BITS and 0 <= shorten <= (length // 2 if shortened_too else 0):
            code = CyclicCode(length + extended, generator, shorten=shorten)
            codes.append((code, {family: 1, "shortened": shorten > 0}))
    data_bits = n - 1 - (n - 1).bit_length()
    has_hsiao_code = shortened_too and _MIN_MESSAGE_BITS <= data_bits <= _MAX_DATA_BITS
    if has_hsiao_code and (code := as_short_code(f"secded-{data_bits}", "identify")).n == n:
        codes.append((code, {"Hsiao code": 1}))
    return codes


@cache
def _presets() -> list[LinearCode]:
    return [code for code in map(Code.named, presets()) if isinstance(code, LinearCode)]


def codes_shown_by(words: Bits) -> Iterator[ProposedCode]:
    """Yield the polynomial codes that the words suggest, and those with a parity bit at the end."""
    n, distinct = words.shape[1], np.unique(words, axis=0)
    for has_parity in False, True:
        for generator in _common_divisors(distinct[:, : n - has_parity]):
            degree = generator.bit_length() - 1
            if not _MIN_DEGREE <= degree <= min(n - _MIN_MESSAGE_BITS, MAX_CHECKS) - has_parity:
                continue
            length = period(generator)
            if (
                length
                and length < n - has_parity
                and not _span_the_code(distinct[:, : n - has_parity], generator)
            ):
                continue
            assumptions = {"generator from the words": 1.0, "bit of a mask or generator": degree}
            if (n - has_parity) % 2 and length and (n - has_parity) % length == 0:
                yield CyclicCode(n, generator), assumptions
            elif not has_parity:
                yield PolynomialCode(n, generator), assumptions
            elif length and length % 2 and length >= n:
                yield CyclicCode(length + 1, generator, shorten=length + 1 - n), assumptions


def _common_divisors(words: Bits) -> list[int]:
    """The differences of three words without errors are multiples of the generator, under any mask.

    More often than not their greatest common divisor is the generator itself, so the triples vote.
    """
    numbers, votes = list(map(to_int, words)), Counter[int]()
    triples = np.sort(np.random.default_rng(0).integers(len(numbers), size=(_TRIPLES, 3)), axis=1)
    for a, b, c in np.unique(triples, axis=0).tolist():
        if a < b < c and (divisor := poly_gcd(numbers[a] ^ numbers[b], numbers[a] ^ numbers[c])):
            votes[divisor // (divisor & -divisor)] += 1
    # A divisor of degree r turns up by chance in about one triple of 4^r.
    ranked = sorted(
        votes, key=lambda divisor: -(votes[divisor] - 1) * (divisor.bit_length() - 1) ** 2
    )
    return [divisor for divisor in ranked[:_GENERATORS_TRIED] if votes[divisor] > 1]


def _span_the_code(words: Bits, generator: int) -> bool:
    """A code of distance 2 holds all sorts of regular data, so a part of it is no evidence."""
    remainders = [poly_divmod(to_int(word), generator)[1] for word in words]
    commonest = Counter(remainders).most_common(1)[0][0]
    clean = words[[remainder == commonest for remainder in remainders]]
    k = words.shape[1] + 1 - generator.bit_length()
    return len(row_reduce(clean ^ clean[0], range(words.shape[1]))[1]) == k
