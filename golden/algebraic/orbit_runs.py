"""The recorded run of one weight's steps on one pattern of every orbit, where those are millions.

Only the steps for the true weight need running. Those for a smaller weight can lose nothing, since
a correction is accepted only if it gives a codeword. The result ships with a digest of the index
sets, and holds for no others. `tools/run_orbits.py` produces it.
"""

import hashlib
from collections.abc import Iterable
from dataclasses import dataclass

from ..support import shipped
from .plan import Step


@dataclass(frozen=True)
class OrbitRun:
    orbits: int = 0
    patterns: int = 0
    max_candidates: int = 0
    """The largest number of values that the first step leaves for its unknown."""
    failures: tuple[tuple[int, ...], ...] = ()

    def __add__(self, other: "OrbitRun") -> "OrbitRun":
        return OrbitRun(
            self.orbits + other.orbits,
            self.patterns + other.patterns,
            max(self.max_candidates, other.max_candidates),
            (*self.failures, *other.failures),
        )


def steps_digest(steps: Iterable[Step]) -> str:
    listed = [(step.unknown, step.method, [(s.I, s.J) for s in step.matrices]) for step in steps]
    return hashlib.sha256(repr(listed).encode()).hexdigest()[:16]


def recorded_run(n: int, weight: int, steps: tuple[Step, ...]) -> OrbitRun | None:
    entry = shipped.load("orbit_runs").get(str(n), {}).get(str(weight))
    return OrbitRun(**entry["run"]) if entry and entry["digest"] == steps_digest(steps) else None
