"""How much likelier some words are to be codewords with errors than to be noise, in nats."""

from collections import defaultdict
from collections.abc import Iterator
from functools import cache
from itertools import count
from math import comb
from typing import NamedTuple

import numpy as np

from ..golden import Decoder, HardDecoder, LinearCode, OSDecoder
from ..golden.codes.hard_decoding import with_hard_decoder
from ..golden.kernels.compiler import Array
from ..golden.support.arguments import Bits

_ERROR_RATES = (0.005, 0.03, 0.07, 0.12)


@cache
def log_odds(n: int, checks: int, radius: int, p: float) -> Array:
    """For 0 ... ``radius`` corrections, and last for a failure: a channel's chance over noise's."""
    patterns, errors = (
        np.array([float(comb(n, e)) for e in range(radius + 1)]),
        np.arange(radius + 1),
    )
    noise = patterns / 2.0**checks
    noise = np.append(noise, max(1 - noise.sum(), 1e-12))
    channel = np.append(patterns * p**errors * (1 - p) ** (n - errors), 0)
    # A word with more errors than that is about as good as noise.
    return np.log(channel / noise + max(1 - channel.sum(), 1e-3))


def quick_decoder(code: LinearCode, *, soft: bool) -> Decoder:
    """One that is quick on noise too."""
    return HardDecoder(code) if with_hard_decoder(code) and not soft else OSDecoder(code, order=1)


class Fit(NamedTuple):
    nats: float
    corrections: Bits
    """The bits that were changed in each word that counted and could be corrected."""
    words: int


def fit_of(decoder: Decoder, received: Array) -> Fit:
    """``received`` are bits, or LLRs as floats.

    Constant data lies near a codeword of every code, so a codeword counts only once,
    and all zeros and all ones do not count.
    """
    code, is_soft = decoder.code, received.dtype.kind == "f"
    bits = (received < 0).view(np.uint8) if is_soft else received
    llrs = received if is_soft else 1 - 2.0 * bits
    fields = decoder.decode_checked(np.ascontiguousarray(llrs if decoder.soft else bits))
    radius, words = (code.proved_distance - 1) // 2, fields["codeword"]
    outcomes = np.where(fields["ok"], np.minimum(fields["errors"], radius + 1), radius + 1)
    # The Hamming codes have too few codewords to show in one of each.
    quota = 1 + (2 * len(words) >> code.k) * (code.n - code.k <= 4)
    counted = _within_quota(words, quota) & (words != words[:, :1]).any(axis=1)
    tally = np.bincount(outcomes[counted], minlength=radius + 2)
    nats = max(tally @ log_odds(code.n, code.n - code.k, radius, p) for p in _ERROR_RATES)
    corrected = counted & (outcomes <= radius)
    corrections = (words ^ bits)[corrected]
    if is_soft and nats > 0:
        nats += _for_weak_errors(abs(llrs[corrected]), corrections)
    return Fit(float(nats), corrections, int(counted.sum()))


def _within_quota(words: Bits, quota: int) -> Array:
    seen: defaultdict[bytes, Iterator[int]] = defaultdict(count)
    return np.array([next(seen[word.tobytes()]) < quota for word in words], bool)


def _for_weak_errors(magnitudes: Array, corrections: Bits) -> float:
    """A real channel's errors lie among the weak bits. This tells signed bytes from offset ones."""
    rows, places = np.nonzero(corrections)
    others, own = magnitudes[rows], magnitudes[rows, places, None]
    stronger = (others > own).mean(axis=1) + (others == own).mean(axis=1) / 2
    return float(np.log(2 * stronger).sum())
