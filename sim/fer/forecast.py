"""The notice that counting will take hours."""

import logging
from collections.abc import Sequence
from functools import partial

from .chain import Chain
from .counting import Counting
from .dispatch import Job, Task
from .rare import find_start, run_once

_LONG_SECONDS = 3600
_SETTLED_SECONDS = 2  # of work, after which the speed is known
# A point with no errors yet says little. After so many frames a small rare-event run costs no
# more than has been spent, and gives the FER of all the curve's points to a factor of two or so.
_FRAMES_BEFORE_PROBE, _PROBE_POPULATION = 300_000, 48


class Forecast(Job):
    optional = True

    def __init__(self, jobs: Sequence[Counting], seed: int) -> None:
        self._jobs, self._seed = jobs, seed
        self._probed: set[Chain] = set()
        self._rates: dict[Counting, float] = {}

    def next_task(self, capacity: int, seconds: float) -> Task | None:
        left = [job for job in self._jobs if not job.done]
        measured = [job for job in left if job.timed_seconds > _SETTLED_SECONDS]
        speeds = {job.chain: job.frame_seconds for job in measured}
        work = sum(self._frames_left(job) * speeds.get(job.chain, 0) for job in left)
        if work / capacity > _LONG_SECONDS:
            sure = all(job in self._rates or job.total.frame_errors > 30 for job in left)
            logging.getLogger("quadres").warning(
                "counting will take %s %s; --rare estimates such error rates in minutes",
                "about" if sure else "at least",
                _duration(work / capacity),
            )
            self.done = True
            return None
        for job in measured:
            if job.chain not in self._probed and job.total.frames > _FRAMES_BEFORE_PROBE:
                self._probed.add(job.chain)
                curve = [other for other in left if other.chain is job.chain]
                levels = [other.total.level for other in curve if other.total.frame_errors < 30]
                if levels:
                    probe = partial(_probe, job.chain, levels, self._seed)
                    return Task(probe, partial(self._accept, curve), 30 * seconds)
        return None

    def _accept(self, curve: list[Counting], rates: dict[float, float]) -> None:
        self._rates |= {job: rates[job.total.level] for job in curve if job.total.level in rates}

    def _frames_left(self, job: Counting) -> float:
        total = job.total
        at_most = (total.frame_errors + 3) / max(total.frames, 1)
        fer = max(min(self._rates.get(job, 1), at_most), 1e-40)
        return min((job.min_errors - total.frame_errors) / fer, job.max_frames - total.frames)


def _probe(chain: Chain, levels: list[float], seed: int) -> dict[float, float]:
    run = run_once(chain, find_start(chain, seed)[0], levels, seed, 0, _PROBE_POPULATION)
    return {level: rates[0] for level, rates in run.rates.items()}


def _duration(seconds: float) -> str:
    hours = seconds / 3600
    size, unit = (1, "hours") if hours < 48 else (24, "days") if hours < 17_500 else (8766, "years")
    number = float(f"{hours / size:.2g}")
    return "an hour" if number == 1 else f"{number:,.10g} {unit}"
