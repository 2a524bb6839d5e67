"""ML decoding of input without reliabilities, where the answer is the nearest codeword.

The search over the most reliable basis has nothing to go on there, but a hard decoder does. Its
answer lies within t, and so is the nearest. A codeword at the distance t + w is found by flipping
w bits first, and is the nearest if no fewer flips have found one.
"""

from itertools import chain, combinations, islice

import numpy as np

from ..codes.catalogue import as_linear_code
from ..fields.error_patterns import as_words
from ..hard.decoder import HardDecoder
from ..kernels.compiler import KernelArray, kernel
from ..kernels.threads import end_if_dropped
from ..support.arguments import Bits

# These are choices. Beyond five flips the search over the basis is no slower.
_MAX_FLIPS, _BATCH = 5, 1024


@kernel
def spreads(llrs: KernelArray) -> KernelArray:
    """Return each frame's largest magnitude over its least, or infinity if that is 2 or more."""
    ratios = np.full(len(llrs), np.inf)
    for frame in range(len(llrs)):
        smallest, largest = np.inf, 0.0
        for llr in llrs[frame]:
            smallest = min(smallest, abs(llr))
            largest = max(largest, abs(llr))
            if largest >= 2 * smallest:
                break
        else:
            ratios[frame] = largest / smallest
    return ratios


def beyond_the_radius(hard: HardDecoder, word: Bits) -> tuple[Bits | None, int]:
    """Return a nearest codeword unless all are far off, and the number of words tried."""
    tried = 0
    code, t = as_linear_code(hard.code, "ml"), hard.radius
    is_even = not (code.G.sum(axis=1) % 2).any()
    parity = int(code.invert(word).sum()) % 2
    for flips in range(1, _MAX_FLIPS + 1):
        if is_even and (t + flips) % 2 != parity:
            continue  # Every codeword has even weight.
        # Of so few blocks of positions, one must hold that many of the t + flips errors.
        count = (t + flips - 1) // (flips - 1) if flips > 1 else 1
        blocks = (range(first, code.n, count) for first in range(count))
        positions = chain.from_iterable(
            chosen for block in blocks for chosen in combinations(block, flips)
        )
        while len(some := np.fromiter(islice(positions, _BATCH * flips), np.int64)):
            end_if_dropped()
            fields = hard.decode_checked(word ^ as_words(some.reshape(-1, flips), code.n))
            if fields["ok"].any():
                first = int(fields["ok"].argmax())
                return fields["codeword"][first], tried + first + 1
            tried += len(fields["ok"])
    return None, tried
