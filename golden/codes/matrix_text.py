"""This module reads a matrix of 0s and 1s in text, with its rows as they are printed.

If there are several innermost pairs of brackets, each is a row. Otherwise a row ends with its line
or at a semicolon. A string of bits, or a Verilog literal with a width, is a row in itself. Every
line is a part of the matrix, or is passed over with a notice, or is an error.
"""

import logging
import re
from dataclasses import dataclass, field

import numpy as np

from ..support.arguments import Bits, shown
from ..support.text import without_comment

_BIT = re.compile(r"([01])(?:[.,]0*)?(?:e[-+]?0+)?|(true)|false|\.", re.IGNORECASE)
_LITERAL = re.compile(r"(\d{1,3})'([bodh])([0-9a-f_]+)", re.IGNORECASE)
_BASES = {"b": 2, "o": 8, "d": 10, "h": 16}
_ASSIGNMENT = re.compile(r"[\w\s:\[\]]{0,80}?\b([^\W\d]\w*)\s*(?:\[[^]]*\]\s*)*(?::=|<-|=)")
# These are the names of functions and their keywords, and the label that R puts before a row.
_WRAPPING = re.compile(
    r"GF\(2\)|[^\W\d][\w.]{0,40}\s*(?=[(\[])|\w{1,40}\s*=\s*[\w.'\"]+|^\s*\[\d+,\]"
)
_MORE_COLUMNS = re.compile(r"\s*(Columns? \d+.*|(\[,\d+\]\s*)+)", re.DOTALL)
_NAMES = {"G": "G|(?i:gen|genmat|generator)", "H": "H|(?i:parmat|parity|pcm)"}

_Line = tuple[int, str]


@dataclass
class _Matrix:
    name: str
    header: list[str] = field(default_factory=list)
    blocks: list[list[_Line]] = field(default_factory=lambda: [[]])
    """A wide matrix is printed in several blocks of columns."""


def letter_in(name: str) -> str | None:
    """Return 'H' or 'G' for a name such as H, G_sys, bch-31-G or genmat."""
    words = re.findall("[A-Za-z]+", name.upper() if len(name) == 1 else name)
    found = [key for key, rule in _NAMES.items() if any(re.fullmatch(rule, w) for w in words)]
    return found[0] if len(found) == 1 else None


def matrix_in(text: str, wanted: str | None) -> tuple[Bits, str]:
    """Return the matrix and its name. Of several it is the ``wanted`` one, or else H."""
    lines = [(number, line) for number, line in enumerate(text.splitlines(), 1) if _cells(line)]
    matrices = [matrix for matrix in _matrices(lines) if any(matrix.blocks)]
    for letter in wanted or "HG":
        matrices = [matrix for matrix in matrices if letter_in(matrix.name) == letter] or matrices
    if not matrices:
        raise ValueError("it must have rows of 0s and 1s, not none")
    starts = [next(filter(None, matrix.blocks))[0][0] for matrix in matrices]
    if len(matrices) > 1:
        raise ValueError(
            f"it must hold one matrix, or one named H or G, but another begins in line {starts[1]}"
        )
    blocks = [_rows(block, matrices[0].header) for block in matrices[0].blocks if block]
    if len(set(map(len, blocks))) > 1:
        raise ValueError(f"each block of columns must have {len(blocks[0])} rows")
    used = {number for block in matrices[0].blocks for number, _ in block}
    if others := [str(number) for number, _ in lines if number not in used]:
        listed = ", ".join(others[:20]) + (f" and {len(others) - 20} more" if others[20:] else "")
        logging.getLogger("quadres").warning("these lines were passed over as no rows: %s", listed)
    return np.hstack(blocks), matrices[0].name


def _matrices(lines: list[_Line]) -> list[_Matrix]:
    """A name or a title begins a matrix."""
    matrices = [_Matrix("")]
    for number, whole in lines:
        line = without_comment(whole.replace("\ufeff", ""))
        last = matrices[-1]
        # Octave gives the name in a comment.
        if named := re.match(r"# name: (\w+)", whole) or _ASSIGNMENT.match(line):
            line = line[named.end() :]
            if named[1] != last.name or "]" not in named[0]:
                matrices.append(last := _Matrix(named[1]))
            if len(_cells(line)) == 1 and len(line.strip(" ;")) < 4:
                continue  # It is a number, such as n.
        cells = _cells(_WRAPPING.sub(" ", line))
        is_numbering = len(cells) > 2 and cells in (
            [str(i + first) for i in range(len(cells))] for first in (0, 1)
        )
        if _MORE_COLUMNS.fullmatch(line):
            last.blocks.append([])
        elif is_numbering or _is_title(cells):
            name = line if any(last.blocks) or not letter_in(last.name) else last.name
            matrices.append(_Matrix(name, cells))
        elif re.search(r"[^-+|=\s]", line):
            last.blocks[-1].append((number, line))
    return matrices


