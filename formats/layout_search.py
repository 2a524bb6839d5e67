"""Which code, and which layout of it, some captured words belong to."""

import io
import json
from collections.abc import Iterator
from dataclasses import dataclass
from functools import cache
from itertools import product
from math import log
from typing import NamedTuple

import numpy as np
import scipy

from ..golden import LENGTHS, Decoder, QRCode, presets, to_int
from ..golden.codes.quadratic_residue import generators
from ..golden.kernels.compiler import Array
from ..golden.support.arguments import Bits, shown, whole_number
from ..golden.support.text import Source
from .evidence import Fit, fit_of, quick_decoder
from .files import File, looks_binary, opened, read_words
from .guard import sample_of
from .registry import BY_NAME

_SHORTEST, _LONGEST, _LEAST_MESSAGE = 5, LENGTHS[-1] + 1, 4
_MOST_BYTES, _MOST_WORDS, _ENOUGH_WORDS, _MOST_SHOWN = 32_768, 100, 8, 8
_MOST_SPARE = 16  # unused top bits
_FITS, _AS_GOOD = 7.0, 9.0  # nats: over noise, and below the best


@dataclass(frozen=True, kw_only=True)
class Candidate:
    code: QRCode
    description: str
    same_as: list[str]
    """Other names for the very same bits."""
    layout: str | None
    """The JSON of its layout file. None if ``code.name`` names it."""
    format: str
    soft: bool
    """Whether the file holds soft bits."""
    words: int
    """Those that counted: repeats say little, and constant words nothing."""
    corrected_bits: int
    uncorrectable: int
    log_odds: float
    """Against noise, in nats, less what it took to find it."""


@dataclass(frozen=True)
class Identification:
    candidates: tuple[Candidate, ...]
    """The best first."""
    too_few: bool
    """Whether there were too few different words for an empty answer to mean anything."""


class _Sample(NamedTuple):
    format: str
    soft: bool
    words: Bits
    length_is_known: bool


class _Variant(NamedTuple):
    score: float
    fit: Fit
    sample: _Sample
    base: QRCode
    order: Array
    """For each index of the base code's word, its index in the captured one."""
    changes: tuple[str, ...]
    mask: Bits


def identify(
    file: File | Source, format: str = "auto", *, length: int | None = None
) -> Identification:
    """Try the presets, and each code with both generators, reversed, rotated and under a mask.

    ``length`` is the number of bits in a word. A text file of one word a line shows it; without
    it, other files are tried with the presets and the unshortened codes, and no rotations.
    """
    if format not in ("auto", *BY_NAME):
        raise ValueError(f"format must be one of auto, {', '.join(BY_NAME)}, not {shown(format)}")
    length = None if length is None else whole_number("length", length, _SHORTEST, _LONGEST)
    with opened(file) as source:
        is_matlab = source.peek().startswith(BY_NAME["mat"].magic)
        if is_matlab and length is None:
            raise ValueError("length (--length) must be given for a MATLAB file, not left out")
        samples = list(_samples(source.read(_MOST_BYTES << 10 * is_matlab), format, length))
    found = [
        variant
        for sample in samples
        if (sample.words != sample.words[0]).any()
        for base in _bases(sample.words.shape[1], sample.length_is_known)
        for variant in _variants(base, sample)
        if variant.score > _FITS and _errors_are_spread(variant.fit)
    ]
    found.sort(key=lambda variant: (-round(variant.score, 6), variant.base.n))
    best: dict[tuple[str, bytes], Candidate] = {}
    for variant in (v for v in found if v.score > found[0].score - _AS_GOOD):
        new = _candidate(variant)
        old = best.setdefault(
            (new.format, new.code.G.tobytes() + new.code.inversion.tobytes()), new
        )
        if old is not new and new.layout is None:
            old.same_as.append(new.code.name)
    shown_by_file = [sample for sample in samples if sample.length_is_known] or samples
    variety = max((len(np.unique(sample.words, axis=0)) for sample in shown_by_file), default=0)
    return Identification(tuple(best.values())[:_MOST_SHOWN], variety < _ENOUGH_WORDS)


def _samples(head: bytes, format: str, length: int | None) -> Iterator[_Sample]:
    names, lines = [format], 0
    if format == "auto" and looks_binary(head):
        marked = any(head.startswith(form.magic) for form in BY_NAME.values() if form.magic)
        names = names if marked else [name for name, form in BY_NAME.items() if form.raw]
    elif format not in BY_NAME or not BY_NAME[format].raw:
        lines = sum(bool(line.strip(b" \t\0")) for line in head.splitlines())
    any_read = not head.strip()
    for name, n in product(names, [length] if length else range(_SHORTEST, _LONGEST + 1)):
        if not (lines or length or _bases(n, False)):
            continue
        words = sample_of(head, n, name, soft=False, most=lines + _MOST_WORDS)
        soft = words is None
        if soft and (llrs := sample_of(head, n, name, soft=True, most=len(head))) is not None:
            words = (llrs < 0).view(np.uint8)
        if words is not None:
            any_read, spare = True, words.any(axis=0).argmax()  # top bits that no word uses
            known = length is not None or (lines / 2 < len(words) <= lines and spare < 4)
            if spare < _MOST_SPARE or length:
                yield _Sample(name, soft, words[:_MOST_WORDS], known)
    if not any_read:
        try:
            list(read_words(io.BytesIO(head), length or 24, format))
        except ValueError as problem:
            tried = f"as words of {length or 24} bits"
            raise ValueError(f"no words can be read from it; {tried}, {problem}") from None


