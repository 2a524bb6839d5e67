"""Streams as they arrive, and text as people save it: byte-order marks, UTF-16, any line ends."""

import codecs
import os
import re
from collections.abc import Iterator
from itertools import chain
from pathlib import Path
from typing import BinaryIO

LONGEST_LINE = 65_536
_CHUNK = 1 << 17

_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)


class Source:
    """A file or a pipe. Reading waits only while nothing at all has arrived."""

    def __init__(self, stream: BinaryIO) -> None:
        self._read, self._unread, self._ended = getattr(stream, "read1", stream.read), b"", False
        self.head = b""
        """The first bytes, as far as they have arrived."""

    def _fetch(self) -> bytes:
        data = b"" if self._ended else self._read(_CHUNK)
        if not isinstance(data, bytes):
            raise TypeError("a stream must be binary, as from open(path, 'rb'), not text")
        self._ended = not data
        self.head += data[: _CHUNK - len(self.head)]
        return data

    def peek(self) -> bytes:
        """Enough of the head to tell the kind of file, without waiting for a second line."""
        while len(self.head) < 16 and not re.search(b"[\r\n]", self.head) and not self._ended:
            self._unread += self._fetch()
        return self.head

    def chunks(self) -> Iterator[bytes]:
        data, self._unread = self._unread, b""
        while data := data or self._fetch():
            yield data
            data = b""

    def read(self, size: int) -> bytes:
        """So many bytes, or all that are left."""
        while len(self._unread) < size and (more := self._fetch()):
            self._unread += more
        data, self._unread = self._unread[:size], self._unread[size:]
        return data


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


def line_batches(source: Source) -> Iterator[list[tuple[int, str]]]:
    """The numbered lines that have arrived. All but an unfinished last one end in a newline."""
    decoder = codecs.getincrementaldecoder(encoding_of(source.peek()))("replace")
    number, unfinished, after_return = 1, "", False
    for data in chain(source.chunks(), [b""]):
        # Files joined end to end have a mark at the start of each.
        text = decoder.decode(data, final=not data).replace("\ufeff", "")
        if text:
            text, after_return = text[after_return and text[0] == "\n" :], text[-1] == "\r"
        text = unfinished + text.replace("\r\n", "\n").replace("\r", "\n")
        *lines, unfinished = text.split("\n")
        sizes = [*map(len, lines), len(unfinished)]
        long = max(sizes) > LONGEST_LINE
        lines = lines[: [size > LONGEST_LINE for size in sizes].index(True)] if long else lines
        yield list(enumerate([line + "\n" for line in lines], number))
        number += len(lines)
        if long:
            raise ValueError(f"line {number} is longer than the limit of {LONGEST_LINE} characters")
    if unfinished:
        yield [(number, unfinished)]


def short_text(path: str | os.PathLike[str], most_bytes: int) -> str:
    """All of a file that should be small."""
    with Path(path).open("rb") as file:
        data = file.read(most_bytes + 1)
    if len(data) > most_bytes:
        raise ValueError(f"the file must have at most {most_bytes:,} bytes, not more")
    return data.decode(encoding_of(data), "replace")
