"""The job of estimating one curve by independent runs of the rare-event estimator.

Each point takes the runs in order, until its own interval is narrow enough. So its estimate
depends on the seed alone.
"""

import logging
from collections.abc import Callable
from dataclasses import replace
from functools import partial

from .chain import Chain
from .dispatch import Job, Task
from .points import FerEstimate
from .rare import Run, find_start, run_once
from .results import ResultsFile
from .rows import Row

MIN_FER = 1e-30
# These are choices. With 20 runs their mean is near enough to normal for Student's interval.
_MIN_RUNS, _MAX_RUNS = 20, 100_000


class Estimating(Job):
    def __init__(
        self,
        chain: Chain,
        levels: list[float],
        precision: float,
        seed: int,
        file: ResultsFile | None,
        progress: Callable[[FerEstimate], None] | None,
    ) -> None:
        self._chain = chain
        self._precision = precision
        self._seed = seed
        self._progress = progress
        self.totals: dict[float, FerEstimate] = {}
        # Each point that is still open has its next run here.
        self._next_run: dict[float, int] = {}
        for level in levels:
            blank = FerEstimate(**vars(chain.point(level)))
            self.totals[level], self._next_run[level] = (
                file.resume(blank, seed) if file else (blank, 0)
            )
        self._needed = {level: self._runs_needed(self.totals[level]) for level in levels}
        self._early: dict[int, Run] = {}
        self._unsaved: list[Row] = []
        self._start: float | None = None
        self._piloting = False
        self._settle()
        self._issued = min(self._next_run.values(), default=0)

    def _runs_needed(self, point: FerEstimate) -> int:
        if point.samples < _MIN_RUNS:
            return _MIN_RUNS - point.samples
        excess = (
            (point.interval()[1] - point.fer) / (self._precision * point.fer) if point.fer else 0
        )
        if excess <= 1 or point.samples >= _MAX_RUNS:
            return 0
        return int(point.samples * min(excess**2 - 1, 3)) + 1

    def _settle(self) -> None:
        self._next_run = {x: run for x, run in self._next_run.items() if self._needed[x]}
        self.started = any(p.runs for p in self.totals.values())
        self.done = not self._next_run
        self.started |= self.done

    def next_task(self, capacity: int, seconds: float) -> Task | None:
        if self._start is None:
            if self._piloting:
                return None
            self._piloting = True
            return Task(partial(find_start, self._chain, self._seed), self._accept_start)
        if self._issued >= max(run + self._needed[x] for x, run in self._next_run.items()):
            return None
        number, self._issued = self._issued, self._issued + 1
        levels = [level for level, run in self._next_run.items() if run <= number]
        work = partial(run_once, self._chain, self._start, levels, self._seed, number)
        return Task(work, partial(self._accept, number))

    def _accept_start(self, level: float) -> None:
        self._start = level

    def _accept(self, number: int, run: Run) -> None:
        self._early[number] = run
        for level in self._next_run:
            while self._needed[level] and self._next_run[level] in self._early:
                self._add(level, *self._early[self._next_run[level]].rates[level])
        self._settle()

    def _add(self, level: float, fer: float, ber: float, seconds: float) -> None:
        total = self.totals[level]
        if fer < MIN_FER and not total.runs:
            message = "%s is left out: its FER is below %g, the limit of --rare"
            logging.getLogger("quadres").warning(message, total.place, MIN_FER)
            self._needed[level] = 0
            return
        # Six digits are what any spreadsheet keeps, and a resumed run must see the same numbers.
        run = replace(total, runs=((float(f"{fer:.6g}"), float(f"{ber:.6g}")),), seconds=seconds)
        self._unsaved.append(Row(run, self._seed, self._next_run[level]))
        self.totals[level] = total = total + run
        self._next_run[level] += 1
        self._needed[level] = self._runs_needed(total)
        if self._progress:
            self._progress(total)

    def unsaved_rows(self) -> list[Row]:
        rows, self._unsaved = self._unsaved, []
        return rows
