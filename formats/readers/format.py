"""This module defines what a format is, and cuts a stream of values into words."""

import logging
import os
from collections.abc import Callable, Iterable, Iterator
from contextlib import contextmanager
from pathlib import Path
from tempfile import TemporaryFile
from typing import BinaryIO, ClassVar, Protocol

import numpy as np

from ...golden.support.arguments import Bits, Flags, shown
from ...golden.support.text import Source, looks_binary

PIECE = 1 << 17  # So many values are handled at a time.
SOFT_HINT = "; LLRs need a soft decoder, as in --decoder ml"


File = str | os.PathLike[str] | BinaryIO


@contextmanager
def opened(file: File | Source) -> Iterator[Source]:
    if isinstance(file, str | os.PathLike):
        with Path(file).open("rb") as stream:
            yield Source(stream)
    elif hasattr(file, "read"):
        yield file if isinstance(file, Source) else Source(file)
    else:
        raise TypeError(f"file must be a path or a binary stream, not {shown(file)}")


class Sink(Protocol):
    def write(self, data: bytes, /) -> object: ...


class Format:
    """A subclass writes those of the methods that make sense for it.

    A reader yields arrays of ``width`` columns, as soon as their data has arrived. It yields all
    that is good before it raises a ValueError.
    """

    name: str
    summary: str
    raw: ClassVar[bool] = False
    """``raw`` says whether its bytes do not show what it is."""
    magic: ClassVar[bytes] = b""
    """``magic`` is what its files start with."""

    def words(self, source: Source, width: int, fill: bool) -> Iterator[Bits]:
        """With ``fill``, a stream of bits that ends in mid-word is filled up with zeros."""
        raise NotImplementedError

    def soft_bits(self, source: Source, width: int) -> Iterator[np.ndarray]:
        """Yield the values as stored: unsigned ones are offset soft bits, and all others LLRs."""
        raise NotImplementedError

    def stream(self, source: Source, width: int, soft: bool) -> Iterator[np.ndarray]:
        """Yield all bits or soft bits in order, as flat arrays. They need not start at a word."""
        rows = self.soft_bits(source, width) if soft else self.words(source, width, False)
        return (batch.ravel() for batch in rows)

    def has_rows_of(self, source: Source, width: int) -> bool:
        """Return whether frames of this width can be read as words are, rather than cut from a
        stream."""
        return True

    def stride(self, width: int) -> int:
        """Return the values of the stream that one word takes up."""
        return width

    def columns(self, source: Source, width: int, soft: bool) -> Iterator[np.ndarray]:
        """Yield the words or frames of a table of ``width`` rows, in which each is a column."""
        return transposed(self.stream(source, width, soft), width)

    def recognises(self, head: bytes) -> bool:
        """Return whether a file with these first bytes is sure to be of this format."""
        return bool(self.magic) and head.startswith(self.magic) and looks_binary(head)

    def write(self, target: Sink, batches: Iterable[Bits], width: int) -> None:
        raise NotImplementedError

    def can(self, method: str) -> bool:
        return getattr(type(self), method) is not getattr(Format, method)


def notice(message: str) -> None:
    logging.getLogger("quadres").warning("%s", message)


class PassedOver:
    """This class counts lines of one kind that hold no data.

    The first gets a notice, and their number another.
    """

    def __init__(self, reason: str) -> None:
        self._reason, self._count = reason, 0

    def add(self, line: int) -> None:
        if not self._count:
            notice(f"line {line} was passed over as {self._reason}")
        self._count += 1

    def conclude(self) -> None:
        if self._count > 1:
            notice(f"{self._count:,} lines in all were passed over as {self._reason}")


def note_rest(count: int, unit: str, whole: int, size: int, hint: str = "") -> None:
    """Warn of a last word that was cut short. If no whole word came before it, raise an error."""
    rest = f"{count} {unit}{'s' if count != 1 else ''}"
    if not whole:
        raise ValueError(f"a word must have {size} {unit}s, and there are only {rest}{hint}")
    notice(f"the last word is cut short, and left out: it has {rest} of {size}{hint}")


