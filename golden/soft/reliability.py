"""Hard decisions and reliabilities, in a form that does not depend on the LLRs' scale.

A codeword's cost is the sum of the reliabilities of the bits in which it differs from the hard
decision; the most likely codeword is the cheapest.
"""

import numpy as np

from ..kernels.compiler import KernelArray, inlined, kernel, leaf_kernel
from ..kernels.intrinsics import bits_to_float, float_to_bits, lowest_bit
from ..kernels.vectors import COUNTED_KEYS, WIDE_WORDS, count_below, xor_where

# Scaling the LLRs changes their ratios in the last bit or so. Rounding these bits away makes the
# ratios, and with them every later tie, the same at any scale.
_DROPPED_BITS = 18
_MAGNITUDE = (1 << 63) - 1
_INFINITY = 0x7FF << 52
_MAX_BITS = 128  # A word has at most so many bits.


@leaf_kernel
def split_llrs(llrs: KernelArray, decisions: KernelArray, reliabilities: KernelArray) -> None:
    """Write one frame's hard decisions, and its magnitudes relative to the largest finite one."""
    largest = 1  # Magnitudes order as their bit patterns do, and integers vectorise.
    for i in range(len(llrs)):
        decisions[i] = llrs[i] < 0
        magnitude = float_to_bits(llrs[i]) & _MAGNITUDE
        largest = max(largest, magnitude if magnitude < _INFINITY else 0)
    for i in range(len(llrs)):
        ratio = float_to_bits(abs(llrs[i]) / bits_to_float(largest))
        rounded = ratio + (1 << _DROPPED_BITS - 1) >> _DROPPED_BITS << _DROPPED_BITS
        reliabilities[i] = bits_to_float(rounded)


@kernel
def ranking_scratch(n: int) -> KernelArray:
    return np.zeros((2, n + -n % COUNTED_KEYS), np.int32)


@leaf_kernel
def rank(
    reliabilities: KernelArray, scratch: KernelArray, order: KernelArray, ranked: KernelArray
) -> None:
    """Write the indices and values from the least reliable up; of equals, the earlier first.

    Counting has no branch to mispredict, which at these lengths beats any sort. It is done on
    rounded values, and the few that rounding has swapped are then put right.
    """
    n = len(reliabilities)
    keys = scratch[0]
    positions = scratch[1]
    for i in range(n):
        keys[i] = np.float32(reliabilities[i]).view(np.int32) & -_MAX_BITS | i
    for start in range(0, n, COUNTED_KEYS):
        count_below(keys, start, n, positions)
    for i in range(n):
        position = np.uint32(positions[i])
        order[position], ranked[position] = i, reliabilities[i]
    for i in range(1, n):
        while i and ranked[np.uint32(i - 1)] > ranked[np.uint32(i)]:
            order[i - 1], order[i] = order[i], order[i - 1]
            ranked[i - 1], ranked[i] = ranked[i], ranked[i - 1]
            i -= 1


@leaf_kernel
def padded(n: int) -> int:
    return n + -n % WIDE_WORDS


@leaf_kernel
def is_provably_best(
    cost: float, differs: KernelArray, weight: int, ranked: KernelArray, d: int
) -> bool:
    """Taipale and Pursley's test, for a codeword ``weight`` bits from the hard decision.

    Any other codeword is d bits from this one, so it differs from the hard decision in at least
    d - weight bits where this one agrees. ``differs`` and ``ranked`` are in order of reliability.
    """
    bound, missing = 0.0, d - weight
    for i in range(len(ranked)):
        if missing <= 0:
            break
        bound += 0.0 if differs[i] else ranked[i]
        missing -= 1 - np.int64(differs[i])
    return cost <= bound and cost < np.inf


@leaf_kernel
def is_clearly_best(reliabilities: KernelArray, changed: KernelArray, d: int) -> bool:
    """Apply a weaker form of that condition which needs no ranking, for the bits ``changed``.

    For any level, the m least values add up to at least m times the level, less all shortfalls.
    """
    # The level is a typical m-th least magnitude. Whole units let the sum vectorise.
    level, unit = 0.22, 2.0**-40
    shortfall = len(reliabilities)
    for i in range(len(reliabilities)):
        shortfall += int(max(level - reliabilities[i], 0.0) / unit)
    cost, bound = 0.0, (d - len(changed)) * level - shortfall * unit
    for i in changed:
        cost, bound = cost + reliabilities[i], bound + max(level - reliabilities[i], 0.0)
    return cost < bound


@kernel
def rank_all(llrs: KernelArray) -> tuple[KernelArray, KernelArray, KernelArray]:
    decisions = np.empty(llrs.shape, np.uint8)
    reliabilities = np.empty(llrs.shape)
    order = np.empty(llrs.shape, np.int64)
    ranked = np.empty(llrs.shape[1])
    scratch = ranking_scratch(llrs.shape[1])
    for frame in range(len(llrs)):
        split_llrs(llrs[frame], decisions[frame], reliabilities[frame])
        rank(reliabilities[frame], scratch, order[frame], ranked)
    return decisions, reliabilities, order


@inlined
def eliminate_column(columns: KernelArray, i: int, n: int, used: int) -> int:
    """Do one step of Gaussian elimination on n columns of H, and on the syndrome after them.

    Return the row of column i's pivot, which is none of the ``used`` ones; or -1 if the column
    depends on earlier ones, so that its bit belongs to the basis.
    """
    column = columns[i]
    if column & ~used == 0:
        return -1
    row = lowest_bit(column & ~used)
    for start in range(i & -WIDE_WORDS, n + 1, WIDE_WORDS):
        xor_where(columns, start, 1 << row, column ^ 1 << row)
    return row
