"""A guess at a stream's sync word: a pattern that recurs, and that codewords follow."""

from collections.abc import Iterator
from functools import lru_cache

import numpy as np
import scipy
from numpy.lib.stride_tricks import sliding_window_view

from ..golden import Decoder
from ..golden.kernels.compiler import Array
from ..golden.support.arguments import Bits
from .evidence import nats_of_each

_LENGTHS = (32, 24, 16)
_LEAST_FRAMES, _PATTERNS_TRIED, _MOST_WORDS = 3, 40, 200
_LEAST_AGREEMENT = 0.75


def likely_frames(scorer: Decoder, bits: Bits) -> Iterator[tuple[float, str, int]]:
    """At most one (nats of its words, sync word in hex, words a frame)."""
    n, best = scorer.code.n, None
    for length, ends in _recurring(bits.tobytes()):
        words = min((int(np.diff(ends).min()) - length) // n, _MOST_WORDS)
        ends = ends[ends + words * n <= len(bits)]
        if words < 1 or len(ends) < _LEAST_FRAMES - 1:
            continue
        rows = bits[ends[:, None] + np.arange(words * n)].reshape(-1, n)
        totals = nats_of_each(scorer, rows).reshape(len(ends), words).sum(axis=0).cumsum()
        # Of two sync words that end alike, the longer is tried first, and stays.
        if best is None or totals.max() > best[0] + 1e-6:
            best = float(totals.max()), _in_full(bits, ends, length), int(totals.argmax()) + 1
    if best:
        yield best


def _in_full(bits: Bits, ends: Array, length: int) -> str:
    """The pattern before ``ends`` in hex, with the bytes before it that most frames agree on.

    In noise, only the last part of a long sync word may come through unharmed often enough.
    """
    while length < _LENGTHS[0]:
        starts = ends[ends >= length + 8] - length - 8
        if len(starts) < _LEAST_FRAMES:
            break
        shares = bits[starts[:, None] + np.arange(8)].mean(axis=0)
        if np.maximum(shares, 1 - shares).min() < _LEAST_AGREEMENT:
            break
        length += 8
    copies = bits[ends[ends >= length, None] - length + np.arange(length)]
    return np.packbits(copies.mean(axis=0) > 0.5).tobytes().hex().upper()


@lru_cache(maxsize=64)
def _recurring(data: bytes) -> list[tuple[int, Array]]:
    """(its length, the places just after it), for the commonest patterns of each length."""
    bits, found = np.frombuffer(data, np.uint8), []
    for length in _LENGTHS:
        if len(bits) < length * _LEAST_FRAMES:
            continue
        windows = sliding_window_view(bits, length) @ (1 << np.arange(length)[::-1])
        patterns, counts = np.unique(windows, return_counts=True)
        # Those of idle data would otherwise be the commonest.
        counts[counts < _LEAST_FRAMES] = 0
        for index in np.flatnonzero(counts):
            if not _is_lively(int(patterns[index]), length):
                counts[index] = 0
        for index in np.argsort(-counts, kind="stable")[:_PATTERNS_TRIED]:
            pattern, count = int(patterns[index]), int(counts[index])
            # Codewords recur more than random bits do, so a fifth of the bits do not count.
            by_chance = 2**length * scipy.special.pdtrc(count - 1, len(bits) / 2 ** (0.8 * length))
            is_common = count >= max(_LEAST_FRAMES, counts.max() // 2) and by_chance < 1
            if is_common:
                found.append((length, np.flatnonzero(windows == pattern) + length))
    return found


def _is_lively(pattern: int, length: int) -> bool:
    """A sync word changes often, and idle data does not."""
    changes = ((pattern ^ pattern >> 1) % (1 << length - 1)).bit_count()
    return changes >= length // 5 and length // 5 <= pattern.bit_count() <= length - length // 5
