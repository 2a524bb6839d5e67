"""det S(I, J) as a polynomial in the unknown syndrome, by Laplace expansion with shared minors.

The expansion is worked out once, symbolically. The reference runs it in a kernel, and the
hardware's program is compiled from it.
"""

from collections import defaultdict
from dataclasses import dataclass
from functools import cached_property, lru_cache
from itertools import combinations

import numpy as np

from ..codes.field import Constants, multiply
from ..codes.gf2 import coset
from ..kernels.compiler import Array, kernel
from .plan import IndexSets

Product = tuple[int, int]


@dataclass(frozen=True)
class Expansion:
    """A straight-line program over numbered slots.

    Slot 0 holds 1, slot i < n holds S_i, and each later slot is a sum of products of earlier ones.
    """

    sums: dict[int, tuple[Product, ...]]
    coefficients: dict[int, int]
    """The slot of the coefficient of each power; the others are zero."""

    @cached_property
    def products(self) -> Array:
        """Rows of (target, factor, factor)."""
        rows = [(slot, a, b) for slot, terms in self.sums.items() for a, b in terms]
        return np.array(rows, np.uint32).reshape(-1, 3)


def exponents(n: int, unknown: int) -> dict[int, int]:
    """For each S_i that is a power of S_unknown, that power."""
    return {index: 1 << j for j, index in enumerate(coset(unknown, n))}


@lru_cache(maxsize=256)
def expand(n: int, sets: IndexSets, unknown: int) -> Expansion:
    """The cheaper of the expansions by rows and by columns."""
    both = _expand(n, sets.I, sets.J, unknown), _expand(n, sets.J, sets.I, unknown)
    return min(both, key=lambda expansion: len(expansion.products))


def _expand(n: int, rows: tuple[int, ...], columns: tuple[int, ...], unknown: int) -> Expansion:
    power_of = exponents(n, unknown)
    s0_is_zero = len(rows) % 2 == 1  # S_0 = v mod 2, and there are v + 1 rows
    slot_of: dict[tuple[Product, ...], int] = {}

    def slot(terms: set[Product]) -> int:
        key = tuple(sorted(terms))
        if len(key) == 1 and key[0][0] == 0:
            return key[0][1]
        return slot_of.setdefault(key, n + len(slot_of))

    def unknowns_in(column: int) -> tuple[int, int]:
        powers = [power_of.get((row + column) % n, 0) for row in rows]
        return len(powers) - powers.count(0), max(powers)

    # Known columns go first: their minors are single numbers, not polynomials.
    minors: dict[tuple[int, ...], dict[int, int]] = {(): {0: 0}}
    for size, column in enumerate(sorted(columns, key=unknowns_in), 1):
        larger = {}
        for subset in combinations(rows, size):
            terms: dict[int, set[Product]] = defaultdict(set)
            for at, row in enumerate(subset):
                index = (row + column) % n
                if index == 0 and s0_is_zero:
                    continue
                factor, shift = (0, power_of[index]) if index in power_of else (index, 0)
                for power, minor in minors[subset[:at] + subset[at + 1 :]].items():
                    terms[power + shift] ^= {(min(factor, minor), max(factor, minor))}
            larger[subset] = {power: slot(terms[power]) for power in sorted(terms) if terms[power]}
        minors = larger

    coefficients = minors[rows]
    needed = set(coefficients.values())
    for key, target in reversed(slot_of.items()):
        if target in needed:
            needed.update(factor for product in key for factor in product)
    return Expansion({t: key for key, t in slot_of.items() if t in needed}, coefficients)


def determinants(syndromes: Array, sets: IndexSets, unknown: int, field: Constants) -> Array:
    """For each row of ``syndromes``, the coefficients of det S(I, J), the constant first."""
    n = syndromes.shape[1]
    expansion = expand(n, sets, unknown)
    terms = np.array(list(expansion.coefficients.items()), np.int64).reshape(-1, 2)
    polynomials = np.zeros((len(syndromes), sets.degree + 1), np.int64)
    slots = np.empty(max(expansion.sums, default=n) + 1, np.int64)
    _run(syndromes, expansion.products, terms, field, slots, polynomials)
    return polynomials


@kernel
def _run(
    syndromes: Array, products: Array, terms: Array, field: Constants, slots: Array, out: Array
) -> None:
    for word in range(len(syndromes)):
        slots[:] = 0
        slots[0] = 1
        for i in range(1, syndromes.shape[1]):
            slots[i] = syndromes[word, i]
        for p in range(len(products)):
            slots[products[p, 0]] ^= multiply(slots[products[p, 1]], slots[products[p, 2]], field)
        for term in range(len(terms)):
            out[word, terms[term, 0]] = slots[terms[term, 1]]
