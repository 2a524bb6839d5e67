"""The one way from a file to words: a format gives a stream, and frames are cut from that."""

import re
from collections.abc import Iterable, Iterator
from dataclasses import replace
from itertools import pairwise

import numpy as np

from ...golden.support.arguments import Bits
from ..readers.dumps import dumped_bytes, is_dump
from ..readers.format import Format, Wanted
from ..readers.raw import Numbers
from ..readers.registry import BY_NAME, format_by_header, reader_named
from ..readers.text_words import Cell, WordReader, WordsInText
from ..text.source import Source, looks_binary
from ..text.tokenizer import notice
from .four_fsk import llr_stream
from .frame import Batch, Frame
from .masks import mask_at
from .reading import Reading
from .soft_bits import as_llrs, as_symbols
from .sync import FrameCount, synchronised_words

_BITS_REVERSED = bytes(int(f"{byte:08b}"[::-1], 2) for byte in range(256))
_MAX_SLICES = 64  # A frame of few runs of positions is copied run by run.


def resolved(
    source: Source, reading: Reading, *, soft: bool, as_is: bool = False
) -> tuple[Format, Source]:
    """Return the format, and the bytes that it is to read: those of a column, or behind a dump.

    With ``as_is``, the bytes of a raw format are data whatever they look like.
    """
    form = None if reading.format == "auto" else reader_named(reading.format, soft=soft)
    if form and form.raw:
        source = source if as_is else _raw_bytes(source, form, reading)
    elif reading.column is None and (form is None or form.name == "hex") and _is_dump(source):
        source = dumped_bytes(source)
        form = format_by_header(source.look_ahead(size=16)) or (None if soft else BY_NAME["packed"])
        if form is None:
            raise ValueError("a dump of soft bits needs the --format of its bytes, such as int8")
    form = form or format_by_header(source.look_ahead(size=16, lines=1))
    if form is None and looks_binary(source.head):
        raw = ", ".join(name for name, form in BY_NAME.items() if form.raw)
        raise ValueError(
            f"this is not UTF-8 text, .npy, .mat or WAV; raw data needs its --format ({raw})"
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
        source = Source.of(chunk.translate(_BITS_REVERSED) for chunk in source.chunks())
    return form, source


def _is_dump(source: Source) -> bool:
    return not format_by_header(source.look_ahead(size=16, lines=1)) and is_dump(source)


def _raw_bytes(source: Source, form: Format, reading: Reading) -> Source:
    if reading.column is not None:
        cells = WordReader(Wanted(width=8, column=reading.column), None, Cell.WORD).read(source)
        return Source.of(np.packbits(bits).tobytes() for bits in cells)
    # A raw word on a pipe is answered at once, so only what has arrived is looked at.
    head = source.look_ahead(size=1)
    # Codewords may begin with any header, since they begin with the message. Soft bits do not.
    if form.has_soft_bits and (marked := format_by_header(head)):
        raise ValueError(f"format must be auto for a {marked.name} file, not {form.name}")
    if re.fullmatch(rb"[ -~\t\r\n]{7,}", head) and is_dump(source):
        notice(f"the input is a dump, so the bytes that it shows are read as {form.name}")
        return dumped_bytes(source)
    return source


def stream_of(
    form: Format, source: Source, wanted: Wanted, reading: Reading
) -> Iterator[np.ndarray]:
    """Yield all bits or LLRs after the skipped ones. Symbols for a 4FSK sync word stay symbols."""
    pieces = form.read(source, replace(wanted, transpose=reading.transpose, column=reading.column))
    if reading.is_4fsk:
        symbols = as_symbols(pieces, reading)
        pieces = (
            llr_stream(symbols)
            if reading.sync is None
            else (np.repeat(piece, 2) for piece in symbols)
        )
    elif wanted.soft:
        pieces = as_llrs(pieces, reading)
    elif reading.invert:
        pieces = (piece ^ 1 for piece in pieces)
    return _after(pieces, reading.skip)


def read_capture(
    source: Source,
    wanted: Wanted,
    reading: Reading,
    *,
    fill: bool = False,
    count: FrameCount | None = None,
) -> Iterator[Batch]:
    """Yield words of bits, or of LLRs that are positive for bit 0.

    With ``fill`` the input is a message: raw bytes are taken as they are, and filled up with zeros.
    """
    if reading.is_4fsk and not wanted.soft:
        for batch in read_capture(source, replace(wanted, soft=True), reading, count=count):
            yield batch._replace(values=(batch.values < 0).view(np.uint8))
        return
    width, frame = wanted.width, reading.frame(wanted.width, wanted.symbol_bits)
    mask = None if reading.mask is None else mask_at(reading.mask, frame.positions)
    form, source = resolved(
        source, reading, soft=wanted.soft, as_is=fill and reading.column is None
    )
    sync = reading.sync_word()
    is_stream = bool(sync or reading.skip or reading.is_4fsk or frame.length != width)
    unit = replace(wanted, width=width if sync else frame.length, is_stream=is_stream)
    pieces = stream_of(form, source, unit, reading)
    if sync:
        # Packed words keep their padding, unless the user has named the position of each bit.
        is_padded = reading.take is None and reading.interleave == 1
        padded = reading.frame(form.stride(width)) if is_padded else frame
        found = synchronised_words(pieces, sync, padded, count or FrameCount())
        batches = (part for batch in found for part in _unpadded(batch, width, form, reading))
    else:
        rows = _in_rows(pieces, form.stride(frame.length), form.spare_bits, fill=fill)
        frames = (part for batch in rows for part in _unpadded(batch, frame.length, form, reading))
        batches = (_words_of(batch, frame) for batch in frames)
    for batch in batches:
        values = batch.values
        if mask is not None:
            flips = mask[batch.numbers % len(mask)]
            values = np.where(flips, -values, values) if wanted.soft else values ^ flips
        if len(values):
            values = np.ascontiguousarray(values[:, ::-1] if reading.reverse else values)
            yield batch._replace(values=values, bit_offsets=batch.bit_offsets + reading.skip)


def _in_rows(pieces: Iterable[np.ndarray], size: int, spare: int, *, fill: bool) -> Iterator[Batch]:
    """Cut a stream into rows. Up to ``spare`` bits may be left over, to fill a byte."""
    held: list[np.ndarray] = []
    done = 0

    def numbered(values: np.ndarray) -> Batch:
        numbers = np.arange(done, done + len(values) // size)
        return Batch(values.reshape(-1, size), numbers, 1, numbers * size)

    for piece in filter(len, pieces):
        held.append(piece)
        if sum(map(len, held)) >= size:
            values = np.concatenate(held) if held[1:] else piece
            rows, rest = np.split(values, [len(values) // size * size])
            yield numbered(rows)
            held, done = [rest] if len(rest) else [], done + len(rows) // size
    rest = np.concatenate(held) if held else np.zeros(0)
    if not len(rest) or (done and len(rest) <= spare and not (fill and rest.any())):
        return
    if fill:
        notice(f"the last message has only {len(rest)} of {size} bits, and is filled up with zeros")
        yield numbered(np.pad(rest, (0, size - len(rest))))
    elif done:
        notice(f"the input is cut short: its last {len(rest):,} bits, of {size:,}, are left out")
    else:
        raise ValueError(f"it must have at least {size:,} bits, not {len(rest):,}")


def _unpadded(batch: Batch, width: int, form: Format, reading: Reading) -> Iterator[Batch]:
    """Put the bytes of each row in order, and take off the zeros that fill its first byte."""
    rows, padding = batch.values, batch.values.shape[1] - width
    if reading.byte_order == "little" and not isinstance(form, Numbers):
        if rows.dtype != np.uint8 or rows.shape[1] % 8:
            raise ValueError(
                "byte_order is for raw numbers and words in whole bytes, as in --format packed, "
                f"not for {form.name} with {rows.shape[1]} bits"
            )
        rows = with_bytes_swapped(rows)
    # With --invert the padding is zeros in the file, or ones if the whole link is inverted.
    filler = rows[:, :1] if reading.invert else 0
    wrong = np.flatnonzero((rows[:, :padding] != filler).any(axis=1))
    good = slice(wrong[0] if len(wrong) else None)
    offsets = batch.bit_offsets[good] + padding
    yield Batch(rows[good, padding:], batch.numbers[good], batch.words_per_frame, offsets)
    if len(wrong):
        raise ValueError(
            f"word {batch.numbers[wrong[0]] + 1} must fit in {width} bits, right-aligned, not be "
            f"0x{np.packbits(rows[wrong[0]]).tobytes().hex()[:60]}"
        )


def _words_of(frames: Batch, frame: Frame) -> Batch:
    per_frame, width = frame.positions.shape
    positions, rows = frame.positions.ravel(), frames.values
    edges = [0, *np.flatnonzero(np.diff(positions) != 1)[:_MAX_SLICES] + 1, len(positions)]
    if len(edges) > _MAX_SLICES:
        words = rows.take(positions, axis=1)
    else:
        runs = [rows[:, positions[a] : positions[a] + b - a] for a, b in pairwise(edges)]
        words = np.hstack(runs) if runs[1:] else runs[0]
    numbers = frames.numbers[:, None] * per_frame + np.arange(per_frame)
    offsets = frames.bit_offsets[:, None] + frame.positions[:, 0]
    return Batch(words.reshape(-1, width), numbers.ravel(), per_frame, offsets.ravel())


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
