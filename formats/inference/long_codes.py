"""Finds a long BCH code, a CRC or a Reed-Solomon code from about ten words, most of them clean.

The XOR of two words is a codeword without the mask. In a binary code the greatest common divisor of
such differences is the generator. In a Reed-Solomon code they are all zero at its roots.
"""

import json
from collections.abc import Iterator
from dataclasses import replace
from functools import cache
from itertools import combinations, islice
from math import gcd, log

import numpy as np

from ...golden import Code, Field, HardDecoder, presets, to_int
from ...golden.codes.bch import errors_by_checks, minimal_polynomials
from ...golden.codes.catalogue import code_of
from ...golden.codes.layouts import Layout
from ...golden.codes.masks import erased
from ...golden.codes.reed_solomon import MAX_CHECK_SYMBOLS
from ...golden.fields.gf2 import (
    MAX_CHECKS,
    MAX_LENGTH,
    MAX_SYMBOLS,
    bits_of,
    poly_divmod,
    poly_gcd,
    poly_product,
    symbols_of,
)
from ...golden.fields.primitive import PRIMITIVE_POLYNOMIALS, is_primitive, logarithms
from ...golden.fields.roots import irreducible_factors
from ...golden.support.arguments import Bits
from ..framing.reading import Reading
from ..readers.numerals import normalised
from ..text.tokenizer import Values
from .candidate import Candidate
from .evidence import ratios_by_errors
from .head import Head, without_notices
from .judge import Way, as_signs
from .priors import LOG_THRESHOLD

MAX_BITS = 16 * MAX_SYMBOLS
# These limits trade the time of the search against its reach.
_MAX_WORDS, _MAX_PAIRS, _MAX_TRIPLES = 40, 24, 6
_MAX_FIELD_BITS = 10  # Up to here every field of a Reed-Solomon code is tried.
_MAX_PRODUCTS = 1 << 24
_MIN_CHECKS = 8
_MAX_PADDING = 64


def long_candidates(
    head: Head, given: Reading, length: int | None
) -> tuple[tuple[Candidate, ...], int]:
    """Return the code that fits best, if any, and the number of different words that were read."""
    width, most = length or _width_of(head, given), 0
    readings = [given]
    if not head.is_text and given.format == "auto":
        readings = [given, replace(given, format="bitstream")]
    if not head.is_text and given.bit_order == "big":
        readings.append(replace(readings[-1], bit_order="little"))
    for way in (Way(reading, soft) for reading in readings for soft in (False, True) if width):
        if (rows := head.rows(way, width, 8 * _MAX_WORDS)) is None:
            continue
        # Erased pages and repeats say nothing.
        distinct = {row.tobytes(): row for row in as_signs(rows) if row.min() < row.max()}
        words = np.array(list(distinct.values())[:_MAX_WORDS])
        most = max(most, len(words))
        if len(words) < 4:
            continue
        found = [*_binary_codes(words, length is not None), *_symbol_codes(words)]
        judged = [
            candidate for name, part in found for candidate in _judged(name, words, part, way)
        ]
        if judged:
            return (max(judged, key=lambda candidate: round(candidate.log_odds)),), most
    return (), most


def _width_of(head: Head, given: Reading) -> int:
    if given.take or given.frame_bits:
        return 0 if given.words else given.frame(1).positions.size
    try:
        with without_notices():
            rows = next(filter(None, Values(head.source(), 0)), []) if head.is_text else []
    except ValueError:
        return 0
    texts = ["".join(normalised(cell).removeprefix("0x") for cell in row.cells) for row in rows]
    if texts and "." in texts[0]:
        return len(rows[0].cells)
    return max(map(len, texts), default=0) * (4 if "".join(texts).strip("01") else 1)


