"""Proposes the other ways in which a capture could be read.

Each way to get values from the bytes is read once. A quick score then picks out, among all offsets,
orders, polarities and frames, the few readings that are worth reading in full and judging.
"""

from collections.abc import Iterator
from dataclasses import replace
from itertools import product

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from ...golden import LinearCode
from ...golden.support.arguments import likely_offset
from ..framing.capture import with_bytes_swapped
from ..framing.reading import Reading
from ..readers.dumps import is_dump
from ..readers.raw import Numbers
from ..readers.registry import BY_NAME, format_by_header
from ..readers.tables import Table
from .frames import Proposal, proposed_frames, proposed_sync
from .head import SAMPLE_WORDS, Head
from .judge import Hypothesis, Values, Verdict, Way, as_signs, judge, quick_ratios
from .priors import LOG_PRIORS, log_prior

# These are choices, which trade the time of the search against its reach.
_SCORED_BITS, _MIN_SCORED_WORDS = 1000, 10
_FINALISTS, _MAX_COLUMNS = 8, 40
_SMALL_SLIP = 8  # After a slip of more bits, no word would look like a codeword.


def assumptions_of(
    reading: Reading, given: Reading, values: Values | None = None
) -> dict[str, float]:
    """Return the options that differ from those given. To leave one out costs nothing."""
    changed = [name for name, value in reading.changed.items() if value != getattr(given, name)]
    assumptions = {name: 1.0 for name in changed if name in LOG_PRIORS}
    if values is not None and "int" in reading.format:
        half = 0.5 if reading.format.startswith("u") else np.iinfo(reading.format).max / 2
        assumptions["integers above half scale"] = float(abs(values).mean() > half)
    return assumptions


def judged_readings(
    code: LinearCode,
    head: Head,
    given: Way,
    *,
    frames: bool,
    thorough: bool = True,
    reversals: bool = True,
) -> list[tuple[Verdict, Values]]:
    """The best comes first. Only a ``thorough`` search keeps those that make the words noise."""
    proposals = [
        (ratio + log_prior(assumptions_of(proposed.reading, given.reading)), proposed)
        for way in dict.fromkeys(_formats(head, given))
        for ratio, proposed in _arrangements(code, head, way, thorough, reversals)
    ]
    if thorough and frames:
        proposals += [
            (ratio + LOG_PRIORS["take"], way) for ratio, way in proposed_frames(code, head, given)
        ]
    proposals.sort(key=lambda proposal: -round(proposal[0], 6))
    judged = []
    for way in dict.fromkeys(way for score, way in proposals[: 4 * _FINALISTS] if score > 0):
        if len(judged) < _FINALISTS and (values := head.rows(way, code.n)) is not None:
            hypothesis = Hypothesis(way, code, assumptions_of(way.reading, given.reading, values))
            judged.append((judge(hypothesis, values), values))
    return sorted(judged, key=lambda entry: -round(entry[0].score, 6))


def middle_of(values: Values) -> float | None:
    """Return the middle of soft values that have two levels, unless it is near enough to 0."""
    if named := likely_offset(values):
        return named
    finite = values[abs(values) < 1e18]
    low, high = np.quantile(finite, [0.05, 0.95]) if len(finite) >= 100 else (0, 0)
    middle, span = (low + high) / 2, high - low
    has_two_levels = span > 0 and (abs(finite - middle) < span / 6).mean() < 0.2
    return float(f"{middle:.3g}") if has_two_levels and abs(middle) > span / 5 else None


