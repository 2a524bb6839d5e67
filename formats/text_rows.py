"""One line of a user's text file, as a word or as a frame of LLRs."""

import re
from collections.abc import Iterator

from ..golden.support.arguments import shown

_SEPARATORS = re.compile(r"[\s,;]+")
_VERILOG = re.compile(r"(\d{1,4})?'s?([hbod])([0-9a-f]+)")
_BASES = {"h": 16, "x": 16, "b": 2, "o": 8, "d": 10}
_DIGITS = {16: "[0-9a-f]+", 2: "[01]+", 8: "[0-7]+", 10: "[0-9]{1,60}"}
_PLAIN = {base: re.compile(digits) for base, digits in _DIGITS.items()}
# A spreadsheet's #N/A, #DIV/0! or 50% is a damaged value, and no comment.
_COMMENT = re.compile(r"/\*|//|(?<!\S)(?:%|#(?!N/A|#+\s*[,;]|[A-Z/0]+[!?]))")
# Brackets and quotes around values, and the minus sign and spaces that word processors put in.
# Round brackets stay, and are refused: a spreadsheet can write -0.5 as (0.5).
_CLEANED = str.maketrans('[]{}"\u00a0\u2212\x1a', "      - ")
_HEX_LIKE = re.compile("[0-9a-fxz]{3,}", re.IGNORECASE)
_RADIX = {"hex": 16, "bits": 2, "decimal": 10}


class NotData(ValueError):
    """A row with nothing in it that could be data, such as a header."""


def without_comments(lines: Iterator[tuple[int, str]]) -> Iterator[tuple[int, str]]:
    """The lines that hold more than comments and separators."""
    opened = 0
    for number, line in lines:
        if opened or _COMMENT.search(line):
            kept = ""
            while line:
                if opened:
                    _, closed, line = line.partition("*/")
                    opened = 0 if closed else opened
                elif match := _COMMENT.search(line):
                    kept += line[: match.start()] + " "
                    opened, line = (number, line[match.end() :]) if match[0] == "/*" else (0, "")
                else:
                    kept, line = kept + line, ""
            line = kept
        line = line.translate(_CLEANED)
        if line.strip(" \t\n\f\v,;"):
            yield number, line.strip("\n")
    if opened:
        raise ValueError(f"line {opened}: this /* comment is never closed")


