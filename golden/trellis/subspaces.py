"""Binary vector spaces whose vectors are integers, with bit i for position i.

A basis is in echelon form: a vector's pivot is its lowest set bit, and no later vector has it.
"""

from collections.abc import Iterable, Sequence

Basis = tuple[int, ...]


def reduced(word: int, basis: Basis) -> int:
    """Return the one member of the word's coset that is zero at every pivot."""
    for vector in basis:
        if word & vector & -vector:
            word ^= vector
    return word


def extension(basis: Basis, words: Iterable[int]) -> Basis:
    """Return the vectors to put after ``basis``, so that it spans the words too."""
    added: Basis = ()
    for word in words:
        if remainder := reduced(word, basis + added):
            added += (remainder,)
    return added


def span(vectors: Sequence[int]) -> list[int]:
    """Return all sums. Bit j of a sum's index says whether it includes vector j."""
    sums = [0]
    for vector in vectors:
        sums += [word ^ vector for word in sums]
    return sums


def words_within(rows: Iterable[int], positions: int) -> list[int]:
    """Return generators of those sums of ``rows`` that are zero outside the mask ``positions``."""
    outside: list[int] = []
    inside = []
    for row in rows:
        for earlier in outside:
            part = earlier & ~positions
            if row & part & -part:
                row ^= earlier
        if row & ~positions:
            outside.append(row)
        else:
            inside.append(row)
    return inside