def _formats(head: Head, given: Way) -> Iterator[Way]:
    kept = ("sync", "words", "take", "frame_bits", "sync_errors", "interleave", "mask")
    kept += ("modulation", "negate", "offset")
    plain = Reading(**{name: getattr(given.reading, name) for name in kept})
    bare = replace(plain, negate=False, offset=None)
    name = given.reading.format
    is_raw = name in BY_NAME and BY_NAME[name].raw
    has_header = format_by_header(head.data)
    if given.soft and given.reading.offset is None and not name.startswith("u"):
        stream = head.stream(Way(replace(given.reading, negate=False), True), 1)
        if stream and (middle := middle_of(stream[1])):
            yield Way(replace(given.reading, offset=middle, negate=False), True)
    if given.soft and not (plain.is_4fsk or given.reading.transpose):
        yield Way(replace(given.reading, modulation="4fsk", skip=0), True)
    if has_header or (head.is_text and not is_dump(head.source())):
        readings = [replace(plain, format="auto" if is_raw else name)]
        if not has_header and not given.soft:
            readings += [replace(plain, format=text) for text in ("hex", "decimal")]
        if head.is_whole and plain.sync is None and not plain.is_4fsk:
            yield Way(replace(readings[0], transpose=True), given.soft)
        yield from (Way(reading, given.soft) for reading in readings)
        table = None if has_header else _table_in(head)
        of_bytes = ("int8",) if given.soft else ("packed", "bitstream")
        if table:
            readings = readings if table.width > 1 else []
            readings += [replace(bare, format=raw) for raw in of_bytes]
            for column, reading in product(table.names[:_MAX_COLUMNS], readings):
                yield Way(replace(reading, column=column), given.soft)
        if has_header or not is_raw:
            return
    for other, form in BY_NAME.items():
        soft = form.has_soft_bits
        if not form.raw or (plain.is_4fsk and not soft):
            continue
        reading = replace(plain if soft and other == name else bare, format=other)
        yield Way(reading, soft)
        if other in ("packed", "bitstream"):
            yield Way(replace(reading, bit_order="little"), soft)
        elif isinstance(form, Numbers) and np.dtype(other).itemsize > 1:
            yield Way(replace(reading, byte_order="big"), soft)
        if head.is_whole and reading.sync is None and other == name and not plain.is_4fsk:
            yield Way(replace(reading, transpose=True), soft)


def _arrangements(
    code: LinearCode, head: Head, way: Way, thorough: bool, reversals: bool
) -> Iterator[Proposal]:
    n, reading = code.n, way.reading
    is_framed = (
        reading.transpose
        or reading.is_4fsk
        or any(
            (reading.sync, reading.take, reading.frame_bits, reading.mask, reading.interleave > 1)
        )
    )
    stream = None if is_framed else head.stream(way, n)
    rows = None if stream and stream[0].raw else head.rows(way, n)
    if rows is not None:
        # As words, text can say more than its digits in a row do: leading zeros, for example.
        yield float(quick_ratios(code, as_signs(rows)).sum()), way
    if stream:
        stride, bits = stream[0].stride(n), as_signs(stream[1])
        skips = np.arange(min(stride, len(bits) - stride + 1))
        skips = skips if thorough else skips[np.minimum(skips, stride - skips) <= _SMALL_SLIP]
    elif rows is not None:
        stride = n
        bits = as_signs(rows).ravel()
        skips = np.zeros(1, np.int64)
    else:
        return
    if not len(skips):
        return
    words = min((len(bits) - skips[-1]) // stride, SAMPLE_WORDS)
    scored = min(max(_SCORED_BITS // n, _MIN_SCORED_WORDS), words) if thorough else words
    starts = np.linspace(0, words - 1, scored).astype(np.int64) * stride
    windows = sliding_window_view(bits, stride)[skips[:, None] + starts]

    # Where all ones is a codeword, an inverted word is as good as the word.
    shows_polarity = reversals and bool((code.H.sum(axis=1) % 2).any())
    can_swap = not way.soft and stride % 8 == 0 and stride > 8 and reading.format != "bitstream"
    settings = (
        [False, True] if may_be_on else [False]
        for may_be_on in (can_swap, reversals, shows_polarity)
    )
    for swap, reverse, invert in product(*settings):
        changed = (with_bytes_swapped(windows) if swap else windows) ^ np.uint8(invert)
        is_padded = ~changed[..., : stride - n].any(axis=(1, 2))
        if not is_padded.any():
            continue
        changed = changed[is_padded, :, stride - n :][..., :: -1 if reverse else 1]
        totals = (
            quick_ratios(code, changed.reshape(-1, n)).reshape(len(changed), -1).mean(axis=1)
            * words
        )
        varied = replace(reading, reverse=reverse, invert=invert)
        varied = replace(varied, byte_order="little") if swap else varied
        if invert and varied.negate:
            varied = replace(varied, invert=False, negate=False)
        for best in np.argsort(-totals, kind="stable")[:2]:
            skip = int(skips[is_padded][best])
            yield float(totals[best]), Way(replace(varied, skip=skip), way.soft)
    if thorough and stream and stride == n:
        yield from proposed_sync(code, bits[: 2 * SAMPLE_WORDS * n], way)


def _table_in(head: Head) -> Table | None:
    try:
        return Table.in_head(head.data)
    except ValueError:
        return None
