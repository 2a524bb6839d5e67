"""The bytes behind a dump by xxd, hexdump or od."""

import re
from collections.abc import Iterator

from ..golden.support.arguments import shown
from ..golden.support.text import Source, first_lines, line_batches, looks_binary
from .format import notice

_ROWS_AT_A_TIME = 4096
_TITLE_LINES = 4  # such as the command that printed it
_FIRST_LINE = re.compile(
    r"""[0-9a-f]{6,16}:\ +(?:[0-9a-f]{2})+(?:\ .*)?                          # xxd
      | [0-9a-f]{8}\ \ [0-9a-f]{2}\ .*\|.*\|                                 # hexdump -C
      | 0{6,8}(?:\ +[0-9a-f]{2}){2,}(?:\ +>.*<)?                              # od -t x1
      | 0{6,7}(?:\ [0-9a-f]{4})+ | 0{7}(?:\ [0-9a-f]{8})+                     # hexdump, od -x
      | 0{7}(?:\ [0-7]{3})+ | 0{7}(?:\ [0-7]{6})+                             # od -b, od""",
    re.VERBOSE | re.IGNORECASE,
)
# A dump that is copied from a web page has no-break spaces.
_AS_PASTED = str.maketrans("\u00a0\x1a", "  ")
_LINE = re.compile(r"([0-9a-f]+)(:?)(.*)", re.IGNORECASE)
# By the digits of a group: their radix, and the bytes that they stand for.
_GROUPS = {2: (16, 1), 4: (16, 2), 8: (16, 4), 3: (8, 1), 6: (8, 2)}


def is_dump(source: Source) -> bool:
    """It waits for no line after the first that holds data."""
    for count in range(1, 2 * _TITLE_LINES):
        head = source.head
        if looks_binary(head) or looks_binary(head := source.read_ahead(count)):
            return False
        line = "".join(first_lines(head, count)[count - 1 :]).translate(_AS_PASTED).strip()
        if _FIRST_LINE.fullmatch(line):
            return True
        if not line.isprintable() or re.match(r"[-+.\d\[\ufffd]|[0-9a-fA-F]+\b", line):
            return False  # data, and no title
    return False


def dumped_bytes(source: Source) -> Source:
    def chunks() -> Iterator[bytes]:
        dump = _Dump()
        for lines in line_batches(source):
            try:
                for number, line in lines:
                    yield from dump.take(line.translate(_AS_PASTED).strip(" \t\n"), number)
            except ValueError as problem:
                yield dump.drain(final=True)
                raise ValueError(f"line {dump.number}: {problem}") from None
            yield dump.drain(final=False)
        yield dump.drain(final=True)
        if dump.is_repeating:
            raise ValueError("the dump ends in *, so its length is not known; dump it with -v")

    return Source.of(chunks())


class _Dump:
    def __init__(self) -> None:
        self.number, self.is_repeating = 0, False
        self._bytes, self._row = bytearray(), b""
        self._starts: dict[int, int] | None = None
        """For each radix that the addresses may have, the first address."""
        self._count = 0
        self._may_be_padded = 0
        """Bytes that od may have added to fill its last group."""

    def drain(self, *, final: bool) -> bytes:
        size = max(len(self._bytes) - (0 if final else self._may_be_padded), 0)
        ready = bytes(self._bytes[:size])
        self._bytes = self._bytes[size:]
        return ready

    def take(self, line: str, number: int) -> Iterator[bytes]:
        """Yields only the bytes of repeated lines, which can be any number."""
        self.number = number
        if not line.strip(","):
            return
        if self._starts is None and not _FIRST_LINE.fullmatch(line):
            notice(f"line {number} was taken as a header")
            return
        if line == "*":
            self.is_repeating = True
            return
        if not (match := _LINE.fullmatch(line)):
            raise ValueError(f"a line of a dump must begin with its address, not be {shown(line)}")
        address, colon, rest = match.groups()
        row = self._row_of_xxd(rest) if colon else self._row_of_od(rest)
        if self._starts is None:
            is_hex = bool(colon) or len(address) != 7
            self._starts = {
                radix: int(address, radix) for radix in ((16,) if is_hex else (8, 16, 10))
            }
        missing = self._bytes_missing_before(address, is_last=not row)
        if missing < 0:
            del self._bytes[missing:]
        step = _ROWS_AT_A_TIME * max(len(self._row), 1)
        for start in range(0, missing, step):
            yield self.drain(final=True)
            size = min(step, missing - start)
            self._bytes += (self._row * -(-size // len(self._row)))[:size]
        self._bytes += row
        self._count += missing + len(row)
        self._row, self.is_repeating = row or self._row, False

    def _bytes_missing_before(self, address: str, *, is_last: bool) -> int:
        gaps = {}
        for radix, start in (self._starts or {}).items():
            if all(int(digit, 16) < radix for digit in address):
                gap = int(address, radix) - start - self._count
                if self.is_repeating:
                    fits = gap >= 0 and (is_last or gap % len(self._row) == 0)
                else:
                    fits = gap == 0 or (is_last and -self._may_be_padded <= gap < 0)
                if fits:
                    gaps[radix] = start, gap
        if not gaps:
            raise ValueError(
                f"the address {address} must follow from the {self._count:,} bytes before it; a "
                "line of the dump is missing or damaged"
            )
        missing = next(iter(gaps.values()))[1]
        self._starts = {radix: start for radix, (start, gap) in gaps.items() if gap == missing}
        return missing

    def _row_of_xxd(self, rest: str) -> bytes:
        digits, _, text = rest.strip().partition("  ")
        groups = digits.split()
        if all(re.fullmatch("[01]{8}", group) for group in groups) and self._is_binary(
            groups, text
        ):
            return bytes(int(group, 2) for group in groups)
        if not all(re.fullmatch("([0-9a-fA-F]{2})+", group) for group in groups):
            raise ValueError(f"a dump must hold pairs of hex digits, not {shown(digits)}")
        in_order = bytes.fromhex(digits)
        backwards = b"".join(bytes.fromhex(group)[::-1] for group in groups)
        # Only the column of text tells `xxd -e` from `xxd -g 4`.
        matches = [_as_text(row).strip() == text.strip() for row in (in_order, backwards)]
        if matches == [False, True]:
            raise ValueError(
                "the groups of `xxd -e` are not in the file's order; dump it without -e"
            )
        return in_order

    def _is_binary(self, groups: list[str], text: str) -> bool:
        """`xxd -b` has a character of text for each group, and `xxd -g 4` four."""
        return _as_text(bytes(int(group, 2) for group in groups)).strip() == text.strip()

    def _row_of_od(self, rest: str) -> bytes:
        groups = re.split("[|>]", rest, maxsplit=1)[0].split()
        if not groups:
            return b""
        radix, size = _GROUPS.get(len(groups[0]), (0, 0))
        try:
            if not radix or len(set(map(len, groups))) > 1:
                raise ValueError
            row = b"".join(int(group, radix).to_bytes(size, "little") for group in groups)
        except (ValueError, OverflowError):
            raise ValueError(f"a dump must hold bytes in hex, not {shown(rest.strip())}") from None
        if size > 1 and not self._may_be_padded:
            notice(f"the dump's groups of {size} bytes were read lowest first, as a PC prints them")
        self._may_be_padded = size - 1
        return row


def _as_text(row: bytes) -> str:
    return "".join(chr(byte) if 32 <= byte < 127 else "." for byte in row)
