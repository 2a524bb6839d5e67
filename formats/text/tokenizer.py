"""The one tokenizer: it cuts text into lines, drops comments and titles, and splits off cells."""

import csv
import logging
import re
from collections.abc import Iterable, Iterator
from itertools import chain
from typing import NamedTuple

from ...golden.support.arguments import shown
from .source import Source, as_text

MAX_LINE_LENGTH = 1 << 21  # A longer line comes in parts.
_MAX_TITLES = 20

# A spreadsheet's #N/A, #DIV/0! or 50% is a damaged value, and no comment.
COMMENT = re.compile(r"/\*|//|(?<![^\s\]};])(?:%|#(?!N/A|#+\s*[,;\t]|[A-Z/0]+[!?]))")
# Word processors and web pages put in their own spaces and minus sign. Joined files have a
# byte-order mark at the start of each, and DOS ends a file with Ctrl-Z.
_TYPOGRAPHY = str.maketrans("\u00a0\u2212", " -", "\ufeff\x1a")
# Round brackets stay, and are refused, since a spreadsheet can write -0.5 as (0.5).
_WRAPPERS = str.maketrans('[]{}"', "     ")
_SEPARATOR = re.compile(r"\s*[,;]\s*|\s+")
_NUMBER = r"[-+]?(?:\d+(?:,\d+)?(?:e[-+]?\d+)?|inf)"
_WITH_DECIMAL_COMMAS = re.compile(rf"{_NUMBER}(?:[;\s]++{_NUMBER})++", re.IGNORECASE)
_QUOTED_DECIMAL_COMMA = re.compile(r'(?<![^,;\s])"([-+]?\d+),(\d+(?:[eE][-+]?\d+)?)"')
_QUOTED_WORD = re.compile(r"(?<![\w'])'(\w+)'")
_VALUE = re.compile(
    r"[-+]?(?:[\d.,]+(?:e[-+]?\d+)?|inf|nan)|#?n/a|true|false|[0-9a-fxz_']+h?", re.IGNORECASE
)
_DAMAGED_WORD = re.compile(r"(?=.*\d)(?=.{4})[0-9a-f]*.[0-9a-f]*", re.IGNORECASE)
# A program's array begins with its type and its name. `xxd -i` adds its length as a last line.
_DECLARATION = re.compile(r"\s*[A-Za-z_][\w \t*:<>\[\]]{0,200}=\s*(?=[\[{]|$)")
_ARRAY_LENGTH = re.compile(r"unsigned int \w+_len = \d+;\s*", re.IGNORECASE)


class Line(NamedTuple):
    number: int
    text: str
    is_whole: bool = True
    """False if more of this line follows."""


class Row(NamedTuple):
    number: int
    cells: list[str]
    is_whole: bool = True


def notice(message: str) -> None:
    logging.getLogger("quadres").warning("%s", message)


class PassedOver:
    """Counts the lines that hold no data, so that one notice can own up to all of them."""

    def __init__(self) -> None:
        self._first: list[int] = []
        self._count = 0

    def add(self, number: int) -> None:
        self._count += 1
        self._first = [*self._first, number][:5]

    def report(self) -> None:
        if self._count:
            listed = ", ".join(map(str, self._first)) + (", ..." if self._count > 5 else "")
            notice(f"lines passed over, as titles, comments or gaps: {self._count:,} ({listed})")


def line_batches(source: Source) -> Iterator[list[Line]]:
    """Yield the lines that have arrived, without their line ends."""
    number, rest, follows_cr = 1, "", False
    for piece in chain(as_text(source.chunks()), ["\n"]):
        # A line ends at its CR, so that a pipe need not wait to see whether an LF follows.
        text = piece.removeprefix("\n" * follows_cr).replace("\r\n", "\n").replace("\r", "\n")
        follows_cr = piece.endswith("\r")
        text = text.translate(_TYPOGRAPHY) if "\x1a" in text or not text.isascii() else text
        *whole, rest = (rest + text).split("\n")
        lines = [Line(i, line) for i, line in enumerate(whole, number)]
        number += len(lines)
        if len(rest) > MAX_LINE_LENGTH:
            # A comma comes last, since beside any other separator it may be a decimal comma.
            ends = (rest.rfind(mark, 0, -1) + 1 for mark in ";\t ,")
            cut = next(filter(None, ends), MAX_LINE_LENGTH)
            lines.append(Line(number, rest[:cut], is_whole=False))
            rest = rest[cut:]
        yield lines


def lines_of(text: str | bytes) -> Iterator[Line]:
    data = text.encode(errors="replace") if isinstance(text, str) else text
    chunks = (data[start : start + 4096] for start in range(0, len(data), 4096))
    return chain.from_iterable(line_batches(Source.of(chunks)))


def without_comment(text: str) -> str:
    return COMMENT.split(text, maxsplit=1)[0]


def cells_of(text: str) -> list[str]:
    """Split a row of values at spaces, commas or semicolons. Decimal commas become points.

    >>> cells_of('{0x12, 0x34};'), cells_of("0,5; -1,25"), cells_of("1,,2")
    (['0x12', '0x34'], ['0.5', '-1.25'], ['1', '', '2'])
    """
    if '"' in text or "'" in text:
        text = _QUOTED_WORD.sub(r"\1", _QUOTED_DECIMAL_COMMA.sub(r"\1.\2", text))
    text = text.translate(_WRAPPERS).strip(" \t\f\v,;")
    if "," in text and _WITH_DECIMAL_COMMAS.fullmatch(text):
        text = text.replace(",", ".")
    return _SEPARATOR.split(text) if text else []


