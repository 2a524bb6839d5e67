"""A format: a reader from bytes to one stream of bits or soft bits, and perhaps a writer."""

from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from pathlib import Path
from typing import ClassVar, Protocol

import numpy as np

from ...golden.support.arguments import Bits
from ..text.source import Source

PIECE = 1 << 17  # So many values are handled at a time.
SOFT_HINT = "; LLRs need a soft decoder, as in --decoder ml"


class Sink(Protocol):
    def write(self, data: bytes, /) -> object: ...


@dataclass(frozen=True, kw_only=True)
class Wanted:
    width: int
    """The bits of a word, or of a frame. A number in the file stands for so many bits."""
    symbol_bits: int = 1
    soft: bool = False
    is_stream: bool = False
    """Whether words may lie anywhere, so that a row of the file need not hold whole ones."""
    transpose: bool = False
    column: str | int | None = None


class Format:
    name: str
    summary: str
    has_bits: bool = True
    has_soft_bits: bool = False
    raw: ClassVar[bool] = False
    """Whether its bytes do not show what it is."""
    spare_bits: ClassVar[int] = 0
    """So many bits may follow the last word, to fill a byte."""

    def read(self, source: Source, wanted: Wanted) -> Iterator[np.ndarray]:
        """Yield flat arrays as their data arrives, and all that is good before an error.

        Soft bits come as they are stored: unsigned ones are offset, and all others are LLRs.
        """
        raise NotImplementedError

    def stride(self, width: int) -> int:
        """Return the bits of the stream that one word takes up."""
        return width

    def recognises(self, head: bytes) -> bool:
        return False

    def write(self, target: Sink, batches: Iterable[Bits], width: int) -> None:
        raise NotImplementedError

    @property
    def can_write(self) -> bool:
        return type(self).write is not Format.write


def only_bits(pieces: Iterable[np.ndarray], hint: str = "") -> Iterator[Bits]:
    done = 0
    for piece in pieces:
        wrong = np.flatnonzero((piece != 0) & (piece != 1))
        yield (piece[: wrong[0] if len(wrong) else None] != 0).view(np.uint8)
        if len(wrong):
            place = done + wrong[0] + 1
            raise ValueError(f"value {place:,} must be a bit, 0 or 1, not {piece[wrong[0]]}{hint}")
        done += len(piece)


def transposed(pieces: Iterable[np.ndarray], rows: int) -> Iterator[np.ndarray]:
    """Yield the columns of a table that arrives row by row. It waits on the disk, not in memory."""
    kinds: list[np.dtype] = []

    def chunks() -> Iterator[bytes]:
        for piece in filter(len, pieces):
            kinds[:] = [piece.dtype]
            yield piece.tobytes()

    with Source.of(chunks()).on_disk() as path:
        count = Path(path).stat().st_size // kinds[0].itemsize if kinds else 0
        if count % rows:
            raise ValueError(
                f"with --transpose there must be {rows} rows of equal length, not {count:,} values"
            )
        for start in range(0, count // rows, step := max(PIECE // rows, 1)):
            table = np.memmap(path, kinds[0], "r").reshape(rows, -1)
            yield np.array(table[:, start : start + step].T).ravel()


def as_bytes(words: Bits) -> Bits:
    return np.packbits(
        np.pad(words, ((0, 0), (-words.shape[1] % 8, 0))) if words.shape[1] % 8 else words, axis=1
    )
