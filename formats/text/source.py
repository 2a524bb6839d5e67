"""A file or a pipe, read as it arrives."""

import io
import os
import re
from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import BinaryIO, cast

import webencodings

from ...golden.support.arguments import shown

File = str | os.PathLike[str] | BinaryIO

_CHUNK, _HEAD_BYTES = 1 << 17, 1 << 20
_CONTROL = re.compile("[\0-\x08\x0e-\x19\x1c-\x1f]")


class Source:
    """Reading waits only while nothing at all has arrived. The first bytes are kept as ``head``."""

    def __init__(self, stream: BinaryIO, path: Path | None = None) -> None:
        self._read = getattr(stream, "read1", stream.read)
        self._path = path
        self._is_file = hasattr(stream, "seekable") and stream.seekable()
        self._unread: list[bytes] = []
        self._has_ended = False
        self.head = b""
        self.size = 0

    @staticmethod
    def of(chunks: Iterable[bytes]) -> "Source":
        source = Source(io.BytesIO())
        pieces = filter(None, chunks)
        source._read = lambda _: next(pieces, b"")
        return source

    @property
    def is_all_in_head(self) -> bool:
        return self._has_ended and self.size == len(self.head)

    def _fetch(self) -> bool:
        data = b"" if self._has_ended else self._read(_CHUNK)
        if not isinstance(data, bytes):
            raise TypeError("a stream must be binary, as from open(path, 'rb'), not text")
        self._has_ended = not data
        self.size += len(data)
        if len(self.head) < _HEAD_BYTES:
            self.head += data
        self._unread.append(data)
        return bool(data)

    def look_ahead(self, *, size: int = _HEAD_BYTES, lines: int = _HEAD_BYTES) -> bytes:
        """Return the head, as soon as it has that many bytes or that many lines."""
        while len(self.head) < size and max(map(self.head.count, b"\r\n")) < lines:
            if not self._fetch():
                break
        return self.head

    def head_so_far(self) -> bytes:
        """Return the whole head of a file. A pipe is left alone, since it may give nothing more."""
        return self.look_ahead() if self._is_file else self.head

    def chunks(self) -> Iterator[bytes]:
        while self._unread or self._fetch():
            if data := self._unread.pop(0):
                yield data

    @contextmanager
    def on_disk(self) -> Iterator[Path]:
        """Give a path to libraries that need to seek. A pipe is first copied to its end."""
        if self._path and self._is_file:
            yield self._path
            return
        with TemporaryDirectory(prefix="quadres-", ignore_cleanup_errors=True) as folder:
            with (path := Path(folder, "input")).open("wb") as copy:
                copy.writelines(self.chunks())
            yield path


@contextmanager
def opened(file: File | Source) -> Iterator[Source]:
    if isinstance(file, str | os.PathLike):
        with Path(file).open("rb") as stream:
            yield Source(stream, Path(file))
    elif isinstance(file, Source) or hasattr(file, "read"):
        yield file if isinstance(file, Source) else Source(file)
    else:
        raise TypeError(f"file must be a path or a binary stream, not {shown(file)}")


def as_text(chunks: Iterable[bytes]) -> Iterator[str]:
    """Text is UTF-8, unless a byte-order mark says UTF-16. All data is ASCII in any case."""
    return cast(Iterator[str], webencodings.iter_decode(chunks, "utf-8")[0])


def looks_binary(head: bytes) -> bool:
    return bool(_CONTROL.search("".join(as_text([head[:512]]))))


def short_text(path: str | os.PathLike[str], max_bytes: int) -> str:
    with Path(path).open("rb") as file:
        data = file.read(max_bytes + 1)
    if len(data) > max_bytes:
        raise ValueError(f"the file must have at most {max_bytes:,} bytes, not more")
    if looks_binary(data):
        raise ValueError("the file must be text, but has control characters; save it as UTF-8")
    return "".join(as_text([data]))
