"""Finds the stretches of a capture that a rival explains better than any channel does.

It is a hidden Markov model. Each state is a channel, or the rival, and a change of state has a
cost. The Viterbi algorithm runs forwards and backwards, and so gives each word a margin: the score
of the best path that has the rival there, less that of the best path that has a channel.
"""

import numpy as np

from ...golden.kernels.compiler import KernelArray, inlined, kernel
from ...golden.support.arguments import Floats, Integers


class Stretches:
    """Follows several sequences from batch to batch. The last state is the rival, at score 0."""

    def __init__(self, sequences: int, start_costs: Floats) -> None:
        self._scores = np.tile(-start_costs, (sequences, 1))

    def margins(
        self, ratios: Floats, sequence: Integers, entry_costs: Floats, exit_cost: float
    ) -> Floats:
        """``ratios`` has a row for each word, and ``sequence`` says to which each belongs."""
        return _margins(
            np.ascontiguousarray(ratios), sequence, entry_costs, exit_cost, self._scores
        )


@inlined
def _best_to_leave(scores: KernelArray, exit_cost: float) -> float:
    best = scores[-1] - exit_cost
    for state in range(len(scores) - 1):
        best = max(best, scores[state])
    return best


@kernel
def _margins(
    ratios: KernelArray,
    sequence: KernelArray,
    entry_costs: KernelArray,
    exit_cost: float,
    scores: KernelArray,
) -> KernelArray:
    words, channels = ratios.shape
    forward = np.empty((words, channels + 1))
    for word in range(words):
        now = scores[sequence[word]]
        best = _best_to_leave(now, exit_cost)
        for state in range(channels + 1):
            now[state] = max(now[state] - best, -entry_costs[state])
            now[state] += ratios[word, state] if state < channels else 0.0
            forward[word, state] = now[state]
    margins, backward = np.empty(words), np.zeros_like(scores)
    for word in range(words - 1, -1, -1):
        later = backward[sequence[word]]
        right, best = -np.inf, later[-1] - entry_costs[-1]
        for state in range(channels):
            right = max(right, forward[word, state] + later[state])
            later[state] += ratios[word, state]
            best = max(best, later[state] - entry_costs[state])
        margins[word] = forward[word, -1] + later[-1] - right
        for state in range(channels):
            later[state] = max(later[state], best)
        later[-1] = max(later[-1], best - exit_cost)
    return margins
