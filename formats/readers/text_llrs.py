"""Soft bits in text: a frame or several in a row, or one value in each line."""

import re
from collections.abc import Iterator
from itertools import chain

import numpy as np

from ...golden.support.arguments import Floats, shown
from ..text.source import Source
from ..text.tokenizer import Row
from .format import Format, Wanted
from .rows import rows_of, whole_rows

_NUMBER = re.compile(r"[-+]?(?:(?:\d+\.?\d*|\.\d+)(?:e[-+]?\d+)?|inf(?:inity)?)", re.I | re.A)
_HARD_HINT = "; hard words need --decoder hard"


class Text(Format):
    name, summary = "text", "LLRs in text"
    has_bits, has_soft_bits = False, True

    def read(self, source: Source, wanted: Wanted) -> Iterator[Floats]:
        batches = filter(None, rows_of(source, wanted))
        if not (first := next(batches, None)):
            return
        number, cells, _ = first[0]
        is_column = len(cells) == 1
        if is_column and len(cells[0]) > 5 and cells[0].isdigit():
            raise ValueError(
                f"line {number}: an LLR must not have {len(cells[0])} digits and no point"
                + _HARD_HINT
            )
        if _may_have_decimal_commas(first, wanted.width) and b"," in source.head:
            raise ValueError(
                f"line {number}: the commas may be separators or decimal commas; save the file "
                "with decimal points, or with semicolons between the values"
            )
        yield from whole_rows(chain([first], batches), _llrs, wanted, "LLRs", is_column=is_column)


def _llrs(row: Row) -> Floats:
    if not all(map(_NUMBER.fullmatch, row.cells)):
        wrong = next(cell for cell in row.cells if not _NUMBER.fullmatch(cell))
        if wrong.lower().lstrip("+-") == "nan":
            raise ValueError("an LLR must not be NaN")
        is_word = re.fullmatch("(0x)?[0-9a-f]{3,}", wrong, re.IGNORECASE)
        raise ValueError(f"{shown(wrong)} is not a number{_HARD_HINT if is_word else ''}")
    return np.array(list(map(float, row.cells)))


def _may_have_decimal_commas(rows: list[Row], width: int) -> bool:
    """0,11 is one value or two. So it is for any row in which each second cell is plain digits."""
    count = len(rows[0].cells)
    wholes = [cell for row in rows[:8] for cell in row.cells[::2]]
    fractions = [cell for row in rows[:8] for cell in row.cells[1::2]]
    if count % 2 or count == width or any("." in cell for cell in wholes):
        return False
    is_suspect = count in (2, 2 * width) or any(cell.startswith("-") for cell in wholes)
    return is_suspect and all(re.fullmatch(r"\d+([eE][-+]?\d+)?", cell) for cell in fractions)
