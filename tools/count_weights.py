"""Counts the weights of a quadratic-residue code, to check the shipped table."""

from itertools import combinations
from math import comb

import numpy as np
from quadres.golden.codes.information_sets import InformationSet
from quadres.golden.fields.error_patterns import next_combination
from quadres.golden.kernels.compiler import KernelArray, leaf_kernel
from quadres.golden.kernels.intrinsics import popcount
from quadres.golden.kernels.threads import on_all_cores
from quadres.golden.support.arguments import Integers


def recompute_weight_enumerator(n: int) -> dict[int, int]:
    """Count the low weights at the prime length n, and get the rest by Gleason's theorem."""
    size = n + 1
    # The extended code's enumerator is a polynomial in two known ones, here written in z = y².
    if n % 8 == 7:
        first = [1, 0, 14, 0, 1]
        second = [0, 0, 1, 0, -4, 0, 6, 0, -4, 0, 1]
        spacing = 4
        exponents = [(size // 8 - 3 * j, j) for j in range(size // 24 + 1)]
    else:
        first = [1, 1]
        second = [0, 1, -2, 1]
        spacing = 2
        exponents = [(size // 2 - 4 * j, j) for j in range(size // 8 + 1)]
    low = _low_weights(n, spacing * (len(exponents) - 1))

    extended = np.zeros(size // 2 + 1, object)
    for i, j in exponents:
        term = np.ones(1, object)
        for factor in [first] * i + [second] * j:
            term = np.convolve(term, np.array(factor, object))
        # Term j begins at weight spacing·j, with coefficient 1, so it settles that weight.
        extended[: len(term)] += (int(low[spacing * j]) - extended[spacing * j // 2]) * term

    # The automorphisms are transitive: a word of weight w has its parity bit set w times in size.
    counts = {}
    for half, count in enumerate(extended):
        odd = count * 2 * half // size
        counts |= {2 * half - 1: odd, 2 * half: count - odd}
    return {weight: count for weight, count in counts.items() if count}


def _low_weights(n: int, heaviest: int) -> Integers:
    """Count the extended code's words up to a weight, each from the half where it is lighter."""
    left = InformationSet(n, tuple(range(n // 2, n)))
    counts = np.zeros(heaviest + 1, np.int64)
    for ties_go_here, half in ((True, left), (False, InformationSet(n, left.checks))):
        columns = np.array(half.columns)[list(half.positions)]
        for ones in range(heaviest // 2 + ties_go_here):
            lightest = 2 * ones + (not ties_go_here)
            counts[lightest:] += _count(columns, ones, heaviest)[lightest:]
    return counts


def _count(columns: Integers, ones: int, heaviest: int) -> Integers:
    # The last few ones come from a table, sorted so that those after any bit form its tail.
    in_tail = min(ones, 4)
    in_head = min(ones - in_tail, 2)
    tails = np.array(list(combinations(range(len(columns)), in_tail)), np.int64, ndmin=2)
    table = np.bitwise_xor.reduce(columns[tails], axis=1)
    after = np.array(
        [len(table) - comb(len(columns) - i, in_tail) for i in range(len(columns) + 1)]
    )

    def from_head(head: tuple[int, ...]) -> Integers:
        counts = np.zeros(heaviest + 1, np.int64)
        checks = int(np.bitwise_xor.reduce(columns[list(head)]))
        middle = np.arange(ones - in_tail - in_head) + max(head, default=-1) + 1
        _count_tails(checks, middle, max(head, default=-1), columns, table, after, counts[ones:])
        return counts

    heads = combinations(range(len(columns) - ones + in_head), in_head)
    return np.sum(list(on_all_cores(from_head, heads)), axis=0)


@leaf_kernel
def _count_tails(
    head: int,
    middle: KernelArray,
    last: int,
    columns: KernelArray,
    table: KernelArray,
    after: KernelArray,
    counts: KernelArray,
) -> None:
    more = True
    while more:
        checks = head
        for bit in middle:
            checks, last = checks ^ columns[bit], bit
        tail = table[after[last + 1] :]
        for start in range(0, len(tail), 256):
            # Light words are rare, and a loop that only looks for one runs in vector registers.
            piece, lightest = tail[start : start + 256], 64
            for i in range(len(piece)):
                lightest = min(lightest, popcount(checks ^ piece[i]))
            if lightest >= len(counts):
                continue
            for i in range(len(piece)):
                weight = popcount(checks ^ piece[i])
                if weight < len(counts):
                    counts[weight] += 1
        more = next_combination(middle, len(columns))
