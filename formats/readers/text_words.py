"""This module reads words in text: one or several per line, as bytes or bits set apart, or one
bit per line."""

import re
from collections.abc import Iterable, Iterator, Sequence

import numpy as np
from numpy.typing import NDArray

from ...golden.support.arguments import Bits, shown
from ...golden.support.text import Source, first_lines
from .format import SOFT_HINT, Format, Sink, as_bytes, note_rest, notice, transposed
from .numerals import PLAIN, VERILOG, Numerals
from .text_rows import SEPARATORS, RowReader, as_numbers, first_rows, read_rows
from .text_stream import HEX_MARKS, StreamReader

_ONE_BIT = re.compile(r"([01])(\.0*(e[-+]?0+)?)?")
_SCIENTIFIC = re.compile(r"\d[.,]\d+e\+\d+")
_BYTE = re.compile(r"(?:0x|\\x)?([0-9a-f]{2})")
_SHORT_BYTE = re.compile(r"^(?:0x)?([0-9a-f])$")
_BYTE_MARKS = re.compile(r"(?<=^..)[:-]|(?<=[:-]..)[:-]|(?=\\x)")
_VARIABLE_DIGITS = (4, 8, 16, 32)  # %08x and its like pad a word to these widths.
_DUMP_BYTES = 8  # From so many bytes per row, words may run on into the next row.
_MAX_HELD = 1 << 16


