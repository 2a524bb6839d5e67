"""The search for schedules: random draws, ranked on a sample, then proved by the full walk."""

from collections.abc import Iterator

import numpy as np

from ..codes.error_patterns import random_patterns
from ..codes.information_sets import InformationSet
from ..codes.quadratic_residue import QRCode
from ..support.shipped import Json
from .pattern_walk import Cover
from .proof import prove_cover
from .schedule import Schedule, default_lanes, lane_trap
from .tables import lookup_trap

_DRAWS = 200
# With a larger mean, the schedule runs out of steps or its proof takes too long.
_LARGEST_MEAN_STEPS = 125


def _draws(n: int, rng: np.random.Generator) -> Iterator[Schedule]:
    # A power of two, near the square root of the steps: undoing a step costs i + j moves.
    run = next(run for limit, run in ((17, 4), (41, 8), (71, 16), (128, 32)) if n < limit)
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
        if (schedule.places[1:run] != schedule.places[0]).all():  # no bit is back within a run
            yield schedule


def search_schedule(n: int) -> Json:
    """A schedule's entry in the shipped table, with its proved lengths. The same each time."""
    code = QRCode(n + 1)
    rng = np.random.default_rng(n)
    sample = random_patterns(rng, 100_000, n + 1, code.t)

    def first_steps(schedule: Schedule, lanes: int) -> np.ndarray:
        cover = Cover(schedule.places, lane_trap(schedule.information, lanes), np.arange(n + 1))
        return cover.first_steps(sample).astype(float)

    # A high power weighs the slow patterns, which set the worst case.
    draws = _draws(n, rng)
    schedule = min(
        (next(draws) for _ in range(_DRAWS)),
        key=lambda draw: np.mean(first_steps(draw, default_lanes(n)) ** 4),
    )
    information, most = schedule.information, code.k + 1
    ladder = range(1, most + 1) if n < 79 else {4, 8, 12, 16, 32, default_lanes(n), most}
    steps = {
        lanes: prove_cover(code, schedule.places, lane_trap(information, lanes)).steps
        for lanes in sorted(ladder)
        if first_steps(schedule, lanes).mean() <= _LARGEST_MEAN_STEPS
    }
    return {
        "information": information.places,
        "turn": schedule.turn,
        "run": schedule.run,
        "steps": {lanes: count for lanes, count in steps.items() if count},
        "slowest": slowest_pattern(schedule, steps[default_lanes(n)] or 0),
        "lookup_steps": prove_cover(code, schedule.places, lookup_trap(information)).steps,
    }


def slowest_pattern(schedule: Schedule, steps: int) -> list[int]:
    """The places of t errors that need all of ``steps`` with the default lanes."""
    n = schedule.information.n
    trap = lane_trap(schedule.information, default_lanes(n))
    t = QRCode(n).t
    cover, pattern = Cover(schedule.places, trap, np.arange(n + 1)), []

    def leads_there(place: int) -> bool:
        more = t - len(pattern) - 1
        return cover.walk((*pattern, place), more, place + 1, n + 1, steps - 2)[1] == steps - 1

    while len(pattern) < t:
        pattern.append(next(filter(leads_there, range(max(pattern, default=-1) + 1, n + 1))))
    return pattern
