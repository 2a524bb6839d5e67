"""Permutation decoding: a sequence of automorphisms, under one of which every pattern is trapped.

The method is MacWilliams's (1964), with Kasami's error trapping (1964) as the test at each step.

All of it happens in the extended code, whose automorphisms include PSL(2, n). Positions 0 ... n - 1
are the powers of x, and position n, the point at infinity, is the parity bit. A plain code's word
is extended with the parity that makes the number of errors congruent to t, so at most t again.
"""

from dataclasses import dataclass
from functools import cache, cached_property

import numpy as np

from ..codes.information_sets import InformationSet
from ..codes.quadratic_residue import QRCode, generators
from ..support import shipped
from ..support.arguments import Integers, whole_number

_MAX_DEFAULT_LANES = 28  # More would take the core of length 127 beyond 3,500 LUT4.


@dataclass(frozen=True)
class Trap:
    """Catches a pattern with at most ``budget`` errors in ``counted`` and none in ``banned``."""

    counted: tuple[int, ...]
    banned: tuple[int, ...]
    budget: int


def lane_trap(information: InformationSet, lanes: int) -> Trap:
    """One lane is for no error in the information set, and each other for one error there."""
    return Trap(information.positions[: lanes - 1], information.positions[lanes - 1 :], 1)


@dataclass(frozen=True)
class Schedule:
    """Step i·run + j shifts the word cyclically i times, then applies the automorphism j times."""

    information: InformationSet
    mapping: tuple[int, int, int, int]
    """(a, b, c, d) of the map y → (a·y + b) / (c·y + d)."""
    run: int

    @cached_property
    def automorphism(self) -> Integers:
        n, (a, b, c, d) = self.information.n, self.mapping
        fractions = [(a * y + b, c * y + d) for y in range(n)] + [(a, c)]
        return np.array([top * pow(by, -1, n) % n if by % n else n for top, by in fractions])

    @cached_property
    def shifted(self) -> Integers:
        return np.array([*range(1, self.information.n), 0, self.information.n])

    @cached_property
    def positions(self) -> Integers:
        """``positions[step, p]`` is where the bit that began in position p lies at that step."""
        n = self.information.n
        rows, start = [], np.arange(n + 1)
        for _ in range(n):
            rows.append(start)
            for _ in range(self.run - 1):
                rows.append(self.automorphism[rows[-1]])
            start = self.shifted[start]
        return np.array(rows)

    @cached_property
    def next_shift(self) -> Integers:
        return self.shifted[np.argsort(self.positions[self.run - 1])]


@cache
def load_schedule(n: int, steps: int = 0) -> Schedule:
    """From length 103 the run depends on the trap: the schedule has just ``steps`` steps."""
    entry = shipped.load("schedules")[str(n)]
    information = InformationSet(n, tuple(entry["information"]))
    a, b, c, d = entry["mapping"]
    return Schedule(information, (a, b, c, d), entry.get("run") or steps // n)


def default_lanes(n: int) -> int:
    return min((n + 1) // 4 + 1, _MAX_DEFAULT_LANES)


def lanes_and_steps(n: int, lanes: int | None) -> tuple[int, int]:
    """Return the checked number of lanes, and a number of steps that is proved to be enough."""
    proved = {int(key): steps for key, steps in shipped.load("schedules")[str(n)]["steps"].items()}
    if lanes is None:
        lanes = default_lanes(n)
    lanes = whole_number("lanes", lanes, min(proved), (n + 1) // 2 + 1)
    # More lanes trap every pattern that fewer do.
    return lanes, min(steps for fewer, steps in proved.items() if fewer <= lanes)


def positions_of(code: QRCode) -> Integers:
    """Return each index's position in the extended code with the default generator."""
    n = code.cyclic_length
    if code.generator == generators(n)[0]:
        return code.positions
    # Multiplying the positions by a non-residue turns one generator's code into the other's.
    multiplier = min(set(range(1, n)) - set(code.residues))
    return np.where(code.positions == n, n, code.positions * multiplier % n)


@cache
def complementary_sets(n: int) -> tuple[InformationSet, ...]:
    """Return two disjoint information sets. Of up to three errors, one holds at most one."""
    half = (n + 1) // 2
    first = InformationSet(n, tuple(range(half - 1, n)))
    return (first,) if QRCode(n).t == 1 else (first, InformationSet(n, first.checks))
