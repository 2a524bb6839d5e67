"""Finds the positions in a frame whose words are under a fixed mask.

Such words need not look like noise: a mask may lie only a few bits from a codeword. Then the same
errors are corrected again and again, and the words fit far better once those bits are flipped.
"""

from math import log

import numpy as np

from ...golden import Code
from ...golden.decoding.radius import accepted_share
from ...golden.support.arguments import Flags, Integers
from .judge import ratios_of

_FRAMES = 64  # So many words of each position are judged.
_MAX_REMEMBERED_SYMBOLS = 1 << 22
_MIN_REPEATS = 4
# In a strong code hardly any mask lies near a codeword, so errors that recur are stuck bits.
_MIN_CHANCE = 1e-3


class Scrambling:
    def __init__(self, code: Code) -> None:
        self._code = code
        self._words = self._changes = np.zeros((0, code.n), code.inversion.dtype)
        self._positions = np.zeros(0, np.int64)
        self._scrambled: set[int] = set()
        self._hash = np.random.default_rng(0).integers(1, 1 << 30, code.n).astype(np.float64)

    def find(
        self,
        words: np.ndarray,
        codewords: np.ndarray,
        counts: Flags,
        positions: Integers,
        per_frame: int,
        threshold: float,
    ) -> Flags:
        most = min(_FRAMES * per_frame, _MAX_REMEMBERED_SYMBOLS // self._code.n)
        rows = np.flatnonzero(counts)[:most]
        self._words = np.vstack([self._words, words[rows]])[-most:]
        self._changes = np.vstack([self._changes, words[rows] ^ codewords[rows]])[-most:]
        self._positions = np.concatenate([self._positions, positions[rows]])[-most:]
        # Without frames, one bit that is always wrong is more likely a stuck one than a mask.
        rows = np.flatnonzero(np.count_nonzero(self._changes, axis=1) > (per_frame == 1))
        keys = np.column_stack([self._positions[rows], self._changes[rows] @ self._hash])
        _, firsts, repeats = np.unique(keys, axis=0, return_index=True, return_counts=True)
        for row in rows[firsts[repeats >= _MIN_REPEATS]]:
            position = int(self._positions[row])
            weight = int(np.count_nonzero(self._changes[row]))
            is_plausible = accepted_share(self._code, weight) >= _MIN_CHANCE
            if is_plausible and position not in self._scrambled:
                tested, code = self._words[self._positions == position], self._code
                masked, plain = (
                    ratios_of(code, x).sum(axis=1).max()
                    for x in (tested ^ self._changes[row], tested)
                )
                # The mask was fitted to the words, and so pays for each position that it names.
                if masked - plain > threshold + weight * log(code.n):
                    self._scrambled.add(position)
        return np.isin(positions, list(self._scrambled))
