"""This module reads rows of bits or LLRs from a source, in batches and in constant memory."""

import re
from collections.abc import Iterable, Iterator

import numpy as np

from ...golden.support.arguments import Bits, Floats, shown
from ...golden.support.text import Source, looks_binary
from ..readers.dumps import dumped_bytes, is_dump
from ..readers.format import SOFT_HINT, Format, in_rows, notice, right_aligned
from ..readers.raw import Numbers
from ..readers.registry import BY_NAME, names_that
from ..readers.tables import column_of
from ..readers.text_words import WordsInText
from .four_fsk import llr_stream
from .frame import Batch, Frame
from .reading import Reading
from .sync import FrameCount, inverted, synchronised_words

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


def resolved(source: Source, reading: Reading, width: int, *, soft: bool) -> tuple[Format, Source]:
    """Return the format, and the bytes that it is to read: those of a column, or behind a dump."""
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
        source = column_of(
            source, reading.column, width, as_bytes=bool(form and form.raw), soft=soft
        )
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


def read_capture(
    source: Source,
    width: int,
    reading: Reading,
    *,
    soft: bool,
    fill: bool = False,
    count: FrameCount | None = None,
) -> Iterator[Batch]:
    """Yield words of bits, or if ``soft`` of LLRs that are positive for bit 0."""
    if reading.is_4fsk and not soft:
        for batch in read_capture(source, width, reading, soft=True, count=count):
            yield batch._replace(values=(batch.values < 0).view(np.uint8))
        return
    frame = reading.frame(width)
    form, source = resolved(source, reading, frame.length or width, soft=soft)
    if reading.sync is None:
        frames = _frames_in_a_row(form, source, frame.length, reading, soft=soft, fill=fill)
        batches = _words_of(frames, frame, form.stride(frame.length))
    else:
        batches = _after_sync(form, source, width, reading, count or FrameCount(), soft=soft)
    for batch in batches:
        if len(batch.values):
            values = batch.values[:, ::-1] if reading.reverse else batch.values
            offsets = batch.bit_offsets + reading.skip
            yield batch._replace(values=np.ascontiguousarray(values), bit_offsets=offsets)


def stream_of(
    form: Format, source: Source, width: int, reading: Reading, *, soft: bool
) -> Iterator[np.ndarray]:
    """Yield all bits or LLRs after the skipped ones. Symbols for a 4FSK sync word stay symbols."""
    pieces = form.stream(source, width, soft)
    if reading.is_4fsk:
        symbols = _as_symbols(pieces, reading)
        if reading.sync is not None:
            return _after((np.repeat(piece, 2) for piece in symbols), reading.skip)
        return _after(llr_stream(symbols), reading.skip)
    pieces = as_llrs(pieces, reading) if soft else pieces
    return _after(map(inverted, pieces) if reading.invert else pieces, reading.skip)


def _frames_in_a_row(
    form: Format, source: Source, length: int, reading: Reading, *, soft: bool, fill: bool
) -> Iterator[np.ndarray]:
    """Without a sync word, a frame is read just as a word of its length would be."""
    rows: Iterator[np.ndarray]
    stride = form.stride(length)
    swaps = _swaps_bytes(form, reading, stride, soft=soft)
    is_framed = reading.take is not None or reading.frame_bits is not None
    is_stream = reading.skip or reading.is_4fsk or (stride > length and (swaps or reading.invert))
    if not reading.transpose and (
        is_stream or (is_framed and not form.has_rows_of(source, length))
    ):
        spare = {"bitstream": 7, "packed": 7, "dibits": 1}.get(form.name, 0)
        rows = in_rows(
            stream_of(form, source, length, reading, soft=soft), stride, "bit", spare=spare
        )
        return _unpadded(map(with_bytes_swapped, rows) if swaps else rows, stride, length)
    if reading.transpose:
        rows = form.columns(source, length, soft)
    else:
        rows = form.soft_bits(source, length) if soft else form.words(source, length, fill)
    rows = as_llrs(rows, reading) if soft else rows
    rows = map(inverted, rows) if reading.invert else rows
    return map(with_bytes_swapped, rows) if swaps else rows


def _words_of(frames: Iterable[np.ndarray], frame: Frame, stride: int) -> Iterator[Batch]:
    per_frame, width = frame.positions.shape
    is_whole = np.array_equal(frame.positions.ravel(), np.arange(frame.length))
    first_bits = frame.positions[:, 0] + stride - frame.length
    done = 0
    for rows in frames:
        words = (rows if is_whole else rows.take(frame.positions, axis=1)).reshape(-1, width)
        starts = np.arange(done, done + len(rows)) * stride
        numbers = np.arange(done * per_frame, done * per_frame + len(words))
        yield Batch(words, numbers, per_frame, (starts[:, None] + first_bits).ravel())
        done += len(rows)


