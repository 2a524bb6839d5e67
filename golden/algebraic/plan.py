"""How each unknown syndrome is found at each weight. Software and hardware both follow this."""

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
    """The unknown's highest power in the determinant, or with I = J in its square root."""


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
