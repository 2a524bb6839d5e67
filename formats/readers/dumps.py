"""The bytes behind a dump by `xxd`, `hexdump -C` or `od -t x1`.

Other dumps print groups of bytes as numbers, in an order that they do not state. Those are refused.
"""

import re
from collections.abc import Iterator
from itertools import islice

from ...golden.support.arguments import shown
from ..text.source import Source, looks_binary
from ..text.tokenizer import PassedOver, cells_of, is_title, line_batches, lines_of

_TITLE_LINES = 4  # A title may be the command that printed the dump.
_REPEATS_AT_A_TIME = 4096
_FIRST_LINE = re.compile(
    r"""[0-9a-f]{6,16}:\ +(?:[0-9a-f]{2})+(?:\ .*)?                    # xxd
      | [0-9a-f]{8}\ \ [0-9a-f]{2}\ .*\|.*\|                           # hexdump -C
      | 0[0-9a-f]{5,7}(?:\ +[0-9a-f]{2,4}){2,}(?:\ +>.*<)?             # od and hexdump
      | 0{6}\ +(?:[0-9a-f]{2,4}|[0-9a-f]{8,16}(?:\ .*)?)
      | 0{7}\ (?!(?:\ *[0-9a-f]{7})+$|\ *[\#%/]).*\S                   # any other od""",
    re.VERBOSE | re.IGNORECASE,
)
_ROW = re.compile(
    r"""(?P<address>[0-9a-f]+)
    (?: :\ (?P<xxd>(?:\ ?(?:[0-9a-f]{2}){1,2}\b)+)(?:\ \ +(?P<text>.*))?
      | \ (?P<hexdump>(?:\ \ ?[0-9a-f]{2})+)\ +\|.*\|
      | (?P<od>(?:\ [0-9a-f]{2})*)(?:\ +>.*<)? )""",
    re.VERBOSE | re.IGNORECASE,
)


def is_dump(source: Source) -> bool:
    """Look no further than the first line that holds data, since a pipe may give no more."""
    for count in range(_TITLE_LINES):
        if looks_binary(source.head) or looks_binary(head := source.look_ahead(lines=count + 1)):
            return False
        text = "".join(line.text for line in islice(lines_of(head), count, count + 1)).strip()
        if _FIRST_LINE.fullmatch(text):
            return True
        if text and not is_title(cells_of(text)):
            return False
    return False


def dumped_bytes(source: Source) -> Source:
    return Source.of(_Dump().chunks(source))


class _Dump:
    def __init__(self) -> None:
        self._first_address = ""
        self._radixes: list[int] = []
        self._count, self._row, self._is_repeating = 0, b"", False

    def chunks(self, source: Source) -> Iterator[bytes]:
        titles = PassedOver()
        for lines in line_batches(source):
            rows: list[bytes] = []
            for number, text, _ in lines:
                text = text.strip(" \t")
                if text and not self._first_address and not _FIRST_LINE.fullmatch(text):
                    titles.add(number)
                elif text.strip(",*"):
                    repeated = self._row
                    try:
                        repeats = self._follow(text)
                    except ValueError as problem:
                        yield b"".join(rows)
                        raise ValueError(f"line {number}: {problem}") from None
                    for start in range(0, repeats, _REPEATS_AT_A_TIME):
                        yield b"".join(rows) + repeated * min(_REPEATS_AT_A_TIME, repeats - start)
                        rows = []
                    rows.append(self._row)
                else:
                    self._is_repeating |= "*" in text
            yield b"".join(rows)
        if self._is_repeating:
            raise ValueError("the dump ends in *, so its length is not known; dump it with -v")
        titles.report()

    def _follow(self, text: str) -> int:
        """Take one line, and return how often the line before it was left out."""
        match = _ROW.fullmatch(text)
        row = bytes.fromhex(match["xxd"] or match["hexdump"] or match["od"]) if match else b""
        printed = "".join(chr(byte) if 32 <= byte < 127 else "." for byte in row).strip()
        if not match or (match["text"] or printed).strip() != printed:
            raise ValueError(
                f"a dump must hold single bytes in hex, so that their order is known, not "
                f"{shown(text)}; dump with `xxd -g 1`, `hexdump -C` or `od -t x1`, or give the "
                "file itself with its --format"
            )
        address = match["address"]
        if not self._first_address:
            # Only od writes seven digits, in octal or in decimal.
            self._first_address, self._radixes = address, [8, 10] if len(address) == 7 else [16]
        repeats = {radix: self._repeats(address, radix) for radix in self._radixes}
        self._radixes = [radix for radix, count in repeats.items() if count >= 0]
        if not self._radixes:
            raise ValueError(
                f"the address {address} must follow from the {self._count:,} bytes before it; a "
                "line of the dump is missing or damaged"
            )
        if len(counts := {repeats[radix] for radix in self._radixes}) > 1:
            raise ValueError(f"the radix of the address {address} cannot be told; dump with -v")
        count = counts.pop()
        self._count += count * len(self._row) + len(row)
        self._row, self._is_repeating = row, False
        return count

    def _repeats(self, address: str, radix: int) -> int:
        if any(int(digit, 16) >= radix for digit in address + self._first_address):
            return -1
        missing = int(address, radix) - int(self._first_address, radix) - self._count
        if not (self._is_repeating and self._row):
            return -1 if missing else 0
        return -1 if missing % len(self._row) else missing // len(self._row)
