"""The soft core's fixed list of guesses at which of the most reliable bits are wrong."""

import heapq
from collections.abc import Iterator
from dataclasses import dataclass
from functools import cache, cached_property
from itertools import islice
from math import comb
from statistics import NormalDist
from typing import NamedTuple

import numpy as np

from ..kernels.compiler import Array
from ..support.arguments import whole_number

MOST_EFFORT = 16_384
SLACK_SHIFT = 4
"""The early stop allows for a sixteenth of the check bits' magnitudes."""

# Up to each length: (lanes, default effort).
_DEFAULTS = {24: (1, 48), 32: (1, 256), 48: (2, 560), 80: (4, 2900), 128: (8, 3900)}
_SIGMA = 0.5  # of the noise for which the list is ordered; from 0.3 to 0.6 it hardly matters


class Step(NamedTuple):
    """Flip the basis bits of the ranks ``shared``, and in lane l also rank ``first`` + l.

    Rank 0 is the least reliable basis bit. The very first step flips nothing: ``first`` is None.
    """

    shared: tuple[int, ...]
    first: int | None


@dataclass(frozen=True)
class FlipList:
    k: int
    lanes: int
    steps: tuple[Step, ...]

    @cached_property
    def most_shared(self) -> int:
        return max(1, *(len(step.shared) for step in self.steps))

    def guesses(self, step: Step) -> list[tuple[int, ...]]:
        """The ranks that each lane flips. A rank that comes twice cancels, and never wins."""
        if step.first is None:
            return [()]
        last = min(step.first + self.lanes, self.k)
        return [(rank, *step.shared) for rank in range(step.first, last)]

    @cached_property
    def table(self) -> Array:
        """A row for each step: first, then the shared ranks. k stands for none."""
        rows = [[self.k if first is None else first, *shared] for shared, first in self.steps]
        return np.array(
            [row + [self.k] * (1 + self.most_shared - len(row)) for row in rows], np.uint8
        )

    def sure_errors(self, distance: int, checks: int) -> int:
        """The errors that are always corrected among bits of equal magnitude.

        Every set of so many flips must be listed, and no wrong codeword cheap enough to end the
        search before its turn.
        """
        listed = {
            frozenset(g) for s in self.steps for g in self.guesses(s) if len(set(g)) == len(g)
        }
        errors = 0
        while (
            2 * (more := errors + 1) < distance
            and sum(len(guess) == more for guess in listed) == comb(self.k, more)
            and distance - more > self._widest_before_last(more) + checks / (1 << SLACK_SHIFT)
        ):
            errors = more
        return errors

    def _widest_before_last(self, size: int) -> int:
        """The most flips in any step up to the last one whose guesses have ``size`` of them."""
        sizes = [len(self.guesses(step)[0]) for step in self.steps]
        return max(sizes[: 1 + max((i for i, own in enumerate(sizes) if own <= size), default=0)])


@cache
def _flip_list(n: int, k: int, lanes: int, effort: int) -> FlipList:
    return FlipList(k, lanes, tuple(islice(_likeliest_first(n, k, lanes), effort)))


def flip_list(n: int, k: int, effort: int | None = None) -> FlipList:
    """The first ``effort`` steps, or all that there are."""
    lanes, default = next(entry for longest, entry in _DEFAULTS.items() if n <= longest)
    effort = default if effort is None else whole_number("effort", effort, 1, MOST_EFFORT)
    return _flip_list(n, k, lanes, effort)


def _likeliest_first(n: int, k: int, lanes: int) -> Iterator[Step]:
    """Every step, in the order of the magnitudes that its ranks typically have."""
    quantiles = [NormalDist(1, _SIGMA).inv_cdf((n - k + rank + 0.5) / n) for rank in range(k)]
    typical = [max(round(256 * quantile), 32) for quantile in quantiles]

    def entry(*ranks: int) -> tuple[int, tuple[int, ...]]:
        return sum(typical[rank] for rank in ranks), ranks

    yield Step((), None)
    waiting = [entry(0)]
    seen: set[tuple[int, ...]] = {(0,)}
    while waiting:
        first, *shared = ranks = heapq.heappop(waiting)[1]
        yield Step(tuple(shared), first)
        # Its successors move one flip to a more reliable bit, or add the cheapest flip.
        moved = [
            (*ranks[:i], rank + (1 if i else lanes), *ranks[i + 1 :])
            for i, rank in enumerate(ranks)
        ]
        for later in (*moved, (0, max(first, 1), *shared)):
            if later not in seen and later[-1] < k and list(later) == sorted(set(later)):
                seen.add(later)
                heapq.heappush(waiting, entry(*later))
