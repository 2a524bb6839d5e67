"""The chain of a FER study: random messages, encoder, noise, decoder, and the count of errors.

Frames are numbered, and drawn in blocks that each have their own random stream. So a frame is
the same whichever worker runs it, in whatever piece of work, and under every soft decoder.
"""

import math
import re
import threading
import time
import zlib
from collections.abc import Mapping
from functools import lru_cache
from typing import Any, NamedTuple

import numpy as np

from ...golden import (
    DECODERS,
    Decoder,
    QRCode,
    chase_bound,
    make_decoder,
    noise_sigma,
    raw_ber,
)
from ...golden.codes.quadratic_residue import as_code, require_short
from ...golden.kernels.compiler import Array, leaf_kernel
from ...golden.support.arguments import Bits, as_bits, shown

CHASE_BOUND = "chase-bound"

# Stored results resume by frame number, so these sizes and the draws below are part of the format.
_NOISE_BLOCK, _BIT_FLIP_BLOCK = 4096, 32768

# A letter comes first, so that no spreadsheet takes a label for a formula.
_LABEL = re.compile(r"[A-Za-z][\w .()=+-]{0,198}[\w)]|[A-Za-z]", re.ASCII)
_one_at_a_time = threading.Lock()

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
    """One code and decoder. ``decoder`` is a name, one of this project's decoders, or a user's."""

    def __init__(self, code: QRCode | str | int, decoder: Any, options: Mapping[str, Any]) -> None:
        self.code = as_code(code)
        if isinstance(decoder, str) and decoder not in (names := (*DECODERS, CHASE_BOUND)):
            raise ValueError(f"decoder must be one of {', '.join(names)}, not {shown(decoder)}")
        if isinstance(decoder, str) and decoder != CHASE_BOUND:
            decoder = make_decoder(decoder, self.code, **options)
        elif options:
            raise ValueError(f"this decoder takes no options, not {shown(dict(options))}")
        self._decoder: Any = decoder
        self._own = type(decoder).__module__.startswith("quadres.")
        if isinstance(decoder, str):
            self.code = require_short(self.code, CHASE_BOUND)
            self.label = decoder
        elif isinstance(decoder, Decoder) and decoder.code != self.code:
            raise ValueError(f"decoder must be one for the code {self.code}, not {decoder!r}")
        else:
            self.label = decoder.label if self._own else _label_of_users(decoder)
        self._draws_bit_flips = self._own and not self._decoder.soft
        self.block = _BIT_FLIP_BLOCK if self._draws_bit_flips else _NOISE_BLOCK

    def run(self, ebn0_db: float, seed: int, start: int, stop: int) -> Outcome:
        began, errors = time.perf_counter(), []
        point = zlib.crc32(self.code.name.encode()), round((ebn0_db + 1000) * 1e6)
        for block in range(start // self.block, -(-stop // self.block)):
            rng = np.random.Generator(np.random.SFC64([seed, *point, block]))
            first = block * self.block
            frames = slice(max(start - first, 0), min(stop - first, self.block))
            step = self._flip_bits if self._draws_bit_flips else self._add_noise
            sent, decoded, ok = step(rng, ebn0_db, frames)
            rows = np.empty((len(sent), 3), np.int64)
            errors.append(
                rows[: _list_errors(sent, decoded, ok, first + frames.start, rows)].copy()
            )
        return Outcome(start, stop, np.concatenate(errors), time.perf_counter() - began)

    def _flip_bits(
        self, rng: np.random.Generator, ebn0_db: float, frames: slice
    ) -> tuple[Bits, Bits, Array]:
        """The shortcut for bounded-distance decoders, whose errors do not depend on the message.

        The message is zero, and only the gaps between wrong bits are drawn.
        """
        code = self.code
        flips = np.zeros((frames.stop, code.n), np.uint8)
        rate = _flip_rate(code, ebn0_db)
        position = -1
        while position < flips.size:
            gaps = rng.standard_exponential(int(rate * self.block * code.n / 4) + 16)
            position = _scatter(gaps, rate, position, flips.reshape(-1))
        fields = self._decoder.decode_checked(code.invert(flips[frames]))
        messages = code.message_of(fields["codeword"])
        return np.zeros(messages.shape, np.uint8), messages, fields["ok"]

    def _add_noise(
        self, rng: np.random.Generator, ebn0_db: float, frames: slice
    ) -> tuple[Bits, Bits, Array]:
        code, decoder, sigma = self.code, self._decoder, float(noise_sigma(self.code, ebn0_db))
        draws = rng.integers(256, size=(self.block, -(-code.k // 8)), dtype=np.uint8)
        messages = np.unpackbits(draws[frames], axis=1, count=code.k)
        words = code.encode(messages)
        llrs = rng.standard_normal((frames.stop, code.n))[frames]
        _to_llrs(words, sigma, llrs)

        if isinstance(decoder, str):
            # Algorithm 2 decodes nothing; as after any failure, the hard decision stands.
            failed = chase_bound(code, words, llrs)
            words[failed] = llrs[failed] < 0
            return messages, code.message_of(words), ~failed
        if self._own:
            fields = decoder.decode_checked(llrs, words)
            return messages, code.message_of(fields["codeword"]), fields["ok"]
        received = llrs if getattr(decoder, "soft", True) else (llrs < 0).astype(np.uint8)
        return messages, *self._ask_users_decoder(received)

    def _ask_users_decoder(self, received: Array) -> tuple[Bits, Array]:
        if getattr(self._decoder, "thread_safe", False):
            result = self._decoder.decode(received)
        else:
            with _one_at_a_time:
                result = self._decoder.decode(received)
        messages = as_bits("the decoded messages", getattr(result, "message", result), self.code.k)
        ok = np.asarray(getattr(result, "ok", np.ones(len(received))), dtype=np.bool_)
        if messages.shape[:-1] != (len(received),) or ok.shape != (len(received),):
            raise ValueError(
                f"the decoder must return a message and an ok for each of {len(received)} frames, "
                f"not shapes {messages.shape} and {ok.shape}"
            )
        return messages, ok


@lru_cache(maxsize=16)
def _flip_rate(code: QRCode, ebn0_db: float) -> float:
    """The rate of the exponential whose whole part is the gap between two wrong bits."""
    return max(-math.log1p(-float(raw_ber(code, ebn0_db))), 1e-300)


def _label_of_users(decoder: Any) -> str:
    if isinstance(decoder, type) or not callable(getattr(decoder, "decode", None)):
        raise TypeError(f"decoder must be a name or an object with decode(), not {shown(decoder)}")
    label = getattr(decoder, "name", None)
    if label is None or label in (*DECODERS, CHASE_BOUND):
        # Its settings go into the label, so that rows of different settings do not mix.
        settings = getattr(decoder, "__dict__", {}).items()
        plain = sorted(f"{k}={v!r}" for k, v in settings if isinstance(v, int | float | str))
        digest = f" {zlib.crc32(' '.join(plain).encode()):08x}" if plain else ""
        label = f"user {re.sub('[^A-Za-z0-9_]', '_', type(decoder).__name__)}{digest}"
    if not isinstance(label, str) or not _LABEL.fullmatch(label):
        raise ValueError(
            "the decoder's name must be a letter, then up to 199 letters, digits, inner spaces and "
            f"_.()=+-, not {shown(label)}"
        )
    return label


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
def _to_llrs(words: Array, sigma: float, noise: Array) -> None:
    for frame in range(len(words)):
        for i in range(words.shape[1]):
            noise[frame, i] = (1.0 - 2.0 * words[frame, i] + sigma * noise[frame, i]) * (
                2 / sigma**2
            )


@leaf_kernel
def _list_errors(sent: Array, decoded: Array, ok: Array, first: int, rows: Array) -> int:
    count = 0
    for frame in range(len(sent)):
        wrong = 0
        for i in range(sent.shape[1]):
            wrong += sent[frame, i] ^ decoded[frame, i]
        rows[count, 0], rows[count, 1], rows[count, 2] = first + frame, ok[frame], wrong
        count += (wrong != 0) | (not ok[frame])
    return count
