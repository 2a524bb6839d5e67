"""Says where the bits of each word lie in a frame."""

import os
import re
from collections.abc import Iterable
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from ...golden.support.arguments import shown
from ..text.source import short_text
from ..text.tokenizer import cells_of, lines_of, without_comment

MAX_FRAME_BITS = 1 << 24
_MAX_FILE_BYTES = 2_000_000
_RANGE = re.compile(r"([-+]?\d{1,12})?(?:(:)([-+]?\d{1,12})?(?::([-+]?\d{1,12})?)?)?", re.ASCII)

Take = str | os.PathLike[str] | Iterable[int]
Positions = NDArray[np.int32]


class Frame(NamedTuple):
    positions: Positions
    """A row for each word. Position 0 is the frame's first bit after any sync word."""
    length: int
    """In bits, with any sync word. It is 0 if only the sync words show where frames begin."""


class Batch(NamedTuple):
    values: np.ndarray
    numbers: NDArray[np.int64]
    """The frame's number times ``words_per_frame``, plus the word's number in its frame."""
    words_per_frame: int
    bit_offsets: NDArray[np.int64]

    def part(self, rows: slice) -> "Batch":
        return Batch(
            self.values[rows], self.numbers[rows], self.words_per_frame, self.bit_offsets[rows]
        )


def take_as_text(take: Take) -> str:
    if isinstance(take, str | os.PathLike):
        return os.fspath(take)
    if isinstance(take, range):
        return f"{take.start}:{take.stop}:{take.step}"
    if isinstance(take, Iterable):
        return ",".join(map(str, np.ravel(list(take))))
    raise TypeError(f"take must be text, a path or a list of positions, not {shown(take)}")


def taken_positions(take: str, frame_bits: int | None) -> Positions:
    """Expand numbers and ranges, or the file that holds them. A range may end with the frame.

    >>> taken_positions("-2:0,5,0::4", 10).tolist()
    [-2, -1, 5, 0, 4, 8]
    """
    text = take
    if re.search(r"[^-+\d\s,;:\[\]]", take) and os.path.exists(take):
        text = short_text(take, _MAX_FILE_BYTES)
    # Positions are whole numbers, so every comma is a separator.
    lines = lines_of(re.sub(r" *: *(?=[-+\d])", ":", text).replace(",", " "))
    items = [cell for line in lines for cell in cells_of(without_comment(line.text)) if cell]
    ranges = [_range_of(item, frame_bits) for item in items]
    count = sum(map(len, ranges))
    if not 1 <= count <= MAX_FRAME_BITS:
        raise ValueError(f"take must give 1 to {MAX_FRAME_BITS:,} positions, not {count:,}")
    return np.concatenate([np.arange(r.start, r.stop, r.step).astype(np.int32) for r in ranges])


def _range_of(item: str, frame_bits: int | None) -> range:
    if not (match := _RANGE.fullmatch(item)):
        raise ValueError(
            "take must be numbers and ranges such as 0:22,24:66, or a file of them, "
            f"not {shown(item)}"
        )
    start, is_range, stop, step = match.groups()
    first, stride = int(start or 0), int(step or 1)
    if is_range and not stop and (frame_bits is None or stride < 0):
        raise ValueError(f"a range in take must have its end, not be {shown(item)}")
    end = int(stop or frame_bits or 0) if is_range else first + 1
    positions = range(first, end, stride) if stride else range(0)
    if not positions:
        raise ValueError(f"a range in take must hold a position, and {shown(item)} holds none")
    if max(abs(positions[0]), abs(positions[-1])) >= MAX_FRAME_BITS:
        raise ValueError(f"take must stay within {MAX_FRAME_BITS:,} bits, not be {shown(item)}")
    return positions


def interleaved(positions: Positions, width: int, depth: int, symbol_bits: int) -> Positions:
    """Sort the positions by word, where the symbols of ``depth`` words alternate."""
    if len(positions) % (depth * width):
        raise ValueError(
            f"interleave must divide the {len(positions) / width:g} words of a frame, not {depth}"
        )
    return positions.reshape(-1, width // symbol_bits, depth, symbol_bits).swapaxes(1, 2).ravel()


def frame_of(positions: Positions, length: int | None, width: int, *, has_sync: bool) -> Frame:
    """Cut the positions into words, and check them against the frame's length."""
    if len(positions) % width:
        raise ValueError(
            f"take (--take) must give whole words of {width} bits, not {len(positions):,} bits"
        )
    words = positions.reshape(-1, width)
    ordered = np.sort(words, axis=1)
    if len(repeated := ordered[:, 1:][np.diff(ordered) == 0]):
        raise ValueError(f"take must give each position of a word once, not {repeated[0]} twice")
    first, last = int(positions.min()), int(positions.max())
    if has_sync:
        if length is not None and last - min(first, 0) >= length:
            raise ValueError(
                f"take must lie within a frame of {length} bits, not span {first} to {last}"
            )
        return Frame(words, length or 0)
    if first < 0:
        raise ValueError(f"take must have no negative position without sync, not {first}")
    if length is None and (positions.size <= last or not np.bincount(positions).all()):
        raise ValueError("take leaves out some bits, so it needs frame_bits (--frame-bits) or sync")
    if length is not None and last >= length:
        raise ValueError(
            f"take must lie within a frame of {length} bits, not reach position {last}"
        )
    return Frame(words, length or last + 1)
