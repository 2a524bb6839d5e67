"""This module reads one column of a table in text, such as a logic analyser exports.

Whether a row holds data depends on that column's cell alone.
"""

import csv
import re
from collections.abc import Iterator
from dataclasses import dataclass
from typing import NamedTuple

from ...golden.support.arguments import shown
from ...golden.support.text import MAX_LINE_LENGTH, Source, first_lines, line_batches, looks_binary
from .format import PassedOver, notice

_MIN_SAMPLE_LINES, _MAX_SAMPLE_LINES = 24, 400
_MAX_HEADER_ROWS = 4
# Unknown bits and NaN count as values, so that they are refused rather than taken for a header.
_VALUE = re.compile(r"[-+\u2212.#'\d].*|[0-9a-f_]+h?|[0-9a-fxz]{3,}|nan|inf", re.IGNORECASE)
# A spreadsheet's #N/A or #DIV/0! is a cell, and no comment.
_COMMENT = re.compile(r"\s*(#(?!N/A|#+\s*[,;\t]|[A-Z/0]+[!?])|%|//|; )")
_CLOSED_CELL = re.compile(r'(^|[,;\t])"(?:[^"]|"")*+"')
_OPEN_CELL = re.compile(r'(^|[,;\t])"')
# Vivado's second row names the radix of each column.
_RADIX_ROW = "Radix - "
_BASES = {"HEX": 16, "BINARY": 2, "OCTAL": 8, "UNSIGNED": 10, "SIGNED": 10}
_PREFIXES = {16: "0x", 2: "'b", 8: "'o", 10: "'d"}


def _cells(line: str, delimiter: str) -> list[str]:
    if '"' in line:
        row = line.strip() if delimiter == " " else line
        try:
            cells = next(csv.reader([row], delimiter=delimiter, skipinitialspace=True))
        except csv.Error as problem:
            raise ValueError(str(problem)) from None
    else:
        cells = line.split(None if delimiter == " " else delimiter)
    return [cell.strip() for cell in cells]


def _shape_of(line: str) -> tuple[str, int]:
    """Return a line's delimiter and its number of cells."""
    unquoted = re.sub('"[^"]*"', "", line.strip(" "))
    delimiter = next((mark for mark in "\t;," if mark in unquoted), " ")
    return delimiter, len(_cells(line, delimiter))


def _is_blank(line: str) -> bool:
    return not line.strip(' \t\n,;"\x1a')


class _LineJoiner:
    """A spreadsheet's cell may hold line breaks, between quotes.

    The whole row then stands on its last line, and its other lines become blank.
    """

    def __init__(self) -> None:
        self.unfinished = ""

    def __call__(self, line: str) -> str:
        row, self.unfinished = self.unfinished + line, ""
        if '"' in row and not _COMMENT.match(row) and _OPEN_CELL.search(_CLOSED_CELL.sub("", row)):
            if len(row) > MAX_LINE_LENGTH:
                raise ValueError(f"a quote must be closed within {MAX_LINE_LENGTH} characters")
            self.unfinished = row.rstrip("\n") + " "
            return "\n"
        return row


class _Row(NamedTuple):
    number: int
    cells: list[str]
    is_comment: bool


class Column(NamedTuple):
    number: int
    name: str
    radix: str
    first_line: int


