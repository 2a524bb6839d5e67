"""The chain of a FER study: random messages, encoder, channel, decoder, and the count of errors.

Frames are numbered, and drawn in blocks that each have their own random stream. So a frame is
the same whichever worker runs it, in whatever piece of work, and under every soft decoder.
"""

import hashlib
import math
import time
import zlib
from collections.abc import Mapping
from typing import Any, NamedTuple

import numpy as np

from ...golden.codes.catalogue import CodeLike, as_code
from ...golden.kernels.compiler import Array, leaf_kernel
from ...golden.kernels.threads import end_if_dropped
from ...golden.support.arguments import Bits
from ...golden.theory.channels import Channel, Gaussian
from .receiver import Receiver

# Stored results resume by frame number, so these sizes and the draws below are part of the format.
_NOISE_BLOCK, _BIT_FLIP_BLOCK = 4096, 32768
# From noise in which every decoder often fails, to noise in which only a poor one does.
_FINGERPRINT_LEVELS = {"ebn0_db": (-1, 1, 2, 3, 5), "p": (0.02, 0.05, 0.1, 0.25, 0.45)}
_FINGERPRINT_FRAMES = 48

# glibc keeps freed memory up to twice the largest block that it has seen freed. Without this one,
# every block of frames would fault its pages in again, which costs `hard` a quarter of its speed.
np.empty(1 << 23, np.uint8)


class Outcome(NamedTuple):
    """The frame errors among frames ``start`` to ``stop``."""

    start: int
    stop: int
    errors: Array
    """Rows of (frame number, whether undetected, wrong message bits)."""
    seconds: float


class Chain:
    """One code, decoder and kind of channel."""

    def __init__(
        self,
        code: CodeLike,
        decoder: object,
        options: Mapping[str, object],
        channel: type[Channel] = Gaussian,
    ) -> None:
        self.code, self.channel = as_code(code), channel
        self.receiver = Receiver(self.code, decoder, options)
        self.block = _BIT_FLIP_BLOCK if self.receiver.bounded_distance else _NOISE_BLOCK
        self.fingerprint = ""

    def take_fingerprint(self) -> str:
        """A digest of a user's decoder's answers on fixed frames, which changes if it is edited."""
        if self.receiver.is_users and not self.fingerprint:
            digest = hashlib.sha256()
            for level in _FINGERPRINT_LEVELS[self.channel.parameter]:
                rng = self.stream(0, level, _NOISE_BLOCK, 1)
                frames = slice(0, _FINGERPRINT_FRAMES)
                _, messages, ok = self._add_noise(rng, self.channel(self.code, level), frames)
                digest.update(messages.tobytes() + ok.tobytes())
            self.fingerprint = (
                f"f{digest.hexdigest()[:11]}"  # a letter keeps it text in a spreadsheet
            )
        return self.fingerprint

    def point(self, level: float) -> dict[str, Any]:
        """What names a point in the results."""
        names = {"code": self.code.key, "decoder": self.receiver.label}
        names["fingerprint"] = self.fingerprint
        return names | {"channel": self.channel.name, self.channel.parameter: level}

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
        channel = self.channel(self.code, level)
        step = self._flip_bits if self.receiver.bounded_distance else self._add_noise
        for block in range(start // self.block, -(-stop // self.block)):
            end_if_dropped()
            first = block * self.block
            frames = slice(max(start - first, 0), min(stop - first, self.block))
            sent, decoded, ok = step(self.stream(seed, level, block), channel, frames)
            errors.append(list_errors(sent, decoded, ok, first + frames.start))
        return Outcome(start, stop, np.concatenate(errors), time.perf_counter() - began)

    def _flip_bits(
        self, rng: np.random.Generator, channel: Channel, frames: slice
    ) -> tuple[Bits, Bits, Array]:
        """For bounded-distance decoders the message is zero, and only wrong bits are drawn."""
        code = self.code
        flips = np.zeros((frames.stop, code.n), np.uint8)
        # The whole part of an exponential of this rate is the gap between two wrong bits.
        rate, position = max(-math.log1p(-channel.raw_ber), 1e-300), -1
        while position < flips.size:
            gaps = rng.standard_exponential(int(rate * self.block * code.n / 4) + 16)
            position = _scatter(gaps, rate, position, flips.reshape(-1))
        messages, ok = self.receiver.from_bits(code.invert(flips[frames]))
        return np.zeros(messages.shape, np.uint8), messages, ok

    def _add_noise(
        self, rng: np.random.Generator, channel: Channel, frames: slice
    ) -> tuple[Bits, Bits, Array]:
        messages = random_messages(rng, self.block, self.code.k, frames)
        words = self.code.encode(messages)
        llrs = channel.llrs(words, rng.standard_normal((frames.stop, self.code.n))[frames])
        return messages, *self.receiver.from_llrs(llrs, words, ties=not channel.continuous)


def random_messages(
    rng: np.random.Generator, count: int, k: int, rows: slice | None = None
) -> Bits:
    draws = rng.integers(256, size=(count, -(-k // 8)), dtype=np.uint8)
    return np.unpackbits(draws[rows or slice(None)], axis=1, count=k)


def list_errors(sent: Bits, decoded: Bits, ok: Array, first: int = 0) -> Array:
    """As in ``Outcome``."""
    rows = np.empty((len(sent), 3), np.int64)
    return rows[: _list_errors(sent, decoded, ok, first, rows)].copy()


@leaf_kernel
def _scatter(exponentials: Array, rate: float, position: int, bits: Array) -> int:
    """Set bits after geometric gaps; return the position reached."""
    for draw in exponentials:
        position += 1 + int(min(draw / rate, 1e15))
        if position >= len(bits):
            break
        bits[position] = 1
    return position


@leaf_kernel
def _list_errors(sent: Array, decoded: Array, ok: Array, first: int, rows: Array) -> int:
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
