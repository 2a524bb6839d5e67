"""One column of a table in text, such as a logic analyser exports."""

import csv
import re
from collections.abc import Iterator
from dataclasses import dataclass

from ..golden.support.arguments import shown
from ..golden.support.text import Source, first_lines, line_batches, looks_binary
from .format import notice

SAMPLE_LINES = 24
_VALUE = re.compile(r"[-+\u2212]?((0[xb]|\d*'s?[hbod])?[0-9a-f_.,]+(e[-+]\d+)?|inf)", re.IGNORECASE)
_COMMENT = re.compile(r"\s*(#|%|//|; )")
# Vivado's second row names the radix of each column.
_RADIX_PREFIXES = {"HEX": "0x", "BINARY": "'b", "OCTAL": "'o", "UNSIGNED": "'d", "SIGNED": ""}


def _cells(line: str, delimiter: str) -> list[str]:
    if delimiter == " ":
        return line.split()
    cells = next(csv.reader([line], delimiter=delimiter)) if '"' in line else line.split(delimiter)
    return [cell.strip() for cell in cells]


def _shape_of(line: str) -> tuple[str, int]:
    """Its delimiter, and its number of cells."""
    delimiter = next((mark for mark in "\t;," if mark in line.strip()), " ")
    return delimiter, len(_cells(line, delimiter))


def _has_cells(line: str) -> bool:
    return bool(line.strip(' \t\n,;"\x1a')) and not _COMMENT.match(line)


@dataclass(frozen=True)
class Table:
    delimiter: str
    names: list[str]
    """One for each column; empty ones if there is no header."""
    radixes: list[str]
    first_line: int
    """The number of the first that holds data."""

    @staticmethod
    def in_head(head: bytes) -> "Table | None":
        lines = [] if looks_binary(head) else first_lines(head.replace(b"\x1a", b""), SAMPLE_LINES)
        numbered = [(number, line) for number, line in enumerate(lines, 1) if _has_cells(line)]
        if not numbered:
            return None
        try:
            shapes = [_shape_of(line) for _, line in numbered]
            delimiter, _ = shape = max(shapes[::-1], key=shapes.count)
            alike = [line for (_, line), own in zip(numbered, shapes, strict=True) if own == shape]
            # The last line may be cut short, so the one before it shows what data looks like.
            typical = alike[-2 if len(alike) > 4 else -1]
            rows = [(number, _cells(line, delimiter)) for number, line in numbered]
        except csv.Error:
            return None
        pattern = [bool(_VALUE.fullmatch(cell)) for cell in _cells(typical, delimiter)]
        has_letters = bool(re.search("[A-Za-z]", typical))

        def is_data(cells: list[str]) -> bool:
            values = [bool(_VALUE.fullmatch(cell)) for cell in cells]
            if not has_letters and cells[1:] and all(re.match("[A-Za-z]", c) for c in cells):
                return False  # names such as D0 and D1
            return len(cells) == len(pattern) and all(map(bool.__ge__, values, pattern))

        first = next(number for number, cells in rows if is_data(cells))
        names = radixes = [""] * len(pattern)
        for cells in (cells for number, cells in rows if number < first):
            if cells[0].startswith("Radix - "):
                radixes = [cells[0].removeprefix("Radix - "), *cells[1:]]
            elif len(cells) == len(pattern) and (not any(names) or all(cells[1:]) > all(names[1:])):
                names = cells
        return Table(delimiter, names, radixes, first)

    def index_of(self, column: str | int) -> int:
        """By its name, in full or without a path and a range of bits; or by its number, from 1."""

        def short(name: str) -> str:
            return re.sub(r".*/|\s*\[.*", "", name).lower()

        wanted = str(column).strip()
        if isinstance(column, str):
            for same in (str, str.lower, short):
                found = [
                    i for i, name in enumerate(self.names) if name and same(name) == same(wanted)
                ]
                if len(found) == 1:
                    return found[0]
        if wanted.isdecimal() and 1 <= int(wanted) <= len(self.names):
            return int(wanted) - 1
        named = ", ".join(shown(name) for name in self.names[:40] if name)
        lack = "" if named else "; no header with rows below it was found"
        raise ValueError(
            f"column must be a number from 1 to {len(self.names)}"
            f"{f', or name just one of {named}' if named else ''}, not {shown(column)}{lack}"
        )

    def name_of(self, index: int) -> str:
        """What ``index_of`` takes for it."""
        name = self.names[index]
        return name if name and self.names.count(name) == 1 else str(index + 1)


def column_of(source: Source, column: str | int, *, as_bytes: bool, soft: bool) -> Source:
    """The column's cells as text, each on the line that it had; or ``as_bytes``, a cell each."""
    table = Table.in_head(source.read_ahead(SAMPLE_LINES))
    if table is None:
        is_binary = looks_binary(source.head)
        found = "has control characters, as binary data does" if is_binary else "has no rows"
        raise ValueError(f"column {shown(column)} needs a table in text, but this file {found}")
    index = table.index_of(column)
    radix = "".join(table.radixes[index : index + 1])
    if soft and not as_bytes and radix in ("HEX", "BINARY", "OCTAL"):
        raise ValueError(f"LLRs must be decimal, not {radix}; for signed bytes pass --format int8")
    prefix = "" if soft and not as_bytes else _RADIX_PREFIXES.get(radix, "")

    def converted(line: str) -> bytes:
        cells = _cells(line, table.delimiter)
        if len(cells) < len(table.names) or any(cells[len(table.names) :]) or not cells[index]:
            if not line.endswith("\n") and len(cells) <= len(table.names):
                notice("the last row is cut short, and left out")
                return b""
            filled = f"{len(table.names)} cells, with a value in number {index + 1}"
            raise ValueError(f"a row must have {filled}, not be {shown(line.strip())}")
        cell = cells[index]
        if as_bytes:
            return _byte(cell, radix)
        if soft and table.delimiter != ",":
            cell = cell.replace(",", ".")
        # A bare 0 or 1 may be one bit of a word, which the reader will tell.
        cell = cell if cell in "01" else prefix + cell
        return cell.encode() + (b"\n" if line.endswith("\n") or index < len(cells) - 1 else b"")

    def chunks() -> Iterator[bytes]:
        for lines in line_batches(source):
            parts = []
            for number, line in lines:
                try:
                    if number >= table.first_line and _has_cells(line):
                        parts.append(converted(line))
                    elif not as_bytes:
                        parts.append(b"\n")  # so that later messages have the right line numbers
                except (ValueError, csv.Error) as problem:
                    yield b"".join(parts)
                    raise ValueError(f"line {number}: {problem}") from None
            yield b"".join(parts)

    return Source.of(chunks())


def _byte(cell: str, radix: str) -> bytes:
    base = {"BINARY": 2, "OCTAL": 8, "UNSIGNED": 10, "SIGNED": 10}.get(radix, 16)
    try:
        value = int(cell, base)
    except ValueError:
        value = 256
    if not -128 <= value < 256:
        raise ValueError(
            f"with a raw format, each cell must be one byte in base {base}, not {shown(cell)}"
        )
    return bytes([value % 256])
