"""This module reads the bytes behind a dump by xxd, hexdump or od.

A dump does not say in which radix its addresses are, nor whether xxd has reversed its groups. Each
choice is tried on the first lines, and the likeliest one that fits them is taken.
"""

import re
from collections.abc import Iterator
from itertools import product

from ...golden.support.arguments import shown
from ...golden.support.text import Source, first_lines, line_batches, looks_binary
from .format import notice

_ROWS_AT_A_TIME = 4096
_TITLE_LINES = 4  # A title may be the command that printed the dump.
_SAMPLE_LINES = 400
_FIRST_LINE = re.compile(
    r"""[0-9a-f]{6,16}:\ +(?:[0-9a-f]{2})+(?:\ .*)?                       # xxd
      | [0-9a-f]{8}\ \ [0-9a-f]{2}\ .*\|.*\|                              # hexdump -C
      | 0[0-9a-f]{5,7}(?:\ +[0-9a-f]{2,4}){2,}(?:\ +>.*<)?                # od and hexdump
      | 0[0-9a-f]{6}(?:\ +(?:[0-9a-f]{8}|[0-9a-f]{16}|[0-7]{6}))+(?:\ +>.*<)?
      | 0{6}(?:\ (?:[0-9a-f]{8}|[0-9a-f]{16}))+(?:\ +>.*<)?
      | 0{6}\ +[0-9a-f]{2,4}
      | 0{7}\ (?!(?:\ *[0-9a-f]{7})+$|\ *[\#%/]).*\S                    # any other od""",
    re.VERBOSE | re.IGNORECASE,
)
# A dump that is copied from a web page has no-break spaces.
_AS_PASTED = str.maketrans("\u00a0\x1a", "  ")
_LINE = re.compile(r"([0-9a-f]+)(:?)(.*)", re.IGNORECASE)
# The key is the digits of a group and the spaces after it. The value is the group's radix, and the
# bytes that it stands for. The spaces tell these from the decimal dumps, whose numbers are set
# further apart.
_GROUPS = {
    **{(2 * size, 1): (16, size) for size in (1, 2, 4, 8)},
    (4, 4): (16, 2),
    (3, 1): (8, 1),
    (6, 1): (8, 2),
    (6, 2): (8, 2),
}


def _cleaned(line: str) -> str:
    return line.translate(_AS_PASTED).strip(" \t\n")


def is_dump(source: Source) -> bool:
    """Return whether the source is a dump, without waiting for any line after the first that holds
    data."""
    for count in range(1, 2 * _TITLE_LINES):
        head = source.head
        if looks_binary(head) or looks_binary(head := source.read_ahead(count)):
            return False
        line = _cleaned("".join(first_lines(head, count)[count - 1 :]))
        if _FIRST_LINE.fullmatch(line):
            return True
        if not line.isprintable() or re.match(r"[-+.\d\[\ufffd]|[0-9a-fA-F]+\b", line):
            return False  # This is data, and no title.
    return False


def dumped_bytes(source: Source) -> Source:
    def chunks() -> Iterator[bytes]:
        dump = _likeliest_dump(source)
        for lines in line_batches(source):
            try:
                for number, line in lines:
                    if dump.is_title(line := _cleaned(line)):
                        notice(f"line {number} was taken as a header")
                    else:
                        yield from dump.take(line, number)
            except ValueError as problem:
                yield dump.drain(final=True)
                raise ValueError(f"line {dump.number}: {problem}") from None
            yield dump.drain(final=False)
        yield dump.drain(final=True)
        if dump.is_repeating:
            raise ValueError("the dump ends in *, so its length is not known; dump it with -v")

    return Source.of(chunks())


def _likeliest_dump(source: Source) -> "_Dump":
    lines = list(map(_cleaned, first_lines(source.read_ahead(2 * _TITLE_LINES), _SAMPLE_LINES)))
    first = next(filter(_FIRST_LINE.fullmatch, lines))
    # od counts in octal. Its groups of four hex digits are also hexdump's, which counts in hex.
    is_od = re.match(r"\d{7} (?![0-9a-f]{4}\b)\S", first, re.IGNORECASE)
    trials = []
    for is_reversed, radix in product((False, True), (8, 16, 10) if is_od else (16, 8, 10)):
        trials.append(dump := _Dump(radix, is_reversed))
        try:
            for number, line in enumerate(lines[lines.index(first) :], 1):
                dump.follow(line, number)
            dump.number += 1
        except ValueError:
            pass
    best, *others = sorted(trials, key=lambda dump: -dump.number)
    others = [dump for dump in others if dump.number == best.number]
    if any(dump.count != best.count for dump in others):
        notice(
            f"the dump's addresses were taken to be in base {best.radix}; dump with -v to be sure"
        )
    if best.is_octal:
        notice("the dump's numbers were taken to be octal, and not decimal")
    if best.group_size > 1 and not best.is_xxd:
        notice(f"the dump's groups of {best.group_size} bytes were read lowest first, as on a PC")
    elif best.group_size > 2 and any(dump.is_reversed != best.is_reversed for dump in others):
        notice("warning: the dump was not taken for one by `xxd -e`; dump with -g 1 to be sure")
    return _Dump(best.radix, best.is_reversed)


