"""Which code, and which layout of it, some captured words belong to."""

import json
from collections.abc import Iterator
from dataclasses import dataclass, field, replace
from itertools import product
from typing import Unpack

import numpy as np

from ..golden import CyclicCode, to_int
from ..golden.codes.gf2 import LONGEST_CODE
from ..golden.codes.layouts import Layout
from ..golden.support.arguments import shown, whole_number
from ..golden.support.text import Source
from .capture import read_capture
from .evidence import quick_decoder
from .files import File, opened
from .known_codes import codes_of_length
from .layout_search import FITS, Sample, Variant, fitting_variants
from .reading import Framing, Reading
from .reading_search import Choice, Head, as_signs, best_readings, without_notices
from .registry import BY_NAME

_SHORTEST = 5
_MOST_BYTES = 1 << 17
_MOST_WORDS = 100
_ENOUGH_WORDS = 8
_MOST_SHOWN = 10
_MOST_SPARE = 16  # unused top bits
_AS_GOOD = 9.0  # nats below the best
_SEARCH_COST = 14.0  # nats, for one of some thousands of readings of each of a hundred codes


@dataclass(frozen=True, kw_only=True)
class Candidate:
    code: CyclicCode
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
    options: dict[str, object] = field(default_factory=dict)
    """The other keywords with which ``read_words`` or ``read_llrs`` reads the file."""


@dataclass(frozen=True)
class Identification:
    candidates: tuple[Candidate, ...]
    """The best first."""
    too_few: bool
    """Whether there were too few different words for an empty answer to mean anything."""


def identify(
    file: File | Source,
    format: str = "auto",
    *,
    length: int | None = None,
    **options: Unpack[Framing],
) -> Identification:
    """Try the presets, the quadratic-residue and BCH codes, and any generator that the words show.

    Each is tried reversed, rotated, under a mask and with its message at the low end. If none fits,
    other readings of the file are tried, as ``decode`` tries them. ``length`` is the number of bits
    in a word. A text file of one word a line shows it; without it, other files are tried with the
    presets and the unshortened codes. ``options`` are those of ``read_words``.

    >>> import io
    >>> words = b"7CD215D8 7A89C197 D6A32120 B024CE2E".replace(b" ", b"\\n")
    >>> identify(io.BytesIO(words)).candidates[0].code.name
    'pocsag'
    """
    if format not in ("auto", *BY_NAME):
        raise ValueError(f"format must be one of auto, {', '.join(BY_NAME)}, not {shown(format)}")
    length = None if length is None else whole_number("length", length, _SHORTEST, LONGEST_CODE)
    given = Reading(format=format, **options)
    with opened(file) as source:
        is_matlab = source.peek().startswith(BY_NAME["mat"].magic)
        if is_matlab and length is None:
            raise ValueError("length (--length) must be given for a MATLAB file, not left out")
        size = _MOST_BYTES << 8 if is_matlab or given.transpose else _MOST_BYTES
        data = source.read(size)
        head = Head(data, is_whole=len(data) < size)
    samples = list(_as_given(head, given, length))
    # Each round takes longer than the one before, and is needed only if that found nothing sure.
    found = fitting_variants(samples, every_rotation=False)
    if not _is_sure(found):
        found = fitting_variants(samples, every_rotation=True)
    if not _is_sure(found):
        found += fitting_variants(
            list(_by_search(head, given, length, samples)), every_rotation=False
        )
    found.sort(key=lambda variant: (-round(variant.score, 6), variant.base.n))
    if not samples and not found and data.strip():
        _explain_failure(data, given, length or 24)
    best: dict[tuple[Choice, bytes], Candidate] = {}
    for variant in found:
        has_more_options = len(variant.sample.choice.reading.changed) > len(
            found[0].sample.choice.reading.changed
        )
        if variant.score <= found[0].score - _AS_GOOD or has_more_options:
            continue
        new = _candidate(variant)
        key = variant.sample.choice, new.code.G.tobytes() + new.code.inversion.tobytes()
        old = best.setdefault(key, new)
        if (
            old is not new
            and new.layout is None
            and new.code.name not in (old.code.name, *old.same_as)
        ):
            old.same_as.append(new.code.name)
    shown_by_file = [sample for sample in samples if sample.length_is_known] or samples
    variety = max((len(np.unique(sample.words, axis=0)) for sample in shown_by_file), default=0)
    return Identification(tuple(best.values())[:_MOST_SHOWN], variety < _ENOUGH_WORDS)


def _is_sure(found: list[Variant]) -> bool:
    """Words that are a bit out of step fit too, but most of their errors lie at the two ends."""
    best = max(found, key=lambda variant: variant.score, default=None)
    if best is None or best.score < 3 * FITS:
        return False
    errors = best.fit.corrections.sum(axis=0)
    checks = best.base.n - best.base.k
    is_in_step = errors[[0, 1, -2, -1]].sum() <= 2 + 8 * errors.mean()
    return bool(is_in_step) and best.fit.mean > checks / 10


