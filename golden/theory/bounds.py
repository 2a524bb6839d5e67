"""Error rates without simulation: the paper's four theorems, and some further bounds.

Each function takes Eb/N0 in dB, a number or an array, and returns frame error rates.
"""

from collections.abc import Callable
from dataclasses import dataclass
from functools import cache

import numpy as np
import scipy
from numpy.typing import ArrayLike

from ..codes.catalogue import as_code, as_sized
from ..codes.code import Code, Sized
from ..codes.errors import NoBoundError
from ..codes.linear import LinearCode
from ..codes.weights import weight_enumerator
from ..support.arguments import Floats, shown
from .channels import Channel, Gaussian, noise_sigma, raw_ber

Curve = Callable[[Code, ArrayLike], Floats]

_MAX_SPHERE_PACKING_BITS = 1000  # Beyond this, 2^-k is no float.


def _for_each_sigma(function: Callable[[float], float], code: Sized, ebn0_db: ArrayLike) -> Floats:
    return np.vectorize(function, otypes=[float])(noise_sigma(code, ebn0_db))[()]


def _mean_bit_error(sigma: float) -> float:
    """Return the paper's integral for p̄, in u = y/σ² and without its tiny constant factor."""

    def integrand(u: float) -> float:
        return np.exp(u - (sigma * u) ** 2 / 2 - np.logaddexp(0, 2 * abs(u)))

    reach = min(60, 12 / sigma)
    area = scipy.integrate.quad(integrand, -reach, reach, points=[0], epsabs=0, epsrel=1e-11)[0]
    return area * sigma * np.exp(-1 / (2 * sigma**2)) / np.sqrt(2 * np.pi)


def hard_fer(code: Code, ebn0_db: ArrayLike, *, by_integral: bool = False) -> Floats:
    """By Theorem 1, return the exact FER of hard decoding, the chance of more than t errors.

    The bit error probability is Q(1/σ), or, ``by_integral``, the paper's integral, which equals it.

    >>> from quadres import QRCode
    >>> round(float(hard_fer(QRCode(23), 4)), 5)
    0.03062
    """
    p = _for_each_sigma(_mean_bit_error, code, ebn0_db) if by_integral else raw_ber(code, ebn0_db)
    return _more_than_t(as_code(code), p)


def _more_than_t(code: Code, p: ArrayLike) -> Floats:
    """``p`` is the chance of a wrong bit. A symbol is wrong if any of its bits is."""
    if code.t is None and code.is_short:
        raise NoBoundError(
            f"code must have a known distance for the hard FER, and {code} has not",
            "distance",
        )
    wrong = -np.expm1(code.symbol_bits * np.log1p(-np.asarray(p)))
    return scipy.special.bdtrc(code.radius, code.n, wrong)


def has_truncated_weights(code: Sized) -> bool:
    """A sum over only some of the codewords is an estimate for a high Eb/N0, and no bound."""
    weights = code.known_weights if isinstance(code, LinearCode) else None
    return weights is not None and sum(weights.values()) < 0.999 * (2**code.k - 1)


def _spectrum(code: Code) -> tuple[Floats, Floats]:
    if isinstance(code, LinearCode) and (weights := code.known_weights):
        return np.array(list(weights), float), np.array(list(weights.values()))
    return _counted_spectrum(code)


@cache
def _counted_spectrum(code: Code) -> tuple[Floats, Floats]:
    weights, counts = np.array([*weight_enumerator(code).items()][1:], dtype=float).T
    return weights, counts


def ml_upper_bound(code: Code, ebn0_db: ArrayLike) -> Floats:
    """By Theorem 3, return 1 - Π (1 - Q(√w/σ))^A_w. Logarithms keep it from rounding to zero."""
    weights, counts = _spectrum(as_code(code))
    sigma = np.asarray(noise_sigma(code, ebn0_db))[..., None]
    return -np.expm1(np.sum(counts * scipy.special.log_ndtr(np.sqrt(weights) / sigma), axis=-1))


