"""Files of plain bytes, as a radio's file sink or a flash programmer writes them."""

from collections.abc import Iterable, Iterator

import numpy as np

from ...golden.support.arguments import Bits
from ..text.source import Source
from ..text.tokenizer import notice
from .format import Format, Sink, Wanted, as_bytes, only_bits, transposed


class _Raw(Format):
    raw = True

    def read(self, source: Source, wanted: Wanted) -> Iterator[np.ndarray]:
        pieces = self._values(np.frombuffer(chunk, np.uint8) for chunk in source.chunks())
        return transposed(pieces, wanted.width) if wanted.transpose else pieces

    def _values(self, chunks: Iterable[Bits]) -> Iterator[np.ndarray]:
        return map(np.unpackbits, chunks)


class Packed(_Raw):
    name = "packed"
    summary = "each word right-aligned in whole big-endian bytes"
    spare_bits = 7

    def stride(self, width: int) -> int:
        return width + -width % 8

    def write(self, target: Sink, batches: Iterable[Bits], width: int) -> None:
        for words in batches:
            target.write(as_bytes(words).tobytes())


class Bitstream(_Raw):
    name = "bitstream"
    summary = "bits without padding, the first on top"
    spare_bits = 7

    def write(self, target: Sink, batches: Iterable[Bits], width: int) -> None:
        held = np.zeros(0, np.uint8)
        try:
            for words in batches:
                bits = np.concatenate([held, words.ravel()]) if len(held) else words.ravel()
                whole, held = np.split(bits, [len(bits) // 8 * 8])
                target.write(np.packbits(whole).tobytes())
        finally:
            target.write(np.packbits(held).tobytes())


class Unpacked(_Raw):
    name = "unpacked"
    summary = "one bit per byte"

    def _values(self, chunks: Iterable[Bits]) -> Iterator[Bits]:
        return only_bits(chunks)

    def write(self, target: Sink, batches: Iterable[Bits], width: int) -> None:
        for words in batches:
            target.write(words.tobytes())


class Dibits(_Raw):
    name = "dibits"
    summary = "two bits in each byte"
    spare_bits = 1

    def _values(self, chunks: Iterable[Bits]) -> Iterator[Bits]:
        for chunk in chunks:
            wrong = np.flatnonzero(chunk > 3)
            values = chunk[: wrong[0]] if len(wrong) else chunk
            yield np.column_stack([values >> 1, values & 1]).ravel().view(np.uint8)
            if len(wrong):
                raise ValueError(f"each byte must be a dibit, from 0 to 3, not {chunk[wrong[0]]}")


class Numbers(_Raw):
    has_bits, has_soft_bits = False, True

    def __init__(self, name: str, *, big_endian: bool = False) -> None:
        self.name = name
        self._dtype = np.dtype(name).newbyteorder(">" if big_endian else "<")
        self.summary = {"u": "offset soft bits", "c": "BPSK symbols"}.get(self._dtype.kind, "LLRs")

    def _values(self, chunks: Iterable[Bits]) -> Iterator[np.ndarray]:
        rest = b""
        for chunk in chunks:
            data = rest + chunk.tobytes()
            count = len(data) // self._dtype.itemsize
            rest = data[count * self._dtype.itemsize :]
            yield np.real(np.frombuffer(data, self._dtype, count))
        if rest:
            notice(f"the last number is cut short, and left out: it has {len(rest)} bytes")
