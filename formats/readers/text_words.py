"""Bits in text. The first rows show whether a cell holds bits, bytes, a symbol or a whole word."""

import re
from collections import Counter
from collections.abc import Iterable, Iterator
from enum import Enum, auto
from itertools import chain

import numpy as np
from numpy.typing import NDArray

from ...golden.support.arguments import Bits, shown
from ..text.source import Source
from ..text.tokenizer import Row, Values, cells_of
from .format import SOFT_HINT, Format, Sink, Wanted, as_bytes
from .numerals import BINARY, HEX, VERILOG, bits_of_hex, normalised, number_of
from .rows import converted, rows_of, whole_rows

_ONE_BIT = re.compile(r"([01])\.0*(?:e[-+]?0+)?|(true)|false")
_MARKED_BYTES = re.compile(r"[0-9a-f]{2}(?:[:-][0-9a-f]{2})+|(?:\\x[0-9a-f]{2})+")
_PLAIN_WORDS = re.compile(r"(?:(?:0[xX])?[0-9a-fA-F]+ )*+")
_WIDE_TYPE = re.compile(r"int(16|32|64)|\b(int|long|short)\b")
_VARIABLE_DIGITS = (4, 8, 16, 32)  # %08x and its like pad a word to these widths.
_DUMP_BYTES = 8  # From so many bytes in a row, words may run on into the next row.
_SAMPLE_ROWS, _SAMPLE_DIGITS, _MAX_HELD_ROWS = 64, 128, 1 << 17


class Cell(Enum):
    BITS = auto()
    DIGITS = auto()
    """Four bits for each hex digit, in a stream."""
    BYTES = auto()
    SYMBOL = auto()
    WORD = auto()


class WordsInText(Format):
    def __init__(self, name: str, summary: str, radix: int | None) -> None:
        self.name, self.summary, self._radix = name, summary, radix

    def read(self, source: Source, wanted: Wanted) -> Iterator[Bits]:
        return WordReader(wanted, self._radix).read(source)


class Hex(WordsInText):
    def __init__(self) -> None:
        super().__init__("hex", "words in hex", 16)

    def write(self, target: Sink, batches: Iterable[Bits], width: int) -> None:
        for words in batches:
            target.write(_as_lines(hex_column(words)))


class BitStrings(WordsInText):
    def __init__(self) -> None:
        super().__init__("bits", "words as 0s and 1s", 2)

    def write(self, target: Sink, batches: Iterable[Bits], width: int) -> None:
        for words in batches:
            target.write(_as_lines(words + ord("0")))


