"""A matrix of 0s and 1s in text, with its rows as they are printed.

A row ends at a closing bracket, at MATLAB's semicolon, or with its line unless that lies within
two brackets. A string of bits, or a Verilog literal with a width, is a row in itself.
"""

import re
from dataclasses import dataclass, field

import numpy as np

from ...golden.fields.gf2 import MAX_COLUMNS, MAX_ROWS
from ...golden.support.arguments import Bits, shown
from ..readers.numerals import VERILOG, normalised, number_of
from ..text.tokenizer import (
    PassedOver,
    cells_of,
    is_title,
    lines_of,
    numbers_the_columns,
    without_comment,
)

_BIT = re.compile(r"([01])(?:\.0*)?(?:e[-+]?0+)?|(true)|false|\.", re.IGNORECASE)
_ASSIGNMENT = re.compile(r"[\w\s:\[\]]{0,80}?\b([^\W\d]\w*)\s*(?:\[[^]]*\]\s*)*(?::=|<-|=)")
# These are the names of functions and their keywords, the label that R puts before a row, and the
# bars that divide a matrix into parts.
_WRAPPING = re.compile(
    r"GF\(2\)|[^\W\d][\w.]{0,40}\s*(?=[(\[])|\b[a-z]\w{0,40}\s*=\s*[\w.'\"]+|^\s*\[\d+,\]|\|"
)
_MORE_COLUMNS = re.compile(r"\s*(Columns? \d+.*|(\[,\d+\]\s*)+)")
_NAMES = {"G": "G|(?i:gen|genmat|generator)", "H": "H|(?i:parmat|parity|pcm)"}


def letter_in(name: str) -> str | None:
    """Return 'H' or 'G' for a name such as H, G_sys, bch-31-G or genmat."""
    words = re.findall("[A-Za-z]+", name.upper() if len(name) == 1 else name)
    found = [key for key, rule in _NAMES.items() if any(re.fullmatch(rule, w) for w in words)]
    return found[0] if len(found) == 1 else None


def preferred(names: list[str], wanted: str | None) -> list[str]:
    """Of the matrices in one file, keep the ``wanted`` one, or else H, or else G."""
    for letter in wanted or "HG":
        names = [name for name in names if letter_in(name) == letter] or names
    return names


@dataclass
class _Matrix:
    name: str
    header: int = 0
    """The number of cells in the line above it."""
    blocks: list[list[tuple[int, str]]] = field(default_factory=lambda: [[]])
    """Each row's line and digits. A wide matrix is printed in several blocks of columns."""
    cells: list[str] = field(default_factory=list)
    depth: int = 0

    def take(self, number: int, line: str) -> None:
        line, continues = re.subn(r"(?<=[01,;])\s*\.\.\.\s*$", "", line)
        # A spreadsheet puts semicolons between cells, and MATLAB between rows.
        is_spreadsheet = (
            ";" in line and len(cells_of(line)) <= line.count(";") + 1 and not self.depth
        )
        for part in [line] if is_spreadsheet and "[" not in line else re.split("([][{}();])", line):
            self.depth += (part in ("[", "{")) - (part in ("]", "}"))
            if part in ("]", "}", ")", ";"):
                self._end_row(number)
            elif part != "(":
                self.cells += cells_of(part)
        if self.depth < 2 and not continues:
            self._end_row(number)

    def _end_row(self, number: int) -> None:
        cells, self.cells = self.cells, []
        # A header that lacks a cell stands over a column of row names.
        if self.header > 2 and len(cells) == self.header + 1:
            cells = cells[1:]
        if cells:
            self.blocks[-1] += [(number, row) for row in _rows_in(cells, number)]
        if len(self.blocks[-1]) > MAX_ROWS:
            raise ValueError(
                f"it must have at most {MAX_ROWS:,} rows, but goes on in line {number}"
            )

    def as_bits(self) -> Bits:
        blocks = list(filter(None, self.blocks))
        for block in blocks:
            if len(block) != len(blocks[0]):
                raise ValueError(f"each block of columns must have {len(blocks[0])} rows")
            for number, row in block:
                if len(row) != len(block[0][1]):
                    raise ValueError(
                        f"line {number} must have {len(block[0][1])} bits, not {len(row)}"
                    )
        digits = "".join(row for parts in zip(*blocks, strict=True) for _, row in parts)
        return np.frombuffer(digits.encode(), np.uint8).reshape(len(blocks[0]), -1) - ord("0")


