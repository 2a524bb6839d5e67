"""The search for the reading under which the first part of a capture fits a code best.

Each way to get a stream of values from the bytes is read once. A quick score then picks out, among
all offsets, orders and polarities, the few readings that are worth reading in full.
"""

import logging
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import replace
from itertools import product
from typing import NamedTuple

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from ..golden import Decoder
from ..golden.kernels.compiler import Array
from ..golden.support.arguments import Bits
from ..golden.support.text import Source, looks_binary
from .capture import as_llrs, format_by_header, read_capture, resolved, with_bytes_swapped
from .dumps import is_dump
from .evidence import Fit, fit_of, nats_of_each
from .format import Format
from .raw import Numbers
from .reading import Reading
from .registry import BY_NAME
from .sync_search import likely_frames
from .tables import Table

SAMPLE_WORDS = 200
_SCORED_BITS, _LEAST_SCORED_WORDS = 1000, 10
_FINALISTS, _MOST_COLUMNS, _PIECE = 8, 40, 4096
_SMALL_SLIP = 8  # bits. After a larger one, no word would look like a codeword


class Choice(NamedTuple):
    """A reading, and whether it gives soft bits."""

    reading: Reading
    soft: bool


class Found(NamedTuple):
    choice: Choice
    rows: Array
    fit: Fit


@contextmanager
def without_notices() -> Iterator[None]:
    def drop(record: logging.LogRecord) -> bool:
        return record.levelno < logging.WARNING

    logging.getLogger("quadres").addFilter(drop)
    try:
        yield
    finally:
        logging.getLogger("quadres").removeFilter(drop)


def as_signs(values: Array) -> Bits:
    return values if values.dtype == np.uint8 else (values < 0).view(np.uint8)


class Head:
    """The first bytes of a capture, which can be read again and again."""

    def __init__(self, data: bytes, *, is_whole: bool) -> None:
        self.is_whole, self.is_text = is_whole, not looks_binary(data)
        if self.is_text and not is_whole and b"\0" not in data:
            data = data[: max(data.rfind(b"\n"), data.rfind(b"\r")) + 1] or data
        self.data = data
        self._streams: dict[tuple[Choice, int], tuple[Format, Bits] | None] = {}

    def _source(self) -> Source:
        """In small pieces, so that little more is parsed than is needed."""
        starts = range(0, len(self.data), _PIECE)
        return Source.of(self.data[start : start + _PIECE] for start in starts)

    def rows(self, choice: Choice, width: int, most: int = SAMPLE_WORDS) -> Array | None:
        """The first words or frames, if they can be read in this way."""
        return _first(read_capture(self._source(), width, choice.reading, soft=choice.soft), most)

    def stream(self, choice: Choice, width: int) -> tuple[Format, Bits] | None:
        """The format, and the signs of the first values."""
        form = BY_NAME.get(choice.reading.format)
        key = choice, 0 if form and form.raw else width
        if key not in self._streams:
            self._streams[key] = self._read_stream(choice, width, 128 if key[1] == 0 else width)
        return self._streams[key]

    def _read_stream(self, choice: Choice, width: int, room: int) -> tuple[Format, Bits] | None:
        try:
            with without_notices():
                form, source = resolved(self._source(), choice.reading, soft=choice.soft)
                pieces = form.stream(source, width, choice.soft)
        except ValueError:
            return None
        pieces = as_llrs(pieces, choice.reading) if choice.soft else pieces
        values = _first(pieces, (SAMPLE_WORDS + 1) * (room + 7))
        return None if values is None else (form, as_signs(values))

    def choices(self, given: Choice) -> Iterator[Choice]:
        """Each way to get values from these bytes, with words that start at the first of them."""
        kept = ("sync", "words", "sync_errors", "negate", "offset")
        plain = Reading(**{name: getattr(given.reading, name) for name in kept})
        bare = replace(plain, negate=False, offset=None)
        has_header = format_by_header(self.data)
        is_dumped = is_dump(self._source())
        if has_header or (self.is_text and not is_dumped):
            name = given.reading.format
            own = replace(
                plain, format="auto" if name not in BY_NAME or BY_NAME[name].raw else name
            )
            forms = [Choice(own, given.soft)]
            if not has_header and not given.soft:
                forms += [Choice(replace(own, format=name), False) for name in ("hex", "decimal")]
            yield from forms
            if self.is_whole and own.sync is None:
                yield Choice(replace(own, transpose=True), given.soft)
            if not has_header and (table := Table.in_head(self.data)):
                for index in range(min(len(table.names), _MOST_COLUMNS)):
                    column = table.name_of(index)
                    if len(table.names) > 1:
                        yield from (
                            c._replace(reading=replace(c.reading, column=column)) for c in forms
                        )
                    for name in ("int8",) if given.soft else ("packed", "bitstream"):
                        yield Choice(replace(bare, format=name, column=column), given.soft)
            if has_header or not (
                given.reading.format in BY_NAME and BY_NAME[given.reading.format].raw
            ):
                return
        for name, form in BY_NAME.items():
            if form.raw:
                soft = form.can("soft_bits")
                reading = replace(
                    plain if soft and name == given.reading.format else bare, format=name
                )
                yield Choice(reading, soft)
                if name in ("packed", "bitstream"):
                    yield Choice(replace(reading, bit_order="little"), soft)
                elif isinstance(form, Numbers) and np.dtype(name).itemsize > 1:
                    yield Choice(replace(reading, byte_order="big"), soft)
                if self.is_whole and reading.sync is None and name == given.reading.format:
                    yield Choice(replace(reading, transpose=True), soft)


