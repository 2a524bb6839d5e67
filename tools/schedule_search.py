"""The search for schedules: random draws, ranked on a sample, then proved by the full walk."""

from collections.abc import Iterator
from dataclasses import replace
from pathlib import Path

import numpy as np
from quadres.golden.codes.information_sets import InformationSet
from quadres.golden.codes.quadratic_residue import QRCode
from quadres.golden.decoding.evidence import Progress
from quadres.golden.fields.error_patterns import random_patterns
from quadres.golden.permutation.pattern_walk import Cover
from quadres.golden.permutation.proof import prove_cover
from quadres.golden.permutation.schedule import Schedule, default_lanes, lane_trap
from quadres.golden.permutation.shift_proof import pattern_count, walk_digest
from quadres.golden.permutation.tables import lookup_trap
from quadres.golden.support.shipped import ScheduleEntry
from shift_walk import walk_shift_classes

# These are choices. A longer search could only find a shorter schedule, and each result is proved.
_DRAWS = 200
# With a larger mean, the schedule runs out of steps or its proof takes too long.
_MAX_MEAN_STEPS = 125

# From length 103, this is the run for each number of lanes. With these, fewer than 0.05 shift
# classes are expected to escape a random schedule. The fewest lanes are for the soft core.
LONG_RUNS = {103: {27: 32}, 113: {4: 32, 28: 8}, 127: {12: 64, 28: 32}}
_LONG_LOOKUP_RUN = 8
_SLOW_SAMPLE = 1_000_000


def _draws(n: int, run: int, rng: np.random.Generator) -> Iterator[Schedule]:
    while True:
        a, b, c, d = rng.integers(n, size=4).tolist()
        if (a * d - b * c) % n != 1:
            continue
        information = InformationSet(n, tuple(rng.permutation(n + 1)[: (n + 1) // 2].tolist()))
        try:
            _ = information.columns
        except ValueError:
            continue
        schedule = Schedule(information, (a, b, c, d), run)
        if (
            schedule.positions[1:run] != schedule.positions[0]
        ).all():  # No bit is back within a run.
            yield schedule


def search_schedule(n: int) -> ScheduleEntry:
    """Return a schedule's entry in the shipped table, with its proved lengths.

    The search is seeded.
    """
    code = QRCode(n + 1)
    rng = np.random.default_rng(n)
    sample = random_patterns(rng, 100_000, n + 1, code.t)
    # Undoing a step costs i + j moves, so the run is a power of two near the square root of the
    # steps.
    run = next(run for limit, run in ((17, 4), (41, 8), (71, 16), (128, 32)) if n < limit)

    def first_steps(schedule: Schedule, lanes: int) -> np.ndarray:
        cover = Cover(schedule.positions, lane_trap(schedule.information, lanes), np.arange(n + 1))
        return cover.first_steps(sample).astype(float)

    # A high power weighs the slow patterns, which set the worst case.
    draws = _draws(n, run, rng)
    schedule = min(
        (next(draws) for _ in range(_DRAWS)),
        key=lambda draw: np.mean(first_steps(draw, default_lanes(n)) ** 4),
    )
    information, max_lanes = schedule.information, code.k + 1
    ladder = range(1, max_lanes + 1) if n < 79 else {4, 8, 12, 16, 32, default_lanes(n), max_lanes}
    steps = {
        lanes: prove_cover(code, schedule.positions, lane_trap(information, lanes)).steps
        for lanes in sorted(ladder)
        if first_steps(schedule, lanes).mean() <= _MAX_MEAN_STEPS
    }
    lookup_steps = prove_cover(code, schedule.positions, lookup_trap(information)).steps
    assert lookup_steps is not None
    return {
        "information": list(information.positions),
        "mapping": list(schedule.mapping),
        "run": schedule.run,
        "steps": {str(lanes): count for lanes, count in steps.items() if count},
        "slowest": slowest_pattern(schedule, steps[default_lanes(n)] or 0),
        "lookup_steps": lookup_steps,
    }


def slowest_pattern(schedule: Schedule, steps: int) -> list[int]:
    n = schedule.information.n
    trap = lane_trap(schedule.information, default_lanes(n))
    t = QRCode(n).t
    cover = Cover(schedule.positions, trap, np.arange(n + 1))
    pattern = []

    def leads_there(position: int) -> bool:
        more = t - len(pattern) - 1
        return (
            cover.walk((*pattern, position), more, position + 1, n + 1, steps - 2)[1] == steps - 1
        )

    while len(pattern) < t:
        pattern.append(next(filter(leads_there, range(max(pattern, default=-1) + 1, n + 1))))
    return pattern


def search_long_schedule(n: int, states: Path, progress: Progress) -> ScheduleEntry:
    """From length 103, return the first draw whose whole schedules trap every shift class."""
    t, runs = QRCode(n).t, LONG_RUNS[n]
    rng = np.random.default_rng(n)
    for draw in _draws(n, max(runs.values()), rng):
        information = draw.information
        # No shift moves the parity bit, so it must lie in a check position in half of each run.
        is_free = np.isin(draw.positions[:, n], information.checks)
        if any(2 * is_free[:run].sum() != run for run in (*runs.values(), _LONG_LOOKUP_RUN)):
            continue
        walks = [
            (replace(draw, run=run), lane_trap(information, lanes))
            for lanes, run in sorted(runs.items(), reverse=True)
        ]
        walks.append((replace(draw, run=_LONG_LOOKUP_RUN), lookup_trap(information)))
        if any(walk_shift_classes(*walk, t, states, progress) for walk in walks):
            continue
        schedule, trap = walks[0]
        sample = random_patterns(rng, _SLOW_SAMPLE, n + 1, t)
        steps = Cover(schedule.positions, trap, np.arange(n + 1)).first_steps(sample)
        return {
            "information": list(information.positions),
            "mapping": list(draw.mapping),
            "steps": {str(lanes): n * run for lanes, run in runs.items()},
            "slowest": sorted(sample[steps.argmax()].tolist()),
            "lookup_steps": n * _LONG_LOOKUP_RUN,
            "walks": {walk_digest(*walk): pattern_count(n, t) for walk in walks},
        }
    raise AssertionError("the draws do not end")
