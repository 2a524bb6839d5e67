"""The chain of a FER study: random messages, encoder, channel, decoder, and the count of errors.

Frames are numbered, and drawn in blocks that each have their own random stream. So a frame is
the same whichever worker runs it, in whatever piece of work, and under every soft decoder.
"""

import math
import time
import zlib
from collections.abc import Mapping
from typing import NamedTuple

import numpy as np

from ...golden import Code
from ...golden.fields.gf2 import bits_of, symbols_of
from ...golden.kernels.compiler import KernelArray, leaf_kernel
from ...golden.kernels.threads import end_if_dropped
from ...golden.support.arguments import Bits, Floats, Integers
from ...golden.theory.channels import Channel, Gaussian
from .points import Point
from .receiver import Decoded, receiver_for
from .users import UsersChannel, UsersCode

# Stored results resume by frame number, so these sizes and the draws below are part of the format.
NOISE_BLOCK, _BIT_FLIP_BLOCK = 4096, 32768
_MAX_BLOCK_BITS, _MAX_FLIP_BLOCK_BITS = 1 << 19, 1 << 22
# A user's channel cannot draw a part of a block, so it is called for small groups of frames.
_GROUPS_PER_BLOCK = 64
# `ml` is faster by a third if it knows the sent word, but its steps are then too few. So it works
# without that in the first blocks and in every 16th, and only those count their steps.
_FIRST_UNAIDED_BLOCKS, _UNAIDED_STRIDE = 64, 16

# glibc keeps freed memory up to twice the largest block that it has seen freed. Without this one,
# every block of frames would fault its pages in again, which costs `hard` a quarter of its speed.
np.empty(1 << 23, np.uint8)


class Outcome(NamedTuple):
    """The frame errors among frames ``start`` to ``stop``."""

    start: int
    stop: int
    errors: Integers
    """Each row has a frame's number, whether it is undetected, and its wrong message bits."""
    steps: Integers
    """Rows of total steps and their frames: one up to each error, and one up to the end."""
    seconds: float


class Frames(NamedTuple):
    messages: Bits
    words: Bits
    llrs: Floats


