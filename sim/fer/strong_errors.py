"""A direct sample of the frames in which a few values are badly wrong, and the rest are ordinary.

A decoder that tries a list of patterns fails on these, more and more as the noise falls. They lie
far from the frames that are near a wrong codeword, and small moves seldom lead from those to these.
"""

from math import comb

import numpy as np
import scipy

from ...golden.kernels.compiler import KernelArray, kernel
from ...golden.support.arguments import Floats, Integers

# These are choices. Any values give an unbiased estimate, and they set only its scatter.
_MAX_WRONG = 6
_SHIFTED, _TRUNCATED = 160, 96  # So many frames are drawn for each number of wrong values.
_TAIL_SIZE = 4  # The tail is so many times as probable as a frame error.
# These are the mixture weights of multiple importance sampling. The particles that are held share
# ancestors, and may have missed an error floor, so together they count for little. The truncated
# frames are all equally likely, so they count for much wherever they reach.
_WEIGHT_OF_PARTICLES = 16
_WEIGHT_OF_SHIFTED = 1
_WEIGHT_OF_TRUNCATED = 8


class StrongErrors:
    """Standard normal draws, of which two to six are made so low that this is as rare as ``fer``.

    They are shifted in some frames, which suits a decoder that fails on their sum. In the others
    they are drawn from beyond a threshold, which suits one that fails when each passes a limit.
    """

    def __init__(self, n: int, fer: float) -> None:
        self._n, self._fer = n, fer
        self._tails = {
            count: min((_TAIL_SIZE * fer / comb(n, count)) ** (1 / count), 0.5)
            for count in range(2, min(_MAX_WRONG, n) + 1)
        }

    def draw(self, rng: np.random.Generator) -> Floats:
        normals = rng.standard_normal((len(self._tails), _SHIFTED + _TRUNCATED, self._n))
        for frames, (count, tail) in zip(normals, self._tails.items(), strict=True):
            frames[:_SHIFTED, :count] += scipy.special.ndtri(tail)
            chances = tail * (1 - rng.random((_TRUNCATED, count)))
            frames[_SHIFTED:, :count] = scipy.special.ndtri(chances)
        return rng.permuted(normals.reshape(-1, self._n), axis=1)

    def weights(self, held: Floats, fresh: Floats, rows: Integers) -> Floats:
        """Return what each held frame, and then each of these rows of a draw, adds to the FER.

        This is multiple importance sampling (Veach and Guibas, 1995).
        """
        normals = np.concatenate([held, fresh[rows]])
        total = np.full(len(normals), _WEIGHT_OF_PARTICLES / self._fer)
        for count, tail in self._tails.items():
            low = scipy.special.ndtri(tail)
            ways = comb(self._n, count)
            shifted = _sum_of_products(np.exp(low * (normals - low / 2)), count) / ways
            truncated = _sum_of_products((normals <= low) / tail, count) / ways
            total += (
                _WEIGHT_OF_SHIFTED * _SHIFTED * shifted
                + _WEIGHT_OF_TRUNCATED * _TRUNCATED * truncated
            )
        mixture = np.where(
            rows % (_SHIFTED + _TRUNCATED) < _SHIFTED, _WEIGHT_OF_SHIFTED, _WEIGHT_OF_TRUNCATED
        )
        return (
            np.concatenate([np.full(len(held), _WEIGHT_OF_PARTICLES / len(held)), mixture]) / total
        )


@kernel
def _sum_of_products(rows: KernelArray, count: int) -> KernelArray:
    sums = np.zeros((len(rows), count + 1))
    sums[:, 0] = 1
    for i in range(len(rows)):
        for value in rows[i]:
            for size in range(count, 0, -1):
                sums[i, size] += value * sums[i, size - 1]
    return sums[:, count]
