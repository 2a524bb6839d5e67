"""Memoryless binary channels: Gaussian noise, Rayleigh fading, bit flips and erasures.

Each is symmetric, so it is told by what it makes of a sent +1. That value is a function of one
standard normal draw, and its LLR is a constant times it. Eb/N0 is in dB, and uses the rate k/n.
"""

from abc import ABC, abstractmethod
from typing import ClassVar

import numpy as np
import scipy
from numpy.typing import ArrayLike

from ..codes.catalogue import as_sized
from ..codes.code import Sized
from ..kernels.compiler import KernelArray, leaf_kernel
from ..support.arguments import Bits, Floats, shown
from .levels import MAX_DB, MIN_DB, MIN_PROBABILITY, Levels, as_decibels, as_levels, within


def noise_sigma(code: Sized, ebn0_db: ArrayLike) -> Floats:
    """Return the noise's standard deviation, for symbols of ±1.

    >>> float(noise_sigma("golay", 0))
    1.0
    """
    code = as_sized(code)
    return (2 * code.k / code.n * 10 ** (as_decibels(ebn0_db) / 10)) ** -0.5


def raw_ber(code: Sized, ebn0_db: ArrayLike) -> Floats:
    """Return the chance that a hard decision is wrong, Q(1/σ)."""
    return scipy.special.ndtr(-1 / noise_sigma(code, ebn0_db))


class Channel(ABC):
    name: ClassVar[str]
    title: ClassVar[str]
    parameter: ClassVar[str] = "ebn0_db"
    limits: ClassVar[tuple[float, float]] = MIN_DB, MAX_DB
    continuous: ClassVar[bool] = True
    llr_scale: float
    raw_ber: float

    def __init__(self, code: Sized, level: float) -> None:
        self.level = level

    @classmethod
    def levels(cls, given: Levels) -> list[float]:
        return as_levels(cls.parameter, given, lambda x: within(cls.parameter, x, *cls.limits))

    @abstractmethod
    def values(self, normals: Floats) -> Floats:
        """Return what arrives of a sent +1. It never falls as the draw rises."""

    @abstractmethod
    def normals(self, values: Floats, rng: np.random.Generator) -> Floats:
        """Return draws that give these values; where many do, a random one of them."""

    @abstractmethod
    def log_density(self, values: Floats) -> Floats:
        """Return the log-density, up to a constant that is the same at every level."""

    @abstractmethod
    def pairwise_error(self, distances: Floats) -> Floats:
        """Return the chance that ML prefers a word at this distance to the one sent."""

    def llrs(self, words: Bits, normals: Floats) -> Floats:
        """Return the LLRs of these words. The array ``normals`` may be overwritten."""
        return self.values(normals) * np.where(words, -self.llr_scale, self.llr_scale)


class Gaussian(Channel):
    name, title = "awgn", "Gaussian noise"

    def __init__(self, code: Sized, level: float) -> None:
        super().__init__(code, level)
        self.sigma = float(noise_sigma(code, level))
        self.llr_scale = 2 / self.sigma**2
        self.raw_ber = float(raw_ber(code, level))

    def values(self, normals: Floats) -> Floats:
        return 1 + self.sigma * normals

    def normals(self, values: Floats, rng: np.random.Generator) -> Floats:
        return (values - 1) / self.sigma

    def log_density(self, values: Floats) -> Floats:
        return -(((values - 1) / self.sigma) ** 2) / 2 - np.log(self.sigma)

    def pairwise_error(self, distances: Floats) -> Floats:
        return scipy.special.ndtr(-np.sqrt(distances) / self.sigma)

    def llrs(self, words: Bits, normals: Floats) -> Floats:
        # The noise keeps its sign: stored runs rely on it.
        _add_symbols(words, self.sigma, normals)
        return normals