def matrix_in(text: str, wanted: str | None) -> tuple[str, Bits]:
    """Return the matrix's name and its bits. A name or a title begins another matrix."""
    matrices, passed_over = [_Matrix("")], PassedOver()
    for number, whole, is_whole in lines_of(text):
        if not is_whole:
            raise ValueError(f"line {number} is too long; write one row in each line")
        line, last = without_comment(whole), matrices[-1]
        # Octave gives the name in a comment.
        may_assign = "=" in line or "<" in line
        if named := re.match(r"# name: (\w+)", whole) or (may_assign and _ASSIGNMENT.match(line)):
            line = line[named.end() :]
            if named[1] != last.name or "]" not in named[0]:
                matrices.append(last := _Matrix(named[1]))
            line = (
                "" if len(line.strip(" ;")) < 4 and "[" not in line and "{" not in line else line
            )  # It is a number, such as n.
        is_plain = not line.strip("01 \t,")
        values = line if is_plain else _WRAPPING.sub(" ", line)
        cells = [] if is_plain else cells_of(re.sub("[()]", " ", values))
        if _MORE_COLUMNS.fullmatch(line):
            last.blocks.append([])
        elif cells and (numbers_the_columns(cells) or _is_title(cells)):
            name = line if any(last.blocks) or not letter_in(last.name) else last.name
            matrices.append(_Matrix(name, len(cells)))
            passed_over.add(number)
        elif re.search(r"[^-+=\s]", values):
            last.take(number, values)
        elif re.search(r"\w", whole) and not named:
            passed_over.add(number)
    matrices = [
        matrix
        for matrix in matrices
        if sum(len(row) for block in matrix.blocks for _, row in block) > 1
    ]
    names = preferred([matrix.name for matrix in matrices], wanted)
    if not names:
        raise ValueError("it must have rows of 0s and 1s, not none")
    chosen = [matrix for matrix in matrices if matrix.name in names]
    if len(chosen) > 1:
        start = next(filter(None, chosen[1].blocks))[0][0]
        raise ValueError(
            f"it must hold one matrix, or one named H or G, but another begins in line {start}"
        )
    passed_over.report()
    return chosen[0].name, chosen[0].as_bits()


def _is_title(cells: list[str]) -> bool:
    """A line that is mostly bits is a damaged row, and passing over it would change the code."""
    bits = sum(bool(_BIT.fullmatch(cell)) for cell in cells)
    if 2 * bits > len(cells) or any(re.search(r"[01]{6}|\d'", cell) for cell in cells):
        return False
    numbering = [str(i + 1) for i in range(len(cells))]
    return (
        is_title(cells)
        or (len(cells) > 2 and cells == numbering)
        or any(re.fullmatch("[G-Zg-z][A-Za-z]{3,}:?", cell) for cell in cells)
    )


def _rows_in(cells: list[str], line: int) -> list[str]:
    """Return one row of digits, or several if each cell is a row."""
    if len(cells) > MAX_COLUMNS and len(cells[0]) < 3:
        raise ValueError(f"a row must have at most {MAX_COLUMNS:,} bits, not {len(cells):,}")
    if set(cells) <= {"0", "1"}:
        return ["".join(cells)]
    if len(cells) == 1 and cells[0].isdigit() and len(cells[0]) < 3:
        return ["0"]  # Octave writes a number, such as n, like a matrix of one cell.
    bits = [_BIT.fullmatch(cell) for cell in cells]
    if all(bits):
        return ["".join(bit[1] or ("1" if bit[2] else "0") for bit in bits if bit)]
    rows = []
    for cell in (cell for cell, bit in zip(cells, bits, strict=True) if not bit):
        if (literal := VERILOG.fullmatch(normalised(cell))) and literal[1]:
            rows.append(f"{number_of(literal[0], 16, int(literal[1])):0{literal[1]}b}")
        elif re.fullmatch(r"[01][01_]{2,}|(?!\.\.\.$)[01.]{3,}", cell):
            rows.append(cell.replace("_", "").replace(".", "0"))
        else:
            hints = {"...": "; the printout leaves out a part of the matrix"}
            hint = "; a file in the alist format must end in .alist" if cell.isdigit() else ""
            raise ValueError(
                f"line {line} must hold only 0s and 1s, not {shown(cell)}{hints.get(cell, hint)}"
            )
    if any(bits):
        raise ValueError(f"line {line} must hold single bits or whole rows, not both")
    return rows