def in_rows(
    pieces: Iterable[np.ndarray], width: int, unit: str, fill: bool = False, spare: int = 0
) -> Iterator[np.ndarray]:
    """Up to ``spare`` values may be left over in silence, as the padding of a last byte is."""
    rest, whole = None, 0
    for piece in pieces:
        values = piece if rest is None or not len(rest) else np.concatenate([rest, piece])
        rows, rest = np.split(values, [len(values) // width * width])
        whole += len(rows)
        yield rows.reshape(-1, width)
    if rest is None or not len(rest) or (whole and len(rest) <= spare):
        return
    if fill:
        notice(
            f"the last message has only {len(rest)} of {width} bits, and is filled up with zeros"
        )
        yield np.pad(rest, (0, width - len(rest)))[None]
    else:
        note_rest(len(rest), unit, whole, width)


def transposed(pieces: Iterable[np.ndarray], rows: int) -> Iterator[np.ndarray]:
    """Yield the columns of a table that arrives row by row. It waits on the disk, not in memory."""
    with TemporaryFile() as copy:
        dtype, count = np.dtype(np.uint8), 0
        for piece in pieces:
            if len(piece):
                dtype = piece.dtype
            count += len(piece)
            copy.write(piece.tobytes())
        columns, rest = divmod(count, rows)
        if rest:
            raise ValueError(
                f"with --transpose there must be {rows} rows of equal length, not {count:,} values"
            )
        step = max(PIECE // rows, 1)
        for start in range(0, columns, step):
            parts = []
            for row in range(rows):
                copy.seek((row * columns + start) * dtype.itemsize)
                size = min(step, columns - start) * dtype.itemsize
                parts.append(np.frombuffer(copy.read(size), dtype))
            yield np.column_stack(parts)


def records(chunks: Iterable[bytes], dtype: np.dtype, width: int) -> Iterator[np.ndarray]:
    pieces = (np.frombuffer(chunk, np.uint8) for chunk in chunks)
    return (rows.view(dtype) for rows in in_rows(pieces, width * dtype.itemsize, "byte"))


def until_wrong(
    batches: Iterable[np.ndarray],
    wrong_cells: Callable[[np.ndarray], np.ndarray],
    rule: Callable[[np.ndarray], str],
) -> Iterator[np.ndarray]:
    """Pass rows on, up to the first that has a wrong cell. ``rule`` says what is wrong with it."""
    done = 0
    for batch in batches:
        if (wrong := wrong_cells(batch)).any():
            first = int(wrong.any(axis=1).argmax())
            yield batch[:first]
            raise ValueError(f"word {done + first + 1} must {rule(batch[first])}")
        done += len(batch)
        yield batch


def only_bits(batches: Iterable[np.ndarray], hint: str) -> Iterator[Bits]:
    def wrong(values: np.ndarray) -> Flags:
        return (values != 0) & (values != 1)

    checked = until_wrong(batches, wrong, lambda r: f"be bits, 0 or 1, not {r[wrong(r)][0]}{hint}")
    return ((batch != 0).view(np.uint8) for batch in checked)


def right_aligned(batches: Iterable[np.ndarray], width: int) -> Iterator[Bits]:
    """Return bits from rows of big-endian bytes."""

    def rule(bits: Bits) -> str:
        return f"fit in {width} bits, right-aligned, not be 0x{np.packbits(bits).tobytes().hex()}"

    unpacked = (np.unpackbits(batch, axis=1) for batch in batches)
    return (bits[:, -width:] for bits in until_wrong(unpacked, lambda b: b[:, :-width], rule))


def as_bytes(words: Bits) -> Bits:
    return np.packbits(np.pad(words, ((0, 0), (-words.shape[1] % 8, 0))), axis=1)
