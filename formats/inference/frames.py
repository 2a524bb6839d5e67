"""Proposes a stream's frames: with padding, interleaving, status bits or a sync word."""

from collections.abc import Iterator
from dataclasses import replace
from functools import lru_cache
from itertools import product

import numpy as np
import scipy
from numpy.lib.stride_tricks import sliding_window_view
from numpy.typing import NDArray

from ...golden import LinearCode
from ...golden.support.arguments import Bits
from ..framing.frame import taken_positions
from .head import SAMPLE_WORDS, Head
from .judge import Way, as_signs, quick_ratios

Proposal = tuple[float, Way]
"""A proposal is the log-likelihood ratio that a reading promises, and that reading."""

# These are choices, which trade the time of the search against its reach.
_MAX_PADDING = 32
_MAX_DEPTH = 64
_MAX_PADDING_AFTER_SYNC = 8
_SCORED_WORDS = 24
_SYNC_LENGTHS = (32, 24, 16)
_MIN_FRAMES = 3
_PATTERNS_TRIED = 40
_MIN_AGREEMENT = 0.75


def _interleaved(n: int, depth: int, blocks: int = 1) -> str:
    size = n * depth
    ranges = product(range(0, blocks * size, size), range(depth))
    return ",".join(f"{start + word}:{start + size}:{depth}" for start, word in ranges)


def _takes_in_a_row(n: int) -> Iterator[tuple[str, int]]:
    # Padding as long as a word would only be another word, which such a frame would drop.
    for padding in (padding for padding in range(1, _MAX_PADDING + 1) if padding % n):
        yield from ((f"{first}:{first + n}", n + padding) for first in range(padding + 1))
    yield from ((_interleaved(n, depth), n * depth) for depth in range(2, _MAX_DEPTH + 1))


def _takes_after_sync(n: int, words: int) -> Iterator[str]:
    for depth in range(2, min(words, _MAX_DEPTH) + 1):
        if words % depth == 0:
            yield _interleaved(n, depth, words // depth)
    for padding in range(1, _MAX_PADDING_AFTER_SYNC + 1):
        for first in 0, padding:
            starts = range(first, words * (n + padding), n + padding)
            yield ",".join(f"{start}:{start + n}" for start in starts)
    if words == 1:
        yield from (f"0:{end},{end + gap}:{n + gap}" for end, gap in product(range(1, n), (1, 2)))


def proposed_frames(code: LinearCode, head: Head, given: Way) -> Iterator[Proposal]:
    n, reading = code.n, given.reading
    if (
        reading.take
        or reading.frame_bits
        or reading.transpose
        or reading.interleave > 1
        or reading.mask
        or (reading.words or 0) > SAMPLE_WORDS
    ):
        return
    if reading.words:
        span = reading.words * (n + _MAX_PADDING_AFTER_SYNC)
        whole = replace(reading, words=None, take=f"0:{span}", reverse=False)
        values = head.rows(Way(whole, given.soft), span)
        takes = [(take, span) for take in _takes_after_sync(n, reading.words)]
    else:
        stream = head.stream(given, n)
        values, takes = stream and stream[1], list(_takes_in_a_row(n))
    bits = np.zeros(0, np.uint8) if values is None else as_signs(values).ravel()
    for take, period in takes:
        positions = taken_positions(take, None).reshape(-1, n)[:, :: -1 if reading.reverse else 1]
        frames = len(bits) // period
        starts = period * np.arange(min(frames, -(-_SCORED_WORDS // len(positions))))
        if frames:
            mean = quick_ratios(code, bits[starts[:, None, None] + positions].reshape(-1, n)).mean()
            if mean > 0:
                frame_bits = None if reading.words or positions.size == period else period
                framed = replace(reading, words=None, take=take, frame_bits=frame_bits)
                yield mean * min(frames * len(positions), SAMPLE_WORDS), Way(framed, given.soft)


def proposed_sync(code: LinearCode, bits: Bits, way: Way) -> Iterator[Proposal]:
    """Yield at most one reading, by a pattern that recurs and that codewords follow."""
    n, best = code.n, None
    for length, ends in _recurring(bits.tobytes()):
        words = min((int(np.diff(ends).min()) - length) // n, SAMPLE_WORDS)
        ends = ends[ends + words * n <= len(bits)]
        if words < 1 or len(ends) < _MIN_FRAMES - 1:
            continue
        rows = bits[ends[:, None] + np.arange(words * n)].reshape(-1, n)
        totals = quick_ratios(code, rows).reshape(len(ends), words).sum(axis=0).cumsum()
        # Of two sync words that end alike, the longer is tried first, and stays.
        if best is None or totals.max() > best[0] + 1e-6:
            sync = _in_full(bits, ends, length)
            count = int(totals.argmax()) + 1
            best = float(totals.max()), replace(way.reading, sync=sync, words=count)
    if best:
        yield best[0], Way(best[1], way.soft)


def _in_full(bits: Bits, ends: NDArray[np.intp], length: int) -> str:
    """In noise, only the end of a long sync word may recur. Add the bytes that frames share."""
    while length < _SYNC_LENGTHS[0]:
        starts = ends[ends >= length + 8] - length - 8
        if len(starts) < _MIN_FRAMES:
            break
        shares = bits[starts[:, None] + np.arange(8)].mean(axis=0)
        if np.maximum(shares, 1 - shares).min() < _MIN_AGREEMENT:
            break
        length += 8
    copies = bits[ends[ends >= length, None] - length + np.arange(length)]
    digits = np.packbits(copies.mean(axis=0) > 0.5).tobytes().hex().upper()
    return digits if digits.strip("01") and digits[:2] != "0B" else "0x" + digits


@lru_cache(maxsize=64)
def _recurring(data: bytes) -> list[tuple[int, NDArray[np.intp]]]:
    """Return the length of each of the commonest patterns, and the positions just after it."""
    bits, found = np.frombuffer(data, np.uint8), []
    for length in (length for length in _SYNC_LENGTHS if length * _MIN_FRAMES <= len(bits)):
        windows = sliding_window_view(bits, length) @ (1 << np.arange(length)[::-1])
        patterns, counts = np.unique(windows, return_counts=True)
        # A sync word has enough ones, zeros and transitions. Idle data would be commoner.
        ones = np.bitwise_count(patterns)
        transitions = np.bitwise_count((patterns ^ patterns >> 1) % (1 << length - 1))
        counts[np.minimum(np.minimum(ones, length - ones), transitions) < length // 5] = 0
        for index in np.argsort(-counts, kind="stable")[:_PATTERNS_TRIED]:
            count = int(counts[index])
            # Codewords recur more than random bits do, so a fifth of the bits do not count.
            by_chance = 2**length * scipy.special.pdtrc(count - 1, len(bits) / 2 ** (0.8 * length))
            if count >= max(_MIN_FRAMES, counts.max() // 2) and by_chance < 1:
                found.append((length, np.flatnonzero(windows == patterns[index]) + length))
    return found
