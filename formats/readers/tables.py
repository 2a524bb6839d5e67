"""One column of a table in text. Whether a row holds data depends on that cell alone."""

import re
from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from itertools import islice
from typing import NamedTuple

from ...golden.support.arguments import shown
from ..text.source import Source, looks_binary
from ..text.tokenizer import (
    COMMENT,
    MAX_LINE_LENGTH,
    Line,
    PassedOver,
    Row,
    delimiter_of,
    fields_of,
    line_batches,
    lines_of,
    numbers_the_columns,
)
from .format import Wanted

_MIN_SAMPLE_LINES, _MAX_SAMPLE_LINES, _MAX_HEADER_ROWS = 24, 400, 4
# Unknown bits and NaN count as values, so that they are refused rather than taken for a header.
_VALUE = re.compile(r"[-+.#'\d].*|[0-9a-f_]+h?|[0-9a-fxz]{3,}|nan|inf", re.IGNORECASE)
_CLOSED_CELL, _OPEN_CELL = re.compile(r'(^|[,;\t])"(?:[^"]|"")*+"'), re.compile(r'(^|[,;\t])"')
# Vivado's second row names the radix of each column.
_RADIX_ROW = "Radix - "
_PREFIXES = {"HEX": "0x", "BINARY": "'b", "OCTAL": "'o", "UNSIGNED": "'d", "SIGNED": "'d"}


def _comment_mark(text: str) -> str:
    """Return the start of a line that is all comment. sigrok starts one with a semicolon."""
    mark = COMMENT.match(text.lstrip()) or re.match("; ", text)
    return mark[0] if mark else ""


def _records(batches: Iterable[list[Line]]) -> Iterator[list[Line]]:
    """Leave out empty rows, and join the lines of a row whose quoted cell holds line breaks."""
    unfinished = ""
    for lines in batches:
        records = []
        for number, text, is_whole in lines:
            text, unfinished = unfinished + text, ""
            if not is_whole or len(text) > MAX_LINE_LENGTH:
                raise ValueError(
                    f"line {number}: a row must end within {MAX_LINE_LENGTH:,} characters"
                )
            if (
                '"' in text
                and not _comment_mark(text)
                and _OPEN_CELL.search(_CLOSED_CELL.sub("", text))
            ):
                unfinished = text + " "
            elif text.strip(' \t,;"'):
                records.append(Line(number, text))
        yield records
    if unfinished:
        raise ValueError(f"a quote must be closed, not be left open in {shown(unfinished)}")


class Column(NamedTuple):
    place: int
    name: str
    radix: str
    first_line: int


