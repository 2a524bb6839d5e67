"""The first bytes of a capture, which can be read again and again in different ways."""

import logging
from collections.abc import Iterator
from contextlib import contextmanager

import numpy as np

from ..framing.capture import read_capture, resolved, stream_of
from ..readers.format import Format, Wanted
from ..readers.registry import BY_NAME
from ..text.source import Source, looks_binary
from .judge import Values, Way

# This number is a choice: so many words tell even a Hamming code from noise, and take little time.
SAMPLE_WORDS = 200
_PIECE = 4096  # The pieces are small, so that little more is parsed than is needed.


@contextmanager
def without_notices() -> Iterator[None]:
    def is_kept(record: logging.LogRecord) -> bool:
        return record.levelno < logging.WARNING

    logging.getLogger("quadres").addFilter(is_kept)
    try:
        yield
    finally:
        logging.getLogger("quadres").removeFilter(is_kept)


class Head:
    def __init__(self, data: bytes, *, is_whole: bool) -> None:
        self.is_whole, self.is_text = is_whole, not looks_binary(data)
        if self.is_text and not is_whole and b"\0" not in data:
            data = data[: max(data.rfind(b"\n"), data.rfind(b"\r")) + 1] or data
        self.data = data
        self._streams: dict[tuple[Way, int], tuple[Format, Values] | None] = {}

    @staticmethod
    def of(source: Source) -> "Head":
        return Head(source.head_so_far(), is_whole=source.is_all_in_head)

    def source(self) -> Source:
        starts = range(0, len(self.data), _PIECE)
        return Source.of(self.data[start : start + _PIECE] for start in starts)

    def rows(self, way: Way, width: int, count: int = SAMPLE_WORDS) -> Values | None:
        batches = read_capture(self.source(), Wanted(width=width, soft=way.soft), way.reading)
        return _first((batch.values for batch in batches), count)

    def stream(self, way: Way, width: int) -> tuple[Format, Values] | None:
        form = BY_NAME.get(way.reading.format)
        key = way, 128 if form and form.raw else width  # Raw data is the same at any width.
        if key not in self._streams:
            self._streams[key] = self._read_stream(*key)
        return self._streams[key]

    def _read_stream(self, way: Way, width: int) -> tuple[Format, Values] | None:
        try:
            with without_notices():
                form, source = resolved(self.source(), way.reading, soft=way.soft)
                pieces = stream_of(
                    form, source, Wanted(width=width, soft=way.soft, is_stream=True), way.reading
                )
        except ValueError:
            return None
        values = _first(pieces, 2 * SAMPLE_WORDS * (width + 8))
        return None if values is None else (form, values)


def _first(batches: Iterator[Values], count: int) -> Values | None:
    kept, left = [], count
    try:
        with without_notices():
            for batch in batches:
                kept.append(batch[:left])
                left -= len(kept[-1])
                if not left:
                    break
    except ValueError:
        return None
    return np.concatenate(kept) if left < count else None
