"""From a source and a reading to rows of bits or LLRs, in batches and in constant memory."""

import re
from collections.abc import Iterable, Iterator

import numpy as np

from ..golden.kernels.compiler import Array
from ..golden.support.arguments import shown
from ..golden.support.text import Source, looks_binary
from ..golden.theory.levels import Floats
from .dumps import dumped_bytes, is_dump
from .format import SOFT_HINT, Format, in_rows, notice, right_aligned
from .raw import Numbers
from .reading import Reading
from .registry import BY_NAME, names_that
from .sync import FrameCount, framed_words, inverted, sync_bits
from .tables import column_of
from .text_words import WordsInText

_MAY_BE_MORE = re.compile(rb"RIF|RF6|\x93NU|MATL|[ -~\t\r\n]{6}|\xef\xbb\xbf|\xff\xfe[ -~]\0")
_BITS_REVERSED = bytes(int(f"{byte:08b}"[::-1], 2) for byte in range(256))


def named_format(name: str, method: str, argument: str = "format") -> Format:
    if name not in (offered := names_that(method)):
        known = isinstance(name, str) and name in BY_NAME and method == "words"
        hint = SOFT_HINT if known else ""
        listed = ", ".join((["auto"] if method != "write" else []) + offered)
        raise ValueError(f"{argument} must be one of {listed} here, not {shown(name)}{hint}")
    return BY_NAME[name]


def format_by_header(head: bytes) -> Format | None:
    return next((form for form in BY_NAME.values() if form.recognises(head)), None)


def resolved(source: Source, reading: Reading, *, soft: bool) -> tuple[Format, Source]:
    """The format, and the bytes that it is to read: those of a column, or behind a dump."""
    method, name = "soft_bits" if soft else "words", reading.format
    form = None if name == "auto" else named_format(name, method)
    # A raw word on a pipe is answered at once, unless it could be the start of something else.
    head = source.arrived()
    is_plain = bool(form and form.raw and not _MAY_BE_MORE.match(head))
    head = head if is_plain else source.peek()
    marked = format_by_header(head)
    if marked and (form is None or form.raw):
        if form:
            notice(f"the file's header says that it is {marked.name}, so it is not read as {name}")
        form = marked
    if reading.column is not None:
        source = column_of(source, reading.column, as_bytes=bool(form and form.raw), soft=soft)
    elif not is_plain and (form is None or form.raw or name == "hex") and is_dump(source):
        source = dumped_bytes(source)
        if not (form and form.raw):
            form = format_by_header(source.peek()) or (None if soft else BY_NAME["packed"])
        if form is None:
            raise ValueError("a dump of soft bits needs the --format of its bytes, such as int8")
    elif form is None and looks_binary(head):
        raw = ", ".join(name for name, form in BY_NAME.items() if form.raw)
        raise ValueError(
            f"this is not text, .npy, .mat or WAV; raw data needs its --format ({raw})"
        )
    form = form or (BY_NAME["text"] if soft else WordsInText("auto", "", None))
    if isinstance(form, Numbers) and reading.byte_order == "big":
        form = Numbers(form.name, big_endian=True)
    if reading.bit_order == "little":
        if form.name not in ("packed", "bitstream"):
            raise ValueError(
                f"bit_order is for the bytes of packed and bitstream, not for {form.name}; "
                "--reverse turns each word around"
            )
        chunks = source.chunks()
        source = Source.of(chunk.translate(_BITS_REVERSED) for chunk in chunks)
    return form, source


def swaps_bytes(form: Format, reading: Reading) -> bool:
    return reading.byte_order == "little" and not isinstance(form, Numbers)