@cache
def _bases(n: int, shortened_too: bool) -> list[QRCode]:
    codes = [code for code in map(QRCode.named, presets()) if code.n == n]
    for prime, extended in product(LENGTHS, (0, 1)):
        shorten = prime + extended - n
        if shorten == 0 or (shortened_too and 0 < shorten <= (prime + 1) // 2 - _LEAST_MESSAGE):
            codes += [
                QRCode(prime + extended, shorten=shorten, generator=g) for g in generators(prime)
            ]
    return codes


def _variants(base: QRCode, sample: _Sample) -> Iterator[_Variant]:
    """Each choice that could have gone another way costs the logarithm of their number."""
    n, is_preset = base.n, base.name in presets()
    decoder = quick_decoder(base, soft=False)
    # All rotations of a cyclic code fit alike: only a standard can tell where its message lies.
    rotations = (
        n if sample.length_is_known and not is_preset and (base.extended or base.shorten) else 1
    )
    for backwards, turn in product((False, True)[: 2 - is_preset], range(rotations)):
        order = np.roll(np.arange(n)[:: -1 if backwards else 1], turn)
        changes = ("bits reversed",) * backwards + (f"rotated left by {turn}",) * (turn > 0)
        cost = log(len(presets())) if is_preset else log(60) + backwards + (turn > 0) * log(4 * n)
        words, none = np.ascontiguousarray(sample.words[:, order]), np.zeros(n, np.uint8)
        plain = fit_of(decoder, words)
        yield _Variant(plain.nats - cost, plain, sample, base, order, changes, none)
        if not is_preset and (mask := _likely_mask(decoder, words)).any():
            fit, cost = fit_of(decoder, words ^ mask), cost + (n - base.k) * log(2)
            changes += ("under a mask",)
            yield _Variant(fit.nats - cost, fit, sample, base, order, changes, mask)


def _likely_mask(decoder: Decoder, words: Bits) -> Bits:
    """Only a mask's syndrome shows, so it is taken to lie on the check bits."""
    code, distinct = decoder.code, np.unique(words, axis=0)
    syndromes = np.bitwise_xor.reduce(distinct * code.columns, axis=1)
    _, first, counts = np.unique(syndromes, return_index=True, return_counts=True)
    reference = distinct[first[counts.argmax()]]
    # Any error of the reference itself shows as a correction in most differences from it.
    result = decoder.decode_checked(differences := distinct ^ reference)
    corrections = (result["codeword"] ^ differences)[result["ok"]]
    reference = reference ^ (2 * corrections.sum(axis=0) > len(corrections))
    return reference ^ code.encode(code.message_of(reference))


def _errors_are_spread(fit: Fit) -> bool:
    """A layout that is nearly right decodes well, but always mends the same few bits."""
    counts, words = fit.corrections.sum(axis=0), len(fit.corrections)
    if not counts.any():
        return True
    rate = (np.median(counts) + 1) / (words + 2)
    as_often = scipy.special.bdtrc(int(counts.max()) - 1, words, max(rate, counts.mean() / words))
    return as_often * len(counts) > 1e-3 or counts.max() < 0.3 * words


def _candidate(variant: _Variant) -> Candidate:
    base, order, fit = variant.base, variant.order, variant.fit
    code, layout, n = base, None, base.n
    if variant.changes:
        places = np.argsort(order)  # for each captured index, the base code's
        keys = {
            "length": n + base.shorten,
            "shorten": base.shorten,
            "generator": f"0x{base.generator:X}",
            "permutation": (n - 1 - places)[::-1].tolist(),
            "inversion": f"0x{to_int(variant.mask[places]):X}",
        }
        code, layout = QRCode.from_layout(keys, "layout"), json.dumps(keys)
    return Candidate(
        code=code,
        description=", ".join([str(base), *filter(None, [base.standard]), *variant.changes]),
        same_as=[],
        layout=layout,
        format=variant.sample.format,
        soft=variant.sample.soft,
        words=fit.words,
        corrected_bits=int(fit.corrections.sum()),
        uncorrectable=fit.words - len(fit.corrections),
        log_odds=variant.score,
    )
