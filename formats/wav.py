"""WAV recordings with one sample for each bit.

libsndfile interprets the header and the samples. It wants a file that it can seek in, and it
trusts the header's length, so it is handed one block of the stream at a time.
"""

import io
import re
from collections.abc import Iterator
from typing import Literal

import numpy as np

from ..golden.kernels.compiler import Array
from ..golden.support.arguments import Bits
from ..golden.support.text import Source
from .format import PIECE, Format, in_rows, notice

_Order = Literal["little", "big"]
_LONGEST_DESCRIPTION = 4096  # bytes of the chunk "fmt "
_CHUNK_NAME = re.compile(rb"[A-Za-z_][\w ]{3}")
_MOST_TRAILING = 1 << 24  # bytes of a chunk after the samples


class Wav(Format):
    name, summary, magic = "wav", "a recording with a sample for each bit", b"RIFF"

    def recognises(self, head: bytes) -> bool:
        return head[:4] in (b"RIFF", b"RIFX", b"RF64") and head[8:12] == b"WAVE"

    def words(self, source: Source, width: int, fill: bool) -> Iterator[Bits]:
        return in_rows(self.stream(source, width, soft=False), width, "sample", fill)

    def soft_bits(self, source: Source, width: int) -> Iterator[Array]:
        return in_rows(self.stream(source, width, soft=True), width, "sample")

    def stream(self, source: Source, width: int, soft: bool) -> Iterator[Array]:
        start = source.read(12)
        if not self.recognises(start):
            raise ValueError(f"a WAV file must begin with RIFF and WAVE, not {start!r}")
        order: _Order = "big" if start.startswith(b"RIFX") else "little"
        description, size = _up_to_the_samples(source, order)
        channels, block = (int.from_bytes(description[at : at + 2], order) for at in (2, 12))
        if channels != 1:
            raise ValueError(
                f"the recording must have one channel, not {channels}. Keep the one with the "
                "symbols, as with `sox in.wav out.wav remix 1`; I/Q must be demodulated first"
            )
        if not soft:
            notice("each sample's sign was taken as a bit; --decoder ml would use its size too")
        rest = b""
        for data in _sample_bytes(source, size, order):
            data = rest + data
            whole = len(data) - len(data) % max(block, 1)
            rest = data[whole:]
            samples = _decoded(description, data[:whole], order)
            yield samples if soft else (samples < 0).view(np.uint8)


def _up_to_the_samples(source: Source, order: _Order) -> tuple[bytes, int]:
    """The chunk that describes the samples, and the number of bytes that the header gives them."""
    description = b""
    while len(header := source.read(8)) == 8:
        name = header[:4]
        size = int.from_bytes(header[4:], order)
        if name == b"data" and len(description) >= 16:
            return description, size
        if name == b"fmt " and size <= _LONGEST_DESCRIPTION:
            description = source.read(size + size % 2)
            continue
        left = size + size % 2
        while left and (passed := source.read(min(left, PIECE))):
            left -= len(passed)
    raise ValueError("a WAV file must have a chunk 'fmt ' and then one 'data', but this ends first")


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
    is_chunk = _CHUNK_NAME.match(header) and int.from_bytes(header[4:8], order) < _MOST_TRAILING
    if len(following) > size % 2 and not is_chunk:
        notice(f"the header gives {size:,} bytes of samples, but more follow, and are read too")
        yield following
        yield from source.chunks()


def _decoded(description: bytes, data: bytes, order: _Order) -> Array:
    import soundfile

    def chunk(name: bytes, content: bytes) -> bytes:
        return name + len(content).to_bytes(4, order) + content

    body = b"WAVE" + chunk(b"fmt ", description) + chunk(b"data", data)
    try:
        return soundfile.read(io.BytesIO(chunk(b"RIFX" if order == "big" else b"RIFF", body)))[0]
    except soundfile.LibsndfileError as problem:
        raise ValueError(f"the WAV header cannot be read: {problem.error_string}") from None