@dataclass(frozen=True)
class Table:
    delimiter: str
    width: int
    rows: list[_Row]
    """``rows`` holds the first lines that have ``width`` cells.

    A comment among them may name the columns.
    """

    @staticmethod
    def in_head(head: bytes) -> "Table | None":
        lines = [] if looks_binary(head) else first_lines(head, _MAX_SAMPLE_LINES)
        lines = [line.replace("\x1a", "").replace("\ufeff", "") for line in lines]
        try:
            lines = list(map(_LineJoiner(), lines))
            plain = [line for line in lines if not _is_blank(line) and not _COMMENT.match(line)]
            if not plain:
                return None
            # Titles come first, so the last lines show the shape. The very last may be cut short.
            shapes = [_shape_of(line) for line in plain[-_MIN_SAMPLE_LINES // 2 :]]
            delimiter, width = max(shapes, key=lambda shape: (shapes.count(shape), shape[1]))
            rows = []
            for number, line in enumerate(lines, 1):
                comment = _COMMENT.match(line)
                text = line[comment.end() :].rpartition(": ")[2] if comment else line
                if not _is_blank(text) and len(cells := _cells(text, delimiter)) == width:
                    rows.append(_Row(number, cells, bool(comment)))
        except ValueError:
            return None
        return Table(delimiter, width, rows)

    @property
    def _top(self) -> list[_Row]:
        """Return the rows among which the header must be."""
        plain = [i for i, row in enumerate(self.rows) if not row.is_comment]
        return self.rows[: plain[:_MAX_HEADER_ROWS][-1] + 1] if plain else self.rows

    @property
    def names(self) -> list[str]:
        """Return what ``column`` takes for each column."""
        headers = (row.cells for row in self._top if not all(map(_VALUE.fullmatch, row.cells)))
        cells = next((cells for cells in headers if all(cells[1:])), [""] * self.width)
        return [
            name if cells.count(name) == 1 and not re.match(r"[-+.\d]|$", name) else str(i)
            for i, name in enumerate(cells, 1)
        ]

    def column(self, wanted: str | int) -> Column:
        """Find a column by its name, with or without a path and a range of bits, or by its
        number."""
        text = str(wanted).strip()
        is_number = text.isdecimal() and 1 <= int(text) <= self.width
        header, index = (0, int(text) - 1) if is_number else self._named(text)
        rows = [row for row in self.rows if row.number > header and not row.is_comment]
        name = next((row.cells[index] for row in self.rows if row.number == header), "")
        radix, first_line = "", header + 1 if header or not rows else rows[0].number
        for position, (number, cells, _) in enumerate(rows[:_MAX_HEADER_ROWS]):
            if cells[0].startswith(_RADIX_ROW):
                radix = cells[index].removeprefix(_RADIX_ROW)
            elif not _is_header(cells, index, rows[position + 1 :], is_first=not header + position):
                break
            name, first_line = name or cells[index], number + 1
        return Column(index, name, radix, first_line)

    def _named(self, wanted: str) -> tuple[int, int]:
        """Return the header's line, and the column's index."""

        def short(name: str) -> str:
            return re.sub(r".*[/|]|\s*\[.*", "", name).lower()

        for same in (str, str.lower, short):
            for number, cells, _ in self._top:
                found = [i for i, name in enumerate(cells) if name and same(name) == same(wanted)]
                if len(found) == 1 and not wanted.isdecimal():
                    return number, found[0]
        named = ", ".join(shown(name) for name in self.names[:40] if not name.isdecimal())
        lack = "" if named else "; no header with rows below it was found"
        raise ValueError(
            f"column must be a number from 1 to {self.width}"
            f"{f', or name just one of {named}' if named else ''}, not {shown(wanted)}{lack}"
        )


def _is_header(cells: list[str], index: int, below: list[_Row], *, is_first: bool) -> bool:
    cell = cells[index]
    if cell and not _VALUE.fullmatch(cell):
        return True
    if not (is_first and below):
        return False
    # pandas numbers its columns. A name such as d or D0 is hex too, but is unlike the values.
    numbers = [str(i) for i in range(len(cells))]
    if (len(cells) > 2 and cells == numbers) or cells == ["", *numbers[:-1]]:
        return True
    is_name = re.fullmatch("[a-f][0-9a-f]?|[a-f]{3,4}", cell, re.IGNORECASE)
    is_unlike = all(len(row.cells[index]) != len(cell) for row in below)
    return bool(is_name) and is_unlike and all(re.match(r"[^\W\d]|$", other) for other in cells)


def column_of(
    source: Source, wanted: str | int, width: int, *, as_bytes: bool, soft: bool
) -> Source:
    """Return the column's cells as text, each on the line that it had, or else each as a byte."""
    table = Table.in_head(source.read_ahead(_MIN_SAMPLE_LINES))
    if table is None:
        is_binary = looks_binary(source.head)
        found = "has control characters, as binary data does" if is_binary else "has no rows"
        raise ValueError(f"column {shown(wanted)} needs a table in text, but this file {found}")
    column = table.column(wanted)
    if soft and not as_bytes and _BASES.get(column.radix, 10) != 10:
        raise ValueError(
            f"LLRs must be decimal, not {column.radix}; for signed bytes pass --format int8"
        )
    headers, comments = PassedOver("a header"), PassedOver("a comment")
    gaps = PassedOver(f"a row with nothing in column {shown(wanted)}")

    def converted(number: int, line: str) -> bytes:
        if _is_blank(line):
            return b""
        if number < column.first_line or _COMMENT.match(line):
            (headers if number < column.first_line else comments).add(number)
            return b""
        cells = _cells(line, table.delimiter)
        has_ended = line.endswith("\n")
        if len(cells) < table.width and not has_ended:
            notice("the last row is cut short, and left out")
            return b""
        if len(cells) < table.width or any(cells[table.width :]):
            raise ValueError(f"a row must have {table.width} cells, not be {shown(line.strip())}")
        cell = cells[column.number]
        if not cell and soft and not as_bytes:
            raise ValueError("a cell must hold an LLR, not be empty; write 0 for an erasure")
        if not cell:
            gaps.add(number)
            return b""
        if as_bytes:
            return _byte(cell, column)
        cell = cell.replace(",", ".") if soft else _numeral(cell, column, width)
        return cell.encode() + (b"\n" if has_ended or column.number < table.width - 1 else b"")

    def chunks() -> Iterator[bytes]:
        join = _LineJoiner()
        for lines in line_batches(source):
            parts = []
            for number, line in lines:
                try:
                    part = converted(number, join(line))
                except ValueError as problem:
                    yield b"".join(parts)
                    raise ValueError(f"line {number}: {problem}") from None
                parts.append(part or (b"" if as_bytes else b"\n"))
            yield b"".join(parts)
        if join.unfinished:
            raise ValueError(
                f"a quote must be closed, not be left open in {shown(join.unfinished)}"
            )
        for passed_over in headers, comments, gaps:
            passed_over.conclude()

    return Source.of(chunks())


def _numeral(cell: str, column: Column, width: int) -> str:
    """Return the cell with a prefix that gives its radix."""
    if cell in ("0", "1"):
        return cell  # It may be one bit of a word, which the reader will tell.
    if column.radix == "SIGNED" and re.fullmatch(r"-\d{1,40}", cell):
        bounds = re.search(r"\[(\d{1,3})(?::|\.\.)(\d{1,3})\]", column.name)
        bits = abs(int(bounds[1]) - int(bounds[2])) + 1 if bounds else width
        if int(cell) < -(1 << bits - 1):
            raise ValueError(f"a signed word must fit in {bits} bits, not be {cell}")
        cell = str(int(cell) + (1 << bits))
    if re.fullmatch("[0-9A-Fa-f]+h", cell):
        return "0x" + cell[:-1]
    return _PREFIXES.get(_BASES.get(column.radix, 0), "") + cell


def _byte(cell: str, column: Column) -> bytes:
    base = _BASES.get(column.radix, 16)
    try:
        value = int(cell, base)
    except ValueError:
        value = 256
    if not -128 <= value < 256:
        raise ValueError(
            f"with a raw format, each cell must be one byte in base {base}, not {shown(cell)}"
        )
    return bytes([value % 256])