def delimiter_of(text: str) -> str:
    unquoted = re.sub('"[^"]*"', "", text.strip(" "))
    return next((mark for mark in "\t;," if mark in unquoted), " ")


def fields_of(text: str, delimiter: str) -> list[str]:
    if '"' not in text:
        return [cell.strip() for cell in text.split(None if delimiter == " " else delimiter)]
    row = text.strip() if delimiter == " " else text
    try:
        cells = next(csv.reader([row], delimiter=delimiter, skipinitialspace=True))
    except csv.Error as problem:
        raise ValueError(str(problem)) from None
    return [cell.strip() for cell in cells]


def is_value(cell: str) -> bool:
    """Unknown bits and NaN count as values, so that they are refused and not taken for a title."""
    return bool(_VALUE.fullmatch(cell))


def is_title(cells: list[str]) -> bool:
    """A row that is mostly values is never a title, even if one of them is damaged."""
    is_word = [
        bool(re.match(r"\W*[^\W\d]", cell) and not re.match(r"[-+'\\#@]", cell))
        and not (is_value(cell) or _DAMAGED_WORD.fullmatch(cell))
        for cell in cells[:1000]
    ]
    values = sum(map(is_value, cells[:1000]))
    return any(is_word) and (2 * values <= len(is_word) or (is_word[0] and sum(is_word) > 1))


def numbers_the_columns(cells: list[str]) -> bool:
    """Return whether the cells are 0, 1, 2 ... as pandas writes them, or b1, b2, b3 ..."""
    stem = cells[0][:-1] if cells[0][:-1].isalpha() else ""
    numberings = ([f"{stem}{i + first}" for i in range(len(cells))] for first in (0, 1))
    return len(cells) > 2 and cells in (list(numberings) if stem else [next(numberings)])


class Values:
    """Batches of rows, without comments, titles, an index column or an array's brackets."""

    def __init__(self, source: Source, width: int) -> None:
        self._source, self._width = source, width
        self._passed_over = PassedOver()
        self._open_comment = self._open_brackets = 0
        self._has_data = self._has_index = self._is_continued = False
        self.titles: list[Line] = []
        self.declaration = ""
        """The type and the name of the array, or its opening bracket if it has no name."""

    def __iter__(self) -> Iterator[list[Row]]:
        for lines in line_batches(self._source):
            rows = []
            for number, text, is_whole in lines:
                is_plain = self._has_data and not (self._open_comment or self.declaration)
                try:
                    if is_plain and text.isalnum():
                        rows.append(Row(number, [text], is_whole))
                    elif cells := self._cells(number, text):
                        rows.append(Row(number, cells, is_whole))
                except ValueError as problem:
                    yield rows
                    raise ValueError(f"line {number}: {problem}") from None
                self._is_continued = not is_whole
            yield rows
        if self._open_comment:
            raise ValueError(f"line {self._open_comment}: this /* comment is never closed")
        if self.titles and not self._has_data:
            number, text, _ = self.titles[0]
            raise ValueError(f"line {number}: {shown(text)} is not data, and no data follows")
        self._passed_over.report()

    def _cells(self, number: int, line: str) -> list[str]:
        text = self._without_comments(number, line)
        if not self._has_data and (declared := _DECLARATION.match(text)):
            self.declaration, text = declared[0], text[declared.end() :]
        elif not self._has_data and not self.declaration and text.lstrip()[:1] in ("[", "{"):
            self.declaration = text.lstrip()[0]
        cells = [] if _ARRAY_LENGTH.fullmatch(text) else cells_of(text)
        if cells and not self._has_data and self._is_header(text, cells):
            self.titles.append(Line(number, line))
            self.declaration, self._open_brackets, text, cells = "", 0, "", []
        if self.declaration.strip("[{"):
            if cells and self._has_data and self._open_brackets < 0:
                raise ValueError(f"nothing must follow the array, not {shown(text.strip())}")
            self._open_brackets += sum(map(text.count, "[{")) - sum(map(text.count, "]}"))
            if not self._open_brackets and re.search("[]}]", text):
                self._open_brackets = -1
        if not cells:
            if any(map(str.isalnum, line)):
                self._passed_over.add(number)
            return []
        self._has_data = True
        if self._has_index and not self._is_continued and not _starts_empty(text):
            if not cells[0].isdecimal():
                raise ValueError(
                    f"the column without a name must be an index, not {shown(cells[0])}"
                )
            return cells[1:] or cells
        return cells

    def _is_header(self, text: str, cells: list[str]) -> bool:
        # pandas and R leave the name of their index empty.
        has_index = _starts_empty(text)
        is_numbering = numbers_the_columns(cells) and (has_index or len(cells) == self._width)
        is_one_column = has_index and cells == ["0"] and not self.titles
        if len(self.titles) == _MAX_TITLES or not (
            is_title(cells) or is_numbering or is_one_column
        ):
            return False
        self._has_index = has_index
        return True

    def _without_comments(self, number: int, text: str) -> str:
        kept = ""
        while text:
            if self._open_comment:
                _, closed, text = text.partition("*/")
                self._open_comment = 0 if closed else self._open_comment
            elif (start := COMMENT.search(text)) and start[0] == "/*":
                kept += text[: start.start()] + " "
                self._open_comment, text = number, text[start.end() :]
            else:
                return kept + without_comment(text)
        return kept


def _starts_empty(text: str) -> bool:
    return bool(re.match(r'[ "]*[,;\t]', text))


def rows_in(text: str) -> Iterable[Row]:
    return chain.from_iterable(Values(Source.of([text.encode(errors="replace")]), 0))
