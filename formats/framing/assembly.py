"""From codewords to frames: the way back of ``read_capture``."""

from collections.abc import Iterable, Iterator

import numpy as np

from ...golden import Code
from ...golden.fields.gf2 import bits_of
from ...golden.support.arguments import Bits
from ..text.tokenizer import notice
from .masks import mask_at
from .reading import Reading
from .sync import sync_bits


class Assembler:
    def __init__(self, code: Code, reading: Reading) -> None:
        self._code = code
        frame = reading.frame(code.word_bits, code.symbol_bits)
        sync = np.zeros(0, np.uint8) if reading.sync is None else sync_bits(reading.sync)
        self._mask = 0 if reading.mask is None else mask_at(reading.mask, frame.positions)
        start = max(-int(frame.positions.min()), len(sync))
        self._positions = frame.positions + start
        self.length = max(frame.length, int(self._positions.max()) + 1, start)
        # For flash, a bit that no word fills is 1, since that leaves it erased.
        ones = np.full(code.k, (1 << code.symbol_bits) - 1)
        is_for_flash = code.inversion.any() and (code.encode(ones) == ones[0]).all()
        self._blank = np.full(self.length, is_for_flash, np.uint8)
        self._blank[start - len(sync) : start] = sync
        taken = np.concatenate([self._positions.ravel(), np.arange(start - len(sync), start)])
        if len(np.unique(taken)) < len(taken):
            raise ValueError("take must give each position once, and none of the sync word")
        self._is_plain = np.array_equal(self._positions, [np.arange(self.length)])

    def frames(self, batches: Iterable[Bits]) -> Iterator[Bits]:
        """Yield the frames of some codewords, given as bits. Zero messages fill the last frame."""
        code, per_frame = self._code, len(self._positions)
        held = np.zeros((0, code.word_bits), np.uint8)
        for words in batches:
            words = np.vstack([held, words]) if len(held) else words
            whole, held = np.split(words, [len(words) // per_frame * per_frame])
            yield self._filled(whole)
        if len(held):
            notice(
                f"the last frame has {len(held)} of {per_frame} words, and zero messages fill it"
            )
            zeros = code.encode(np.zeros((per_frame - len(held), code.k), np.uint8))
            yield self._filled(np.vstack([held, bits_of(zeros, code.symbol_bits)]))

    def _filled(self, words: Bits) -> np.ndarray:
        if self._is_plain:
            return words ^ self._mask
        grouped = words.reshape(-1, *self._positions.shape) ^ self._mask
        frames = np.tile(self._blank, (len(grouped), 1))
        frames[:, self._positions] = grouped
        return frames


def as_sent(batches: Iterable[Bits], depth: int, symbol_bits: int) -> Iterator[Bits]:
    """Let the symbols of each ``depth`` messages alternate, as they did in their frame."""
    held: list[Bits] = []
    for batch in batches:
        messages = np.vstack([*held, batch])
        whole, *held = np.split(messages, [len(messages) // depth * depth])
        symbols = whole.reshape(-1, depth, batch.shape[1] // symbol_bits, symbol_bits)
        yield symbols.swapaxes(1, 2).reshape(whole.shape)
    yield from held
