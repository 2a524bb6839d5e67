"""This module holds weight enumerators: the shipped table, and the count that reproduces it."""

from collections import Counter
from itertools import combinations
from math import comb

import numpy as np

from ..fields.error_patterns import next_combination
from ..fields.gf2 import pack_rows, row_reduce
from ..kernels.compiler import KernelArray, leaf_kernel
from ..kernels.intrinsics import lowest_bit, popcount
from ..kernels.threads import on_all_cores
from ..support import shipped
from ..support.arguments import Integers
from .catalogue import CodeLike, as_code
from .errors import NoBoundError, UnknownWeightsError
from .information_sets import InformationSet
from .linear import LinearCode
from .quadratic_residue import QRCode

_MAX_ENUMERATED = 28  # This limits the message bits or the check bits, whichever are fewer.


def weight_enumerator(code: CodeLike) -> dict[int, int]:
    """Return the number of codewords of each weight that occurs, weight 0 included.

    >>> from quadres import QRCode
    >>> weight_enumerator(QRCode(8))
    {0: 1, 4: 14, 8: 1}
    """
    code = as_code(code)
    if not (code.is_short and isinstance(code, LinearCode)):
        raise NoBoundError(f"weights are counted only for a short binary code, not for {code}")
    if not isinstance(code, QRCode) or code.shorten:
        return _enumerate(code)
    counts: Counter[int] = Counter()
    table = shipped.load("weight_enumerators")[str(code.cyclic_length)]["counts"]
    for key, count in table.items():
        weight = int(key)
        if code.extended and weight % 2:
            weight += 1
        counts[weight] += count
    return dict(counts)


def _enumerate(code: LinearCode) -> dict[int, int]:
    """Count the code's words, or else its dual's and apply the MacWilliams identity."""
    n, k = code.n, code.k
    if min(k, n - k) > _MAX_ENUMERATED:
        raise UnknownWeightsError(
            f"the weights of {code.name} are counted one by one, so it must have at most "
            f"{_MAX_ENUMERATED} message bits or check bits, not {k} and {n - k}"
        )
    if k <= _MAX_ENUMERATED:
        columns = code.columns[code.message_indices]
        counts = np.sum([_count(columns, ones, n) for ones in range(k + 1)], axis=0).tolist()
    else:
        dual = np.zeros(n + 1, np.int64)
        rows = np.pad(row_reduce(code.H, range(n))[0], ((0, 0), (0, 128 - n)))
        _count_span(pack_rows(rows[:, :64]), pack_rows(rows[:, 64:]), dual)
        counts = [
            sum(
                count * (-1) ** i * comb(w, i) * comb(n - w, j - i)
                for w, count in enumerate(dual.tolist())
                for i in range(min(j, w) + 1 if count else 0)
            )
            >> n - k
            for j in range(n + 1)
        ]
    return {weight: count for weight, count in enumerate(counts) if count}


@leaf_kernel
def _count_span(low: KernelArray, high: KernelArray, counts: KernelArray) -> None:
    """Count the weights of all sums of some rows, in Gray-code order."""
    a = b = 0
    counts[0] = 1
    for step in range(1, 1 << len(low)):
        a, b = a ^ low[lowest_bit(step)], b ^ high[lowest_bit(step)]
        counts[popcount(a) + popcount(b)] += 1


def recompute_weight_enumerator(n: int) -> dict[int, int]:
    """Return the enumerator of prime length n: the low weights by counting, and the rest by
    Gleason's theorem."""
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
    """Return the weights, up to ``heaviest``, of the codewords whose message has this many ones."""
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
