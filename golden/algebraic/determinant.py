"""det S(I, J) as a polynomial in the unknown syndrome, by Laplace expansion.

The expansion is worked out once, symbolically. The reference runs it in a kernel, and the
hardware's program is compiled from it.
"""

from collections import defaultdict
from collections.abc import Iterable
from dataclasses import dataclass
from functools import cache, cached_property, lru_cache
from itertools import combinations

import numpy as np
from numpy.typing import NDArray

from ..fields.field import Constants, multiply
from ..fields.gf2 import coset
from ..kernels.compiler import KernelArray, kernel
from ..support.arguments import Integers
from .plan import IndexSets

Product = tuple[int, int]


@dataclass(frozen=True)
class Expansion:
    """A program. Slot 0 holds 1, slot i < n holds S_i, and a later one sums earlier products."""

    sums: dict[int, tuple[Product, ...]]
    coefficients: dict[int, int]
    """The slot of the coefficient of each power; the others are zero."""

    @cached_property
    def products(self) -> NDArray[np.uint32]:
        rows = [(slot, a, b) for slot, terms in self.sums.items() for a, b in terms]
        return np.array(rows, np.uint32).reshape(-1, 3)


def exponents(n: int, unknown: int) -> dict[int, int]:
    return {index: 1 << j for j, index in enumerate(coset(unknown, n))}


@lru_cache(maxsize=256)
def expand(n: int, sets: IndexSets, unknown: int) -> Expansion:
    """Return the cheapest of some orders of expansion; with I = J, of the determinant's root."""
    if sets.I == sets.J:
        orders = [sets.I[i:] + sets.I[:i] for i in range(len(sets.I))]
        tried = [_Builder(n, unknown, len(sets.I)).root(order) for order in orders]
    else:
        pairs = (sets.I, sets.J), (sets.J, sets.I)
        tried = [_Builder(n, unknown, len(sets.I)).determinant(*pair) for pair in pairs]
    return min(tried, key=lambda expansion: len(expansion.products))


# A polynomial maps each power to the slot of its coefficient.
_Polynomial = dict[int, int]


class _Builder:
    def __init__(self, n: int, unknown: int, size: int) -> None:
        self._n, self._power_of = n, exponents(n, unknown)
        self._s0_is_zero = size % 2 == 1  # S_0 = v mod 2, and there are v + 1 rows
        self._slot_of: dict[tuple[Product, ...], int] = {}

    def _slot(self, terms: set[Product]) -> int:
        key = tuple(sorted(terms))
        if len(key) == 1 and key[0][0] == 0:
            return key[0][1]
        return self._slot_of.setdefault(key, self._n + len(self._slot_of))

    def _sum(self, parts: Iterable[tuple[int, _Polynomial]]) -> _Polynomial:
        terms: dict[int, set[Product]] = defaultdict(set)
        for index, polynomial in parts:
            index %= self._n
            if index == 0 and self._s0_is_zero:
                continue
            factor, shift = (0, self._power_of[index]) if index in self._power_of else (index, 0)
            for power, slot in polynomial.items():
                terms[power + shift] ^= {(min(factor, slot), max(factor, slot))}
        return {power: self._slot(terms[power]) for power in sorted(terms) if terms[power]}

    def determinant(self, rows: tuple[int, ...], columns: tuple[int, ...]) -> Expansion:
        def unknowns_in(column: int) -> tuple[int, int]:
            powers = [self._power_of.get((row + column) % self._n, 0) for row in rows]
            return len(powers) - powers.count(0), max(powers)

        # Known columns go first: their minors are single numbers, not polynomials.
        minors: dict[tuple[int, ...], _Polynomial] = {(): {0: 0}}
        for size, column in enumerate(sorted(columns, key=unknowns_in), 1):
            minors = {
                subset: self._sum(
                    (row + column, minors[subset[:at] + subset[at + 1 :]])
                    for at, row in enumerate(subset)
                )
                for subset in combinations(rows, size)
            }
        return self._finished(minors[rows])

    def root(self, indices: tuple[int, ...]) -> Expansion:
        """In a symmetric matrix each permutation cancels its inverse, unless it is its own.

        What is left is a square, since the diagonal holds S_2i = S_i². Its root is the sum, over
        all ways to pair off some indices, of S_(i+j) for each pair times S_i for each single.
        """

        @cache
        def over(left: tuple[int, ...]) -> _Polynomial:
            if not left:
                return {0: 0}
            first, rest = left[0], left[1:]
            paired = [(first + j, over(rest[:at] + rest[at + 1 :])) for at, j in enumerate(rest)]
            return self._sum([(first, over(rest)), *paired])

        return self._finished(over(indices))

    def _finished(self, coefficients: _Polynomial) -> Expansion:
        needed = set(coefficients.values())
        for key, target in reversed(self._slot_of.items()):
            if target in needed:
                needed.update(factor for product in key for factor in product)
        return Expansion({t: key for key, t in self._slot_of.items() if t in needed}, coefficients)


def determinants(syndromes: Integers, sets: IndexSets, unknown: int, field: Constants) -> Integers:
    """For each row of ``syndromes``, return the coefficients of det S(I, J), the constant first."""
    powers, coefficients = sparse_determinants(syndromes, sets, unknown, field)
    polynomials = np.zeros((len(syndromes), sets.degree + 1), np.int64)
    polynomials[:, list(powers)] = coefficients
    return polynomials


def sparse_determinants(
    syndromes: Integers, sets: IndexSets, unknown: int, field: Constants
) -> tuple[tuple[int, ...], Integers]:
    """Return the powers that det S(I, J) can have, and their coefficients for each row."""
    n = syndromes.shape[1]
    expansion = expand(n, sets, unknown)
    wanted = np.array(list(expansion.coefficients.values()), np.int64)
    coefficients = np.empty((len(syndromes), len(wanted)), np.int64)
    slots = np.empty(max(expansion.sums, default=n) + 1, np.int64)
    _run(syndromes, expansion.products, wanted, field, slots, coefficients)
    return tuple(expansion.coefficients), coefficients


@kernel
def _run(
    syndromes: KernelArray,
    products: KernelArray,
    wanted: KernelArray,
    field: Constants,
    slots: KernelArray,
    out: KernelArray,
) -> None:
    for word in range(len(syndromes)):
        slots[:] = 0
        slots[0] = 1
        for i in range(1, syndromes.shape[1]):
            slots[i] = syndromes[word, i]
        for p in range(len(products)):
            slots[products[p, 0]] ^= multiply(slots[products[p, 1]], slots[products[p, 2]], field)
        for term in range(len(wanted)):
            out[word, term] = slots[wanted[term]]
