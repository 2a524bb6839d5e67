"""Says which code, and which layout of it, some captured words belong to."""

from collections.abc import Iterable, Iterator
from dataclasses import dataclass, replace
from itertools import islice, product

import numpy as np

from ...golden import LinearCode
from ...golden.fields.gf2 import MAX_LENGTH
from ...golden.support.arguments import shown, whole_number
from ...golden.support.options import OptionValue
from ..framing.frame import Take
from ..framing.reading import Reading, reading_of
from ..readers.registry import BY_NAME, format_by_header
from ..text.source import File, Source, opened
from .candidate import Candidate
from .codes import ProposedCode, codes_of_length, codes_shown_by
from .head import Head
from .judge import Hypothesis, Verdict, Way, as_signs, judge, scoring_decoder
from .layouts import changes_in, code_as_sent, proposed_layouts
from .long_codes import MAX_BITS, long_candidates
from .priors import LOG_THRESHOLD
from .readings import judged_readings
from .samples import MAX_WORDS, MIN_LENGTH, Sample, explain_failure, samples_as_given

# These are choices, which trade the time of the search against its reach.
_MAX_CHUNKS = 256
_ENOUGH_WORDS = 8
_MAX_SHOWN = 10


@dataclass(frozen=True)
class Identification:
    candidates: tuple[Candidate, ...]
    too_few: bool
    """Whether there were too few different words for an empty answer to mean anything."""