class _Dump:
    def __init__(self, radix: int, is_reversed: bool) -> None:
        self.radix, self.is_reversed = radix, is_reversed
        self.number = self.count = self.group_size = 0
        self.is_repeating = self.is_xxd = self.is_octal = False
        self._bytes, self._row = bytearray(), b""
        self._start: int | None = None

    @property
    def _max_padding(self) -> int:
        """Return the bytes that od may have added to fill its last group."""
        return 0 if self.is_xxd else max(self.group_size - 1, 0)

    def is_title(self, line: str) -> bool:
        return self._start is None and bool(line.strip(",")) and not _FIRST_LINE.fullmatch(line)

    def drain(self, *, final: bool) -> bytes:
        size = max(len(self._bytes) - (0 if final else self._max_padding), 0)
        ready = bytes(self._bytes[:size])
        self._bytes = self._bytes[size:]
        return ready

    def take(self, line: str, number: int) -> Iterator[bytes]:
        """Take one line. Repeated lines can be any number, so their bytes are yielded as they are
        made."""
        repeated = self._row
        missing, row = self.follow(line, number)
        if missing < 0:
            del self._bytes[missing:]
        step = _ROWS_AT_A_TIME * max(len(repeated), 1)
        for start in range(0, missing, step):
            yield self.drain(final=True)
            size = min(step, missing - start)
            self._bytes += (repeated * -(-size // len(repeated)))[:size]
        self._bytes += row

    def follow(self, line: str, number: int) -> tuple[int, bytes]:
        """Check a line. Return the number of bytes that * has left out before it, and its own."""
        self.number = number
        if not line.strip(",*"):
            self.is_repeating |= "*" in line
            return 0, b""
        if not (match := _LINE.fullmatch(line)):
            raise ValueError(f"a line of a dump must begin with its address, not be {shown(line)}")
        digits, colon, rest = match.groups()
        self.is_xxd = bool(colon)
        row = self._row_of_xxd(rest) if colon else self._row_of_od(rest)
        is_in_radix = all(int(digit, 16) < self.radix for digit in digits)
        address = int(digits, self.radix) if is_in_radix else -1
        if self._start is None:
            self._start = address
        missing = address - self._start - self.count
        if self.is_repeating:
            fits = missing >= -self._max_padding and (not row or missing % len(self._row) == 0)
        else:
            fits = missing == 0 or (not row and -self._max_padding <= missing < 0)
        if not (fits and is_in_radix):
            raise ValueError(
                f"the address {digits} must follow from the {self.count:,} bytes before it; a "
                "line of the dump is missing or damaged"
            )
        self.count += missing + len(row)
        self._row, self.is_repeating = row or self._row, False
        return missing, row

    def _row_of_xxd(self, rest: str) -> bytes:
        """Only the column of text tells `xxd -b` and `xxd -e` from `xxd -g 4`."""
        rest = rest.strip() + "  "
        # `xxd -e` pads a short last group on its left, so the text may follow a later gap.
        for gap in re.finditer("  +", rest):
            groups = rest[: gap.start()].split()
            text = rest[gap.end() :].strip()
            if not all(re.fullmatch("([0-9a-fA-F]{2})+", group) for group in groups):
                break
            if all(re.fullmatch("[01]{8}", group) for group in groups):
                row = bytes(int(group, 2) for group in groups)
                if _as_text(row) == text:
                    return row
            if _as_text(row := self._joined(groups, self.is_reversed)) == text:
                return row
            if _as_text(self._joined(groups, not self.is_reversed)) == text:
                raise ValueError("the order within the groups must not change; dump with -g 1")
        digits = rest.partition("  ")[0]
        if not re.fullmatch("( ?[0-9a-fA-F]{2})+", digits):
            raise ValueError(f"a dump must hold pairs of hex digits, not {shown(digits)}")
        return self._joined(digits.split(), self.is_reversed)

    def _joined(self, groups: list[str], is_reversed: bool) -> bytes:
        self.group_size = self.group_size or len(groups[0]) // 2
        return b"".join(bytes.fromhex(group)[:: -1 if is_reversed else 1] for group in groups)

    def _row_of_od(self, rest: str) -> bytes:
        rest = re.split("[|>]", rest, maxsplit=1)[0].strip()
        groups = rest.split()
        if not groups:
            return b""
        spaces = len(gap[0]) if (gap := re.search(r"\s+", rest)) else 1
        radix, size = _GROUPS.get((len(groups[0]), spaces), (0, 0))
        self.group_size = self.group_size or size
        self.is_octal = radix == 8
        try:
            if not radix or size != self.group_size or len(set(map(len, groups))) > 1:
                raise ValueError
            return b"".join(int(group, radix).to_bytes(size, "little") for group in groups)
        except (ValueError, OverflowError):
            raise ValueError(
                f"a dump must hold bytes in hex or octal, not {shown(rest)}; "
                "`od -t x1` and `hexdump -C` write such a dump"
            ) from None


def _as_text(row: bytes) -> str:
    return "".join(chr(byte) if 32 <= byte < 127 else "." for byte in row).strip()
