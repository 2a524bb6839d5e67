"""This module holds the cost above which the soft core trusts the hard decoder more than its own
search.

Where the two disagree, the search has changed at least t + 1 bits. Gaussian noise makes errors of
small magnitude, and spreads the other magnitudes widely. If those bits are strong and the frame is
clean, then at most t flips or clicks are the likelier cause, and the hard decoder is right.
"""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

# It is a choice: the factor is then right to 3%, and takes few adders.
_FACTOR_BITS = 5


class CostLimit(NamedTuple):
    """(t + 1) (9/8 - 3k/4n) (the mean magnitude - 2/3 of the least), in whole numbers.

    A code of low rate works in more noise, so its errors may be stronger. The fit is in
    `benchmarks/cost_limit.py`: it is the lowest at which the Gaussian FER rises by only a few
    percent, on codes of rate 0.2 to 0.9.

    Among LLRs of one magnitude, the limit is under half the cost of t + 1 bits. The hard decoder
    then always wins a disagreement.
    """

    min_magnitude_weight: int
    factor: int
    shift: int

    @classmethod
    def of(cls, n: int, k: int, t: int) -> "CostLimit":
        numerator, denominator = (t + 1) * (9 * n - 6 * k), 8 * n * n
        shift = 0
        while (numerator << shift) // denominator < 1 << _FACTOR_BITS - 1:
            shift += 1
        factor = ((numerator << shift) + denominator // 2) // denominator
        while factor % 2 == 0:
            factor, shift = factor // 2, shift - 1
        return cls(-(-2 * n // 3), factor, shift)

    def for_frames(self, magnitudes: NDArray[np.int16]) -> NDArray[np.int64]:
        least = magnitudes.min(axis=1).astype(np.int64)
        spread = magnitudes.sum(axis=1) - self.min_magnitude_weight * least
        return spread * self.factor >> self.shift