def _binary_codes(words: Bits, is_length_known: bool) -> Iterator[tuple[str, slice]]:
    """Yield the name of each code that the words suggest, and which of their bits it has."""
    width = words.shape[1]
    varies = np.flatnonzero((words != words[0]).mean(axis=0) > 1.5 / len(words))
    if not len(varies) or width > MAX_SYMBOLS + _MAX_PADDING:
        return
    # Constant bits at the end fill the last byte. One more bit may be an overall parity.
    end = max(int(varies[-1]) + 1, width - _MAX_PADDING)
    for stop, extended in dict.fromkeys([(width, 0), (end, 0), (width, 1), (end, 1)]):
        generator = _common_divisor([to_int(word[: stop - extended]) for word in words])
        unused = 0 if is_length_known else min(int(words.any(axis=0).argmax()), 7)
        if (
            _MIN_CHECKS <= generator.bit_length() - 1 <= MAX_CHECKS
            and stop > MAX_LENGTH + unused
            and not extended
        ):
            start = _start(stop - generator.bit_length() + 1, unused)
            yield f"poly-{stop - start}-{generator:x}", slice(start, stop)
        for field, checks in _bch_codes_in(generator, stop - extended - unused):
            k = stop - extended - checks
            start = _start(k, unused)
            if stop - start > MAX_LENGTH or checks > MAX_CHECKS:
                yield f"bch-{stop - start}-{k - start}-f{field.modulus:x}", slice(start, stop)


def _start(k: int, unused: int) -> int:
    """Return how many of the unused top bits are padding. A message is most often whole bytes."""
    return k % 8 if k % 8 <= unused else min(unused, 3)


def _common_divisor(numbers: list[int]) -> int:
    """Return the largest divisor that the differences of four words share, or 1."""
    for first, *others in (numbers[i:] + numbers[:i] for i in range(min(len(numbers), 4))):
        differences = [first ^ other for other in others if first != other]
        pairs = sorted(combinations(range(len(differences)), 2), key=lambda pair: pair[1])
        for a, b in islice(pairs, _MAX_PAIRS):
            divisor = poly_gcd(differences[a], differences[b])
            if divisor.bit_length() <= _MIN_CHECKS:
                continue
            # Two differences may share small factors by chance, which further ones do not have.
            further = [
                poly_gcd(divisor, other) for i, other in enumerate(differences) if i not in (a, b)
            ]
            clean = [
                common
                for common in further
                if common.bit_length() > max(_MIN_CHECKS, divisor.bit_length() - 12)
            ]
            if clean:
                for common in clean:
                    divisor = poly_gcd(divisor, common)
                return divisor // (divisor & -divisor)
    return 1


def _bch_codes_in(generator: int, length: int) -> Iterator[tuple[Field, int]]:
    """Yield the field and the checks of the strongest BCH code in it, for each GF(2^m)."""
    power = 2  # This is x^(2^m), modulo the generator.
    for m in range(1, max(PRIMITIVE_POLYNOMIALS) + 1):
        power = poly_divmod(poly_product(power, power), generator)[1]
        part = poly_gcd(generator, power ^ 2)  # These factors have their roots in GF(2^m).
        if m not in PRIMITIVE_POLYNOMIALS or length >> m or part.bit_length() <= m:
            continue
        factors, best = set(irreducible_factors(part)), None
        for field in (
            Field(f) for f in sorted(factors) if f.bit_length() == m + 1 and is_primitive(f)
        ):
            for checks, t in errors_by_checks(m).items():
                if best and checks <= best[1]:
                    continue
                if checks >= length or not factors.issuperset(
                    minimal_polynomials(field, t).values()
                ):
                    break
                best = field, checks
        yield from filter(None, [best])


@cache
def _fields(m: int) -> list[Field]:
    if m > _MAX_FIELD_BITS:
        return [Field(PRIMITIVE_POLYNOMIALS[m])]
    return [Field(f) for f in range((1 << m) + 1, 2 << m, 2) if is_primitive(f)]


def _symbol_codes(words: Bits) -> Iterator[tuple[str, slice]]:
    width = words.shape[1]
    whole = Code.named("ccsds-rs")
    if width % 8 == 0 and whole.n - whole.k < width // 8 <= whole.n:
        shorten = whole.n - width // 8
        yield "ccsds-rs" + f"-s{shorten}" * (shorten > 0), slice(width)
    for m in PRIMITIVE_POLYNOMIALS:
        n, start = divmod(width, m)
        if start > 3 or words[:, :start].any() or not 3 <= n < 1 << m or n << m > _MAX_PRODUCTS:
            continue
        symbols = symbols_of(words[:, start:], m)
        for field in _fields(m):
            if run := _run_of_roots(symbols, field):
                count, first, step = run
                yield f"rs-{n}-{n - count}-f{field.modulus:x}-r{first}-p{step}", slice(start, width)


