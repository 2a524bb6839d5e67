"""This module reads WAV recordings with one sample for each bit.

libsndfile wants a file that it can seek in, and it trusts the header's length. Plain samples must
also come from a live pipe or from a recording that was cut off, so it is handed those one block at
a time. Any other file is copied to the disk, and libsndfile finds the samples itself.
"""

import io
import re
from collections.abc import Iterator
from dataclasses import dataclass
from tempfile import TemporaryFile
from typing import IO, Literal

import numpy as np

from ...golden.support.arguments import Bits, Floats
from ...golden.support.text import Source
from .format import PIECE, Format, in_rows, notice

_Order = Literal["little", "big"]
SIGNS_NOTICE = "each sample's sign was taken as a bit; --decoder ml would use its size too"
_PLAIN_ENCODINGS = (
    1,
    3,
    6,
    7,
    0xFFFE,
)  # These are integers, floats, A-law, µ-law and "extensible".
_MAX_PADDING = 8192  # A last block is padded with at most so many samples.
_CHUNK_NAME = re.compile(rb"[A-Za-z_][\w ]{3}")
_MAX_TRAILING = 1 << 24  # A chunk after the samples has at most so many bytes.


class Wav(Format):
    name = "wav"
    summary = "a recording with a sample for each bit"
    magic = b"RIFF"

    def recognises(self, head: bytes) -> bool:
        return head[:4] in (b"RIFF", b"RIFX", b"RF64") and head[8:12] == b"WAVE"

    def words(self, source: Source, width: int, fill: bool) -> Iterator[Bits]:
        return in_rows(self.stream(source, width, soft=False), width, "sample", fill)

    def soft_bits(self, source: Source, width: int) -> Iterator[np.ndarray]:
        return in_rows(self.stream(source, width, soft=True), width, "sample")

    def stream(self, source: Source, width: int, soft: bool) -> Iterator[np.ndarray]:
        start = source.read(12)
        if not self.recognises(start):
            raise ValueError(f"a WAV file must begin with RIFF and WAVE, not {start!r}")
        order: _Order = "big" if start.startswith(b"RIFX") else "little"
        if not soft:
            notice(SIGNS_NOTICE)
        with TemporaryFile() as copy:
            copy.write(start)
            header = _up_to_the_samples(source, copy, order)
            if header.size is not None and header.is_plain:
                pieces = _block_by_block(source, header.description, header.size, order)
            else:
                copy.writelines(source.chunks())
                copy.seek(0)
                pieces = _samples_in(copy, header.samples)
            for samples in pieces:
                yield samples if soft else (samples < 0).view(np.uint8)


@dataclass
class _Header:
    description: bytes = b""
    is_plain: bool = False
    size: int | None = None
    """``size`` is the number of bytes of samples, once their chunk is found."""
    samples: int | None = None
    """``samples`` is their number, which a compressed file gives since its last block is padded."""


def _up_to_the_samples(source: Source, copy: IO[bytes], order: _Order) -> _Header:
    """Read the chunks before the samples, and write them to ``copy``."""
    header, long_size = _Header(), None
    while _CHUNK_NAME.match(start := source.read(8)):
        copy.write(start)
        name, size = start[:4], int.from_bytes(start[4:], order)
        if name == b"data":
            header.size = size if long_size is None else long_size
            return header
        left = size + size % 2
        content = source.read(min(left, PIECE))
        left -= copy.write(content)
        while left and (more := source.read(min(left, PIECE))):
            left -= copy.write(more)
        if name == b"fmt ":
            header.description = content
            header.is_plain = int.from_bytes(content[:2], order) in _PLAIN_ENCODINGS
        elif name == b"ds64":
            long_size = int.from_bytes(content[8:16], order)
        elif name == b"fact":
            header.samples = int.from_bytes(content[:4], order)
    copy.write(start)
    return header


def _block_by_block(
    source: Source, description: bytes, size: int, order: _Order
) -> Iterator[Floats]:
    def chunk(name: bytes, content: bytes) -> bytes:
        return name + len(content).to_bytes(4, order) + content

    block, rest = max(int.from_bytes(description[12:14], order), 1), b""
    for data in _sample_bytes(source, size, order):
        data = rest + data
        whole = len(data) - len(data) % block
        rest = data[whole:]
        body = b"WAVE" + chunk(b"fmt ", description) + chunk(b"data", data[:whole])
        yield from _samples_in(io.BytesIO(chunk(b"RIFX" if order == "big" else b"RIFF", body)))


def _sample_bytes(source: Source, size: int, order: _Order) -> Iterator[bytes]:
    """A recording that was cut off has a header that promises too many bytes, or too few."""
    left = size
    while left and (data := source.read_some(left)):
        left -= len(data)
        yield data
    if left:
        notice(f"the recording is cut short: it has {size - left:,} of {size:,} bytes of samples")
        return
    following = source.read(9)
    header = following[size % 2 :] if following[:1] == b"\0" else following
    is_chunk = _CHUNK_NAME.match(header) and int.from_bytes(header[4:8], order) < _MAX_TRAILING
    if len(following) > size % 2 and not is_chunk:
        notice(f"the header gives {size:,} bytes of samples, but more follow, and are read too")
        yield following
        yield from source.chunks()


def _samples_in(file: IO[bytes], count: int | None = None) -> Iterator[Floats]:
    import soundfile

    try:
        with soundfile.SoundFile(file) as recording:
            if recording.channels != 1:
                raise ValueError(
                    f"the recording must have one channel, not {recording.channels}. Keep the one "
                    "with the symbols, as with `sox in.wav out.wav remix 1`; I/Q must be "
                    "demodulated first"
                )
            # A count that is short of more than a padded block is that of an unfinished header.
            left = recording.frames
            if count and 0 <= left - count < _MAX_PADDING:
                left = count
            while len(samples := recording.read(min(left, PIECE))):
                left -= len(samples)
                yield samples
    except soundfile.LibsndfileError as problem:
        raise ValueError(f"the WAV header cannot be read: {problem.error_string}") from None
