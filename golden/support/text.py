"""Text files as people save them: any byte-order mark, UTF-16, any line ends."""

import codecs
import io
import os
from collections.abc import Iterator
from pathlib import Path
from typing import BinaryIO

LONGEST_LINE = 65_536

_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)


class Peeked(io.RawIOBase):
    """A stream whose first bytes can be looked at before reading, even if it is a pipe."""

    def __init__(self, stream: BinaryIO) -> None:
        self.head = self._unread = stream.read(256)
        self._read = getattr(stream, "read1", stream.read)

    def readable(self) -> bool:
        return True

    def readinto(self, buffer: memoryview) -> int:  # pyright: ignore[reportIncompatibleMethodOverride]
        data = self._unread[: len(buffer)] or self._read(len(buffer))
        self._unread = self._unread[len(data) :]
        buffer[: len(data)] = data
        return len(data)


def encoding_of(head: bytes) -> str:
    head = head[:16]
    for mark, encoding in _MARKS:
        if head.startswith(mark):
            return encoding
    for encoding, text, zeros in (("le", head[::2], head[1::2]), ("be", head[1::2], head[::2])):
        if len(head) >= 4 and all(text) and not any(zeros):
            return f"utf-16-{encoding}"
    # All data is ASCII, so a legacy code page matters only in titles and comments.
    return "utf-8-sig"


def numbered_lines(stream: Peeked) -> Iterator[tuple[int, str]]:
    """Each line with its number. All but an unfinished last one end in a newline."""
    text = io.TextIOWrapper(io.BufferedReader(stream), encoding_of(stream.head), errors="replace")
    number = 0
    while line := text.readline(LONGEST_LINE + 1):
        number += 1
        if len(line) > LONGEST_LINE and not line.endswith("\n"):
            raise ValueError(f"line {number} is longer than the limit of {LONGEST_LINE} characters")
        # Files joined end to end have a mark at the start of each.
        yield number, line.lstrip("\ufeff")


def short_text(path: str | os.PathLike[str], most_bytes: int) -> str:
    """All of a file that should be small."""
    with Path(path).open("rb") as file:
        data = file.read(most_bytes + 1)
    if len(data) > most_bytes:
        raise ValueError(f"the file must have at most {most_bytes:,} bytes, not more")
    return data.decode(encoding_of(data), "replace")