class Rayleigh(Channel):
    """Each bit has its own gain h, of unit mean power, which the receiver knows.

    The value is h·y. With h² exponential, that falls off exponentially on both sides of zero.
    """

    name, title = "rayleigh", "Rayleigh fading"

    def __init__(self, code: Sized, level: float) -> None:
        super().__init__(code, level)
        variance = float(noise_sigma(code, level)) ** 2
        root = np.sqrt(1 + 2 * variance)
        # These are the means of the two sides.
        self._above, self._below = (root + 1) / 2, variance / (root + 1)
        self.llr_scale, self.raw_ber = 2 / variance, self._below / root

    def values(self, normals: Floats) -> Floats:
        chance = scipy.special.ndtr(normals).clip(1e-300, 1 - 1e-16)
        wrong = chance < self.raw_ber
        share = np.where(wrong, chance / self.raw_ber, (1 - chance) / (1 - self.raw_ber))
        return np.where(wrong, self._below, -self._above) * np.log(share)

    def normals(self, values: Floats, rng: np.random.Generator) -> Floats:
        share = np.exp(self._exponent(values))
        chance = np.where(values < 0, self.raw_ber * share, 1 - (1 - self.raw_ber) * share)
        return scipy.special.ndtri(chance.clip(1e-300, 1 - 1e-16))

    def _exponent(self, values: Floats) -> Floats:
        return values / np.where(values < 0, self._below, -self._above)

    def log_density(self, values: Floats) -> Floats:
        return self._exponent(values) - np.log(self._above + self._below)

    def pairwise_error(self, distances: Floats) -> Floats:
        return scipy.special.betainc(distances, distances, self.raw_ber)


class _Discrete(Channel):
    """With the chance p a bit is hit, and its value is ``_hit`` instead of 1."""

    parameter, continuous = "p", False
    _hit: ClassVar[float]

    def values(self, normals: Floats) -> Floats:
        return np.where(normals < scipy.special.ndtri(self.level), self._hit, 1.0)

    def normals(self, values: Floats, rng: np.random.Generator) -> Floats:
        p, share = self.level, rng.random(values.shape)
        chance = np.where(values < 1, p * share, p + (1 - p) * share)
        return scipy.special.ndtri(chance.clip(1e-300, 1 - 1e-16))

    def log_density(self, values: Floats) -> Floats:
        return np.where(values < 1, np.log(self.level), np.log1p(-self.level))


class BitFlips(_Discrete):
    name = "bsc"
    title = "bit flips"
    limits = (MIN_PROBABILITY, 0.5)
    _hit = -1.0

    def __init__(self, code: Sized, level: float) -> None:
        super().__init__(code, level)
        self.raw_ber = level
        self.llr_scale = max(np.log((1 - level) / level), 1e-9)

    def pairwise_error(self, distances: Floats) -> Floats:
        half = (distances + 1) // 2  # A tie is lost half the time.
        return scipy.special.betainc(half, half, self.level)


class Erasures(_Discrete):
    name = "bec"
    title = "erasures"
    limits = (MIN_PROBABILITY, 1.0)
    _hit = 0.0

    def __init__(self, code: Sized, level: float) -> None:
        super().__init__(code, level)
        # A hard decoder must guess an erased bit. Infinite LLRs would trip up users' decoders.
        self.raw_ber, self.llr_scale = level / 2, 40.0

    def pairwise_error(self, distances: Floats) -> Floats:
        return self.level**distances


CHANNELS: dict[str, type[Channel]] = {c.name: c for c in (Gaussian, Rayleigh, BitFlips, Erasures)}


def named_channel(name: str) -> type[Channel]:
    if not isinstance(name, str) or name not in CHANNELS:
        raise ValueError(f"channel must be one of {', '.join(CHANNELS)}, not {shown(name)}")
    return CHANNELS[name]


def channel_and_levels(
    channel: str | None, ebn0_db: Levels | None, p: Levels | None
) -> tuple[type[Channel], list[float]]:
    """Without a name, the channel is 'awgn' for ``ebn0_db`` and 'bsc' for ``p``."""
    if channel is None:
        channel = "awgn" if p is None else "bsc"
    kind = named_channel(channel)
    given = {"ebn0_db": ebn0_db, "p": p}
    levels = given.pop(kind.parameter)
    ((other, surplus),) = given.items()
    if levels is None or surplus is not None:
        found = "none" if surplus is None else f"{other} {shown(surplus)}"
        raise ValueError(
            f"the channel {channel} must have its levels as {kind.parameter}, not {found}"
        )
    return kind, kind.levels(levels)


@leaf_kernel
def _add_symbols(words: KernelArray, sigma: float, noise: KernelArray) -> None:
    scale = 2 / sigma**2
    for frame in range(len(words)):
        for i in range(words.shape[1]):
            noise[frame, i] = (1.0 - 2.0 * words[frame, i] + sigma * noise[frame, i]) * scale
