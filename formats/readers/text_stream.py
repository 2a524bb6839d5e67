"""This module reads bits or soft bits in text whose lines need not hold whole words."""

import re
from collections.abc import Iterator

import numpy as np

from ...golden.support.arguments import Bits, Floats, shown
from .format import SOFT_HINT
from .text_rows import SEPARATORS, NotData, RowReader, as_numbers

_BITS = re.compile(r"[01\s,;_]+")
HEX_MARKS = re.compile(r"0x|\\x|[\s,;:_-]+")


class StreamReader(RowReader):
    """With ``rows``, the text must be a table of that many rows of equal length."""

    any_length = True

    def __init__(self, *, soft: bool, radix: int | None = None, rows: int | None = None) -> None:
        super().__init__(0)
        self.assumes_hex = not soft and radix is None
        self._soft = soft
        self._radix = radix
        self._rows = rows
        self._pieces: list[np.ndarray] = []
        self._lengths = [0]

    def take(self, row: str, ended: bool) -> None:
        text = row.strip(" ;,\t").lower()
        values = self._numbers(text) if self._soft else self._bits(text)
        self._pieces.append(values)
        if self._rows is None:
            return
        self._lengths[-1] += len(values)
        if ended:
            self._check_row()

    def _check_row(self) -> None:
        rule = f"with --transpose there must be {self._rows} rows of equal length"
        if self._lengths[-1] != self._lengths[0]:
            raise ValueError(f"{rule}, not {self._lengths[0]} and then {self._lengths[-1]} values")
        if len(self._lengths) > (self._rows or 0):
            raise ValueError(f"{rule}, not more rows")
        self._lengths.append(0)

    def _numbers(self, text: str) -> Floats:
        # Commas within cells that something else divides are decimal commas.
        if ";" in text or re.search(r"\d,\d+[^,]*?[^,\s]\s+[-+\d]", text[:200]):
            text = text.replace(",", ".")
        if re.search(r"[,;]\s*[,;]", text):
            raise ValueError("a cell must hold a number, not be empty")
        return np.array(as_numbers(SEPARATORS.split(text)))

    def _bits(self, text: str) -> Bits:
        if "." in text and self._radix != 16:
            values = self._numbers(text)
            if len(wrong := values[(values != 0) & (values != 1)]):
                raise ValueError(f"bits must be 0 or 1, not {wrong[0]:g}{SOFT_HINT}")
            return values.astype(np.uint8)
        digits = HEX_MARKS.sub("", text)
        if not re.fullmatch("[0-9a-f]+", digits):
            is_title = not re.search(r"\d", text[:3])
            raise (NotData if is_title else ValueError)(f"{shown(text)} is neither bits nor hex")
        self._radix = self._radix or (2 if _BITS.fullmatch(text) else 16)
        if self._radix == 2:
            if not _BITS.fullmatch(text):
                raise ValueError(
                    f"bits must be 0 or 1, not {shown(text)}; for hex pass --format hex"
                )
            return np.frombuffer(digits.encode(), np.uint8) - ord("0")
        if len({len(cell) % 2 for cell in HEX_MARKS.split(text) if cell}) > 1:
            raise ValueError(f"hex in a stream must keep its leading zeros, not be {shown(text)}")
        data = bytes.fromhex(digits + "0" * (len(digits) % 2))
        return np.unpackbits(np.frombuffer(data, np.uint8))[: 4 * len(digits)]

    def drain(self, final: bool) -> Iterator[np.ndarray]:
        pieces, self._pieces = self._pieces, []
        if pieces:
            yield np.concatenate(pieces)
        if final and self._rows is not None:
            if self._lengths[-1]:
                self._check_row()
            if (rows := len(self._lengths) - 1) != self._rows:
                raise ValueError(f"with --transpose there must be {self._rows} rows, not {rows}")
