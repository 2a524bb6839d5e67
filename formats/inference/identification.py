"""This module says which code, and which layout of it, some captured words belong to."""

from collections.abc import Iterable, Iterator
from dataclasses import dataclass, field, replace
from itertools import product
from math import log
from typing import NamedTuple, Unpack

import numpy as np

from ...golden import LinearCode
from ...golden.codes.gf2 import MAX_LENGTH
from ...golden.support.arguments import Bits, shown, whole_number
from ...golden.support.text import Source
from ..framing.capture import format_by_header, read_capture
from ..framing.reading import Framing, Reading
from ..readers.format import File, opened
from ..readers.registry import BY_NAME
from .codes import ProposedCode, codes_of_length, codes_shown_by
from .head import Head, without_notices
from .judge import Choice, Hypothesis, Verdict, as_signs, judge
from .layouts import changes_in, code_as_sent, proposed_layouts
from .priors import LOG_PRIORS, LOG_THRESHOLD
from .readings import assumptions_of, judged_readings

# These are choices, which trade the time of the search against its reach.
_MIN_LENGTH, _MAX_BYTES, _MAX_WORDS, _ENOUGH_WORDS, _MAX_SHOWN = 5, 1 << 17, 100, 8, 10
_MAX_UNUSED_BITS = 15


@dataclass(frozen=True, kw_only=True)
class Candidate:
    code: LinearCode
    description: str
    same_as: list[str]
    """These are other names for the very same bits."""
    layout: str | None
    """This is the JSON of its layout file. None if ``code.name`` names it."""
    format: str
    soft: bool
    """This says whether the file holds soft bits."""
    words: int
    """These are the words that counted: repeats say little, and constant words nothing."""
    corrected_bits: int
    uncorrectable: int
    log_odds: float
    """This is the score: the log-likelihood ratio against noise, plus the log-prior."""
    options: dict[str, object] = field(default_factory=dict)
    """These are the other keywords with which ``read_words`` or ``read_llrs`` reads the file."""


@dataclass(frozen=True)
class Identification:
    candidates: tuple[Candidate, ...]
    """The best comes first."""
    too_few: bool
    """This says whether there were too few different words for an empty answer to mean anything."""


class _Sample(NamedTuple):
    choice: Choice
    words: Bits
    length_is_known: bool
    assumptions: dict[str, float]


def identify(
    file: File | Source,
    format: str = "auto",
    *,
    length: int | None = None,
    **options: Unpack[Framing],
) -> Identification:
    """Try the presets, the QR, BCH and Hsiao codes, and any generator that the words show.

    Each is tried reversed, rotated, under a mask and with its message at the low end. If none fits,
    other readings of the file are tried, as ``decode`` tries them. ``length`` is the number of bits
    in a word. A text file of one word per line shows it; without it, other files are tried with the
    presets and the unshortened codes. ``options`` are those of ``read_words``.

    >>> import io
    >>> words = b"7CD215D8 7A89C197 D6A32120 B024CE2E".replace(b" ", b"\\n")
    >>> identify(io.BytesIO(words)).candidates[0].code.name
    'pocsag'
    """
    if format not in ("auto", *BY_NAME):
        raise ValueError(f"format must be one of auto, {', '.join(BY_NAME)}, not {shown(format)}")
    length = None if length is None else whole_number("length", length, _MIN_LENGTH, MAX_LENGTH)
    given = Reading(format=format, **options)
    with opened(file) as source:
        is_matlab = BY_NAME["mat"].recognises(source.peek())
        if is_matlab and length is None:
            raise ValueError("length (--length) must be given for a MATLAB file, not left out")
        size = _MAX_BYTES << 8 if is_matlab or given.transpose else _MAX_BYTES
        data = source.read(size)
        head = Head(data, is_whole=len(data) < size)
    samples = list(_as_given(head, given, length))
    # Each round takes longer than the one before, and is needed only if that found no good fit.
    rounds = (
        _judged(samples, every_rotation=False),
        _judged(samples, every_rotation=True),
        _by_search(head, given, length, samples),
    )
    verdicts: list[Verdict] = []
    for found in rounds:
        verdicts += [verdict for verdict in found if verdict.score > LOG_THRESHOLD]
        verdicts.sort(
            key=lambda v: (-round(v.score + max(v.recurrence, 0), 6), v.hypothesis.code.n)
        )
        if verdicts and verdicts[0].is_good_fit:
            break
    if not samples and not verdicts and data.strip():
        _explain_failure(data, given, length or 24)
    shown_by_file = [sample for sample in samples if sample.length_is_known] or samples
    variety = max((len(np.unique(sample.words, axis=0)) for sample in shown_by_file), default=0)
    # If the best explanation is a code that is only nearly right, every other one is wrong too.
    candidates = _candidates(verdicts) if verdicts and verdicts[0].is_accepted else ()
    return Identification(candidates, variety < _ENOUGH_WORDS)


def _candidates(verdicts: list[Verdict]) -> tuple[Candidate, ...]:
    """Keep those that the best is not preferred to, and each set of the same bits once."""
    best, kept = verdicts[0], dict[tuple[Choice, bytes], Candidate]()
    for verdict in verdicts:
        hypothesis = verdict.hypothesis
        reading, soft = hypothesis.choice
        has_more_options = len(reading.changed) > len(best.hypothesis.choice.reading.changed)
        if (
            not verdict.is_accepted
            or verdict.score <= best.score - LOG_THRESHOLD
            or has_more_options
        ):
            continue
        code, layout = code_as_sent(hypothesis)
        names = filter(None, [str(hypothesis.code), hypothesis.code.standard])
        new = Candidate(
            code=code,
            description=", ".join([*names, *changes_in(hypothesis)]),
            same_as=[],
            layout=layout,
            format=reading.format,
            soft=soft,
            words=verdict.words,
            corrected_bits=int(verdict.corrections.sum()),
            uncorrectable=verdict.words - len(verdict.corrections),
            log_odds=verdict.score,
            options={name: value for name, value in reading.changed.items() if name != "format"},
        )
        old = kept.setdefault((hypothesis.choice, code.G.tobytes() + code.inversion.tobytes()), new)
        if layout is None and code.name not in (old.code.name, *old.same_as):
            old.same_as.append(code.name)
    return tuple(kept.values())[:_MAX_SHOWN]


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


