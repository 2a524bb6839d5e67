"""This module reads soft values in text: a frame or several in a row, or one value per line."""

import math
from collections.abc import Iterator

import numpy as np

from ...golden.support.arguments import Floats
from ...golden.support.text import Source
from .format import Format, note_rest, notice, transposed
from .text_rows import SEPARATORS, RowReader, as_numbers, first_rows, read_rows
from .text_stream import StreamReader

_HARD_HINT = "; hard words need --decoder hard"


class Text(Format):
    name, summary = "text", "LLRs in text"

    def soft_bits(self, source: Source, width: int) -> Iterator[np.ndarray]:
        return read_rows(source, _FrameReader(width))

    def stream(self, source: Source, width: int, soft: bool) -> Iterator[np.ndarray]:
        return read_rows(source, StreamReader(soft=True))

    def has_rows_of(self, source: Source, width: int) -> bool:
        return any(len(SEPARATORS.split(row)) == width for row in first_rows(source))

    def columns(self, source: Source, width: int, soft: bool) -> Iterator[np.ndarray]:
        return transposed(read_rows(source, StreamReader(soft=True, rows=width)), width)


class _FrameReader(RowReader):
    def __init__(self, width: int) -> None:
        super().__init__(width)
        self._values: list[float] = []
        self._frames = 0
        self._in_a_row = 0  # The first row shows how many values a row has.
        self._may_be_header = False

    def _cells(self, text: str) -> list[str]:
        if ";" in text:
            return text.replace(",", ".").split(";")
        spaced = text.split()
        # Commas within the cells that white space divides are decimal commas.
        if "," in text and (
            len(spaced) % self.width or any(cell[0] == "," or cell[-1] == "," for cell in spaced)
        ):
            return text.split(",")
        return text.replace(",", ".").split()

    def take(self, row: str, ended: bool) -> None:
        text, width = row.strip(" ;,\t"), self.width
        cells = [cell.strip() for cell in self._cells(text)]
        cut_short = not ended and self._in_a_row and len(cells) <= self._in_a_row
        if cut_short and cells[-1].rstrip("+-.eE") != cells[-1].rstrip("."):
            cells.pop()  # The file was cut off in the middle of a number.
        values = as_numbers(cells)
        if any(map(math.isnan, values)):
            raise ValueError("an LLR must not be NaN")
        is_column = (self._in_a_row or len(values)) == 1
        fits = len(values) == 1 if is_column else len(values) % width == 0
        if len(values) == 2 * width and "," in text and not set(".;") & set(text):
            fits &= bool(self._in_a_row) or not all(cell.isdigit() for cell in cells[1::2])
        if not fits and not cut_short:
            raise ValueError(self._complaint(text, len(values)))
        if is_column and len(text) > 5 and text.isdigit():
            raise ValueError(f"an LLR must not have {len(text)} digits and no point{_HARD_HINT}")
        if not self._in_a_row:
            self._in_a_row = len(values)
            self._may_be_header = text == "0"
            if len(values) > width:
                notice(f"the first row was read as {len(values) // width} frames")
        self._values += values

    def _complaint(self, text: str, count: int) -> str:
        hint = ""
        if self._in_a_row == 1:
            return f"after one value per line, a line must not have {count}"
        if count == self.width + 1:
            hint = "; remove any index column"
        elif "," in text and ";" not in text and (count > self.width or count == 2):
            hint = "; if these commas are decimal commas, save the file with semicolons or points"
        return f"a frame must have {self.width} LLRs, not {count}{hint}"

    def drain(self, final: bool) -> Iterator[Floats]:
        whole = len(self._values) // self.width * self.width
        frames, self._values = self._values[:whole], self._values[whole:]
        self._frames += whole // self.width
        yield np.array(frames).reshape(-1, self.width)
        if final and self._values:
            hint = _HARD_HINT if not self._frames else ""
            if self._may_be_header and len(self._values) == 1:
                hint = (
                    "; if the 0 in the first line is a header, remove it, or all frames are wrong"
                )
            note_rest(len(self._values), "value", self._frames, self.width, hint)
