"""The plan of an algebraic decoder: how each unknown syndrome is found, for each error weight.

The software reference and the hardware's program both follow it.
"""

from dataclasses import dataclass
from functools import cache
from typing import Literal

from ..fields.gf2 import coset_leaders
from ..fields.roots import quadratic_residues
from ..support import shipped


@dataclass(frozen=True)
class IndexSets:
    """The sets I and J of a syndrome matrix S(I, J), whose entries are S_(i+j)."""

    I: tuple[int, ...]
    J: tuple[int, ...]
    degree: int
    """The highest power of the unknown syndrome among the determinant's terms.

    With I = J the determinant is a square, and its root stands in for it.
    """


@dataclass(frozen=True)
class Step:
    """The way to one primary unknown syndrome x = S_unknown.

    division: the first of ``matrices`` whose equation a·x + b = 0 has a ≠ 0 gives x.
    gcd: Euclid's algorithm on two determinants gives such an equation.
    sweep: each field element that makes every matrix singular is a candidate.
    """

    unknown: int
    method: Literal["division", "gcd", "sweep"]
    matrices: tuple[IndexSets, ...]
    exhaustive: bool = False
    """Whether all elements are tried if every equation has a = 0, which no proof rules out."""
    max_candidates: int | None = None
    """A sweep stops after so many, where the orbits show that no pattern has more."""


# plan[v - 1] holds the steps for v errors, in order.
Plan = tuple[tuple[Step, ...], ...]


@cache
def load_plan(n: int) -> Plan:
    def step(entry: shipped.StepEntry) -> Step:
        matrices = tuple(
            IndexSets(tuple(sets["I"]), tuple(sets["J"]), sets["degree"])
            for sets in entry["matrices"]
        )
        return Step(
            entry["unknown"],
            entry["method"],
            matrices,
            entry["exhaustive"],
            entry["max_candidates"],
        )

    return tuple(tuple(map(step, steps)) for steps in shipped.load("plans")[str(n)])


def primary_known(n: int) -> list[int]:
    return coset_leaders(quadratic_residues(n), n)


def primary_unknown(n: int, weight: int) -> list[int]:
    """Return the unknown syndromes from which the rest of S_1 ... S_2v follow by squaring."""
    missing = set(range(1, 2 * weight + 1)) - set(quadratic_residues(n))
    return coset_leaders(missing, n)
