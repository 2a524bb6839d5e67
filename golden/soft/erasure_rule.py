"""Which bits the soft core takes to be erased, and when it waits for their decoding.

Let the magnitudes be in ascending order, and let d be the distance of the erasure decoder. A bit is
weak if it is under half the d-th magnitude, so that fewer than d bits are. The weak bits count as
erasures if they stand apart: the next magnitude must be over a quarter of the largest. Gaussian
noise seldom leaves such a gap, and so seldom pays for a second pass of the hard core.

The core waits for the hard core if a frame has erasures and the search's codeword is not proved to
be the best. It is proved if it costs under half the sum of the d least magnitudes, since any other
codeword differs from it in d bits.

This gives the guarantee. Let f bits be 0, let the others have the magnitude M with e of them wrong,
and let 2e + f < d. For f > 0, exactly the zeros are erasures. The codeword that was sent is the
only best one, so a wrong result of the search is never proved, and the two passes are waited for.
They find the right codeword, which wins because it is cheaper. For f = 0, the cost limit of
`cost_limit.py` does the same. Neither case depends on the length of the list.
"""

import numpy as np
from numpy.typing import NDArray

from ..support.arguments import Bits

WEAK_RATIO = 2
"""The least power of two that tells 1 from 3, as in hard 4FSK symbols."""
GAP_RATIO = 4
"""Chosen so that, beside a click at full scale, a clean frame's weakest bit still passes."""


def erased_bits(magnitudes: NDArray[np.int16], distance: int) -> Bits:
    ordered = np.sort(magnitudes, axis=1)
    is_weak = WEAK_RATIO * magnitudes < ordered[:, distance - 1, None]
    following = ordered[np.arange(len(ordered)), is_weak.sum(axis=1)]
    return (is_weak & (GAP_RATIO * following > ordered[:, -1])[:, None]).astype(np.uint8)


def min_rival_cost(magnitudes: NDArray[np.int16], distance: int) -> NDArray[np.int64]:
    """Return the least that any two codewords of a frame can cost together."""
    return np.sort(magnitudes, axis=1)[:, :distance].sum(axis=1, dtype=np.int64)
