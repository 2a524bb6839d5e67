"""The soft core's fixed list of test patterns, and the sizes of its box."""

import heapq
from collections.abc import Iterator
from dataclasses import dataclass
from functools import cache, cached_property
from itertools import islice
from statistics import NormalDist
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from ..codes.distance import distance_range
from ..codes.linear import LinearCode
from ..hard.method import cyclic_method
from ..support.arguments import Bits, whole_number

MAX_EFFORT = 16_384
BOX_DELAY = 3
"""What a step puts into the box is seen so many steps later, since the hardware is a pipeline."""

_MAX_FLIPS_WITH_A_BOX = 3  # Each further flip of a basis bit costs the hardware two memories.


class ListSizes(NamedTuple):
    effort: int
    key_bits: int = 0
    partner_shift: int = 5
    """The early stop counts much on a partner only where the distance is large enough for that."""
    sigma: float = 0.5
    """The list is ordered for this noise. Less favours the few strong errors of a low FER."""
    slack_shift: int = 4


# These hold up to each length. `benchmarks/flip_lists.py` is their fit: it varies each size in
# turn, and shows what that does to the error rate and to the steps.
_QUADRATIC_RESIDUE = {
    24: ListSizes(48),
    32: ListSizes(72),
    48: ListSizes(284),
    80: ListSizes(1792, key_bits=11, sigma=0.35),
    90: ListSizes(2272, key_bits=11, partner_shift=1),
    98: ListSizes(2450, key_bits=11, partner_shift=2),
}
_OTHER_CODES = {
    24: ListSizes(48),
    32: ListSizes(256),
    48: ListSizes(560, key_bits=8, sigma=0.35),
    80: ListSizes(2900, key_bits=11, sigma=0.35),
    112: ListSizes(3900, key_bits=12, partner_shift=2),
    128: ListSizes(16_384, key_bits=13, partner_shift=1),
}
# A box and its early stop count on a large distance, which a long code with few checks lacks.
_MAX_CHECKS_WITHOUT_A_BOX = 18
_WITHOUT_A_BOX = ListSizes(560, sigma=0.35)
_MAX_CHECKS_OF_LENGTH_80 = 40


class Step(NamedTuple):
    """A test pattern. Rank 0 and key bit 0 are the least reliable."""

    ranks: tuple[int, ...]
    key_flips: int


@dataclass(frozen=True)
class FlipList:
    k: int
    key_bits: int
    """So many of the most reliable check bits are the key of the box. With none there is no box."""
    partner_shift: int
    """The early stop takes a partner to cost as much as its pattern, shifted right by this."""
    slack_shift: int
    """It also allows for the sum of the check bits' magnitudes, shifted right by this."""
    steps: tuple[Step, ...]

    @cached_property
    def max_flips(self) -> int:
        return max(1, *(len(step.ranks) for step in self.steps))

    @property
    def column_bits(self) -> int:
        """The low bits of a key. The other bits choose the row that holds an entry's mark."""
        return max(self.key_bits - 2, 0) // 2

    @cached_property
    def table(self) -> Bits:
        rows = [[*ranks, *[self.k] * (self.max_flips - len(ranks))] for ranks, _ in self.steps]
        return np.array(rows, np.uint8)

    @cached_property
    def key_flips(self) -> NDArray[np.uint16]:
        return np.array([step.key_flips for step in self.steps], np.uint16)


@cache
def _flip_list(n: int, k: int, sizes: ListSizes) -> FlipList:
    steps = islice(_steps_in_order(n, k, sizes.key_bits, sizes.sigma), sizes.effort)
    return FlipList(k, sizes.key_bits, sizes.partner_shift, sizes.slack_shift, tuple(steps))


@cache
def default_sizes(code: LinearCode) -> ListSizes:
    n, checks = code.n, code.n - code.k
    method = cyclic_method(code)
    if method and method.has_unknown_syndromes and n <= max(_QUADRATIC_RESIDUE):
        return next(sizes for longest, sizes in _QUADRATIC_RESIDUE.items() if n <= longest)
    if checks <= _MAX_CHECKS_OF_LENGTH_80:
        n = min(n, 80)
    sizes = next(sizes for longest, sizes in _OTHER_CODES.items() if n <= longest)
    if n > 32 and checks <= _MAX_CHECKS_WITHOUT_A_BOX:
        sizes = _WITHOUT_A_BOX
    # The closer two codewords can lie, the later the search may stop. A distance that the user has
    # stated is not used, since one code must have one core.
    _, lightest = distance_range(code.G)
    if lightest < 12:
        sizes = sizes._replace(partner_shift=5)
    if lightest <= 8:
        sizes = sizes._replace(slack_shift=6)
    return sizes


def flip_list(code: LinearCode, effort: int | None, sizes: ListSizes | None = None) -> FlipList:
    n, k, sizes = code.n, code.k, sizes or default_sizes(code)
    # A box pays only if its key leaves checks to weigh, and if the list cannot hold everything.
    key_bits = min(sizes.key_bits, (n - k) // 2) if 1 << k > sizes.effort else 0
    effort = sizes.effort if effort is None else whole_number("effort", effort, 1, MAX_EFFORT)
    return _flip_list(n, k, sizes._replace(effort=effort, key_bits=key_bits if key_bits > 1 else 0))


def _steps_in_order(n: int, k: int, key_bits: int, sigma: float) -> Iterator[Step]:
    """The likeliest comes first, but the weakest basis bit is flipped before the key's.

    That bit is typically stronger than the key bits. It is weaker if a light codeword lies among
    the weakest positions, and those frames set the FER at a high Eb/N0. The search would stop at a
    flip of the key, before it had tried that bit.
    """
    likeliest = _likeliest_first(n, k, key_bits, sigma)
    first_flip = Step((0,), 0)
    yield next(likeliest)
    yield first_flip
    yield from (step for step in likeliest if step != first_flip)


def _likeliest_first(n: int, k: int, key_bits: int, sigma: float) -> Iterator[Step]:
    """Yield every pattern on the key and the basis, by its bits' typical magnitudes."""
    positions = range(n - k - key_bits, n)
    quantiles = [NormalDist(1, sigma).inv_cdf((position + 0.5) / n) for position in positions]
    typical = [max(round(256 * quantile), 32) for quantile in quantiles]
    waiting: list[tuple[int, tuple[int, ...]]] = [(0, ())]
    while waiting:
        _, bits = heapq.heappop(waiting)
        ranks = tuple(bit - key_bits for bit in bits if bit >= key_bits)
        if key_bits and len(ranks) > _MAX_FLIPS_WITH_A_BOX:
            continue
        yield Step(ranks, sum(1 << bit for bit in bits if bit < key_bits))
        # Adding the next bit, or moving the last flip to it, reaches every pattern once.
        following = bits[-1] + 1 if bits else 0
        if following < len(typical):
            for later in {(*bits, following), (*bits[:-1], following)}:
                heapq.heappush(waiting, (sum(typical[bit] for bit in later), later))