def _run_of_roots(symbols: np.ndarray, field: Field) -> tuple[int, int, int] | None:
    """Return the length, the first root and the step of the longest run that the words share."""
    tables, n = logarithms(field), symbols.shape[1]
    powers = np.outer(np.arange(tables.order), np.arange(n)[::-1]) % tables.order

    def are_roots(difference: np.ndarray, exponents: np.ndarray) -> np.ndarray:
        terms = tables.exp[tables.log[difference] + powers[exponents]]
        return exponents[np.bitwise_xor.reduce(terms, axis=1) == 0]

    best = None
    for a in range(0, min(len(symbols) - 1, 2 * _MAX_TRIPLES), 2):
        roots = are_roots(symbols[a] ^ symbols[a + 1], np.arange(tables.order))
        others = np.delete(symbols, [a, a + 1], axis=0) if len(roots) > 1 else []
        votes = np.bincount(
            np.concatenate(
                [roots[:0], *(are_roots(symbols[a] ^ other, roots) for other in others)]
            ),
            minlength=1,
        )
        shared = set(np.flatnonzero(votes >= max(2, 0.6 * votes.max())).tolist())
        steps = {(b - min(shared)) % tables.order for b in shared} | {1}
        for step in sorted({min(s, tables.order - s) for s in steps if gcd(s, tables.order) == 1}):
            starts = [root for root in shared if (root - step) % tables.order not in shared]
            if len(starts) == 1 and 2 <= len(shared) <= min(n - 1, MAX_CHECK_SYMBOLS):
                run = len(shared), starts[0] * pow(step, -1, tables.order) % tables.order, step
                best = run if best is None or run[0] > best[0] else best
                break
    return best


def _judged(name: str, captured: Bits, part: slice, way: Way) -> Iterator[Candidate]:
    """Find the mask as the commonest one among the words, and then decode them all."""
    plain = Code.named(name)
    words = symbols_of(np.ascontiguousarray(captured[:, part]), plain.symbol_bits)
    masks = [
        to_int(bits_of(row, plain.symbol_bits))
        for row in words ^ plain.encode(plain.message_of(words))
    ]
    mask = max(masks, key=masks.count)
    mask = mask if masks.count(mask) > 2 else 0
    inversion = "erased" if mask and mask == erased(plain) else f"0x{mask:X}"
    named = (code for code in map(Code.named, presets()) if code.n == plain.n and not code.is_short)
    same = [
        code.name
        for code in named
        if code.k == plain.k
        and code.symbol_bits == plain.symbol_bits
        and np.array_equal(
            code.encode(plain.message_of(words)), plain.encode(plain.message_of(words))
        )
    ]
    layout = Layout(code=same[0] if same else plain.name, inversion=inversion)
    code = code_of(layout.get("code", ""), Layout(inversion=inversion) if mask else None)
    result = HardDecoder(code).decode(words)
    ratios = ratios_by_errors(code, code.radius)[:, np.where(result.ok, result.errors, -1)]
    # The generator and the mask were fitted to the words, and each has as many bits as the checks.
    odds = ratios.sum(axis=1).max() - (2 + bool(mask)) * (code.n - code.k) * code.symbol_bits * log(
        2
    )
    odds -= LOG_THRESHOLD * name.startswith("poly")  # A BCH code of the same words corrects more.
    reading, width = way.reading, captured.shape[1]
    if (part.stop < width or (part.start or 0) > 3) and not (reading.take or reading.sync):
        reading = replace(
            reading, frame_bits=reading.frame_bits or width, take=f"{part.start or 0}:{part.stop}"
        )
    if odds > LOG_THRESHOLD and result.ok.mean() > 0.5:
        yield Candidate(
            code=code,
            description=plain.summary + (f", inversion {inversion}" if mask else ""),
            same_as=same,
            layout=json.dumps(layout) if code.layout else None,
            format=reading.format,
            soft=way.soft,
            words=len(words),
            corrected_bits=int(result.errors.sum()),
            uncorrectable=int((~result.ok).sum()),
            log_odds=float(odds),
            options={key: value for key, value in reading.changed.items() if key != "format"},
        )
