"""The trials of the syndrome core: which bits it flips at each step, before it looks for one more.

The first bit goes round the word in laps of n + 1 steps, of which the first flips nothing. From the
second lap on, another bit is flipped too. It goes round in n steps, and so is one position further
ahead in each lap. Among three positions on a circle of n, two are at most n / 3 apart, so that many
further laps meet two of any three errors. Positions are counted as the bits of an integer are.
"""

from itertools import permutations

import numpy as np

from ..support.arguments import Integers

MAX_TRIAL_RADIUS = 3


def trial_count(n: int, radius: int) -> int:
    if radius == 2:
        return n  # The lower of two errors is not in the last position.
    return (n + 1) * (1 + n // 3) if radius == MAX_TRIAL_RADIUS else 1


def flipped_at(step: int, n: int) -> set[int]:
    first = {(step - 1) % (n + 1)} - {n}
    return first ^ {(step - 1) % n} if step > n else first


def catching_steps(patterns: Integers, n: int) -> Integers:
    """For rows of up to three positions, return the first step that leaves at most one error."""
    if patterns.shape[1] <= 1:
        return np.zeros(len(patterns), np.int64)
    if patterns.shape[1] == 2:
        return patterns.min(axis=1) + 1
    pairs = permutations(patterns.T, 2)
    return np.min([(b - a) % n * (n + 1) + a + 1 for a, b in pairs], axis=0)
