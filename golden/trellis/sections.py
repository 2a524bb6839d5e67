"""The search for the order of the positions, and for their division into sections.

For a given order, dynamic programming finds the cheapest division (Fujiwara, Yamamoto, Kasami and
Lin, 1998). The orders tried come from light codewords, and the best are improved by swaps. Ties
between codewords break by this result, so the search is seeded and uses only integers.
"""

import random
from collections.abc import Iterator
from dataclasses import dataclass
from itertools import pairwise

import numpy as np

from ..codes.linear import LinearCode
from ..fields.gf2 import pack_rows, row_reduce
from ..kernels.compiler import KernelArray, kernel
from ..support.arguments import Bits, Integers

# One entry of each kind of table takes about so many LUT4.
ADD_COST = 8
SELECT_COST = 15
WAGNER_COST = 20
BLOCK_COST = 19

# These and the costs above are choices, which keep the search under a second and rank its results.
# Ties depend on them, so they must stay.
_MAX_BLOCK = 8
_INFORMATION_SETS, _LIGHT_WORDS = 48, 3000
_STARTS = 60
_STARTS_IMPROVED = 4
_SWAPS_PER_POSITION = 40


@dataclass(frozen=True)
class Section:
    """Some positions, as a mask. They are divided into two halves, or into blocks.

    Any two of the blocks together are a codeword, so that Wagner's rule applies to them.
    """

    positions: int
    halves: "tuple[Section, Section] | None" = None
    blocks: tuple[int, ...] = ()


def find_sections(code: LinearCode) -> Section:
    rng = random.Random(0)
    columns = code.columns, pack_rows(code.G.T)
    light = _light_codewords(code, rng)

    def cost(order: list[int]) -> int:
        return int(_divide(np.array(order), *columns)[0])

    def improved(order: list[int]) -> list[int]:
        min_cost = cost(order)
        for _ in range(_SWAPS_PER_POSITION * code.n):
            i, j = _below(code.n, rng), _below(code.n, rng)
            swapped = order.copy()
            swapped[i], swapped[j] = order[j], order[i]
            if (swapped_cost := cost(swapped)) <= min_cost:
                order, min_cost = swapped, swapped_cost
        return order

    starts = [
        _order_by(words(light, rng), code.n)
        for words in (_wagner_blocks, _disjoint_codewords, _nested_codewords)
        for _ in range(_STARTS)
    ]
    order = min(map(improved, sorted(starts, key=cost)[:_STARTS_IMPROVED]), key=cost)
    choices = _divide(np.array(order), *columns)[1]
    return _section(order, 0, code.n, choices, code.columns)


def _below(limit: int, rng: random.Random) -> int:
    """Of Python's random functions, only random() gives the same values in every version."""
    return int(rng.random() * limit)


def _light_codewords(code: LinearCode, rng: random.Random) -> Integers:
    found = []
    for _ in range(_INFORMATION_SETS):
        order = sorted(range(code.n), key=lambda _: rng.random())
        rows = np.append(pack_rows(row_reduce(code.G, order)[0]), 0)
        found.append(np.unique(rows[:, None, None] ^ rows[:, None] ^ rows))
    words = np.unique(np.concatenate(found))[1:]
    return words[np.argsort(np.bitwise_count(words), kind="stable")][:_LIGHT_WORDS]


def _lightest(words: Integers, weights: Bits, rng: random.Random) -> int:
    tied = words[weights == weights.min()]
    return int(tied[_below(len(tied), rng)])


def _disjoint(words: Integers, used: int, rng: random.Random) -> Iterator[int]:
    while len(words := words[words & used == 0]):
        word = _lightest(words, np.bitwise_count(words), rng)
        used |= word
        yield word


