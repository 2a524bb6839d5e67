"""Binary vector spaces whose vectors are integers. Bit i of a word is its place i.

A basis is in echelon form: a vector's pivot is its lowest set bit, and no later vector has it.
"""

from collections.abc import Iterable, Sequence

Basis = tuple[int, ...]


def reduced(word: int, basis: Basis) -> int:
    """The one member of the word's coset that is zero at every pivot."""
    for vector in basis:
        if word & vector & -vector:
            word ^= vector
    return word


def extension(basis: Basis, words: Iterable[int]) -> Basis:
    """The vectors to put after ``basis``, so that it spans the words too."""
    added: Basis = ()
    for word in words:
        if remainder := reduced(word, basis + added):
            added += (remainder,)
    return added


def span(vectors: Sequence[int]) -> list[int]:
    """All sums. Bit j of a sum's index says whether it includes vector j."""
    sums = [0]
    for vector in vectors:
        sums += [word ^ vector for word in sums]
    return sums


def words_within(rows: Iterable[int], places: int) -> list[int]:
    """Generators of those sums of ``rows`` that are zero outside the mask ``places``."""
    outside: list[int] = []
    inside = []
    for row in rows:
        for earlier in outside:
            part = earlier & ~places
            if row & part & -part:
                row ^= earlier
        if row & ~places:
            outside.append(row)
        else:
            inside.append(row)
    return inside