def identify(
    file: File | Source,
    format: str = "auto",
    *,
    length: int | None = None,
    **options: OptionValue | Take,
) -> Identification:
    """Try the presets, the QR, BCH and Hsiao codes, and any generator that the words show.

    A long BCH or Reed-Solomon code is found with its field, its roots and its mask.
    A short code is tried reversed, rotated, masked and with its message lowest. If none fits,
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
    length = None if length is None else whole_number("length", length, MIN_LENGTH, MAX_BITS)
    given = reading_of({"format": format, **options})
    with opened(file) as source:
        head = Head(source.look_ahead(), is_whole=source.is_all_in_head)
        if format_by_header(head.data) and not head.is_whole:
            # An array or a recording can be read only as a whole.
            head = Head(b"".join(islice(source.chunks(), _MAX_CHUNKS)), is_whole=True)
    is_long = (length or 0) > MAX_LENGTH
    found, words = long_candidates(head, given, length)
    if is_long or any(candidate.code.word_bits > MAX_LENGTH for candidate in found):
        return Identification(found, words < _ENOUGH_WORDS)
    short = _short_identification(head, given, length, is_read=words > 0)
    best = max((candidate.log_odds for candidate in short.candidates), default=0)
    return (
        Identification(found, False)
        if found and found[0].log_odds > best
        else replace(short, too_few=short.too_few and words < _ENOUGH_WORDS)
    )


def _short_identification(
    head: Head, given: Reading, length: int | None, *, is_read: bool
) -> Identification:
    samples = list(samples_as_given(head, given, length))
    # Each round takes longer than the one before, and is needed only if that found no good fit.
    rounds = (
        _judged(samples, every_rotation=False),
        _judged(samples, every_rotation=True),
        _by_search(head, given, length, samples),
    )
    verdicts: list[Verdict] = []
    for found in rounds:
        verdicts = _ranked([*verdicts, *found])
        if verdicts and verdicts[0].is_good_fit:
            break
    verdicts = _ranked([*verdicts, *_by_corrected_words(verdicts[:_MAX_SHOWN], samples)])
    if not (samples or verdicts or is_read) and head.data.strip():
        explain_failure(head.data, given, length or 24)
    shown_by_file = [sample for sample in samples if sample.length_is_known] or samples
    variety = max((len(np.unique(sample.words, axis=0)) for sample in shown_by_file), default=0)
    # If the best explanation is a code that is only nearly right, every other one is wrong too.
    candidates = _candidates(verdicts) if verdicts and verdicts[0].is_accepted else ()
    return Identification(candidates, variety < _ENOUGH_WORDS)


def _ranked(verdicts: list[Verdict]) -> list[Verdict]:
    """Return those that are preferred to noise, the best first.

    A subcode of the right code is nearly right, since the other words share a few syndromes. The
    code that contains it explains that, so such a subcode is left out.
    """
    kept = [verdict for verdict in verdicts if verdict.score > LOG_THRESHOLD]
    best = max(kept, key=lambda verdict: verdict.score, default=None)
    if best and best.is_accepted:
        code, _ = code_as_sent(best.hypothesis)
        kept = [
            verdict
            for verdict in kept
            if verdict.is_accepted or not _contains(code, code_as_sent(verdict.hypothesis)[0])
        ]
    return sorted(
        kept, key=lambda v: (-round(v.score + max(v.recurrence, 0), 6), v.hypothesis.code.n)
    )


def _by_corrected_words(verdicts: list[Verdict], samples: list[Sample]) -> Iterator[Verdict]:
    """Judge the generators that the words show once a code that fits has corrected them.

    If most words have errors, they show no generator as they are. A code that contains the right
    one still corrects them, and would otherwise be named in its stead.
    """
    for sample in (sample for sample in samples if sample.fills_its_length):
        for verdict in verdicts:
            hypothesis = verdict.hypothesis
            if (hypothesis.way, hypothesis.code.n) == (sample.way, sample.words.shape[1]):
                result = scoring_decoder(code_as_sent(hypothesis)[0]).decode(sample.words)
                subcodes: list[ProposedCode] = [
                    (code, {"subcode of a code that fits": 1, "bit of a mask or generator": checks})
                    for code, _ in codes_shown_by(result.codeword[result.ok])
                    if (checks := hypothesis.code.k - code.k) > 0
                ]
                yield from _judged_layouts(sample, subcodes, every_rotation=False)
                break


def _contains(code: LinearCode, other: LinearCode) -> bool:
    """Return whether ``other`` is a proper subcode, perhaps after zeros are put on top of it."""
    if other.n > code.n or other.k >= code.k:
        return False
    padding = (0, 0), (code.n - other.n, 0)
    rows = np.pad(np.vstack([other.G, other.inversion]), padding)
    rows[-1] ^= code.inversion
    return not (rows @ code.H.T % 2).any()


def _candidates(verdicts: list[Verdict]) -> tuple[Candidate, ...]:
    """Leave out those that lose to the best or contain it, and repeats of the same bits."""
    best, kept = verdicts[0], dict[tuple[Way, bytes], Candidate]()
    best_code, _ = code_as_sent(best.hypothesis)
    for verdict in verdicts:
        hypothesis = verdict.hypothesis
        reading, soft = hypothesis.way
        has_more_options = len(reading.changed) > len(best.hypothesis.way.reading.changed)
        if (
            not verdict.is_accepted
            or verdict.score <= best.score - LOG_THRESHOLD
            or has_more_options
        ):
            continue
        code, layout = code_as_sent(hypothesis)
        if _contains(code, best_code):
            continue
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
        old = kept.setdefault((hypothesis.way, code.G.tobytes() + code.inversion.tobytes()), new)
        if layout is None and code.name not in (old.code.name, *old.same_as):
            old.same_as.append(code.name)
    return tuple(kept.values())[:_MAX_SHOWN]


def _judged(
    samples: Iterable[Sample], *, every_rotation: bool, codes: list[ProposedCode] | None = None
) -> Iterator[Verdict]:
    for sample in samples:
        words = sample.words
        if (words == words[0]).all() or (every_rotation and not sample.fills_its_length):
            continue
        proposed = codes or codes_of_length(words.shape[1], sample.length_is_known)
        if sample.fills_its_length and not every_rotation:
            proposed = [*proposed, *codes_shown_by(words)]
        yield from _judged_layouts(sample, proposed, every_rotation=every_rotation)


def _judged_layouts(
    sample: Sample, codes: list[ProposedCode], *, every_rotation: bool
) -> Iterator[Verdict]:
    unused = int(sample.words.any(axis=0).argmax())
    for code, of_code in codes:
        plain = Hypothesis(sample.way, code, sample.assumptions | of_code)
        for hypothesis in proposed_layouts(plain, sample.words, every_rotation=every_rotation):
            verdict = judge(hypothesis, sample.words)
            if unused and verdict.score > LOG_THRESHOLD:
                verdict = _with_unused_checks(verdict, unused)
            yield verdict


def _with_unused_checks(verdict: Verdict, unused: int) -> Verdict:
    """Small messages can leave the top bits unused, but a check bit is 0 only by chance.

    Without this, the words of an even code would pass for longer ones with a parity bit on top.
    """
    hypothesis = verdict.hypothesis
    checks = int((code_as_sent(hypothesis)[0].check_indices < unused).sum())
    assumptions = {
        **hypothesis.assumptions,
        "check bit that is 0 in a word": checks * verdict.words,
    }
    return replace(verdict, hypothesis=replace(hypothesis, assumptions=assumptions))


def _by_search(
    head: Head, given: Reading, length: int | None, samples: list[Sample]
) -> Iterator[Verdict]:
    """For each code without shortening, judge the layouts under the reading that suits it best."""
    known = {sample.words.shape[1] for sample in samples if sample.length_is_known}
    kinds = {sample.way.soft for sample in samples if sample.length_is_known} or {False, True}
    if not head.is_text:
        kinds = {BY_NAME["wav"].recognises(head.data) or any(s.way.soft for s in samples)}
    for n in [length] if length else range(MIN_LENGTH, MAX_LENGTH + 1):
        # Short lines may hold bytes or bits, and n lines may hold a word in each column.
        if min(known, default=0) > 8 and n not in (*known, len(head.data.splitlines())):
            continue
        for proposed, soft in product(codes_of_length(n, False), kinds):
            readings = judged_readings(
                proposed[0], head, Way(given, soft), frames=bool(length), reversals=False
            )
            for verdict, values in readings[:1]:
                if verdict.score > LOG_THRESHOLD:
                    assumptions = {
                        **verdict.hypothesis.assumptions,
                        "length not shown by the file": not length,
                    }
                    sample = Sample(
                        verdict.hypothesis.way, as_signs(values)[:MAX_WORDS], False, assumptions
                    )
                    yield from _judged([sample], every_rotation=False, codes=[proposed])
