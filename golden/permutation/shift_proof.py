"""The proof of a schedule that is too long to walk at every call of `prove`.

One pattern of each shift class is walked once, by `tools/make_schedules.py`. The result ships with
a digest of the schedule and the trap, and holds for no others.
"""

import hashlib
from math import comb

import numpy as np

from ..codes.quadratic_residue import QRCode
from ..decoding.evidence import Evidence, Progress, Proof
from ..fields.error_patterns import random_patterns
from ..support import shipped
from .pattern_walk import UNTRAPPED, Cover
from .schedule import Schedule, Trap

_SAMPLE_BATCH = 100_000


def pattern_count(n: int, t: int) -> int:
    """For w errors whose first gap is g, the other w - 1 gaps are at least g and sum to n - g."""
    return sum(
        comb(n - weight * gap + weight - 2, weight - 2)
        for weight in (t - 1, t)
        for gap in range(1, n // weight + 1)
    )


def walk_digest(schedule: Schedule, trap: Trap) -> str:
    listed = schedule.information.columns, schedule.positions.tolist(), trap
    return hashlib.sha256(repr(listed).encode()).hexdigest()[:16]


def cover_of(schedule: Schedule, trap: Trap) -> Cover:
    return Cover(schedule.positions, trap, np.arange(schedule.information.n + 1))


def recorded_patterns(schedule: Schedule, trap: Trap) -> int:
    """Count the shipped walk, or give 0. One with fewer lanes holds too, as a lane only adds."""
    walks = shipped.load("schedules")[str(schedule.information.n)].get("walks", {})
    for size in range(len(trap.counted), -1, -1):
        narrower = Trap(trap.counted[:size], trap.counted[size:] + trap.banned, trap.budget)
        if (digest := walk_digest(schedule, narrower)) in walks:
            return walks[digest]
    return 0


def prove_by_record(
    code: QRCode, schedule: Schedule, trap: Trap, sample: int, progress: Progress
) -> Proof:
    """Check the shipped walk's digest and count, and run ``sample`` random patterns now."""
    n, t = code.cyclic_length, code.t
    cover, rng = cover_of(schedule, trap), np.random.default_rng(0)
    visited = recorded_patterns(schedule, trap)
    passed = visited == pattern_count(n, t)
    for start in range(0, sample, _SAMPLE_BATCH):
        patterns = random_patterns(rng, min(_SAMPLE_BATCH, sample - start), n + 1, t)
        passed &= bool(cover.first_steps(patterns).max() < UNTRAPPED)
        progress(start + len(patterns), sample)
    evidence = tuple(
        Evidence(
            weight=weight,
            method="shifts",
            run=visited if weight == t else 0,
            covered=comb(code.n, weight) if visited else 0,
            expected=comb(code.n, weight),
            passed=passed,
        )
        for weight in range(1, t + 1)
    )
    note = (
        "The patterns take too long to walk here. The rows are the project's recorded walk, whose "
        f"digest is that of this schedule. It visited a cyclic shift of every pattern of {t} "
        "errors, and its count agrees with the closed form. A trap that catches a pattern also "
        f"catches each part of it. {sample:,} random patterns were run now."
    )
    if not visited:
        note = "The project has no recorded walk of this schedule; `make schedules` runs one."
    return Proof(evidence=evidence, notes=(note,))