class WordsInText(Format):
    def __init__(self, name: str, summary: str, radix: int | None) -> None:
        self.name = name
        self.summary = summary
        self._radix = radix

    def words(self, source: Source, width: int, fill: bool) -> Iterator[Bits]:
        return read_rows(source, _WordReader(width, self._radix))

    def stream(self, source: Source, width: int, soft: bool) -> Iterator[Bits]:
        """Words that do not fill their digits count for their own bits, and so do decimal ones."""
        lines = [line for line in first_lines(source.read_ahead(8), 8)[:-1] if line.strip()]
        cells = SEPARATORS.split(lines[-1].lower().strip(" \t,;")) if lines else [""]
        digits = cells[0].removeprefix("0x")
        is_one_word = len(digits) == -(-width // 4) and not PLAIN[2].fullmatch(digits)
        if self._radix == 10 or VERILOG.fullmatch(cells[0]) or (width % 4 and is_one_word):
            return super().stream(source, width, soft)
        return read_rows(source, StreamReader(soft=False, radix=self._radix))

    def has_rows_of(self, source: Source, width: int) -> bool:
        rows = first_rows(source)
        lengths = {len(HEX_MARKS.sub("", row)) for row in rows}
        are_numbers = any(re.fullmatch("0x[0-9a-f]{3,}", row) for row in rows) and len(lengths) > 1
        return bool(lengths & {width, -(-width // 4)}) or (are_numbers and 4 * max(lengths) < width)

    def columns(self, source: Source, width: int, soft: bool) -> Iterator[Bits]:
        return transposed(read_rows(source, StreamReader(soft=False, radix=2, rows=width)), width)


class Hex(WordsInText):
    def __init__(self) -> None:
        super().__init__("hex", "words in hex", 16)

    def write(self, target: Sink, batches: Iterable[Bits], width: int) -> None:
        for words in batches:
            target.write(as_lines(hex_column(words)))


class BitStrings(WordsInText):
    def __init__(self) -> None:
        super().__init__("bits", "words as 0s and 1s", 2)

    def write(self, target: Sink, batches: Iterable[Bits], width: int) -> None:
        for words in batches:
            target.write(as_lines(words + ord("0")))


def hex_column(words: Bits) -> NDArray[np.uint8]:
    """Return the characters of each word as 0x and digits, padded to its width."""
    digits = np.frombuffer(as_bytes(words).tobytes().hex().encode(), np.uint8)
    count, width = words.shape
    needed = (width + 3) // 4
    digits = digits.reshape(count, (width + 7) // 8 * 2)[:, -needed:]
    return np.hstack([np.tile(np.frombuffer(b"0x", np.uint8), (len(words), 1)), digits])


def as_lines(characters: NDArray[np.uint8]) -> bytes:
    return np.pad(characters, ((0, 0), (0, 1)), constant_values=ord("\n")).tobytes()


class _WordReader(RowReader):
    def __init__(self, width: int, radix: int | None) -> None:
        super().__init__(width)
        self.assumes_hex = radix is None
        self._radix = radix
        self._numerals = Numerals(width, radix)
        self._size = -(-width // 8)
        self._words: list[int] = []
        self._drained = 0
        self._lengths: set[int] = set()  # These are the lengths of the words as they are written.
        # These are the digits of each word, once some words have come run together.
        self._joined_digits = 0
        self._row_bytes = 0
        self._bytes = ""
        self._had_short_row = False
        # Lines of 0 and 1 can be words or the bits of words, so they are held until that shows.
        self._held: list[str] | None = [] if radix in (None, 2) else None
        self._is_column = False
        self._warned: set[str] = set()
        self._headers: list[str] = []

    @property
    def _count(self) -> int:
        return self._drained + len(self._words)

    def _warn_once(self, message: str) -> None:
        if message not in self._warned:
            self._warned.add(message)
            notice(message)

    def note_header(self, row: str) -> None:
        self._headers.append(row.strip(" \t,;"))

    def _refuse_a_table(self, text: str, cells: list[str]) -> None:
        """Columns with names are different things, such as a time and a word."""
        marks = [mark for mark in ",;\t" if mark in text]
        for header in self._headers:
            names = header.split(marks[0] if marks else None)
            if len(names) == len(cells) or (len(names) > 2 and marks):
                raise ValueError(
                    f"this table has several columns ({shown(header, 200)}), so --column must name "
                    "the one with the words"
                )

    def take(self, row: str, ended: bool) -> None:
        text = row.lower().replace("_", "").strip(" \t,;")
        if self._held is not None and (bit := _ONE_BIT.fullmatch(text)):
            self._held.append(bit[1])
            return
        if self._is_column:
            raise ValueError(
                f"after one bit per line, a line must not hold {shown(text)}; if the lines before "
                "it are words, pass --format hex"
            )
        if self._held:
            self._release_as_words()
        if text == "*":
            raise ValueError("* stands for lines that this dump does not count; dump it with -v")
        if text.startswith("@"):
            address, _, text = SEPARATORS.sub(" ", text[1:]).partition(" ")
            if not PLAIN[16].fullmatch(address) or int(address, 16) != self._count:
                raise ValueError(f"an address must be that of the next word, @{self._count:x}")
        if self._bytes and _BYTE.fullmatch(text):
            self._take_cells(text, ended)
        elif text.isalnum() or VERILOG.fullmatch(text):
            self._take_number(text, ended)
        elif text:
            self._take_cells(text, ended)
        self._held = None

    def _release_as_words(self) -> None:
        self._words += map(int, self._held or ())
        self._lengths.add(1)
        self._held = None

    def _whole(self, units: Sequence[str], size: int, unit: str, ended: bool) -> Iterator[str]:
        """Yield ``units`` in groups of ``size``. Only the last line of a file may have a rest."""
        rest = len(units) % size
        if rest and (ended or not self._count):
            raise ValueError(f"a line must hold whole words of {size} {unit}s, not {len(units)}")
        if rest:
            note_rest(rest, unit, self._count, size)
        if len(units) >= 2 * size:
            self._warn_once(f"a line was read as several words of {size} {unit}s each")
        return ("".join(units[i : i + size]) for i in range(0, len(units) - rest, size))

    def _take_number(self, text: str, ended: bool) -> None:
        if (len(text) > 2 * self._size or self._joined_digits) and self._take_joined(text, ended):
            return
        if not ended and len(self._lengths) == 1 and len(text) < min(self._lengths):
            notice(
                f"the last word, {shown(text)}, is shorter than all others and has no line end, so "
                "it is taken as cut short and left out; end the line if it is whole"
            )
            return
        self._words.append(self._numerals.word(text))
        self._lengths.add(len(text))

    def _take_joined(self, text: str, ended: bool) -> bool:
        """Take words that were run together, and return whether the text was of that kind."""
        width, length = self.width, len(text)
        is_bits = self._radix in (None, 2) and PLAIN[2].fullmatch(text)
        if is_bits and length > width and (length % width == 0 or self._joined_digits == width):
            if length in _VARIABLE_DIGITS and not self._joined_digits and "1" not in text[:-width]:
                return False
            self._words += [int(word, 2) for word in self._whole(text, width, "bit", ended)]
            self._joined_digits = width
            return True
        if self._radix not in (None, 16) or not PLAIN[16].fullmatch(text):
            return False
        digits = self._joined_digits
        if not digits:
            padded = length in _VARIABLE_DIGITS and not int(text, 16) >> width
            if padded or length in self._lengths or (is_bits and length >= width - 1):
                return False
            sizes = [2 * self._size] + ([width // 4] if width % 4 == 0 else [])
            digits = next((size for size in sizes if self._fits(text, size)), 0)
        if not digits or digits == width:
            return False
        self._words += self._from_hex(self._whole(text, digits, "digit", ended))
        self._joined_digits = digits
        return True

    def _fits(self, text: str, digits: int) -> bool:
        starts = range(0, len(text), digits)
        return len(text) % digits == 0 and not any(
            int(text[i : i + digits], 16) >> self.width for i in starts
        )

    def _from_hex(self, words: Iterable[str]) -> list[int]:
        return [self._numerals.word("0x" + word) for word in words]

    def _take_cells(self, text: str, ended: bool) -> None:
        width = self.width
        cells = SEPARATORS.split(_BYTE_MARKS.sub(" ", text).strip())
        # A program that prints bytes with %x leaves out their leading zeros.
        is_row_of_bytes = self._size > 1 and len(cells) != width
        if is_row_of_bytes and (len(cells) % self._size == 0 or self._row_bytes):
            padded = [_SHORT_BYTE.sub(r"0\1", cell) for cell in cells]
            if all(map(_BYTE.fullmatch, padded)) and (self._row_bytes or set(cells) - {"0", "1"}):
                cells = padded
        pairs = [_BYTE.fullmatch(cell) for cell in cells]
        # The last byte of a file that was cut short may have only one digit.
        whole_pairs = pairs if ended or not self._row_bytes else pairs[:-1]
        if len(cells) not in (1, width, width + 1) and not (
            all(pairs) and len(cells) == self._size
        ):
            self._refuse_a_table(text, cells)
        decimal = not re.search("[a-df-z']|(?<![0-9.])e|e(?![-+][0-9])", text)
        if set(cells) <= {"0", "1"} and (len(cells) % width == 0 or not self._radix):
            if len(cells) == width + 1 and not self._count:
                raise ValueError(self._count_complaint(len(cells)))
            self._words += [int(word, 2) for word in self._whole(cells, width, "bit", ended)]
        elif (
            decimal
            and len(cells) in (width, width + 1)
            and self._radix != 10
            and not self._row_bytes
        ):
            self._take_values(text)
        elif all(whole_pairs) and self._radix in (None, 16):
            self._take_bytes([byte[1] for byte in pairs if byte], ended)
        elif 2 * sum(map(bool, pairs)) > len(cells) and not decimal and self._size > 1:
            raise ValueError(
                f"a line of bytes must hold only pairs of hex digits, not {shown(text)}"
            )
        elif self._are_words(cells, ended):
            if len(cells) > 1:
                self._warn_once("a line was read as several words")
            for cell in cells:
                self._take_number(cell, ended or cell is not cells[-1])
        else:
            self._take_values(text)

    def _are_words(self, cells: list[str], ended: bool) -> bool:
        """Return whether the cells are words in full.

        An index or a time beside a word must not pass for one.
        """
        numerals = all(re.fullmatch("(0x|[0-9]*'s?[hbod])?[0-9a-f]+", cell) for cell in cells)
        lengths = set(map(len, cells[: None if ended or not self._count else -1]))
        in_full = len(lengths) == 1 and 4 * len(cells[0].removeprefix("0x")) >= self.width
        listed = len(cells) > 2 and all(cell.startswith("0x") and len(cell) > 4 for cell in cells)
        return numerals and (in_full or listed or (self._radix == 10 and len(cells) != self.width))

    def _take_bytes(self, row: list[str], ended: bool) -> None:
        self._row_bytes = self._row_bytes or len(row)
        if self._row_bytes % self._size == 0 or self._row_bytes < _DUMP_BYTES:
            if self._size > 1:
                self._warn_once(f"pairs of digits were read as bytes, {self._size} to a word")
            self._words += self._from_hex(self._whole(row, self._size, "byte", ended))
            return
        if len(row) > self._row_bytes or self._had_short_row:
            raise ValueError(f"all rows of a dump but the last must have {self._row_bytes} bytes")
        self._warn_once(f"the rows were read as one run of bytes, {self._size} to a word")
        self._had_short_row = len(row) < self._row_bytes
        digits, size = self._bytes + "".join(row), 2 * self._size
        whole = len(digits) // size * size
        self._words += self._from_hex(digits[i : i + size] for i in range(0, whole, size))
        self._bytes = digits[whole:]

    def _take_values(self, text: str) -> None:
        """Take bits that are written as other numbers, such as 1.0."""
        if self._count and _SCIENTIFIC.fullmatch(text):
            raise ValueError(
                f"a word must be in hex, not {shown(text)}; a spreadsheet rewrites one such as "
                "123E03 in that way, so import the column as text"
            )
        cells = text.replace(",", ".").split(";") if ";" in text else SEPARATORS.split(text)
        if all(map(PLAIN[16].fullmatch, text.replace("0x", "").replace(",", " ").split())) and (
            len(cells) not in (self.width, self.width + 1) and re.search("[0-9]", text)
        ):
            raise ValueError(self._count_complaint(len(cells)))
        values = as_numbers([cell.strip() for cell in cells])
        if len(values) % self.width:
            raise ValueError(self._count_complaint(len(values)))
        for value in values:
            if value not in (0, 1):
                raise ValueError(f"bits must be 0 or 1, not {value:g}{SOFT_HINT}")
        bits = ["1" if value else "0" for value in values]
        self._words += [int(word, 2) for word in self._whole(bits, self.width, "bit", True)]

    def _count_complaint(self, count: int) -> str:
        hint = "; remove any index column" if count in (2, self.width + 1) else ""
        if count == 1:
            hint += SOFT_HINT
        return (
            f"a line must hold words of {-(-self.width // 4)} digits each, their bytes, or "
            f"{self.width} separate bits, not {count} value{'s' if count != 1 else ''}{hint}"
        )

    def drain(self, final: bool) -> Iterator[Bits]:
        width, held = self.width, self._held
        if held and not self._is_column and len(held) >= width > 1 and "1" in held:
            self._is_column = True
            notice(f"lines were read as bits, {width} to a word; for words, pass --format hex")
        if held and self._is_column:
            whole = len(held) // width * width
            self._words += [int("".join(held[i : i + width]), 2) for i in range(0, whole, width)]
            del held[:whole]
        elif held and (final or width == 1 or len(held) > _MAX_HELD):
            if len(held) >= width > 1:
                notice("each line of 0 was read as a word, and not as one bit")
            self._release_as_words()
        data = b"".join([word.to_bytes(self._size) for word in self._words])
        self._drained, self._words = self._count, []
        rows = np.frombuffer(data, np.uint8).reshape(-1, self._size)
        yield np.unpackbits(rows, axis=1)[:, -width:]
        if final and self._numerals.may_be_decimal:
            notice(
                "the words were read as hex, but have none of the digits a to f; if they are "
                "decimal, pass --format decimal, and if they are hex, --format hex"
            )
        if final and self._held:
            hint = "; if the first line is a header, remove it" if len(self._held) == 1 else ""
            note_rest(len(self._held), "bit", self._count, width, hint)
        if final and self._bytes:
            note_rest(len(self._bytes) // 2, "byte", self._count, self._size)
