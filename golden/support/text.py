"""This module reads streams as they arrive, and text as people save it: with byte-order marks,
in UTF-16, and with any line ends."""

import codecs
import io
import os
import re
from collections.abc import Iterable, Iterator
from itertools import chain
from pathlib import Path
from typing import BinaryIO

MAX_LINE_LENGTH = 65_536
_CHUNK = 1 << 17
# A table whose frames are its columns has few lines, and makes sense only as a whole.
_FEW_LINES, _MAX_HEAD_BYTES = 200, 200 * MAX_LINE_LENGTH

_CONTROLS = set(range(32)) - set(b"\t\n\v\f\r\x1a")
_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)


class Source:
    """This is a file or a pipe. Reading waits only while nothing at all has arrived."""

    def __init__(self, stream: BinaryIO) -> None:
        self._read = getattr(stream, "read1", stream.read)
        self._unread = b""
        self._ended = False
        self.head = b""
        """``head`` holds the first bytes, as far as they have arrived."""
        self._head_is_full = False
        self._is_file = hasattr(stream, "seekable") and stream.seekable()

    @staticmethod
    def of(chunks: Iterable[bytes]) -> "Source":
        """Return the bytes of an iterator, as they come."""
        source = Source(io.BytesIO())
        pieces = filter(None, chunks)
        source._read = lambda _: next(pieces, b"")
        return source

    @property
    def is_all_in_head(self) -> bool:
        return self._ended and not self._head_is_full

    @property
    def has_few_lines(self) -> bool:
        """Return whether it is text that the head may yet hold in full."""
        is_text = not looks_binary(self.head)
        return is_text and not self._head_is_full and self.head.count(b"\n") <= _FEW_LINES

    def _fetch(self) -> bytes:
        data = b"" if self._ended else self._read(_CHUNK)
        if not isinstance(data, bytes):
            raise TypeError("a stream must be binary, as from open(path, 'rb'), not text")
        self._ended = not data
        if data and not self._head_is_full:
            room = _MAX_HEAD_BYTES if self.has_few_lines else _CHUNK
            self._head_is_full = len(self.head) >= room
            if not self._head_is_full:
                self.head += data
        return data

    def read_ahead(self, lines: int) -> bytes:
        """Return the head, once it has so many lines or can grow no more."""
        while not self._ended and not self._head_is_full:
            if max(self.head.count(b"\n"), self.head.count(b"\r")) >= lines:
                break
            self._unread += self._fetch()
        return self.head

    def arrived(self) -> bytes:
        """Return the head, as soon as it has a byte."""
        if not self.head:
            self._unread += self._fetch()
        return self.head

    def peek(self) -> bytes:
        """Return enough of the head to tell the kind of file, without waiting for a second line."""
        while len(self.head) < 16 and not re.search(b"[\r\n]", self.head) and not self._ended:
            self._unread += self._fetch()
        return self.head

    def read_what_is_there(self) -> None:
        """Fill the head from a file. A pipe is left alone, since it may give nothing more."""
        while self._is_file and not self._ended and not self._head_is_full:
            self._unread += self._fetch()

    def chunks(self) -> Iterator[bytes]:
        while data := self.read_some(_CHUNK):
            yield data

    def read_some(self, most: int) -> bytes:
        """Return whatever has arrived, up to so many bytes."""
        data = self._unread or self._fetch()
        self._unread = data[most:]
        return data[:most]

    def read(self, size: int) -> bytes:
        """Return so many bytes, or all that are left."""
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


def looks_binary(head: bytes) -> bool:
    return bool(set(head[:256]) & _CONTROLS) and encoding_of(head) == "utf-8-sig"


def first_lines(head: bytes, count: int) -> list[str]:
    text = head[: 4 * MAX_LINE_LENGTH].decode(encoding_of(head), "replace")
    return re.split("\r\n|\r|\n", text, maxsplit=count)[:count]


def line_batches(source: Source, *, any_length: bool = False) -> Iterator[list[tuple[int, str]]]:
    """Yield the numbered lines that have arrived. All but an unfinished last one end in a newline.

    With ``any_length``, a long line comes in parts that are cut between two values.
    """
    decoder = codecs.getincrementaldecoder(encoding_of(source.peek()))("replace")
    number = 1
    unfinished = ""
    after_return = False
    for data in chain(source.chunks(), [b""]):
        # Files joined end to end have a mark at the start of each.
        text = decoder.decode(data, final=not data).replace("\ufeff", "")
        if text:
            # A CR LF pair may be split between two chunks.
            rest = text.removeprefix("\n") if after_return else text
            after_return = text.endswith("\r")
            text = rest
        text = unfinished + text.replace("\r\n", "\n").replace("\r", "\n")
        *lines, unfinished = text.split("\n")
        sizes = [*map(len, lines), len(unfinished)]
        long = max(sizes) > MAX_LINE_LENGTH and not any_length
        if long:
            first_long = next(i for i, size in enumerate(sizes) if size > MAX_LINE_LENGTH)
            lines = lines[:first_long]
        yield list(enumerate([line + "\n" for line in lines], number))
        number += len(lines)
        if long:
            raise ValueError(
                f"line {number} is longer than the limit of {MAX_LINE_LENGTH} characters"
            )
        if len(unfinished) > MAX_LINE_LENGTH:
            cut = _last_separator(unfinished) + 1 or len(unfinished) - 1
            yield [(number, unfinished[:cut])]
            unfinished = unfinished[cut:]
    if unfinished:
        yield [(number, unfinished)]


def _last_separator(text: str) -> int:
    """A comma comes last, since beside any other separator it may be a decimal comma."""
    return next((position for mark in ";\t ," if (position := text.rfind(mark, 0, -1)) >= 0), -1)


def without_comment(line: str) -> str:
    """A comment starts at #, % or //. A spreadsheet's #N/A or #DIV/0! is a damaged value."""
    return re.split(r"%|//|#(?!N/A|[A-Z/0]+[!?])", line)[0]


def short_text(path: str | os.PathLike[str], max_bytes: int) -> str:
    """Return all of a file that should be small."""
    with Path(path).open("rb") as file:
        data = file.read(max_bytes + 1)
    if len(data) > max_bytes:
        raise ValueError(f"the file must have at most {max_bytes:,} bytes, not more")
    return data.decode(encoding_of(data), "replace")