def _as_given(head: Head, given: Reading, length: int | None) -> Iterator[_Sample]:
    """Yield the words of each length, with no more options than were given or padding needs."""
    readings, form, marked = [given], BY_NAME.get(given.format), format_by_header(head.data)
    if form is None and not head.is_text and not marked:
        readings = [replace(given, format=name) for name, other in BY_NAME.items() if other.raw]
    lines = [line for line in head.data.splitlines(keepends=True) if line.strip(b" \t\0\r\n")]
    lines = lines[:_MAX_WORDS] if head.is_text and not (form and form.raw) else []
    top = Head(b"".join(lines), is_whole=True)
    kinds = [True] if marked is BY_NAME["wav"] or given.is_4fsk else [False, True]
    for reading, n in product(readings, [length] if length else range(_MIN_LENGTH, MAX_LENGTH + 1)):
        if not (lines or length or given.take or codes_of_length(n, False)):
            continue
        read = (
            (Choice(reading, soft), head.rows(Choice(reading, soft), n, _MAX_WORDS))
            for soft in kinds
        )
        choice, rows = next((entry for entry in read if entry[1] is not None), (None, None))
        if choice is None or rows is None:
            continue
        words = as_signs(rows)
        is_used = words.max(axis=0) > 0
        unused, padding = int(is_used.argmax()), int(is_used[::-1].argmax())
        if unused > _MAX_UNUSED_BITS and not length:
            continue
        in_lines = top.rows(choice, n) if lines and not given.sync else None
        has_one_per_line = in_lines is not None and len(lines) / 2 < len(in_lines) <= len(lines)
        has_one_per_frame = given.take is not None and len(given.frame(n).positions) == 1
        is_known = bool(length or has_one_per_frame or (has_one_per_line and unused < 4))
        assumptions = assumptions_of(reading, given, rows)
        assumptions["length not shown by the file"] = not (
            length or has_one_per_line or has_one_per_frame
        )
        # With few words, a bit may be unused by chance.
        weight = min(len(words) * log(2) / -LOG_PRIORS["bit that no word uses"], 1)
        penalty = {"bit that no word uses": weight * (padding + (0 if length else unused))}
        yield _Sample(choice, words, is_known, assumptions | penalty)
        if (
            is_known
            and weight == 1
            and 0 < padding <= n - _MIN_LENGTH
            and not (given.sync or given.take)
        ):
            size = n + -n % 4 if lines and not length and not choice.soft else n
            cut = replace(reading, frame_bits=size, take=f"{size - n}:{size - padding}")
            if (rows := head.rows(Choice(cut, choice.soft), n - padding, _MAX_WORDS)) is not None:
                penalty = {"take": 1, "bit that no word uses": 0 if length else unused}
                yield _Sample(Choice(cut, choice.soft), as_signs(rows), True, assumptions | penalty)


def _judged(
    samples: Iterable[_Sample], *, every_rotation: bool, codes: list[ProposedCode] | None = None
) -> Iterator[Verdict]:
    for choice, words, length_is_known, assumptions in samples:
        fills_its_length = length_is_known and not assumptions["bit that no word uses"]
        if (words == words[0]).all() or (every_rotation and not fills_its_length):
            continue
        proposed = codes or codes_of_length(words.shape[1], length_is_known)
        if fills_its_length and not every_rotation:
            proposed = [*proposed, *codes_shown_by(words)]
        for code, of_code in proposed:
            plain = Hypothesis(choice, code, assumptions | of_code)
            for hypothesis in proposed_layouts(plain, words, every_rotation=every_rotation):
                yield judge(hypothesis, words)


def _by_search(
    head: Head, given: Reading, length: int | None, samples: list[_Sample]
) -> Iterator[Verdict]:
    """For each code without shortening, judge the layouts under the reading that suits it best."""
    known = {sample.words.shape[1] for sample in samples if sample.length_is_known}
    kinds = {sample.choice.soft for sample in samples if sample.length_is_known} or {False, True}
    if not head.is_text:
        kinds = {BY_NAME["wav"].recognises(head.data) or any(s.choice.soft for s in samples)}
    for n in [length] if length else range(_MIN_LENGTH, MAX_LENGTH + 1):
        # Short lines may hold bytes or bits, and n lines may hold a word in each column.
        if min(known, default=0) > 8 and n not in (*known, len(head.data.splitlines())):
            continue
        for proposed, soft in product(codes_of_length(n, False), kinds):
            readings = judged_readings(
                proposed[0], head, Choice(given, soft), frames=bool(length), reversals=False
            )
            for verdict, values in readings[:1]:
                if verdict.score > LOG_THRESHOLD:
                    assumptions = {
                        **verdict.hypothesis.assumptions,
                        "length not shown by the file": not length,
                    }
                    sample = _Sample(
                        verdict.hypothesis.choice, as_signs(values)[:_MAX_WORDS], False, assumptions
                    )
                    yield from _judged([sample], every_rotation=False, codes=[proposed])