@dataclass(frozen=True)
class Table:
    delimiter: str
    width: int
    top: list[Row]
    """The first rows of data, and all before them. A comment may name the columns."""
    rows: list[Row]

    @staticmethod
    def in_head(head: bytes) -> "Table | None":
        sample = [] if looks_binary(head) else list(islice(lines_of(head), _MAX_SAMPLE_LINES))
        lines = next(_records([sample]))
        plain = [text for _, text, _ in lines if not _comment_mark(text)]
        if not plain:
            return None
        # Titles come first, so the last lines show the shape. The very last may be cut short.
        last = plain[-_MIN_SAMPLE_LINES // 2 :]
        shapes = [(mark := delimiter_of(text), len(fields_of(text, mark))) for text in last]
        delimiter, width = max(shapes, key=lambda shape: (shapes.count(shape), shape[1]))
        top, rows = [], []
        for number, text, _ in lines:
            mark = _comment_mark(text)
            cells = fields_of(
                text.partition(mark)[2].rpartition(": ")[2] if mark else text, delimiter
            )
            if len(cells) == width:
                top += [Row(number, cells)] if len(rows) < _MAX_HEADER_ROWS else []
                rows += [] if mark else [Row(number, cells)]
        return Table(delimiter, width, top, rows)

    @property
    def names(self) -> list[str]:
        headers = (row.cells for row in self.top if not all(map(_VALUE.fullmatch, row.cells)))
        cells = next((cells for cells in headers if all(cells[1:])), [""] * self.width)
        return [
            name if cells.count(name) == 1 and not re.match(r"[-+.\d]|$", name) else str(i)
            for i, name in enumerate(cells, 1)
        ]

    def column(self, wanted: str | int) -> Column:
        """Find a column by its number, or by its name with or without a path and bit range."""
        text = str(wanted).strip()
        is_number = text.isdecimal() and 1 <= int(text) <= self.width
        header, place = (0, int(text) - 1) if is_number else self._named(text)
        rows = [row for row in self.rows if row.number > header]
        name = next((row.cells[place] for row in self.top if row.number == header), "")
        radix, first_line = "", header + 1 if header or not rows else rows[0].number
        for i, (number, cells, _) in enumerate(rows[:_MAX_HEADER_ROWS]):
            if cells[0].startswith(_RADIX_ROW):
                radix = cells[place].removeprefix(_RADIX_ROW)
            elif not _is_header(cells, place, rows[i + 1 :] if not header + i else []):
                break
            name, first_line = name or cells[place], number + 1
        return Column(place, name, radix, first_line)

    def _named(self, wanted: str) -> tuple[int, int]:

        def short(name: str) -> str:
            return re.sub(r".*[/|]|\s*\[.*", "", name).lower()

        for same in (str, str.lower, short):
            for number, cells, _ in self.top:
                found = [i for i, name in enumerate(cells) if name and same(name) == same(wanted)]
                if len(found) == 1 and not wanted.isdecimal():
                    return number, found[0]
        named = ", ".join(shown(name) for name in self.names[:40] if not name.isdecimal())
        choices = f", or name just one of {named}" if named else ""
        raise ValueError(
            f"column must be a number from 1 to {self.width}{choices}, not {shown(wanted)}"
        )


def _is_header(cells: list[str], place: int, below: list[Row]) -> bool:
    """``below`` is empty unless this is the table's first row."""
    cell = cells[place]
    if cell and not _VALUE.fullmatch(cell):
        return True
    if below and (numbers_the_columns(cells) or cells == ["", *map(str, range(len(cells) - 1))]):
        return True
    # A name such as d or D0 is hex too, but is unlike the values.
    is_name = below and re.fullmatch("[a-f][0-9a-f]?|[a-f]{3,4}", cell, re.IGNORECASE)
    is_unlike = all(len(row.cells[place]) != len(cell) for row in below)
    return bool(is_name) and is_unlike and all(re.match(r"[^\W\d]|$", other) for other in cells)


def column_rows(source: Source, wanted: Wanted) -> Iterator[list[Row]]:
    """Yield the column's cells, each as a row of its own."""
    table = Table.in_head(source.look_ahead(lines=_MIN_SAMPLE_LINES))
    if table is None:
        raise ValueError(f"column {shown(wanted.column)} needs a table in text, and this is none")
    column, passed_over = table.column(wanted.column or 0), PassedOver()
    if wanted.soft and _PREFIXES.get(column.radix, "'d") != "'d":
        raise ValueError(
            f"LLRs must be decimal, not {column.radix}; for signed bytes pass --format int8"
        )
    for lines in _records(line_batches(source)):
        rows = []
        for number, text, _ in lines:
            is_data = number >= column.first_line and not _comment_mark(text)
            try:
                cell = _cell(text, table, column, wanted) if is_data else ""
            except ValueError as problem:
                yield rows
                raise ValueError(f"line {number}: {problem}") from None
            if cell:
                rows.append(Row(number, [cell]))
            else:
                passed_over.add(number)
        yield rows
    passed_over.report()


def _cell(text: str, table: Table, column: Column, wanted: Wanted) -> str:
    cells = fields_of(text, table.delimiter)
    if len(cells) < table.width or any(cells[table.width :]):
        raise ValueError(f"a row must have {table.width} cells, not be {shown(text.strip())}")
    cell = cells[column.place]
    if wanted.soft:
        if not cell:
            raise ValueError("a cell must hold an LLR, not be empty; write 0 for an erasure")
        return cell.replace(",", ".")
    if cell in ("", "0", "1"):
        return cell  # It may be one bit of a word, which the reader will tell.
    if column.radix == "SIGNED" and re.fullmatch(r"-\d{1,40}", cell):
        bounds = re.search(r"\[(\d{1,3})(?::|\.\.)(\d{1,3})\]", column.name)
        bits = abs(int(bounds[1]) - int(bounds[2])) + 1 if bounds else wanted.width
        if int(cell) < -(1 << bits - 1):
            raise ValueError(f"a signed word must fit in {bits} bits, not be {cell}")
        cell = str(int(cell) + (1 << bits))
    return _PREFIXES.get(column.radix, "") + cell.replace(" ", "")
