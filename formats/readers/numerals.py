"""This module reads one word as people write it: hex, bits, decimal, or a Verilog literal."""

import re

from ...golden.support.arguments import shown
from .text_rows import NotData

VERILOG = re.compile(r"(\d{1,4})?'s?([hbod])([0-9a-f]+)")
_BASES = {"h": 16, "x": 16, "b": 2, "o": 8, "d": 10}
_DIGITS = {16: "[0-9a-f]+", 2: "[01]+", 8: "[0-7]+", 10: "[0-9]{1,60}"}
PLAIN = {base: re.compile(digits) for base, digits in _DIGITS.items()}
# This is a choice: so many random hex digits are all under 10 about once in 80,000 times.
_MIN_DECIMAL_DIGITS = 24


class WordTooWideError(ValueError):
    """A number has more bits than a word of the code."""


class Numerals:
    """Without a ``radix``, digits are hex unless they are exactly ``width`` bits."""

    def __init__(self, width: int, radix: int | None) -> None:
        self._width, self._radix = width, radix
        self.bare_radix: int | None = None
        """The numbers without a prefix have shown this radix so far."""
        # These are the first different words that were taken for hex, until one has a letter.
        self._without_letters: set[str] | None = set()

    @property
    def may_be_decimal(self) -> bool:
        """Return whether so many digits were taken for hex that a letter should have been seen.

        The first digit of a word does not count, since the word's width may limit it.
        """
        return sum(len(text) - 1 for text in self._without_letters or ()) >= _MIN_DECIMAL_DIGITS

    def word(self, text: str) -> int:
        word = self._number(text)
        if word >> self._width:
            message = f"a word must fit in {self._width} bits, not {shown(text)}"
            if text.isdigit() and not self._radix:
                message += "; if it is decimal, pass --format decimal"
            raise WordTooWideError(message)
        return word

    def _number(self, text: str) -> int:
        if text.startswith("0x"):
            return _in_base(text[2:], 16, text)
        if match := VERILOG.fullmatch(text):
            word = _in_base(match[3], _BASES[match[2]], text)
            if match[1] and word >> int(match[1]):
                raise ValueError(f"{shown(text)} does not fit its own size")
            return word
        hex_digits = (self._width + 7) // 8 * 2
        if text.startswith("0b") and self._radix != 16 and PLAIN[2].fullmatch(text[2:]):
            if len(text) > hex_digits or self._radix or self.bare_radix == 2:
                self.bare_radix = self.bare_radix or 2
                return int(text, 2)
            if self.bare_radix is None:
                raise ValueError(
                    f"{shown(text)} can be hex or binary; pass --format hex or --format bits"
                )
        if self._radix:
            return _in_base(text, self._radix, text)

        radix = 16
        if PLAIN[2].fullmatch(text):
            if len(text) == self._width:
                radix = 2
            elif self.bare_radix == 2 or (len(text) > hex_digits and not self._padded_hex(text)):
                raise ValueError(
                    f"a string of bits must have {self._width}, not {len(text)}; if leading zeros "
                    "were dropped, pass --format bits, and if it is hex, --format hex"
                )
        word = _in_base(text, radix, text)
        if word > 1 and self.bare_radix not in (None, radix):
            raise ValueError(
                "the file mixes hex and bit strings; pass --format hex or --format bits"
            )
        self.bare_radix = radix if word > 1 else self.bare_radix
        if self._without_letters is not None and radix == 16:
            if not text.isdigit():
                self._without_letters = None
            elif word >= 16 and len(self._without_letters) < _MIN_DECIMAL_DIGITS:
                self._without_letters.add(text.lstrip("0"))
        return word

    def _padded_hex(self, text: str) -> bool:
        """Return whether 0s and 1s are hex from a wider variable, as %08x prints it."""
        return len(text) in (4, 8, 16, 32) and (self.bare_radix == 16 or int(text) <= 1)


def _in_base(digits: str, base: int, text: str) -> int:
    if PLAIN[base].fullmatch(digits):
        return int(digits, base)
    # A header has no digits; a damaged word nearly always has.
    error = ValueError if any(map(str.isdigit, text)) or set(text) <= set("abcdefxz") else NotData
    raise error(f"{shown(text)} is not a word in base {base}")