def _after_sync(
    form: Format, source: Source, width: int, reading: Reading, count: FrameCount, *, soft: bool
) -> Iterator[Batch]:
    # Packed words keep their padding, unless the user has named the position of each bit.
    stride = width if reading.take is not None else form.stride(width)
    swaps = _swaps_bytes(form, reading, stride, soft=soft)
    sync = reading.sync_word()
    assert sync is not None
    pieces = stream_of(form, source, width, reading, soft=soft)
    for batch in synchronised_words(pieces, sync, reading.frame(stride), count):
        rows = with_bytes_swapped(batch.values) if swaps else batch.values
        for values in _unpadded([rows], stride, width):
            offsets = batch.bit_offsets[: len(values)] + stride - width
            yield Batch(values, batch.numbers[: len(values)], batch.words_per_frame, offsets)


def _swaps_bytes(form: Format, reading: Reading, stride: int, *, soft: bool) -> bool:
    swaps = reading.byte_order == "little" and not isinstance(form, Numbers)
    if swaps and (soft or stride % 8):
        raise ValueError(
            f"byte_order is for raw numbers and words in whole bytes, as in --format packed, not "
            f"for {form.name} with {stride} {'soft ' if soft else ''}bits"
        )
    return swaps


def _unpadded(batches: Iterable[np.ndarray], stride: int, width: int) -> Iterator[np.ndarray]:
    if stride == width:
        return iter(batches)
    return right_aligned((np.packbits(batch != 0, axis=1) for batch in batches), width)


def with_bytes_swapped(rows: Bits) -> Bits:
    return rows.reshape(*rows.shape[:-1], rows.shape[-1] // 8, 8)[..., ::-1, :].reshape(rows.shape)


def _after(pieces: Iterable[np.ndarray], skip: int) -> Iterator[np.ndarray]:
    left = skip
    for piece in pieces:
        if left < len(piece):
            yield piece[left:]
        left = max(left - len(piece), 0)
    if left:
        raise ValueError(
            f"skip must be at most the {skip - left:,} bits that there are, not {skip:,}"
        )


def as_llrs(batches: Iterable[np.ndarray], reading: Reading) -> Iterator[Floats]:
    """Yield words from rows, or from pieces of a stream, of values as they are stored."""
    for number, batch in enumerate(filter(len, _until_nan(batches))):
        is_first = number == 0 and reading.offset is None
        if is_first and ((batch == 0) | (batch == 1)).all() and batch.min() < batch.max():
            raise ValueError(
                "the values must be LLRs, but all are 0 or 1; bits need --decoder hard"
            )
        yield _centred(batch, reading.offset, reading.negate)


def _as_symbols(pieces: Iterable[np.ndarray], reading: Reading) -> Iterator[Floats]:
    """Unlike an offset soft bit, an offset symbol above its middle is positive."""
    sign = -1 if reading.negate != reading.invert else 1
    for piece in filter(len, _until_nan(pieces)):
        is_offset = reading.offset is not None or piece.dtype.kind == "u"
        yield (
            sign
            * _centred(piece, reading.offset, negate=False).clip(-1e100, 1e100)
            * (-1 if is_offset else 1)
        )


def _until_nan(batches: Iterable[np.ndarray]) -> Iterator[np.ndarray]:
    done = 0
    for batch in batches:
        if len(found := np.argwhere(np.isnan(batch))):
            first = int(found[0, 0])
            yield batch[:first]
            unit = "word" if batch.ndim > 1 else "value"
            raise ValueError(f"{unit} {done + first + 1} must not hold NaN")
        done += len(batch)
        yield batch


def _centred(values: np.ndarray, offset: float | None, negate: bool) -> Floats:
    """Offset soft bits come out within about ±1, so that nothing takes them for a core's levels."""
    with np.errstate(all="ignore"):
        llrs = values.astype(np.float64)
    if offset is not None:
        return (offset - llrs) / max(abs(offset), 1)
    if values.dtype.kind != "u":
        return -llrs if negate else llrs
    # Both the middle and the value below it are in use as erasures.
    middle = 2.0 ** (8 * values.dtype.itemsize - 1)
    return (middle - (llrs < middle) - llrs) / middle