def _explain_failure(data: bytes, given: Reading, length: int) -> None:
    form = BY_NAME.get(given.format)
    soft = form is not None and not form.can("words")
    try:
        with without_notices():
            list(read_capture(Source.of([data]), length, given, soft=soft))
    except ValueError as problem:
        raise ValueError(
            f"no words can be read from it; as words of {length} bits, {problem}"
        ) from None


def _as_given(head: Head, given: Reading, length: int | None) -> Iterator[Sample]:
    """The words of each length, with no more options than were given; raw data in each format."""
    readings, lines = [given], 0
    form = BY_NAME.get(given.format)
    if form is None and not head.is_text:
        if not any(other.recognises(head.data) for other in BY_NAME.values()):
            readings = [replace(given, format=name) for name, other in BY_NAME.items() if other.raw]
    elif form is None or not form.raw:
        lines = sum(bool(line.strip(b" \t\0")) for line in head.data.splitlines())
    for reading, n in product(readings, [length] if length else range(_SHORTEST, LONGEST_CODE + 1)):
        if not (lines or length or codes_of_length(n, False)):
            continue
        is_recording = BY_NAME["wav"].recognises(head.data)
        for choice in (
            Choice(reading, soft) for soft in ([True] if is_recording else [False, True])
        ):
            if (rows := head.rows(choice, n, min(lines, _MOST_WORDS) + _MOST_WORDS)) is None:
                continue
            words = as_signs(rows)
            spare = words.any(axis=0).argmax()  # top bits that no word uses
            is_one_a_line = (
                lines / 2 < len(words) <= lines
                if lines <= _MOST_WORDS
                else _has_a_word_a_line(head, choice, n)
            )
            if spare < _MOST_SPARE or length:
                yield Sample(
                    choice,
                    words[:_MOST_WORDS],
                    length is not None or (is_one_a_line and bool(spare < 4)),
                )
            break


def _has_a_word_a_line(head: Head, choice: Choice, n: int) -> bool:
    lines = [line for line in head.data.splitlines(keepends=True) if line.strip(b" \t\0\r\n")]
    start = Head(b"".join(lines[:_MOST_WORDS]), is_whole=True)
    rows = start.rows(choice, n, 2 * _MOST_WORDS)
    return rows is not None and _MOST_WORDS / 2 < len(rows) <= _MOST_WORDS


def _by_search(
    head: Head, given: Reading, length: int | None, samples: list[Sample]
) -> Iterator[Sample]:
    """For each code without shortening, the reading that suits it best."""
    known = {sample.words.shape[1] for sample in samples if sample.length_is_known}
    kinds = {sample.choice.soft for sample in samples if sample.length_is_known} or {False, True}
    if not head.is_text:
        kinds = {BY_NAME["wav"].recognises(head.data) or any(s.choice.soft for s in samples)}
    for n in [length] if length else range(_SHORTEST, LONGEST_CODE + 1):
        if known and n not in known and not head.is_whole:
            continue
        codes = {
            code.H.tobytes() + code.inversion.tobytes(): code for code in codes_of_length(n, False)
        }
        for code, soft in product(codes.values(), kinds):
            scorer = quick_decoder(code, soft=False)
            for found in best_readings(scorer, head, Choice(given, soft), reversals=False)[:1]:
                cost = _SEARCH_COST * bool(set(found.choice.reading.changed) - {"format"})
                if found.fit.nats > FITS + cost:
                    yield Sample(
                        found.choice, as_signs(found.rows)[:_MOST_WORDS], False, cost, code
                    )


def _candidate(variant: Variant) -> Candidate:
    base, order, fit = variant.base, variant.order, variant.fit
    code, layout, n = base, None, base.n
    if variant.changes:
        places = np.argsort(order)  # for each captured index, the base code's
        keys = Layout(
            length=n + base.shorten, shorten=base.shorten, generator=f"0x{base.generator:X}"
        )
        if (order != np.arange(n)).any():
            keys["permutation"] = (n - 1 - places)[::-1].tolist()
        if variant.message_is_low:
            lowest = order[: n - base.extended][::-1][: base.k]
            keys["message_bits"] = (n - 1 - lowest).tolist()
        if variant.mask.any():
            keys["inversion"] = f"0x{to_int(variant.mask[places]):X}"
        code = CyclicCode.from_layout(keys, "layout")
        layout = json.dumps(keys)
    reading, soft = variant.sample.choice
    return Candidate(
        code=code,
        description=", ".join([str(base), *filter(None, [base.standard]), *variant.changes]),
        same_as=[],
        layout=layout,
        format=reading.format,
        soft=soft,
        words=fit.words,
        corrected_bits=int(fit.corrections.sum()),
        uncorrectable=fit.words - len(fit.corrections),
        log_odds=variant.score,
        options={name: value for name, value in reading.changed.items() if name != "format"},
    )