def read_capture(
    source: Source,
    width: int,
    reading: Reading,
    *,
    soft: bool,
    fill: bool = False,
    count: FrameCount | None = None,
) -> Iterator[Array]:
    """Batches of shape (words, width): bits, or if ``soft`` LLRs that are positive for bit 0."""
    form, source = resolved(source, reading, soft=soft)
    stride = form.stride(width)
    swaps = swaps_bytes(form, reading)
    if swaps and (soft or stride % 8):
        raise ValueError(
            f"byte_order is for raw numbers and words in whole bytes, as in --format packed, not "
            f"for {form.name} with {width} {'soft ' if soft else ''}bits"
        )
    is_stream = reading.skip or reading.sync is not None
    is_stream = is_stream or (stride > width and (swaps or reading.invert))
    rows: Iterator[Array]
    if reading.transpose:
        rows = form.columns(source, width, soft)
    elif is_stream:
        rows = form.stream(source, width, soft)
    else:
        rows = form.soft_bits(source, width) if soft else form.words(source, width, fill)
    if soft:
        rows = as_llrs(rows, reading)
    if reading.invert:
        rows = map(inverted, rows)
    if is_stream:
        fills_bytes = form.name in ("bitstream", "packed")
        rows = _cut(rows, stride, reading, count or FrameCount(), fills_bytes=fills_bytes)
    if swaps:
        rows = map(with_bytes_swapped, rows)
    if is_stream and stride > width:
        rows = right_aligned((np.packbits(batch != 0, axis=1) for batch in rows), width)
    for batch in filter(len, rows):
        yield np.ascontiguousarray(batch[:, ::-1] if reading.reverse else batch)


def with_bytes_swapped(rows: Array) -> Array:
    return rows.reshape(*rows.shape[:-1], rows.shape[-1] // 8, 8)[..., ::-1, :].reshape(rows.shape)


def _cut(
    pieces: Iterable[Array], stride: int, reading: Reading, count: FrameCount, *, fills_bytes: bool
) -> Iterator[Array]:
    pieces = _after(pieces, reading.skip)
    if reading.sync is None:
        return in_rows(pieces, stride, "bit", spare=7 if fills_bytes else 0)
    pattern, errors = sync_bits(reading.sync), reading.tolerated_errors
    return framed_words(pieces, pattern, errors, reading.words or 0, stride, count)


def _after(pieces: Iterable[Array], skip: int) -> Iterator[Array]:
    left = skip
    for piece in pieces:
        if left < len(piece):
            yield piece[left:]
        left = max(left - len(piece), 0)
    if left:
        raise ValueError(
            f"skip must be at most the {skip - left:,} bits that there are, not {skip:,}"
        )


def as_llrs(batches: Iterable[Array], reading: Reading) -> Iterator[Floats]:
    """From rows, or from pieces of a stream, of values as they are stored."""
    for number, batch in enumerate(filter(len, _until_nan(batches))):
        is_first = number == 0 and reading.offset is None
        if is_first and ((batch == 0) | (batch == 1)).all() and batch.min() < batch.max():
            raise ValueError(
                "the values must be LLRs, but all are 0 or 1; bits need --decoder hard"
            )
        yield _centred(batch, reading.offset, reading.negate)


def _until_nan(batches: Iterable[Array]) -> Iterator[Array]:
    done = 0
    for batch in batches:
        if len(places := np.argwhere(np.isnan(batch))):
            first = int(places[0, 0])
            yield batch[:first]
            unit = "word" if batch.ndim > 1 else "value"
            raise ValueError(f"{unit} {done + first + 1} must not hold NaN")
        done += len(batch)
        yield batch


def _centred(values: Array, offset: float | None, negate: bool) -> Floats:
    """Offset soft bits come out within about ±1, so that nothing takes them for a core's levels."""
    with np.errstate(all="ignore"):
        llrs = values.astype(np.float64)
    if offset is not None:
        return (offset - llrs) / max(abs(offset), 1)
    if values.dtype.kind != "u":
        return -llrs if negate else llrs
    middle = 2.0 ** (8 * values.dtype.itemsize - 1)  # both it and the value below it are in use
    return (middle - (llrs < middle) - llrs) / middle
