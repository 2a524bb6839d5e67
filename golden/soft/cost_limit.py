"""The cost above which the soft core trusts the hard decoder more than its own search.

Where the two disagree, the search has changed at least t + 1 bits. Gaussian noise makes errors of
small magnitude, and spreads the other magnitudes widely. If those bits are strong and the frame is
clean, then at most t flips or clicks are the likelier cause, and the hard decoder is right.

Fading spreads the magnitudes too, so a frame with a flip does not look clean there. But the errors
that fading itself makes are among the very weakest bits. A second limit therefore follows the
magnitudes of the check bits, which are the weakest n - k independent ones. The lower limit holds.
"""

from fractions import Fraction
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

# This width is a choice: a factor is then right to 3%, and takes few adders.
_FACTOR_BITS = 5
# `benchmarks/cost_limit.py` fitted this. It is the highest at which the core is not behind the hard
# core on clicks in fading. With t = 1 the second limit gains little, and costs up to 0.1 dB.
_CHECK_MAGNITUDES_PER_ERROR = Fraction(5, 4)
_MIN_RADIUS_FOR_CHECKS = 2
# With so many checks for each of t + 1 errors, Gaussian noise would often pass the second limit,
# and the waits would add over 5% to the mean cycles. `benchmarks/soft_grid.py` shows that such a
# code is not behind its hard core without it.
_TOO_MANY_CHECKS_PER_ERROR = 6
# Above this rate the second limit would lose 0.1 dB or more in Gaussian noise, and gain little.
_MAX_RATE_FOR_CHECKS = 0.7


class Factor(NamedTuple):
    """The fraction ``numerator`` / 2^``shift``."""

    numerator: int
    shift: int

    @classmethod
    def nearest(cls, value: Fraction) -> "Factor":
        shift = 0
        while value * 2**shift < 1 << _FACTOR_BITS - 1:
            shift += 1
        numerator = int(value * 2**shift + Fraction(1, 2))
        while numerator % 2 == 0 and shift > 0:
            numerator, shift = numerator // 2, shift - 1
        return cls(numerator, shift)

    def times(self, values: NDArray[np.int64]) -> NDArray[np.int64]:
        return values * self.numerator >> self.shift


class CostLimit(NamedTuple):
    """The limit is the lower of these two, in whole numbers:

    - (t + 1) (9/8 - 3k/4n) (the mean magnitude - 2/3 of the least);
    - (t + 1) (5/4) (the mean magnitude of the check bits), if t > 1, n - k < 6 (t + 1) and the rate
      is at most 0.7.

    A code of low rate works in more noise, so its errors may be stronger. The fit of the first is
    in `benchmarks/cost_limit.py`: it is the lowest at which the Gaussian FER rises by only a few
    percent, on codes of rate 0.2 to 0.9.

    Among LLRs of one magnitude, the limit is under half the cost of t + 1 bits. The hard decoder
    then always wins a disagreement.
    """

    min_magnitude_weight: int
    of_spread: Factor
    """The spread is the sum of all magnitudes, less ``min_magnitude_weight`` times the least."""
    of_checks: Factor | None
    """This multiplies the sum of the check bits' magnitudes."""

    @classmethod
    def of(cls, n: int, k: int, t: int) -> "CostLimit":
        of_spread = Factor.nearest(Fraction((t + 1) * (9 * n - 6 * k), 8 * n * n))
        of_checks = Factor.nearest(_CHECK_MAGNITUDES_PER_ERROR * (t + 1) / (n - k))
        has_second = (
            t >= _MIN_RADIUS_FOR_CHECKS
            and n - k < _TOO_MANY_CHECKS_PER_ERROR * (t + 1)
            and k / n <= _MAX_RATE_FOR_CHECKS
        )
        return cls(-(-2 * n // 3), of_spread, of_checks if has_second else None)

    def for_frames(
        self, magnitudes: NDArray[np.int16], check_totals: NDArray[np.int64]
    ) -> NDArray[np.int64]:
        minima = magnitudes.min(axis=1).astype(np.int64)
        limits = self.of_spread.times(magnitudes.sum(axis=1) - self.min_magnitude_weight * minima)
        if self.of_checks is None:
            return limits
        return np.minimum(limits, self.of_checks.times(check_totals))
