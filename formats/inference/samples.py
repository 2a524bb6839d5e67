"""Reads a file's first words for `identify`, at each length that they may have."""

from collections.abc import Iterator
from dataclasses import replace
from itertools import product
from math import log
from typing import NamedTuple

from ...golden.fields.gf2 import MAX_LENGTH
from ...golden.support.arguments import Bits
from ..framing.capture import read_capture
from ..framing.reading import Reading
from ..readers.format import Wanted
from ..readers.registry import BY_NAME, format_by_header
from ..text.source import Source
from .codes import codes_of_length
from .head import Head, without_notices
from .judge import Way, as_signs
from .priors import LOG_PRIORS
from .readings import assumptions_of

# These are choices, which trade the time of the search against its reach.
MIN_LENGTH = 5
MAX_WORDS = 100
_MAX_UNUSED_BITS = 15


class Sample(NamedTuple):
    way: Way
    words: Bits
    length_is_known: bool
    assumptions: dict[str, float]

    @property
    def fills_its_length(self) -> bool:
        return self.length_is_known and not self.assumptions["bit that no word uses"]


def samples_as_given(head: Head, given: Reading, length: int | None) -> Iterator[Sample]:
    readings = [given]
    form = BY_NAME.get(given.format)
    marked = format_by_header(head.data)
    if form is None and not head.is_text and not marked:
        readings = [replace(given, format=name) for name, other in BY_NAME.items() if other.raw]
    lines = [line for line in head.data.splitlines(keepends=True) if line.strip(b" \t\0\r\n")]
    lines = lines[:MAX_WORDS] if head.is_text and not (form and form.raw) else []
    top = Head(b"".join(lines), is_whole=True)
    kinds = [True] if marked is BY_NAME["wav"] or given.is_4fsk else [False, True]
    for reading, n in product(readings, [length] if length else range(MIN_LENGTH, MAX_LENGTH + 1)):
        if not (lines or length or given.take or codes_of_length(n, False)):
            continue
        read = ((Way(reading, soft), head.rows(Way(reading, soft), n, MAX_WORDS)) for soft in kinds)
        way, rows = next((entry for entry in read if entry[1] is not None), (None, None))
        if way is None or rows is None:
            continue
        words = as_signs(rows)
        is_used = words.max(axis=0) > 0
        unused = int(is_used.argmax())
        padding = int(is_used[::-1].argmax())
        if unused > _MAX_UNUSED_BITS and not length:
            continue
        in_lines = top.rows(way, n) if lines and not given.sync else None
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
        yield Sample(way, words, is_known, assumptions | penalty)
        if (
            is_known
            and weight == 1
            and 0 < padding <= n - MIN_LENGTH
            and not (given.sync or given.take)
        ):
            size = n + -n % 4 if lines and not length and not way.soft else n
            cut = replace(reading, frame_bits=size, take=f"{size - n}:{size - padding}")
            if (rows := head.rows(Way(cut, way.soft), n - padding, MAX_WORDS)) is not None:
                penalty = {"take": 1, "bit that no word uses": 0 if length else unused}
                yield Sample(Way(cut, way.soft), as_signs(rows), True, assumptions | penalty)


def explain_failure(data: bytes, given: Reading, length: int) -> None:
    form = BY_NAME.get(given.format)
    soft = form is not None and not form.has_bits
    try:
        with without_notices():
            list(read_capture(Source.of([data]), Wanted(width=length, soft=soft), given))
    except ValueError as problem:
        raise ValueError(
            f"no words can be read from it; as words of {length} bits, {problem}"
        ) from None