def tangential_sphere_bound(code: Code, ebn0_db: ArrayLike) -> Floats:
    """Return Poltyrev's upper bound on the ML error rate, which stays useful at low Eb/N0.

    It is a union bound inside a cone around the sent signal, plus the chance of leaving the cone.

    >>> f"{tangential_sphere_bound('golay', 4):.0e}"
    '2e-03'
    """
    code = as_code(code)
    n, special = code.n, scipy.special
    weights, counts = _spectrum(code)
    # Each neighbour's decision boundary is given by the tangent of its angle to the cone's axis.
    slopes = np.sqrt(weights[weights < n] / (n - weights[weights < n]))
    counts = counts[weights < n]

    def surplus(slope: float) -> float:
        # The best cone is the one whose surface the neighbours' caps cover exactly once.
        caps = special.betainc((n - 2) / 2, 0.5, np.clip(1 - (slopes / slope) ** 2, 0, 1)) / 2
        return np.sum(counts * caps) - 1

    widest = 1e3
    cone = scipy.optimize.brentq(surplus, 1e-3, widest) if surplus(widest) > 0 else widest
    slopes, counts = slopes[slopes < cone, None, None], counts[slopes < cone]

    def nodes(low: ArrayLike, high: ArrayLike, count: int) -> tuple[Floats, Floats]:
        x, w = special.roots_legendre(count)
        half = np.subtract(high, low) / 2
        z = low + half * (x + 1)
        return z, half * w * np.exp(-(z**2) / 2) / np.sqrt(2 * np.pi)

    def bound(sigma: float) -> float:
        apex = np.sqrt(n) / sigma  # All lengths are in units of σ.
        along, along_weights = nodes(-9, min(apex, 39), 240)
        height = (apex - along)[:, None]
        radius, boundary = cone * height, slopes * height
        across, across_weights = nodes(boundary, np.minimum(radius, np.hypot(boundary, 9)), 40)
        rest_inside = special.gammainc((n - 2) / 2, (radius**2 - across**2) / 2)
        union = counts @ np.sum(across_weights * rest_inside, axis=-1)
        outside = special.gammaincc((n - 1) / 2, radius[:, 0] ** 2 / 2)
        return min(along_weights @ (union + outside) + special.ndtr(-apex), 1)

    return _for_each_sigma(bound, code, ebn0_db)


def sphere_packing_bound(code: Sized, ebn0_db: ArrayLike) -> Floats:
    """Return Shannon's limit of 1959: no code of this n and k has a lower FER in Gaussian noise.

    At best each codeword's decision region is a circular cone that holds 2^-k of all directions.
    """
    code, special = as_sized(code), scipy.special
    if code.message_bits > _MAX_SPHERE_PACKING_BITS:
        raise NoBoundError(
            f"code must have k of at most {_MAX_SPHERE_PACKING_BITS:,} for the sphere-packing "
            f"bound, not {code.message_bits:,}"
        )
    n = code.word_bits
    sine_squared = min(
        special.betaincinv((n - 1) / 2, 0.5, 2.0 ** (1 - code.message_bits)), 1 - 1e-16
    )
    x, w = special.roots_legendre(600)

    def bound(sigma: float) -> float:
        apex = np.sqrt(n) / sigma
        low, high = -min(apex, 39), 9
        along = low + (high - low) * (x + 1) / 2
        density = (high - low) / 2 * w * np.exp(-(along**2) / 2) / np.sqrt(2 * np.pi)
        radius_squared = (apex + along) ** 2 * sine_squared / (1 - sine_squared)
        return density @ special.gammaincc((n - 1) / 2, radius_squared / 2) + special.ndtr(-apex)

    return _for_each_sigma(bound, code, ebn0_db)


def normal_approximation(code: Sized, ebn0_db: ArrayLike) -> Floats:
    """Return about the FER of the best possible code of this n and k (Polyanskiy, Poor and Verdú).

    It is Q((nC - k + log2(n)/2) / √(nV)): not a bound, and rough at short lengths.
    """
    code = as_sized(code)
    z = np.linspace(-38, 38, 15201)
    density = np.exp(-(z**2) / 2) / np.sum(np.exp(-(z**2) / 2))

    def approximation(sigma: float) -> float:
        # This is 1 less the information density.
        loss = np.logaddexp(0, -2 * (1 + sigma * z) / sigma**2) / np.log(2)
        mean = density @ loss
        dispersion = max(density @ (loss - mean) ** 2, 1e-300)
        n = code.word_bits
        margin = n * (1 - mean) - code.message_bits + np.log2(n) / 2
        return scipy.special.ndtr(-margin / np.sqrt(n * dispersion))

    return _for_each_sigma(approximation, code, ebn0_db)


