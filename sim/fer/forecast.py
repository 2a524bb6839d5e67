"""The notice that counting will take hours."""

import logging
from collections.abc import Sequence

from .counting import Counting
from .dispatch import Job

_LONG_SECONDS = 3600
_SETTLED_SECONDS = 2  # After so many seconds of work, the speed is known.


class Forecast(Job):
    """A job with no tasks, which looks at the counts each time it is asked for one."""

    optional = True

    def __init__(self, jobs: Sequence[Counting]) -> None:
        self._jobs = jobs

    def next_task(self, capacity: int, seconds: float) -> None:
        timed = [job for job in self._jobs if not job.done and job.timed_seconds > _SETTLED_SECONDS]
        work = sum(_frames_left(job) * job.frame_seconds for job in timed)
        if work / capacity > _LONG_SECONDS:
            logging.getLogger("quadres").warning(
                "counting will take at least %s; --rare estimates such error rates in minutes",
                _duration(work / capacity),
            )
            self.done = True


def _frames_left(job: Counting) -> float:
    """With e errors so far, the FER is unlikely to be above e + 3 in as many frames."""
    total = job.total
    frames_per_error = total.frames / (total.frame_errors + 3)
    return min(
        (job.min_errors - total.frame_errors) * frames_per_error, job.max_frames - total.frames
    )


def _duration(seconds: float) -> str:
    hours = seconds / 3600
    if hours < 48:
        size, unit = 1, "hours"
    elif hours < 17_500:
        size, unit = 24, "days"
    else:
        size, unit = 8766, "years"
    number = float(f"{hours / size:.2g}")
    return "an hour" if number == 1 else f"{number:,.10g} {unit}"
