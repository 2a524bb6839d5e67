"""Numbers as people and programs write them: hex, bits, decimal, or a literal of C or Verilog."""

import re

import numpy as np

from ...golden.fields.gf2 import to_bits
from ...golden.support.arguments import Bits, shown
from .format import SOFT_HINT

VERILOG = re.compile(r"(\d{1,5})?'s?([hbod])([0-9a-f]+)")
HEX, BINARY = re.compile("[0-9a-f]+"), re.compile("[01]+")
_BASES = {"h": 16, "b": 2, "o": 8, "d": 10}
_DIGITS = {16: HEX, 2: BINARY, 8: re.compile("[0-7]+"), 10: re.compile("[0-9]{1,4000}")}
_FRACTION = re.compile(r"[-+]\.?\d.*|\d*\.\d+|[-+]?inf")


class WordTooWideError(ValueError):
    """A number has more bits than a word of the code."""


def normalised(cell: str) -> str:
    """Return a numeral in lower case, without underscores or the suffixes of C and assemblers."""
    text = cell.lower().replace("_", "")
    if match := re.fullmatch(r"((?:0x|0b)?[0-9a-f]+)(?:u?l{0,2}|l{1,2}u|(h))", text):
        return "0x" + match[1] if match[2] else match[1]
    return text


def number_of(text: str, radix: int, width: int) -> int:
    """Return the value of a normalised numeral. ``radix`` is that of one without a prefix."""
    digits, size = text, width
    if literal := VERILOG.fullmatch(text):
        digits, radix, size = literal[3], _BASES[literal[2]], int(literal[1] or width)
    elif text.startswith("0x") or (text.startswith("0b") and radix != 16):
        digits, radix = text[2:], 16 if text[1] == "x" else 2
    if not _DIGITS[radix].fullmatch(digits):
        hint = SOFT_HINT if _FRACTION.fullmatch(text) else ""
        if re.fullmatch(r"\d\.\d+e\+\d+", text):
            hint = "; a spreadsheet rewrites hex such as 123E03 in that way, so import it as text"
        raise ValueError(f"{shown(text)} is not a word in base {radix}{hint}")
    number = int(digits, radix)
    if number >> width:
        hint = "; if it is decimal, pass --format decimal" if text.isdigit() and radix == 16 else ""
        if BINARY.fullmatch(text):
            hint = f"; it has {len(text)} bits, and if zeros were dropped, pass --format bits"
        raise WordTooWideError(f"a word must fit in {width} bits, not {shown(text)}{hint}")
    if number >> size:
        raise ValueError(f"{shown(text)} does not fit its own size")
    return number


def bits_of_hex(digits: str) -> Bits:
    data = bytes.fromhex(digits + "0" * (len(digits) % 2))
    return np.unpackbits(np.frombuffer(data, np.uint8), count=4 * len(digits))


def pattern_of(name: str, given: str) -> Bits:
    """Return the bits of a sync word or a mask, in which leading zeros count.

    >>> [len(pattern_of("sync", text)) for text in ("1ACFFC1D", "0b1101000011", "22'h343a74")]
    [32, 10, 22]
    """
    text = normalised(re.sub(r"[\s,;:]+(?:0[xX])?", "", given.strip()))
    if (literal := VERILOG.fullmatch(text)) and (literal[1] or literal[2] in "bh"):
        size = int(literal[1] or len(literal[3]) * (1 if literal[2] == "b" else 4))
        return to_bits(number_of(text, 16, size), size)
    if re.fullmatch("0b[01]+", text):
        return to_bits(int(text, 2), len(text) - 2)
    if BINARY.fullmatch(text) and len(text) > 4 and "1" in text:
        raise ValueError(
            f"{name} must begin with 0b or 0x, since {shown(given)} may be bits or hex"
        )
    if not HEX.fullmatch(text.removeprefix("0x")):
        raise ValueError(
            f"{name} must be hex such as 1ACFFC1D, bits such as 0b1101, or a Verilog literal such "
            f"as 22'h343a74, not {shown(given)}"
        )
    return bits_of_hex(text.removeprefix("0x"))