def required_ebn0(curve: Curve, code: Code, fer: float) -> float:
    """Return the Eb/N0 at which a curve, such as ``hard_fer``, falls to ``fer``.

    >>> round(required_ebn0(hard_fer, "golay23", 1e-5))
    8
    """
    checked_fer(fer)
    return scipy.optimize.brentq(lambda db: np.log((curve(code, db) + 1e-300) / fer), -20, 40)


def checked_fer(fer: float) -> float:
    if not 1e-100 <= fer <= 0.1:
        raise ValueError(f"fer must be from 1e-100 to 0.1, not {shown(fer)}")
    return fer


@dataclass(frozen=True, kw_only=True)
class Comparison:
    gain_db: float
    """How much less Eb/N0 the first code needs than the second."""
    crossings_db: tuple[float, ...]


def compare_codes(curve: Curve, first: Code, second: Code, fer: float = 1e-5) -> Comparison:
    """Apply Theorem 2 with ``hard_fer`` as the curve, and Theorem 4 with ``ml_upper_bound``."""

    def difference(db: ArrayLike) -> Floats:
        return np.log((curve(first, db) + 1e-300) / (curve(second, db) + 1e-300))

    grid = np.linspace(0, 16, 161)
    signs = np.sign(difference(grid).round(9))
    changes = np.flatnonzero(signs[:-1] * signs[1:] < 0)
    return Comparison(
        gain_db=required_ebn0(curve, second, fer) - required_ebn0(curve, first, fer),
        crossings_db=tuple(scipy.optimize.brentq(difference, *grid[i : i + 2]) for i in changes),
    )


def _possible_approximation(code: Sized, ebn0_db: ArrayLike) -> Floats:
    estimate = normal_approximation(code, ebn0_db)
    if code.message_bits > _MAX_SPHERE_PACKING_BITS:
        return estimate
    return np.where(estimate > sphere_packing_bound(code, ebn0_db), estimate, np.nan)


CURVES: dict[str, tuple[Curve, str]] = {
    "hard": (hard_fer, "hard decoding, exact"),
    "ml": (ml_upper_bound, "ML, union bound"),
    "tsb": (tangential_sphere_bound, "ML, tangential-sphere bound"),
    "limit": (_possible_approximation, "best code, normal approximation"),
    "spb": (sphere_packing_bound, "any code, sphere-packing limit"),
}
OF_SIZE_ALONE = {"limit": _possible_approximation, "spb": sphere_packing_bound}
ON_EVERY_CHANNEL = ("hard", "ml")


def level_on(kind: type[Channel], name: str, code: Code, fer: float) -> float:

    def curve(given: Code, level: ArrayLike) -> Floats:
        if name == "limit":
            return normal_approximation(given, level)
        return np.ravel(curve_on(kind, name, given, [float(np.ravel(level)[0])]))[0]

    if kind.parameter == "p":
        lowest, highest = kind.limits
        if not curve(code, lowest) < fer < curve(code, highest):
            return np.nan
        log_p = scipy.optimize.brentq(
            lambda x: np.log((curve(code, np.exp(x)) + 1e-300) / fer), *np.log(kind.limits)
        )
        return float(np.exp(log_p))
    if not curve(code, 40) < fer < curve(code, -20):
        return np.nan
    level = required_ebn0(curve, code, fer)
    return np.nan if np.isnan(curve_on(kind, name, code, [level])[0]) else level


def curve_on(kind: type[Channel], name: str, code: Sized, levels: ArrayLike) -> Floats:
    if kind is not Gaussian and name not in ON_EVERY_CHANNEL:
        raise ValueError(f"on the channel {kind.name} a bound must be hard or ml, not {name!r}")
    if name in OF_SIZE_ALONE:
        return OF_SIZE_ALONE[name](code, levels)
    if not isinstance(code, Code):
        raise NoBoundError(
            f"results hold only the size of {code.name}, so its file must be among the codes"
        )
    if kind is Gaussian:
        return CURVES[name][0](code, levels)
    channels = [kind(code, level) for level in np.ravel(levels).tolist()]
    if name == "hard":
        return _more_than_t(code, [channel.raw_ber for channel in channels])
    weights, counts = _spectrum(code)
    return np.minimum([counts @ channel.pairwise_error(weights) for channel in channels], 1)
