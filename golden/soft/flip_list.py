"""The soft core's fixed list of test patterns, and the sizes of its box."""

import heapq
from collections.abc import Iterator
from dataclasses import dataclass
from functools import cache, cached_property
from itertools import islice
from statistics import NormalDist
from typing import NamedTuple

import numpy as np

from ..kernels.compiler import Array
from ..support.arguments import whole_number

MOST_EFFORT = 16_384
SLACK_SHIFT = 4
"""The early stop allows for a sixteenth of the check bits' magnitudes."""
BOX_DELAY = 3
"""What a step puts into the box is seen so many steps later, since the hardware is a pipeline."""

_MOST_FLIPS_WITH_A_BOX = 3  # of basis bits; each costs the hardware two memories


class _Sizes(NamedTuple):
    effort: int
    key_bits: int = 0
    partner_shift: int = 5
    """The early stop counts much on a partner only where the distance is large enough for that."""
    sigma: float = 0.5
    """Of the noise for which the list is ordered. Less favours a few strong errors, which are what
    a code of small distance meets at a low FER."""


# Up to each length. The first are tuned to those codes, and to the hard decoder beside the list.
_QUADRATIC_RESIDUE = {
    24: _Sizes(48),
    32: _Sizes(72),
    48: _Sizes(284),
    80: _Sizes(1792, key_bits=11, sigma=0.35),
    90: _Sizes(2272, key_bits=11, partner_shift=1),
    98: _Sizes(2450, key_bits=11, partner_shift=2),
}
_OTHER_CODES = {
    24: _Sizes(48),
    32: _Sizes(256),
    48: _Sizes(560, key_bits=8, sigma=0.35),
    80: _Sizes(2900, key_bits=11, sigma=0.35),
    112: _Sizes(3900, key_bits=12, partner_shift=2),
    128: _Sizes(16_384, key_bits=13, partner_shift=1),
}


class Step(NamedTuple):
    """A test pattern. Rank 0 is the least reliable basis bit, and key bit 0 the least reliable."""

    ranks: tuple[int, ...]
    key_flips: int
    """A mask."""


@dataclass(frozen=True)
class FlipList:
    k: int
    key_bits: int
    """So many of the most reliable check bits are the key of the box. With none there is no box."""
    partner_shift: int
    """The early stop takes a partner to cost as much as its pattern, shifted right by this."""
    steps: tuple[Step, ...]

    @cached_property
    def most_flips(self) -> int:
        return max(1, *(len(step.ranks) for step in self.steps))

    @property
    def column_bits(self) -> int:
        """The low bits of a key. The marks of the taken entries are kept in rows, by the others."""
        return max(self.key_bits - 2, 0) // 2

    @cached_property
    def table(self) -> Array:
        """The ranks of each step. k stands for none."""
        rows = [[*ranks, *[self.k] * (self.most_flips - len(ranks))] for ranks, _ in self.steps]
        return np.array(rows, np.uint8)

    @cached_property
    def key_flips(self) -> Array:
        return np.array([step.key_flips for step in self.steps], np.uint16)


@cache
def _flip_list(n: int, k: int, sizes: _Sizes) -> FlipList:
    steps = islice(_likeliest_first(n, k, sizes.key_bits, sizes.sigma), sizes.effort)
    return FlipList(k, sizes.key_bits, sizes.partner_shift, tuple(steps))


def flip_list(n: int, k: int, effort: int | None, *, quadratic_residue: bool) -> FlipList:
    """The first ``effort`` steps, or all that there are."""
    defaults = _QUADRATIC_RESIDUE if quadratic_residue else _OTHER_CODES
    sizes = next(entry for longest, entry in defaults.items() if n <= longest)
    # A box pays only if its key leaves checks to weigh, and if the list cannot hold everything.
    key_bits = min(sizes.key_bits, (n - k) // 2) if 1 << k > sizes.effort else 0
    effort = sizes.effort if effort is None else whole_number("effort", effort, 1, MOST_EFFORT)
    return _flip_list(n, k, sizes._replace(effort=effort, key_bits=key_bits if key_bits > 1 else 0))


def _likeliest_first(n: int, k: int, key_bits: int, sigma: float) -> Iterator[Step]:
    """Every pattern on the key and the basis, by the magnitudes that its bits typically have."""
    places = range(n - k - key_bits, n)
    quantiles = [NormalDist(1, sigma).inv_cdf((place + 0.5) / n) for place in places]
    typical = [max(round(256 * quantile), 32) for quantile in quantiles]
    waiting: list[tuple[int, tuple[int, ...]]] = [(0, ())]
    while waiting:
        _, bits = heapq.heappop(waiting)
        ranks = tuple(bit - key_bits for bit in bits if bit >= key_bits)
        if key_bits and len(ranks) > _MOST_FLIPS_WITH_A_BOX:
            continue
        yield Step(ranks, sum(1 << bit for bit in bits if bit < key_bits))
        # Adding the next bit, or moving the last flip to it, reaches every pattern once.
        following = bits[-1] + 1 if bits else 0
        if following < len(typical):
            for later in {(*bits, following), (*bits[:-1], following)}:
                heapq.heappush(waiting, (sum(typical[bit] for bit in later), later))