def _wagner_blocks(light: Integers, rng: random.Random) -> list[int]:
    block = _lightest(light, np.bitwise_count(light), rng)
    positions = sorted(positions_in(block), key=lambda _: rng.random())
    for position in positions[: len(positions) // 2]:
        block ^= 1 << position
    return [block, *_disjoint(light[light != block] ^ block, block, rng)]


def _disjoint_codewords(light: Integers, rng: random.Random) -> list[int]:
    cells = list(_disjoint(light, 0, rng))
    within = [light[light & ~(left | right) == 0] for left, right in pairwise(cells)]
    return [*cells, *(int(word) for words in within for word in words)]


def _nested_codewords(light: Integers, rng: random.Random) -> list[int]:
    chosen, used = [], 0
    while len(light := light[light & ~used != 0]):
        chosen.append(_lightest(light, np.bitwise_count(light & ~used), rng))
        used |= chosen[-1]
    return chosen


def _order_by(words: list[int], n: int) -> list[int]:
    return sorted(range(n), key=lambda position: [~word >> position & 1 for word in words])


def positions_in(mask: int) -> list[int]:
    return [position for position in range(mask.bit_length()) if mask >> position & 1]


def _section(
    order: list[int], start: int, end: int, choices: Integers, syndromes: Integers
) -> Section:
    positions = sum(1 << position for position in order[start:end])
    choice = int(choices[start, end])
    if choice > 0:
        left = _section(order, start, choice, choices, syndromes)
        return Section(positions, halves=(left, _section(order, choice, end, choices, syndromes)))
    first = order[start : start - choice]
    target = np.bitwise_xor.reduce(syndromes[first])
    blocks = [sum(1 << position for position in first)]
    block = 0
    syndrome = 0
    for position in order[start - choice : end]:
        block, syndrome = block | 1 << position, syndrome ^ syndromes[position]
        if syndrome == target:
            blocks.append(block)
            block = syndrome = 0
    return Section(positions, blocks=tuple(blocks))


@kernel
def _ranks(order: KernelArray, columns: KernelArray) -> KernelArray:
    n = len(order)
    ranks = np.zeros((n + 1, n + 1), np.int64)
    basis = np.empty(n, np.int64)
    for start in range(n):
        rank = 0
        for end in range(start, n):
            column = columns[order[end]]
            for j in range(rank):
                column ^= basis[j] if column & basis[j] & -basis[j] else 0
            basis[rank] = column
            rank += column != 0
            ranks[start, end + 1] = rank
    return ranks


@kernel
def _divide(
    order: KernelArray, columns_of_h: KernelArray, columns_of_g: KernelArray
) -> tuple[int, KernelArray]:
    """Return the least cost, and for each a and b where to halve the section order[a:b].

    A negative choice divides it into blocks instead, and is minus the length of the first.
    """
    n = len(order)
    # These are the dimensions of the code punctured to a section, and of the codewords within it.
    punctured = _ranks(order, columns_of_g)
    within = _ranks(order, columns_of_h)
    for start in range(n):
        for end in range(start + 1, n + 1):
            within[start, end] = end - start - within[start, end]
    costs = np.empty((n + 1, n + 1), np.int64)
    choices = np.zeros((n + 1, n + 1), np.int64)
    for start in range(n - 1, -1, -1):
        for end in range(start + 1, n + 1):
            costs[start, end] = 1 << 60
        target = 0
        for first in range(1, min(_MAX_BLOCK, n - start) + 1):
            target ^= columns_of_h[order[start + first - 1]]
            blocks = 0
            begun = start
            syndrome = 0
            of_blocks = 0
            for end in range(start + 1, n + 1):
                syndrome ^= columns_of_h[order[end - 1]]
                if end - begun > _MAX_BLOCK:
                    break
                if syndrome != target or end < start + first:
                    continue
                of_blocks += BLOCK_COST << min(end - begun - 1, punctured[begun, end])
                blocks = blocks + 1
                begun = end
                syndrome = 0
                entries = 1 << punctured[start, end] - (blocks - 1)
                selects = entries - (1 << punctured[start, end] - within[start, end])
                # The tables of Wagner's rule are smaller towards the blocks.
                cost = of_blocks + WAGNER_COST * min(blocks - 1, 3) * entries * 3 // 4
                cost += ADD_COST * entries + SELECT_COST * selects
                if cost < costs[start, end]:
                    costs[start, end], choices[start, end] = cost, -first
        for end in range(start + 2, n + 1):
            kept = 1 << punctured[start, end] - within[start, end]
            # Only the last selections can be folded, and uneven halves would leave few of them.
            min_length = max(3 * n // 8, 1) if end - start == n else 1
            for middle in range(start + min_length, end - min_length + 1):
                entries = 1 << punctured[start, end] - within[start, middle] - within[middle, end]
                cost = costs[start, middle] + costs[middle, end]
                cost += ADD_COST * entries + SELECT_COST * (entries - kept)
                if cost < costs[start, end]:
                    costs[start, end], choices[start, end] = cost, middle
    return costs[0, n], choices
