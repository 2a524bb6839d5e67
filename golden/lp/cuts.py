"""Finds parity inequalities that a point violates: the cuts of the LP decoders.

The variables say where the codeword differs from the hard decision, so every cost is positive
and the search starts at zero. A check is a row of bits, with its parity in one more column. For
each subset V of its bits with the wrong parity, sum(x over V) - sum(x over the rest) <= |V| - 1.
"""

import numpy as np

from ..kernels.compiler import KernelArray, leaf_kernel
from ..kernels.intrinsics import lowest_bit, popcount, shift_right
from ..support.arguments import Bits, Floats, Integers

ALP, SALP, ACG_ALP = range(3)
# These tolerances are choices: far above the simplex's rounding, and far below any real fraction.
INTEGRAL = 1e-7
_VIOLATED = 1e-6

# A check is (low bits, high bits, parity). A cut is (its check's two words, V's two words).
CHECK_WORDS, CUT_WORDS = 3, 4


def packed(rows: Bits) -> Integers:
    wide = np.pad(rows, ((0, 0), (0, 64 * CHECK_WORDS - rows.shape[1])))
    return np.ascontiguousarray(np.packbits(wide, axis=1, bitorder="little")).view(np.int64)


@leaf_kernel
def as_two_words(values: KernelArray, threshold: float) -> tuple[int, int]:
    low = high = 0
    for i in range(min(len(values), 64)):
        low |= np.int64(values[i] > threshold) << i
    for i in range(64, len(values)):
        high |= np.int64(values[i] > threshold) << i - 64
    return int(low), int(high)


@leaf_kernel
def set_parities(checks: KernelArray, flipped: KernelArray) -> None:
    low, high = as_two_words(flipped, 0.5)
    for row in range(len(checks)):
        checks[row, 2] = (popcount(checks[row, 0] & low) + popcount(checks[row, 1] & high)) & 1


@leaf_kernel
def find_cuts(
    x: KernelArray,
    checks: KernelArray,
    method: int,
    redundant: KernelArray,
    order: KernelArray,
    cuts: KernelArray,
) -> int:
    """Write one round's cuts, at most one for each check, and return their number.

    If the given checks yield none, SALP and ACG-ALP go on to redundant ones: sums of checks that
    hold few fractional bits. ``redundant`` and ``order`` are scratch.
    """
    count = _cuts_from(x, checks, len(x), cuts)
    if count or method == ALP:
        return count
    fractional = 0
    for i in range(len(x)):
        if INTEGRAL < x[i] <= 1 - INTEGRAL:
            # SALP eliminates the columns as they come, and ACG-ALP those nearest to 1/2 first.
            at = fractional
            while method == ACG_ALP and at and abs(x[order[at - 1]] - 0.5) > abs(x[i] - 0.5) + 1e-9:
                order[at] = order[at - 1]
                at -= 1
            order[at] = i
            fractional += 1
    if not fractional:
        return 0
    _eliminate(checks, order[:fractional], redundant)
    # SALP uses only the checks with a single fractional bit, which always give a cut.
    return _cuts_from(x, redundant, 1 if method == SALP else len(x), cuts)


@leaf_kernel
def _eliminate(checks: KernelArray, columns: KernelArray, rows: KernelArray) -> None:
    for row in range(len(checks)):
        for word in range(CHECK_WORDS):
            rows[row, word] = checks[row, word]
    rank = 0
    for column in columns:
        word, bit = column >> 6, column & 63
        pivot = rank
        while pivot < len(rows) and not shift_right(rows[pivot, word], bit) & 1:
            pivot += 1
        if pivot == len(rows):
            continue
        low = rows[pivot, 0]
        high = rows[pivot, 1]
        parity = rows[pivot, 2]
        rows[pivot, 0], rows[pivot, 1], rows[pivot, 2] = rows[rank, 0], rows[rank, 1], rows[rank, 2]
        for row in range(len(rows)):
            has_bit = -(shift_right(rows[row, word], bit) & 1)
            rows[row, 0] ^= low & has_bit
            rows[row, 1] ^= high & has_bit
            rows[row, 2] ^= parity & has_bit
        rows[rank, 0], rows[rank, 1], rows[rank, 2] = low, high, parity
        rank += 1


@leaf_kernel
def _cuts_from(x: KernelArray, checks: KernelArray, max_fractional: int, cuts: KernelArray) -> int:
    """Zhang and Siegel's search: round x, then correct the parity at the bit nearest to 1/2."""
    ones_low, ones_high = as_two_words(x, 0.5)
    above_zero = as_two_words(x, INTEGRAL)
    at_one = as_two_words(x, 1 - INTEGRAL)
    fractional_low, fractional_high = above_zero[0] ^ at_one[0], above_zero[1] ^ at_one[1]
    count = 0
    for row in range(len(checks)):
        low, high = checks[row, 0], checks[row, 1]
        if popcount(low & fractional_low) + popcount(high & fractional_high) > max_fractional:
            continue
        distance = 0.0
        nearest = -1
        nearest_gap = 0.0
        for base, bits in ((0, low & fractional_low), (64, high & fractional_high)):
            while bits and distance < 1:
                i = base + lowest_bit(bits)
                gap = min(x[i], 1 - x[i])
                distance += gap
                if gap > nearest_gap:
                    nearest, nearest_gap = i, gap
                bits &= bits - 1
        v_low, v_high = low & ones_low, high & ones_high
        if (popcount(v_low) + popcount(v_high)) & 1 == checks[row, 2]:
            if nearest < 0:
                continue
            distance += 1 - 2 * nearest_gap
            v_low ^= np.int64(nearest < 64) << (nearest & 63)
            v_high ^= np.int64(nearest >= 64) << (nearest & 63)
        if distance < 1 - _VIOLATED:
            cuts[count, 0] = low
            cuts[count, 1] = high
            cuts[count, 2] = v_low
            cuts[count, 3] = v_high
            count += 1
    return count


def as_inequalities(cuts: Integers, n: int) -> tuple[Floats, Floats]:
    """Return (A, b) of A·x <= b."""
    bits = np.unpackbits(np.ascontiguousarray(cuts).view(np.uint8), axis=1, bitorder="little")
    support = bits[:, :n].astype(float)
    subset = bits[:, 128 : 128 + n].astype(float)
    return 2 * subset - support, subset.sum(axis=1) - 1
