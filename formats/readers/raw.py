"""This module reads and writes files of plain bytes, as a radio's file sink writes them."""

from collections.abc import Iterable, Iterator

import numpy as np

from ...golden.support.arguments import Bits
from ...golden.support.text import Source
from .format import Format, Sink, as_bytes, in_rows, only_bits, records, right_aligned


def _bits_of(source: Source) -> Iterator[Bits]:
    return (np.unpackbits(np.frombuffer(chunk, np.uint8)) for chunk in source.chunks())


def _bytes_up_to(source: Source, largest: int, rule: str) -> Iterator[Bits]:
    for chunk in source.chunks():
        values = np.frombuffer(chunk, np.uint8)
        if len(wrong := np.flatnonzero(values > largest)):
            yield values[: wrong[0]]
            raise ValueError(f"each byte must be {rule}, not {values[wrong[0]]}")
        yield values


class Packed(Format):
    name = "packed"
    summary = "each word right-aligned in whole big-endian bytes"
    raw = True

    def words(self, source: Source, width: int, fill: bool) -> Iterator[Bits]:
        return right_aligned(records(source.chunks(), np.dtype("u1"), -(-width // 8)), width)

    def stream(self, source: Source, width: int, soft: bool) -> Iterator[Bits]:
        return _bits_of(source)

    def stride(self, width: int) -> int:
        return width + -width % 8

    def write(self, target: Sink, batches: Iterable[Bits], width: int) -> None:
        for words in batches:
            target.write(as_bytes(words).tobytes())


class Unpacked(Format):
    name = "unpacked"
    summary = "one bit per byte"
    raw = True

    def words(self, source: Source, width: int, fill: bool) -> Iterator[Bits]:
        pieces = (np.frombuffer(chunk, np.uint8) for chunk in source.chunks())
        return only_bits(in_rows(pieces, width, "bit", fill), "")

    def stream(self, source: Source, width: int, soft: bool) -> Iterator[Bits]:
        return _bytes_up_to(source, 1, "a bit, 0 or 1")

    def write(self, target: Sink, batches: Iterable[Bits], width: int) -> None:
        for words in batches:
            target.write(words.tobytes())


class Dibits(Format):
    name = "dibits"
    summary = "two bits in each byte"
    raw = True

    def words(self, source: Source, width: int, fill: bool) -> Iterator[Bits]:
        return in_rows(self.stream(source, width, soft=False), width, "bit", fill, spare=1)

    def stream(self, source: Source, width: int, soft: bool) -> Iterator[Bits]:
        for values in _bytes_up_to(source, 3, "a dibit, from 0 to 3"):
            yield np.column_stack([values >> 1, values & 1]).ravel().view(np.uint8)


class Bitstream(Format):
    name = "bitstream"
    summary = "bits without padding, the first on top"
    raw = True

    def words(self, source: Source, width: int, fill: bool) -> Iterator[Bits]:
        def pieces() -> Iterator[Bits]:
            count, held = 0, np.zeros(0, np.uint8)
            for chunk in source.chunks():
                bits = np.concatenate([held, np.unpackbits(np.frombuffer(chunk, np.uint8))])
                count += 8 * len(chunk)
                whole, held = np.split(bits, [len(bits) - count % width])
                yield whole
            if len(held) >= 8 or held.any():  # Fewer than eight zeros only fill the last byte.
                yield held

        return in_rows(pieces(), width, "bit", fill)

    def stream(self, source: Source, width: int, soft: bool) -> Iterator[Bits]:
        return _bits_of(source)

    def write(self, target: Sink, batches: Iterable[Bits], width: int) -> None:
        held = np.zeros(0, np.uint8)
        try:
            for words in batches:
                bits = np.concatenate([held, words.ravel()])
                whole, held = np.split(bits, [len(bits) // 8 * 8])
                target.write(np.packbits(whole).tobytes())
        finally:
            target.write(np.packbits(held).tobytes())


class Numbers(Format):
    raw = True

    def __init__(self, name: str, *, big_endian: bool = False) -> None:
        self.name = name
        self._dtype = np.dtype(name).newbyteorder(">" if big_endian else "<")
        self.summary = {"u": "offset soft bits", "c": "BPSK symbols"}.get(self._dtype.kind, "LLRs")

    def soft_bits(self, source: Source, width: int) -> Iterator[np.ndarray]:
        return (np.real(rows) for rows in records(source.chunks(), self._dtype, width))

    def stream(self, source: Source, width: int, soft: bool) -> Iterator[np.ndarray]:
        return super().stream(source, 1, soft=True)
