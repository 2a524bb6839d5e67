"""This module simulates eight things that happen to a link, alone or together, as the integer
LLRs of a soft core.

Their strengths follow the code's t and length, so that each makes the hard core lose a few frames
in a hundred.
"""

from collections.abc import Collection
from statistics import NormalDist
from typing import NamedTuple

import numpy as np
import scipy
from numpy.typing import NDArray
from quadres.golden.soft.quantiser import full_scale, mean_level
from quadres.golden.support.arguments import Bits

IMPAIRMENTS = {
    "flips": "symbols are inverted, at full strength",
    "erasures": "symbols are 0",
    "clicks": "in a little noise, symbols are inverted and up to twice as strong",
    "bursts": "one run of symbols is replaced by noise of the same power",
    "fading": "Rayleigh fading and noise, with each symbol weighted by its known gain",
    "4fsk": "hard 4FSK symbols, which give LLRs of two magnitudes",
    "3 bits": "Gaussian noise, and a core with LLRs of 3 bits",
    "overdrive": "Gaussian noise, at four times the advised scale",
}
# These are choices, which make each impairment frequent enough to be counted on a small sample.
CLEAN_SIGMA = 0.2
_HARD_FER = 0.03
_OVERDRIVE = 4


class Impaired(NamedTuple):
    levels: NDArray[np.int8]
    llr_bits: int
    values: NDArray[np.float64]
    """``values`` holds the LLRs before they were rounded and saturated."""


def impaired(
    codewords: Bits, t: int, kinds: Collection[str], llr_bits: int, rng: np.random.Generator
) -> Impaired:
    shape = frames, n = codewords.shape
    # Two impairments share the bit errors that one would make.
    chance = float(scipy.special.bdtri(t, n, 1 - _HARD_FER)) * (1 if len(kinds) == 1 else 0.6)
    gain = rng.rayleigh(0.5**0.5, shape) if "fading" in kinds else np.ones(shape)

    def sigma(bit_error_rate: float) -> float:
        if "fading" in kinds:
            return (2 / (1 - 2 * bit_error_rate) ** 2 - 2) ** 0.5 / 2
        return -1 / NormalDist().inv_cdf(bit_error_rate)

    received = gain * (1 - 2.0 * codewords)
    has_noise = not {"fading", "3 bits", "overdrive"}.isdisjoint(kinds)
    if "4fsk" in kinds:
        gain = np.repeat(gain[:, ::2], 2, axis=1)[:, :n]  # The two bits of a symbol fade together.
        noise = sigma(chance / 0.75) * rng.standard_normal(gain[:, ::2].shape) / gain[:, ::2]
        received = gain * _hard_4fsk(codewords, noise)
    elif has_noise:
        received += sigma(chance) * rng.standard_normal(shape)
    if "clicks" in kinds:
        received *= np.where(rng.random(shape) < chance, -rng.uniform(1, 2, shape), 1)
        received += 0 if has_noise else CLEAN_SIGMA * rng.standard_normal(shape)
    if "flips" in kinds:
        received *= np.where(rng.random(shape) < chance, -1, 1)
    if "bursts" in kinds:
        offsets = np.arange(n) - rng.integers(n, size=(frames, 1))
        in_burst = (offsets >= 0) & (offsets < (t + 1) * (1.25 if len(kinds) == 1 else 0.6))
        received = np.where(in_burst, rng.standard_normal(shape), received)
    values = gain * received
    scale = 1 / np.abs(values).mean()
    if "erasures" in kinds:
        values *= rng.random(shape) >= 2.5 * chance
    llr_bits = 3 if "3 bits" in kinds else llr_bits
    values *= scale * mean_level(llr_bits) * (_OVERDRIVE if "overdrive" in kinds else 1)
    top = full_scale(llr_bits)
    return Impaired(values.round().clip(-top, top).astype(np.int8), llr_bits, values)


def _hard_4fsk(codewords: Bits, noise: NDArray[np.float64]) -> NDArray[np.float64]:
    """+3 is 01, +1 is 00, -1 is 10 and -3 is 11. An outer symbol's first bit is the surer one."""
    n = codewords.shape[1]
    bits = np.pad(codewords, ((0, 0), (0, n % 2)))
    symbols = (1 - 2.0 * bits[:, ::2]) * (1 + 2 * bits[:, 1::2]) + noise
    is_outer = np.abs(symbols) > 2
    pairs = np.sign(symbols) * np.where(is_outer, 3, 1), np.where(is_outer, -1.0, 1.0)
    return np.stack(pairs, axis=2).reshape(len(bits), -1)[:, :n]