def hex_column(words: Bits) -> NDArray[np.uint8]:
    digits = np.frombuffer(as_bytes(words).tobytes().hex().encode(), np.uint8)
    count, width = words.shape
    digits = digits.reshape(count, (width + 7) // 8 * 2)[:, -((width + 3) // 4) :]
    return np.hstack([np.tile(np.frombuffer(b"0x", np.uint8), (count, 1)), digits])


def _as_lines(characters: NDArray[np.uint8]) -> bytes:
    return np.pad(characters, ((0, 0), (0, 1)), constant_values=ord("\n")).tobytes()


def _numerals(row: Row) -> list[str]:
    numerals = []
    for cell in map(normalised, row.cells):
        if bit := _ONE_BIT.fullmatch(cell):
            numerals.append(bit[1] or ("1" if bit[2] else "0"))
        else:
            is_marked = _MARKED_BYTES.fullmatch(cell)
            numerals += (
                ["0x" * ("x" in cell) + pair for pair in HEX.findall(cell)] if is_marked else [cell]
            )
    return numerals


def _is_lone_bit(row: Row) -> bool:
    return _numerals(row) in (["0"], ["1"])


class WordReader:
    def __init__(self, wanted: Wanted, radix: int | None, cell: Cell | None = None) -> None:
        self._wanted, self._width, self._size = wanted, wanted.width, -(-wanted.width // 8)
        self._given_radix = self._radix = radix
        self._cell = cell
        self._declaration = ""
        self._words = 0
        self._bytes = b""
        self._bytes_run_on = False

    def read(self, source: Source) -> Iterator[Bits]:
        values = rows_of(source, self._wanted)
        batches = iter(values)
        sample = self._sample(batches)
        if not sample:
            return
        self._declaration = values.declaration if isinstance(values, Values) else ""
        self._cell = self._cell or self._cell_of(sample, source)
        if isinstance(values, Values) and self._cell is not Cell.BITS:
            self._refuse_a_table(values, sample[0])
        batches = chain([sample], batches)
        if self._cell is Cell.BITS:
            is_column = all(map(_is_lone_bit, sample[:_SAMPLE_ROWS]))
            yield from whole_rows(batches, self._bits, self._wanted, "bits", is_column=is_column)
            return
        if self._wanted.transpose:
            raise ValueError("with --transpose, each cell must be one bit or one soft bit")
        for rows in self._once_the_radix_is_known(batches):
            yield from self._plain_words(rows) or converted(rows, self._numbers)
        if self._bytes:
            raise ValueError(f"the last word must have {self._size} bytes, not {len(self._bytes)}")

    def _sample(self, batches: Iterator[list[Row]]) -> list[Row]:
        sample: list[Row] = []
        for rows in batches:
            sample += rows
            digits = sum(len(cell) for row in sample[:_SAMPLE_DIGITS] for cell in row.cells)
            if self._wanted.is_stream:
                is_enough = digits >= _SAMPLE_DIGITS
            else:
                # Lines of 0 and 1 can be words, or the bits of words.
                is_enough = not all(map(_is_lone_bit, rows)) or self._given_radix in (10, 16)
                is_enough |= len(sample) >= self._width and len({r.cells[0] for r in sample}) > 1
            if sample and (is_enough or len(sample) > _MAX_HELD_ROWS):
                break
        return sample

    def _cell_of(self, sample: list[Row], source: Source) -> Cell:
        radix, width = self._given_radix, self._width
        telling = (row for row in sample if not _is_lone_bit(row))
        rows = [_numerals(row) for row, _ in zip(telling, range(_SAMPLE_ROWS), strict=False)]
        if not rows:
            is_column = self._wanted.is_stream or (len(sample) >= width and radix in (None, 2))
            if is_column and radix is None and width > 1 and len({r.cells[0] for r in sample}) == 1:
                raise ValueError(
                    f"each line is {sample[0].cells[0]}, which may be a word or one bit of a word; "
                    "pass --format hex or --format bits"
                )
            return Cell.BITS if is_column else Cell.WORD
        # The commonest kind counts, so that a damaged row is refused in its own place.
        voters = [row for row in rows if "".join(row).strip("0")] or rows
        kind = Counter(map(self._kind_of, voters)).most_common(1)[0][0]
        cells = [cell for row in rows for cell in row[:1000]]
        lengths = {len(cell.removeprefix("0x")) for cell in cells}
        if kind in (Cell.BITS, Cell.SYMBOL) or radix == 10 or VERILOG.fullmatch(cells[0]):
            return kind
        if radix is None and _is_dump_of_groups(source.head):
            raise ValueError(
                "this is a dump by od whose byte order is not known; dump single bytes with "
                "`od -An -v -t x1`, or pass --format hex if each group is a word as it stands"
            )
        if self._wanted.is_stream:
            fit = all(
                HEX.fullmatch(cell.removeprefix("0x")) and not int(cell, 16) >> width
                for cell in cells
            )
            return Cell.WORD if fit and 4 * max(lengths) >= width else Cell.DIGITS
        if kind is Cell.BYTES and len(rows[0]) > 1:
            is_wide = max(lengths) >= 3 and cells[0].startswith("0x")
            if is_wide or _WIDE_TYPE.search(self._declaration):
                return Cell.WORD
            if (
                min(lengths) < 2
                and cells[0].startswith("0x")
                and not re.search("char|8", self._declaration)
            ):
                raise ValueError(
                    f"line {sample[0].number}: these numbers may be bytes or small words; write "
                    f"each byte with 2 hex digits, or each word with {-(-width // 4)}"
                )
        return kind

    def _kind_of(self, cells: list[str]) -> Cell:
        radix, width, wanted = self._given_radix, self._width, self._wanted
        if wanted.symbol_bits > 1 and len(cells) * wanted.symbol_bits == width and len(cells) > 1:
            return Cell.SYMBOL
        digits = "".join(cells)
        are_single = len(digits) == len(cells)
        if BINARY.fullmatch(digits) and (
            radix in (None, 2) or (are_single and len(cells) >= width)
        ):
            if wanted.is_stream or wanted.transpose or are_single:
                return Cell.BITS
            if len(digits) % width == 0 and (radix is None or len(digits) > width or cells[1:]):
                return Cell.BITS
        if radix in (2, 10):
            return Cell.WORD
        if len(cells) > 1:
            are_bytes = all(len(cell.removeprefix("0x")) <= 2 for cell in cells)
            return Cell.BYTES if are_bytes and self._size > 1 else Cell.WORD
        # Words may be run together, as `xxd -p` writes them.
        is_run = (
            HEX.fullmatch(digits)
            and len(digits) > 2 * self._size
            and digits[:2] != "0b" * bool(BINARY.fullmatch(digits[2:]))
        )
        if is_run and (len(digits) not in _VARIABLE_DIGITS or int(digits, 16) >> width):
            return (
                Cell.BYTES
                if len(digits) % (2 * self._size) == 0 or len(digits) == 60
                else Cell.WORD
            )
        return (
            Cell.BYTES if len(digits) == 60 and HEX.fullmatch(digits) and width > 240 else Cell.WORD
        )

    def _refuse_a_table(self, values: Values, first: Row) -> None:
        """Columns with names are different things, such as a time and a word."""
        for title in values.titles if self._cell is not Cell.SYMBOL else ():
            names = cells_of(title.text)
            is_header = len(names) == len(first.cells) or re.search("[,;\t].*[,;\t]\\w", title.text)
            if (
                is_header
                and len(first.cells) > 1
                and not (self._cell is Cell.BYTES and len(first.cells) == self._size)
            ):
                raise ValueError(
                    f"line {title.number}: this table has several columns "
                    f"({shown(title.text, 200)}), so --column must name the one with the words"
                )

    def _once_the_radix_is_known(self, batches: Iterator[list[Row]]) -> Iterator[list[Row]]:
        """Hold rows back from the first numeral that may be of two radixes, until one tells."""
        held: list[Row] = []
        doubt = ""
        for rows in batches:
            for row in rows if self._radix is None else ():
                if len(row.cells) > 1 or row.cells[0][:2] != "0x":
                    doubt = doubt or self._learn_radix(row)
                    if doubt:
                        self._learn_radix(row)
                if self._radix:
                    break
            if self._radix or not doubt:
                yield held + rows
                held = []
            elif len(held := held + rows) > _MAX_HELD_ROWS:
                break
        if held:
            raise ValueError(doubt)

    def _learn_radix(self, row: Row) -> str:
        """Set the radix if this row shows it, or return the refusal of a doubtful numeral."""
        doubt = ""
        for text in _numerals(row):
            if re.fullmatch("0b[01]+", text):
                self._radix = 2 if len(text) > 2 * self._size else self._radix
                other = "bits"
            elif text.isdigit():
                # Nobody pads a decimal number to the digits that a long word has in hex.
                if (
                    len(text) >= 16
                    and text[0] == "0"
                    and len(text) in (-(-self._width // 4), 2 * self._size)
                ):
                    self._radix = 16
                other = "decimal" * (len(text.lstrip("0")) > 1)
                other += ", --format bits" * bool(other and BINARY.fullmatch(text))
            else:
                self._radix = 16 if HEX.fullmatch(text) else self._radix
                other = ""
            if other and not doubt:
                doubt = (
                    f"line {row.number}: the radix of {shown(text)} cannot be told; pass "
                    f"--format {other} or --format hex"
                )
        return doubt

    def _bits(self, row: Row) -> Bits:
        digits = "".join(row.cells)
        if not BINARY.fullmatch(digits) or "" in row.cells:
            numerals = _numerals(row)
            digits = "".join(numerals)
            if wrong := [cell for cell in numerals if not BINARY.fullmatch(cell)]:
                hint = SOFT_HINT if re.match(r"-|.*\.", wrong[0]) else "; for hex pass --format hex"
                raise ValueError(f"bits must be 0 or 1, not {shown(wrong[0])}{hint}")
        return np.frombuffer(digits.encode(), np.uint8) - ord("0")

    def _plain_words(self, rows: list[Row]) -> list[Bits] | None:
        cells = [cell for row in rows for cell in row.cells]
        is_plain = self._cell is Cell.WORD and len(cells) == len(rows) and self._radix in (None, 16)
        if not is_plain or not _PLAIN_WORDS.fullmatch(" ".join([*cells, ""])):
            return None
        numbers = [int(cell, 16) for cell in cells]
        if max(numbers, default=0) >> self._width:
            return None
        self._words += len(numbers)
        return [_bits_of_numbers(numbers, self._width)]

    def _numbers(self, row: Row) -> Bits:
        cells, radix = _numerals(row), self._radix or 16
        if cells[0] == "*":
            raise ValueError("* stands for lines that this dump does not count; dump it with -v")
        if cells[0].startswith("@") and cells.pop(0)[1:].lstrip("0") != f"{self._words:x}".lstrip(
            "0"
        ):
            raise ValueError(f"an address must be that of the next word, @{self._words:x}")
        if self._cell is Cell.DIGITS:
            digits = _hex_digits(cells)
            if len({len(cell) % 2 for cell in digits}) > 1:
                raise ValueError("hex in a stream must keep its leading zeros")
            return bits_of_hex("".join(digits))
        if self._cell is Cell.BYTES:
            return self._words_of_bytes(cells)
        width = self._wanted.symbol_bits if self._cell is Cell.SYMBOL else self._width
        numbers = [number_of(cell, radix, width) for cell in cells]
        if self._cell is Cell.SYMBOL and len(cells) * width != self._width:
            raise ValueError(f"a row must have {self._width // width} symbols, not {len(cells)}")
        if self._cell is Cell.WORD and len(cells) > 1 and not self._are_alike(cells):
            raise ValueError(
                f"a row must hold words in full, or their {self._width} bits, not "
                f"{shown(' '.join(cells))}; for one column of a table, or to leave out an index, "
                "pass --column"
            )
        self._words += len(numbers)
        return _bits_of_numbers(numbers, width)

    def _are_alike(self, cells: list[str]) -> bool:
        """An index or a time beside a word must not pass for another word."""
        lengths = set(map(len, cells))
        in_full = len(lengths) == 1 and 4 * len(cells[0].removeprefix("0x")) >= self._width
        are_marked = all(cell.startswith("0x") or VERILOG.fullmatch(cell) for cell in cells)
        is_list = self._declaration or (are_marked and (len(cells) > 2 or self._size == 1))
        return bool(in_full or is_list or self._given_radix == 10)

    def _words_of_bytes(self, cells: list[str]) -> Bits:
        digits = [cell.rjust(2, "0") for cell in _hex_digits(cells)]
        if (len(cells) > 1 and max(map(len, digits)) > 2) or len(digits[0]) % 2:
            raise ValueError(
                f"a row of bytes must hold pairs of hex digits, not {shown(' '.join(cells))}"
            )
        data, size = self._bytes + bytes.fromhex("".join(digits)), self._size
        if not self._words and len(data) % size and (len(data) >= _DUMP_BYTES or self._declaration):
            self._bytes_run_on = True
        if len(data) % size and not self._bytes_run_on:
            raise ValueError(f"a row must hold whole words of {size} bytes, not {len(data)} bytes")
        whole = len(data) // size * size
        self._bytes, self._words = data[whole:], self._words + whole // size
        words = (data[start : start + size].hex() for start in range(0, whole, size))
        return _bits_of_numbers(
            [number_of("0x" + word, 16, self._width) for word in words], self._width
        )


def _hex_digits(cells: list[str]) -> list[str]:
    for cell in cells:
        number_of(cell, 16, 4 * len(cell))  # This raises the error, if there is one.
    return [cell.removeprefix("0x") for cell in cells]


def _bits_of_numbers(numbers: list[int], width: int) -> Bits:
    size = -(-width // 8)
    data = np.frombuffer(b"".join([number.to_bytes(size) for number in numbers]), np.uint8)
    return np.unpackbits(data.reshape(-1, size), axis=1)[:, -width:].ravel()


def _is_dump_of_groups(head: bytes) -> bool:
    """`od -An` starts each line with a space, and prints 16 bytes as numbers of this machine."""
    groups = rb"( [0-7]{6}){2,8}|( [0-9a-f]{4}){2,8}|( [0-9a-f]{8}){2,4}|( [0-9a-f]{16}){2}"
    return bool(re.match(rb"(%s)\r?\n" % groups, head))
