"""Finds the words of a cyclic code that are read a few symbols early or late.

They do not look like noise. A shifted codeword is a codeword again, but for the few symbols at one
end that belong to its neighbour. So the stream is decoded at other offsets too, to compare.
"""

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from ...golden import Code
from ...golden.support.arguments import Flags, Floats, Integers
from .judge import ratios_of
from .stretches import Stretches

_MAX_SLIP = 3  # After a longer slip, this offset is still nearer to the truth than none.
# In a large batch, the first words of each block show whether the block is worth a full test.
_BLOCK, _SAMPLE, _SMALL_BATCH = 64, 8, 1024
_BIAS = 0.15  # Repeated words fit at any offset, and chance must not make that a lead.


class Slips:
    def __init__(self, code: Code, start_cost: float, slack: float) -> None:
        self._code, self._slack = code, slack
        most = min(_MAX_SLIP, (code.n - 1) // 2)
        # Each window begins so many symbols into one word, and ends in the next.
        self._starts = [*range(1, most + 1), *range(code.n - most, code.n)]
        self._stretches = [Stretches(1, np.array([0, start_cost])) for _ in self._starts]
        self._previous = np.zeros((1, code.n), code.inversion.dtype)

    def find(self, words: np.ndarray, threshold: float) -> Flags:
        both, self._previous = np.vstack([self._previous, words]), words[-1:]
        rows = np.arange(len(words))
        if len(words) > _SMALL_BATCH:
            sample = rows[rows % _BLOCK < _SAMPLE]
            gains = self._gains(both, sample)
            leads = np.array([np.bincount(sample // _BLOCK, row) for row in gains]).max(axis=0) > 0
            near = leads | np.append(leads[1:], True) | np.append(True, leads[:-1])
            rows = rows[near[rows // _BLOCK]]
        costs, order = np.array([0, threshold + self._slack]), np.zeros(len(rows), np.int64)
        is_slipped = np.zeros(len(words), np.bool_)
        for stretches, gains in zip(self._stretches, self._gains(both, rows), strict=True):
            margins = stretches.margins(-gains[:, None], order, costs, 2 * self._slack)
            is_slipped[rows] |= margins > -self._slack
        return is_slipped

    def _gains(self, both: np.ndarray, rows: Integers) -> Floats:
        n, windows = self._code.n, sliding_window_view(both.ravel(), self._code.n)
        starts = rows * n + np.array([0, n, *self._starts])[:, None]
        fits = ratios_of(self._code, windows[starts.ravel()])[1].reshape(starts.shape)
        covered = [0 if 2 * start < n else 1 for start in self._starts]
        return fits[2:] - fits[covered] - _BIAS