def _cells(text: str) -> list[str]:
    has_decimal_commas = re.fullmatch(r'(\s*"?[01],0+"?\s*([;\t]|$)){3,}', text)
    text = text.replace(",", ".") if has_decimal_commas else text
    return re.findall(r"""\d+'\w+|[^][{}()"'\s,;|\x1a\ufeff]+""", text)


def _is_title(cells: list[str]) -> bool:
    """A line that is mostly bits is a damaged row, and passing over it would change the code."""
    bits = sum(bool(_BIT.fullmatch(cell)) for cell in cells)
    if 2 * bits > len(cells) or any(re.search(r"[01]{6}|\d'", cell) for cell in cells):
        return False
    return any(
        re.match(r"(?!nan|inf|NA\b)[^\W\d](\w|:)|[GH]$", cell, re.IGNORECASE) for cell in cells
    )


def _rows(lines: list[_Line], header: list[str]) -> Bits:
    texts = [(number, _WRAPPING.sub(" ", line)) for number, line in lines]
    whole = "".join(text for _, text in texts)
    groups = re.findall(r"[\[{(]([^][{}()]*)[]})]", whole)
    has_bracketed_rows = sum(len(_cells(group)) > 1 for group in groups) > 1
    rows: list[tuple[int, list[str]]] = []
    has_ended = True
    for number, text in texts:
        text, continues = re.subn(r"(?<=[01,;])\s*\.\.\.\s*$", "", text)
        # A spreadsheet puts semicolons between cells, and MATLAB between rows.
        is_spreadsheet = len(_cells(text)) <= text.count(";") + 1
        for part in (
            [text] if is_spreadsheet and not has_bracketed_rows else re.split(r"([];})])", text)
        ):
            if cells := _cells(part):
                rows += [(number, [])] if has_ended else []
                rows[-1][1].extend(cells)
            has_ended = part in ("]", ";", "}", ")") or (has_ended and not cells)
        has_ended = has_ended or not (continues or has_bracketed_rows)
    # A header that lacks a cell stands over a column of row names.
    skip = len(header) > 2 and all(len(cells) == len(header) + 1 for _, cells in rows)
    skip = skip and not all(_BIT.fullmatch(cells[0]) for _, cells in rows[2:] or [(0, [""])])
    bits = [(number, row) for number, cells in rows for row in _bits(cells[skip:], number)]
    if not bits:
        raise ValueError("it must have rows of 0s and 1s, not none")
    for number, row in bits:
        if len(row) != len(bits[0][1]):
            raise ValueError(f"line {number} must have {len(bits[0][1])} bits, not {len(row)}")
    return np.array([row for _, row in bits], np.uint8)


def _bits(cells: list[str], line: int) -> list[list[int]]:
    """Return one row, or several if each cell is a row."""
    matches = [_BIT.fullmatch(cell) for cell in cells]
    if all(matches):
        return [[int(match[1] or bool(match[2])) for match in matches if match]]
    rows = []
    for cell, match in zip(cells, matches, strict=True):
        if (literal := _LITERAL.fullmatch(cell)) and re.fullmatch(r"\w*[0-9a-f]", literal[3], re.I):
            value = int(literal[3], _BASES[literal[2].lower()])
            width = int(literal[1])
            cell = cell if value >> width else f"{value:0{width}b}"
        if not match and re.fullmatch(r"[01][01_]{2,}|(?!\.\.\.$)[01.]{3,}", cell):
            rows.append([int(digit == "1") for digit in cell if digit != "_"])
        elif not match:
            hint = "; a file in the alist format must end in .alist" if cell.isdigit() else ""
            hint = (
                "; the printout leaves out a part of the matrix" if cell in ("...", "…") else hint
            )
            raise ValueError(f"line {line} must hold only 0s and 1s, not {shown(cell)}{hint}")
    if any(matches):
        raise ValueError(f"line {line} must hold single bits or whole rows, not both")
    return rows