class Chain:
    """A code, a decoder and a channel. A ``users_channel`` takes the levels of ``channel``."""

    def __init__(
        self,
        code: Code | UsersCode,
        decoder: object,
        options: Mapping[str, object],
        channel: type[Channel] = Gaussian,
        users_channel: UsersChannel | None = None,
    ) -> None:
        self.code = code
        self.channel = channel
        self.users_channel = users_channel
        self.receiver = receiver_for(code, decoder, options)
        # Only a linear code on one of our channels has errors that do not depend on the message.
        is_symmetric = isinstance(code, Code) and users_channel is None
        self._sends_zeros = is_symmetric and self.receiver.bounded_distance
        self.block = min(NOISE_BLOCK, max(_MAX_BLOCK_BITS // code.word_bits, 1))
        if self._sends_zeros:
            self.block = min(_BIT_FLIP_BLOCK, max(_MAX_FLIP_BLOCK_BITS // code.word_bits, 1))
        self.group = max(self.block // _GROUPS_PER_BLOCK, 1) if users_channel else 1
        """Fewer frames than this take no less time to draw."""
        self.fingerprints: dict[float, str] = {}

    def point(self, level: float) -> Point:
        is_chance = self.channel.parameter == "p"
        return Point(
            code=self.code.key,
            decoder=self.receiver.label,
            fingerprint=self.fingerprints.get(level, ""),
            channel=(self.users_channel or self.channel).name,
            ebn0_db=None if is_chance else level,
            p=level if is_chance else None,
        )

    def stream(self, seed: int, level: float, *numbers: int) -> np.random.Generator:
        if self.channel is Gaussian:
            point = zlib.crc32(self.code.key.encode()), round((level + 1000) * 1e6)
        else:
            texts = self.code.key, f"{self.channel.name} {level!r}"
            point = tuple(zlib.crc32(text.encode()) for text in texts)
        return np.random.Generator(np.random.SFC64([seed, *point, *numbers]))

    def run(self, level: float, seed: int, start: int, stop: int) -> Outcome:
        began = time.perf_counter()
        errors = []
        steps = []
        so_far = np.zeros(2, np.int64)
        channel = self.channel(self.code, level)
        for block in range(start // self.block, -(-stop // self.block)):
            end_if_dropped()
            first = block * self.block
            rows = slice(max(start - first, 0), min(stop - first, self.block))
            sent, decoded = self._run_block(channel, seed, block, rows)
            errors.append(list_errors(sent, decoded, first + rows.start))
            ends = np.append(errors[-1][:, 0] - (first + rows.start), len(sent) - 1)
            totals = np.tile(so_far, (len(ends), 1))
            if decoded.steps is not None:
                totals += np.column_stack([decoded.steps.cumsum()[ends], ends + 1])
            steps.append(totals[:-1])
            so_far = totals[-1]
        seconds = time.perf_counter() - began
        return Outcome(start, stop, np.concatenate(errors), np.vstack([*steps, so_far]), seconds)

    def _run_block(
        self, channel: Channel, seed: int, block: int, rows: slice
    ) -> tuple[Bits, Decoded]:
        if self._sends_zeros and isinstance(self.code, Code):
            flips = self._bit_flips(self.stream(seed, channel.level, block), channel, rows)
            inversion = bits_of(self.code.inversion, self.code.symbol_bits)
            decoded = self.receiver.from_bits(flips ^ inversion if inversion.any() else flips)
            return np.zeros(decoded.messages.shape, np.uint8), decoded
        messages, words, llrs = self.draw(channel, seed, (block,), rows)
        counts_steps = block < _FIRST_UNAIDED_BLOCKS or block % _UNAIDED_STRIDE == 0
        has_ties = not channel.continuous or self.users_channel is not None
        may_use_sent = not counts_steps and not has_ties
        return messages, self.receiver.from_llrs(llrs, words, may_use_sent=may_use_sent)

    def _bit_flips(self, rng: np.random.Generator, channel: Channel, rows: slice) -> Bits:
        flips = np.zeros((rows.stop, self.code.word_bits), np.uint8)
        # The whole part of an exponential of this rate is the gap between two wrong bits.
        rate, position = max(-math.log1p(-channel.raw_ber), 1e-300), -1
        while position < flips.size:
            gaps = rng.standard_exponential(int(rate * self.block * self.code.word_bits / 4) + 16)
            position = _scatter(gaps, rate, position, flips.reshape(-1))
        return flips[rows]

    def _encoded(self, messages: Bits) -> Bits:
        symbol_bits = self.code.symbol_bits if isinstance(self.code, Code) else 1
        return bits_of(self.code.encode(symbols_of(messages, symbol_bits)), symbol_bits)

    def draw(self, channel: Channel, seed: int, block: tuple[int, ...], rows: slice) -> Frames:
        code, level = self.code, channel.level
        rng = self.stream(seed, level, *block)
        if self.users_channel is None:
            messages = random_messages(rng, self.block, code.message_bits, rows)
            words = self._encoded(messages)
            normals = rng.standard_normal((rows.stop, code.word_bits))[rows]
            return Frames(messages, words, channel.llrs(words, normals))
        first, size = rows.start - rows.start % self.group, self.group
        end = rows.stop + -rows.stop % size
        messages = random_messages(rng, self.block, code.message_bits, slice(first, end))
        words = self._encoded(messages)
        parts = [
            # The last number is never 0, since a seed with a 0 added gives the same stream.
            self.users_channel.llrs(
                words[start : start + size],
                level,
                self.stream(seed, level, *block, first + start + 1),
            )
            for start in range(0, len(words), size)
        ]
        kept = slice(rows.start - first, rows.stop - first)
        return Frames(messages[kept], words[kept], np.concatenate(parts)[kept])


def random_messages(
    rng: np.random.Generator, count: int, k: int, rows: slice | None = None
) -> Bits:
    draws = rng.integers(256, size=(count, -(-k // 8)), dtype=np.uint8)
    return np.unpackbits(draws[rows or slice(None)], axis=1, count=k)


def list_errors(sent: Bits, decoded: Decoded, first: int = 0) -> Integers:
    rows = np.empty((len(sent), 3), np.int64)
    return rows[: _list_errors(sent, decoded.messages, decoded.ok, first, rows)].copy()


@leaf_kernel
def _scatter(exponentials: KernelArray, rate: float, position: int, bits: KernelArray) -> int:
    """Set bits after geometric gaps; return the position reached."""
    for draw in exponentials:
        position += 1 + int(min(draw / rate, 1e15))
        if position >= len(bits):
            break
        bits[position] = 1
    return position


@leaf_kernel
def _list_errors(
    sent: KernelArray, decoded: KernelArray, ok: KernelArray, first: int, rows: KernelArray
) -> int:
    count = 0
    for frame in range(len(sent)):
        wrong = 0
        for i in range(sent.shape[1]):
            wrong += sent[frame, i] ^ decoded[frame, i]
        rows[count, 0] = first + frame
        rows[count, 1] = ok[frame]
        rows[count, 2] = wrong
        count += (wrong != 0) | (not ok[frame])
    return count
