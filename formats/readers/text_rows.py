"""This module reads the rows of a user's text file: comments, titles, an index column, and
numbers."""

import re
from abc import ABC, abstractmethod
from collections.abc import Iterator

import numpy as np

from ...golden.support.arguments import shown
from ...golden.support.text import Source, first_lines, line_batches
from .format import PassedOver, notice

SEPARATORS = re.compile(r"[\s,;]+")
# A spreadsheet's #N/A, #DIV/0! or 50% is a damaged value, and no comment.
_COMMENT = re.compile(r"/\*|//|(?<!\S)(?:%|#(?!N/A|#+\s*[,;]|[A-Z/0]+[!?]))")
# These are removed or replaced: brackets and quotes around values, and the minus sign and spaces
# that word processors put in. Round brackets stay, and are refused, since a spreadsheet can write
# -0.5 as (0.5).
_CLEANED = str.maketrans('[]{}"\u00a0\u2212\x1a', "      - ")
_HEX_LIKE = re.compile("[0-9a-fxz]{3,}", re.IGNORECASE)
_UNNAMED_FIRST = re.compile(r" *([,;\t])")
# A program's array begins with its type and its name. `xxd -i` adds its length as a last line.
_ARRAY_NAME = re.compile(r"\s*[A-Za-z_][\w \t*:<>\[\]]{0,200}=\s*(?=(?P<bracket>[\[{])|$)")
_ARRAY_LENGTH = re.compile(r"unsigned int \w+_len = \d+;\s*", re.IGNORECASE)
_BARE_NUMBER = re.compile(r"(?<![\w\"'.+-])[1-9]\d+(?![\w\"'.])")
_HEADER_ROWS = 3
_SAMPLE_LINES = 8


class NotData(ValueError):
    """This is a row with nothing in it that could be data, such as a header."""


class RowReader(ABC):
    """A row reader collects the words or frames of the rows that it is given."""

    any_length = False
    """``any_length`` says whether a long line may be given to it in parts, of which only the last
    has ``ended``."""

    assumes_hex = False
    """``assumes_hex`` says whether it takes digits for hex without having been told so."""

    def __init__(self, width: int) -> None:
        self.width = width

    def note_header(self, row: str) -> None:  # noqa: B027
        """This is called with each row that is passed over before the data."""

    @abstractmethod
    def take(self, row: str, ended: bool) -> None:
        """A row that has not ``ended`` in a newline is the last, and may be cut short."""

    @abstractmethod
    def drain(self, final: bool) -> Iterator[np.ndarray]:
        """Yield all that is whole so far."""


class _Comments:
    def __init__(self) -> None:
        self.opened = 0
        """``opened`` is the line of a /* that is still open, or 0."""

    def removed(self, line: str, number: int) -> str:
        kept = ""
        while line:
            if self.opened:
                _, closed, line = line.partition("*/")
                if closed:
                    self.opened = 0
            elif match := _COMMENT.search(line):
                kept += line[: match.start()] + " "
                if match[0] != "/*":
                    break
                self.opened, line = number, line[match.end() :]
            else:
                return kept + line
        return kept


class _Array:
    """This class removes what a program writes around the values of one array."""

    def __init__(self, *, assumes_hex: bool) -> None:
        self._assumes_hex = assumes_hex
        self.has_begun = False
        self._open_brackets = 0
        self._had_ended = False

    def values_in(self, line: str, number: int, *, is_before_data: bool) -> str:
        self._had_ended = self.has_begun and not self._open_brackets
        if is_before_data and (name := _ARRAY_NAME.match(line)):
            notice(f"line {number} was taken as a header, up to its = sign")
            self.has_begun = bool(name["bracket"])
            self._had_ended = False
            line = line[name.end() :]
        if not self.has_begun:
            return line
        if _ARRAY_LENGTH.fullmatch(line):
            notice(f"line {number} was passed over as the array's length")
            return ""
        self._open_brackets += sum(map(line.count, "[{")) - sum(map(line.count, "]}"))
        return line

    def check(self, values: str) -> None:
        if self._had_ended:
            raise ValueError(f"nothing must follow the array, not {shown(values.strip())}")
        # A program means such a number to be decimal, whereas a list of words means it to be hex.
        if self._assumes_hex and (bare := _BARE_NUMBER.search(values)):
            raise ValueError(
                f"a number in an array must begin with 0x, not be {shown(bare[0])}; or else pass "
                "--format decimal, hex or bits"
            )


