"""Which of the cuts gathered so far a vertex violates, and by how much."""

import numpy as np

from ..kernels.compiler import KernelArray, inlined, leaf_kernel
from ..kernels.intrinsics import popcount, shift_right
from ..kernels.vectors import signed_sum
from .work import SIDE_BY_SIDE, Work

ONE = 250  # This is 1.0 in fixed point. It is so small that a sum of 129 of them fits 16 bits.


@inlined
def excess_over(cuts: KernelArray, cut: int, vertex: KernelArray, n: int) -> float:
    excess = 1.0
    for word in range((n + 63) >> 6):
        plus = cuts[np.uint32(cut), 2 + word]
        minus = cuts[np.uint32(cut), word] ^ plus
        if n - 64 * word <= 32:
            excess += signed_sum(vertex, 64 * word, plus, minus, 32) - popcount(plus)
        else:
            excess += signed_sum(vertex, 64 * word, plus, minus, 64) - popcount(plus)
    return excess


@leaf_kernel
def tabulate(first: int, count: int, n: int, work: Work) -> None:
    for cut in range(first, count):
        for i in range(n):
            inside = shift_right(work.cuts[cut, i >> 6], i & 63) & 1
            plus = shift_right(work.cuts[cut, 2 + (i >> 6)], i & 63) & 1
            work.signs[i, cut] = 2 * plus - inside
        work.limits[cut] = ONE * (popcount(work.cuts[cut, 2]) + popcount(work.cuts[cut, 3]) - 1)


@leaf_kernel
def find_violated(x: KernelArray, count: int, work: Work) -> int:
    """List in ``work.watched`` the cuts that x may violate, all tried at once in short integers."""
    slacks = work.slacks
    terms = 0
    listed = 0
    padded_count = count + -count % SIDE_BY_SIDE
    for cut in range(padded_count):
        slacks[cut] = work.limits[cut]
    for i in range(len(x)):
        work.order[np.uint32(terms)] = i
        terms += x[i] * ONE >= 0.5
    for i in work.order[:terms]:
        signs, level = work.signs[i], np.int16(x[i] * ONE + 0.5)
        for cut in range(padded_count):
            slacks[cut] -= signs[cut] * level
    rounding = 1.0
    for i in range(len(x)):
        rounding += abs(x[i] * ONE - np.floor(x[i] * ONE + 0.5))
    margin = np.int16(rounding)
    for cut in range(count):
        work.watched[np.uint32(listed)] = cut
        listed += slacks[cut] <= margin
    return listed
