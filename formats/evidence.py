"""How much likelier some words are to be codewords with errors than to be noise, in nats."""

from collections import defaultdict
from collections.abc import Iterator
from functools import cache
from itertools import count
from math import comb
from typing import NamedTuple

import numpy as np

from ..golden import Decoder, HardDecoder, LinearCode, OSDecoder
from ..golden.hard.method import cyclic_method, max_radius
from ..golden.kernels.compiler import Array
from ..golden.support.arguments import Bits

_ERROR_RATES = (0.0005, 0.005, 0.015, 0.03, 0.05, 0.08, 0.12)


@cache
def log_odds(n: int, checks: int, radius: int, p: float) -> Array:
    """For 0 ... ``radius`` corrections, and last for a failure: a channel's chance over noise's."""
    patterns = np.array([float(comb(n, e)) for e in range(radius + 1)])
    errors = np.arange(radius + 1)
    noise = patterns / 2.0**checks
    noise = np.append(noise, max(1 - noise.sum(), 1e-12))
    channel = np.append(patterns * p**errors * (1 - p) ** (n - errors), 0)
    # A word with more errors than that is about as good as noise.
    return np.log(channel / noise + max(1 - channel.sum(), 1e-3))


def radius_of(code: LinearCode) -> int:
    """The most corrections that count as a fit. A word that needs more counts as a failure."""
    method = cyclic_method(code)
    return method.t if method else max_radius(code)


def odds_by_error_rate(code: LinearCode) -> Array:
    return np.array([log_odds(code.n, code.n - code.k, radius_of(code), p) for p in _ERROR_RATES])


def quick_decoder(code: LinearCode, *, soft: bool) -> Decoder:
    """A decoder for scoring readings. Most of those are noise, on which ML would be slow."""
    if soft or (method := cyclic_method(code)) is None:
        return OSDecoder(code, order=1)
    return HardDecoder(code, radius=method.t)


class Fit(NamedTuple):
    nats: float
    corrections: Bits
    """The bits that were changed in each word that counted and could be corrected."""
    words: int
    mean: float
    """The nats of a word, over all that are not constant, repeats too."""
    constant_share: float
    """Of the words that decode to all zeros or all ones."""


def fit_of(decoder: Decoder, received: Array) -> Fit:
    """``received`` are bits, or LLRs as floats.

    Constant data lies near a codeword of every code, so a codeword counts only once,
    and all zeros and all ones do not count.
    """
    code, is_soft = decoder.code, received.dtype.kind == "f"
    bits = (received < 0).view(np.uint8) if is_soft else received
    llrs = received if is_soft else 1 - 2.0 * bits
    fields = decoder.decode_checked(np.ascontiguousarray(llrs if decoder.soft else bits))
    radius, words = radius_of(code), fields["codeword"]
    outcomes = np.where(fields["ok"], np.minimum(fields["errors"], radius + 1), radius + 1)
    # A code with very few checks gives too little evidence if each codeword counts only once.
    quota = 1
    if code.n - code.k <= 4:
        quota += 2 * len(words) >> code.k
    is_varied = _is_varied(words)
    counted = _within_quota(words, quota) & is_varied
    tally = np.bincount(outcomes[counted], minlength=radius + 2)
    odds = odds_by_error_rate(code)
    nats = (odds @ tally).max()
    corrected = counted & (outcomes <= radius)
    corrections = (words ^ bits)[corrected]
    if is_soft and nats > 0:
        nats += _for_weak_errors(abs(llrs[corrected]), corrections)
    mean = odds[:, outcomes[is_varied]].sum(axis=1).max() / max(is_varied.sum(), 1)
    return Fit(
        float(nats), corrections, int(counted.sum()), float(mean), 1 - float(is_varied.mean())
    )


def _is_varied(words: Bits) -> Array:
    return (words != words[:, :1]).any(axis=1)


def nats_of_each(decoder: Decoder, bits: Bits) -> Array:
    """A quick score for each word, on a middling channel. It does not look for repeats."""
    fields = decoder.decode_checked(1 - 2.0 * bits if decoder.soft else bits)
    odds = odds_by_error_rate(decoder.code)[len(_ERROR_RATES) // 2]
    outcomes = np.where(fields["ok"], np.minimum(fields["errors"], len(odds) - 1), len(odds) - 1)
    return odds[outcomes] * _is_varied(fields["codeword"])


def _within_quota(words: Bits, quota: int) -> Array:
    seen: defaultdict[bytes, Iterator[int]] = defaultdict(count)
    return np.array([next(seen[word.tobytes()]) < quota for word in words], bool)


def _for_weak_errors(magnitudes: Array, corrections: Bits) -> float:
    """A real channel's errors lie among the weak bits. This tells signed bytes from offset ones."""
    rows, places = np.nonzero(corrections)
    others, own = magnitudes[rows], magnitudes[rows, places, None]
    stronger = (others > own).mean(axis=1) + (others == own).mean(axis=1) / 2
    return float(np.log(2 * stronger).sum())