def read_rows(source: Source, reader: RowReader) -> Iterator[np.ndarray]:
    comments, index = _Comments(), None
    array = _Array(assumes_hex=reader.assumes_hex)
    headers: list[tuple[int, ValueError]] | None = []
    previous, comment_lines = 0, PassedOver("a comment")
    for lines in line_batches(source, any_length=reader.any_length):
        for number, line in lines:
            ended = line[-1] == "\n"
            is_continued = number == previous
            previous = number
            as_written = line.rstrip("\n")
            values = as_written
            if is_continued and headers and headers[-1][0] == number:
                continue
            if comments.opened or array.has_begun or not as_written.isalnum():
                has_comment = comments.opened or _COMMENT.search(line)
                if has_comment:
                    line = comments.removed(line, number)
                values = array.values_in(line, number, is_before_data=headers is not None)
                line = values.translate(_CLEANED)
                if not line.strip(" \t\n\f\v,;"):
                    if has_comment:
                        comment_lines.add(number)
                    continue
            row = line.rstrip("\n")
            try:
                if array.has_begun:
                    array.check(values)
                if index and not is_continued and not _UNNAMED_FIRST.match(row):
                    row = _without_index(row, index)
                if headers is not None and _numbers_the_columns(row, reader.width):
                    raise NotData("this row only numbers the columns")
                reader.take(row, ended)
            except ValueError as problem:
                if headers is None or len(headers) == _HEADER_ROWS or type(problem) is not NotData:
                    yield from reader.drain(final=False)
                    problem.args = (f"line {number}: {problem}",)  # Its class tells the cause.
                    raise
                headers.append((number, problem))
                reader.note_header(as_written)
                array.has_begun = False  # It was a title, such as "unit = [V]".
                # pandas and R leave the name of their index empty.
                match = _UNNAMED_FIRST.match(row)
                index = match[1] if match else None
                continue
            if headers is not None:
                for skipped, _ in headers:
                    notice(f"line {skipped} was taken as a header")
                if index and not _UNNAMED_FIRST.match(line):
                    notice("the first column has no name, and was taken as an index")
                headers = None
        yield from reader.drain(final=False)
    comment_lines.conclude()
    if comments.opened:
        raise ValueError(f"line {comments.opened}: this /* comment is never closed")
    if headers:
        raise ValueError(f"line {headers[0][0]}: {headers[0][1]}, and no data follows")
    yield from reader.drain(final=True)


def first_rows(source: Source) -> list[str]:
    """Return some whole lines from the start, in lower case and without comments or brackets."""
    lines = first_lines(source.read_ahead(_SAMPLE_LINES), _SAMPLE_LINES)
    rows = (_COMMENT.split(line)[0].translate(_CLEANED).strip(" \t,;").lower() for line in lines)
    return list(filter(None, rows))


def _without_index(row: str, delimiter: str) -> str:
    first, found, rest = row.partition(delimiter)
    if not first.strip().isdecimal():
        raise ValueError(f"the column without a name must be an index, not hold {shown(first)}")
    return rest if found else row


def _numbers_the_columns(row: str, width: int) -> bool:
    """Return whether the cells number the columns: 0, 1, 2 as pandas writes them, or names such as
    b1, b2, b3. A width of 0 stands for any."""
    cells = SEPARATORS.split(row.strip(" \t,;").lower())
    stem = cells[0][:-1] if cells[0][:-1].isalpha() else ""
    width = width or len(cells)
    if len(cells) != width and not (cells == ["0"] and re.match(" *[,;]", row)):
        return False
    if not stem and len(cells) in (1, 2):  # These could be bits.
        return bool(_UNNAMED_FIRST.match(row))
    starts = (0, 1) if stem else (0,)
    return any(cells == [f"{stem}{i + start}" for i in range(len(cells))] for start in starts)


def as_numbers(cells: list[str]) -> list[float]:
    try:
        if all(cell.isascii() and "_" not in cell for cell in cells):
            return list(map(float, cells))
    except ValueError:
        pass
    wrong = [cell for cell in cells if not _is_number(cell)]
    # A row that is mostly words is a title, or has the names of columns. A row that looks like data
    # is never passed over.
    words = [cell for cell in wrong if re.match(r"[^\W\d]", cell) and not _HEX_LIKE.fullmatch(cell)]
    worded = len(words) > (len(cells) - wrong.count("")) / 2
    raise (NotData if worded else ValueError)(f"{shown(wrong[0])} is not a number")


def _is_number(cell: str) -> bool:
    try:
        float(cell)
    except ValueError:
        return False
    return cell.isascii() and "_" not in cell