class WordParser:
    """Reads words of ``width`` bits. ``form`` is 'auto', 'hex', 'bits' or 'decimal'."""

    def __init__(self, width: int, form: str) -> None:
        self._width, self._radix, self._count = width, _RADIX.get(form), 0
        self._bare_radix: int | None = None  # what the numbers without a prefix have shown

    def parse(self, line: str) -> int | None:
        """The line's word, or None for an address mark that changes nothing."""
        text = line.lower().replace("_", "").strip(" \t,;")
        if text.startswith("@"):
            address, _, text = _SEPARATORS.sub(" ", text[1:]).partition(" ")
            if not _PLAIN[16].fullmatch(address) or int(address, 16) != self._count:
                raise ValueError(f"an address must be that of the next word, @{self._count:x}")
            if not text:
                return None
        single = text.isalnum() or _VERILOG.fullmatch(text)
        word = self._number(text) if single else self._separate_bits(text)
        if word >> self._width:
            raise ValueError(
                f"a word must fit in {self._width} bits, not {shown(line.strip())}"
                + ("; if it is decimal, pass --format decimal" if text.isdigit() else "")
            )
        self._count += 1
        return word

    def _number(self, text: str) -> int:
        if text.startswith("0x"):
            return _in_base(text[2:], 16, text)
        if match := _VERILOG.fullmatch(text):
            word = _in_base(match[3], _BASES[match[2]], text)
            if match[1] and word >> int(match[1]):
                raise ValueError(f"{shown(text)} does not fit its own size")
            return word
        hex_digits = (self._width + 7) // 8 * 2
        if text.startswith("0b") and self._radix != 16 and _PLAIN[2].fullmatch(text[2:]):
            if len(text) > hex_digits or self._radix or self._bare_radix == 2:
                self._bare_radix = self._bare_radix or 2
                return int(text, 2)
            if self._bare_radix is None:
                raise ValueError(
                    f"{shown(text)} can be hex or binary; pass --format hex or --format bits"
                )
        if self._radix:
            return _in_base(text, self._radix, text)

        radix = 16
        if _PLAIN[2].fullmatch(text):
            if len(text) == self._width:
                radix = 2
            elif self._bare_radix == 2 or (len(text) > hex_digits and not self._padded_hex(text)):
                raise ValueError(
                    f"a string of bits must have {self._width}, not {len(text)}; if leading zeros "
                    "were dropped, pass --format bits, and if it is hex, --format hex"
                )
        word = _in_base(text, radix, text)
        if word > 1 and self._bare_radix not in (None, radix):
            raise ValueError(
                "the file mixes hex and bit strings; pass --format hex or --format bits"
            )
        self._bare_radix = radix if word > 1 else self._bare_radix
        return word

    def _padded_hex(self, text: str) -> bool:
        """Whether 0s and 1s are hex from a wider variable, as %08x prints it."""
        return len(text) in (4, 8, 16, 32) and (self._bare_radix == 16 or int(text) <= 1)

    def _separate_bits(self, text: str) -> int:
        cells = _SEPARATORS.split(text)
        if len(cells) == self._width and set(cells) <= {"0", "1"}:
            return int("".join(cells), 2)
        if ";" in text:
            cells = text.replace(",", ".").split(";")
        values = _numbers(cells)
        if len(values) == self._width:
            if set(values) <= {0, 1}:
                return int("".join("1" if value else "0" for value in values), 2)
            wrong = next(value for value in values if value not in (0, 1))
            raise ValueError(
                f"bits must be 0 or 1, not {wrong:g}; LLRs need a soft decoder, as in --decoder ml"
            )
        raise ValueError(
            f"a line must hold one word or {self._width} separate bits, not {len(cells)} values"
        )


def _in_base(digits: str, base: int, text: str) -> int:
    if _PLAIN[base].fullmatch(digits):
        return int(digits, base)
    # A header has no digits; a damaged word nearly always has.
    error = ValueError if any(map(str.isdigit, text)) or set(text) <= set("abcdefxz") else NotData
    raise error(f"{shown(text)} is not a word in base {base}")


def _numbers(cells: list[str]) -> list[float]:
    try:
        if all(cell.isascii() and "_" not in cell for cell in cells):
            return list(map(float, cells))
    except ValueError:
        pass
    wrong = [cell for cell in cells if not _is_number(cell)]
    # Mostly words: a title or column names. A row that looks like data is never passed over.
    words = [cell for cell in wrong if re.match(r"[^\W\d]", cell) and not _HEX_LIKE.fullmatch(cell)]
    worded = len(words) > (len(cells) - wrong.count("")) / 2
    raise (NotData if worded else ValueError)(f"{shown(wrong[0])} is not a number")


def _is_number(cell: str) -> bool:
    try:
        float(cell)
    except ValueError:
        return False
    return cell.isascii() and "_" not in cell


def parse_llrs(line: str, width: int) -> list[float]:
    """A frame of ``width`` values, split by semicolons, tabs, commas or spaces."""
    text = line.strip(" ;,\t")
    if ";" in text:
        cells = text.replace(",", ".").split(";")
    elif "," in text and (
        len(spaced := text.split()) != width or any(c[0] == "," or c[-1] == "," for c in spaced)
    ):
        cells = text.split(",")
    else:
        # Commas within `width` cells that white space divides are decimal commas.
        cells = text.replace(",", ".").split()
    values = _numbers([cell.strip() for cell in cells])
    if len(values) != width:
        hint = ""
        if len(values) == 1:
            hint = "; a frame is one row, and hard words need --decoder hard"
        elif len(values) == width + 1:
            hint = "; remove any index column"
        elif "," in text and ";" not in text and len(values) > width:
            hint = "; if these commas are decimal commas, save the file with semicolons"
        raise ValueError(f"a frame must have {width} LLRs, not {len(values)}{hint}")
    if any(value != value for value in values):
        raise ValueError("an LLR must not be NaN")
    return values