def _first(batches: Iterator[Array], most: int) -> Array | None:
    kept, count = [], 0
    try:
        with without_notices():
            for batch in batches:
                kept.append(batch[: most - count])
                count += len(kept[-1])
                if count == most:
                    break
    except ValueError:
        return None
    return np.concatenate(kept) if count else None


def best_readings(
    scorer: Decoder, head: Head, given: Choice, *, thorough: bool = True, reversals: bool = True
) -> list[Found]:
    """The best first. A search that is not ``thorough`` leaves out what would look like noise."""
    scored = [
        entry
        for choice in dict.fromkeys(head.choices(given))
        for entry in _scored_variants(scorer, head, choice, thorough, reversals)
    ]
    scored.sort(key=lambda entry: (-round(entry[0], 6), len(entry[1].reading.changed)))
    found = []
    for score, choice in scored[: 4 * _FINALISTS]:
        if score > 0 and (rows := head.rows(choice, scorer.code.n)) is not None:
            found.append(Found(choice, rows, fit_of(scorer, rows)))
            if len(found) == _FINALISTS:
                break
    return sorted(found, key=lambda entry: _merit(entry, given.reading), reverse=True)


def _merit(found: Found, given: Reading) -> float:
    """Of readings that fit alike, the one with fewer options is the likelier."""
    reading, bonus = found.choice.reading, 0.0
    if "int" in reading.format:
        # Signed and offset integers give the same signs. Receivers mostly keep below half scale.
        half = 0.5 if reading.format.startswith("u") else np.iinfo(reading.format).max / 2
        bonus = float(abs(found.rows).mean() < half)
    bonus += (reading.format == given.format) / 2
    bonus += (reading.format == "bitstream" and (reading.skip > 0 or reading.sync is not None)) / 4
    return found.fit.nats + bonus - 2 * len(reading.changed)


def _settings(may_be_on: bool) -> list[bool]:
    return [False, True] if may_be_on else [False]


def _scored_variants(
    scorer: Decoder, head: Head, choice: Choice, thorough: bool, reversals: bool
) -> Iterator[tuple[float, Choice]]:
    """The best offset for each order and polarity, with the nats that its words promise."""
    code, reading = scorer.code, choice.reading
    if reading.transpose or reading.sync is not None:
        rows = head.rows(choice, code.n)
        if rows is None:
            return
        stride = code.n
        bits = as_signs(rows).ravel()
        skips = np.zeros(1, np.int64)
    elif stream := head.stream(choice, code.n):
        if not stream[0].raw and (rows := head.rows(choice, code.n)) is not None:
            # As words, text can say more than its digits in a row do: leading zeros, for example.
            yield float(nats_of_each(scorer, as_signs(rows)).sum()), choice
        stride, bits = stream[0].stride(code.n), stream[1]
        skips = np.arange(min(stride, len(bits) - stride + 1))
        if not thorough:
            skips = skips[np.minimum(skips, stride - skips) <= _SMALL_SLIP]
    else:
        return
    if not len(skips):
        return
    words = min((len(bits) - skips[-1]) // stride, SAMPLE_WORDS)
    scored = min(max(_SCORED_BITS // code.n, _LEAST_SCORED_WORDS), words) if thorough else words
    starts = np.linspace(0, words - 1, scored).astype(np.int64) * stride
    windows = sliding_window_view(bits, stride)[skips[:, None] + starts]

    # Where all ones is a codeword, an inverted word is as good as the word.
    shows_polarity = reversals and bool((code.H.sum(axis=1) % 2).any())
    can_swap = not choice.soft and stride % 8 == 0 and stride > 8 and reading.format != "bitstream"
    for swap, reverse, invert in product(
        _settings(can_swap),
        _settings(reversals),
        _settings(shows_polarity),
    ):
        rows = (with_bytes_swapped(windows) if swap else windows) ^ np.uint8(invert)
        is_padded = ~rows[..., : stride - code.n].any(axis=(1, 2))
        if not is_padded.any():
            continue
        rows = rows[is_padded, :, stride - code.n :][..., :: -1 if reverse else 1]
        nats = nats_of_each(scorer, np.ascontiguousarray(rows).reshape(-1, code.n))
        totals = nats.reshape(len(rows), -1).mean(axis=1) * words
        varied = replace(reading, reverse=reverse, invert=invert)
        varied = replace(varied, byte_order="little") if swap else varied
        if invert and varied.negate:
            varied = replace(varied, invert=False, negate=False)
        for best in np.argsort(-totals, kind="stable")[:2]:
            skip = int(skips[is_padded][best])
            yield float(totals[best]), choice._replace(reading=replace(varied, skip=skip))
    if thorough and stride == code.n and not reading.transpose and reading.sync is None:
        for nats, sync, count in likely_frames(scorer, bits[: (SAMPLE_WORDS + 1) * stride * 2]):
            yield nats, choice._replace(reading=replace(reading, sync=sync, words=count))
