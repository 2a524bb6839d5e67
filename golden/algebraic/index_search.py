"""The paper's Algorithm 1, which searches for index sets."""

from collections import Counter
from itertools import combinations, permutations

from ..codes.catalogue import CodeLike, as_short_code
from ..codes.quadratic_residue import QRCode
from ..support.arguments import whole_number
from .determinant import exponents
from .plan import IndexSets


def algorithm_1(code: CodeLike, weight: int) -> IndexSets | None:
    """Run the paper's Algorithm 1: sets whose determinant is never the zero polynomial.

    The unknown is the first syndrome whose index is not a residue. Return None if no sets pass
    step 6. The time grows steeply with ``weight``; up to 4 it is seconds.
    """
    code = as_short_code(code, "algorithm_1")
    if not isinstance(code, QRCode):
        raise ValueError(f"code must be a quadratic-residue code, not {code.name}")
    n = code.cyclic_length
    size = whole_number("weight", weight, 1, code.t) + 1
    unknown = min(set(range(1, n)) - set(code.residues))
    power_of = exponents(n, unknown)
    usable = {0, *code.residues, *power_of}  # step 1
    for rows in combinations(sorted(usable), size):  # step 2
        shared = [j for j in range(n) if all((i + j) % n in usable for i in rows)]  # step 3
        for columns in combinations(shared, size):  # step 4
            if not any((i + j) % n in power_of for i in rows for j in columns):  # step 5
                continue
            terms = monomials_of(n, rows, columns, power_of)
            if has_lone_monic_term(terms):  # step 6
                return IndexSets(rows, columns, max(power for power, _ in terms))
    return None


def monomials_of(
    n: int, rows: tuple[int, ...], columns: tuple[int, ...], power_of: dict[int, int]
) -> set[tuple[int, tuple[int, ...]]]:
    terms: set[tuple[int, tuple[int, ...]]] = set()
    for order in permutations(columns):
        indices = [(i + j) % n for i, j in zip(rows, order, strict=True)]
        if 0 in indices and len(rows) % 2:
            continue  # S_0 is 0 for an even weight, and 1 for an odd one
        known = tuple(sorted(i for i in indices if i and i not in power_of))
        terms ^= {(sum(power_of.get(i, 0) for i in indices), known)}
    return terms


def has_lone_monic_term(monomials: set[tuple[int, tuple[int, ...]]]) -> bool:
    terms_with = Counter(power for power, _ in monomials)
    return any(power and not known and terms_with[power] == 1 for power, known in monomials)
