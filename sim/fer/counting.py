"""The job of counting one point.

It ends at the very frame that brings its last error. So the counts depend on the seed alone, and
not on the workers, the size of the pieces, or where a run was interrupted.
"""

from collections.abc import Callable
from dataclasses import replace
from functools import partial

from .chain import Chain, Outcome
from .dispatch import Job, Task
from .points import FerPoint
from .results import ResultsFile
from .rows import Row

# These are choices. They set how the work is cut up, and change no count.
_FIRST_PIECE, _GROWTH = 4, 16
_MIN_TIMED_SECONDS = 0.005
_MAX_ERRORS = 1 << 19  # A piece is likely to list at most so many errors.


class Counting(Job):
    def __init__(
        self,
        chain: Chain,
        level: float,
        limits: tuple[int, int],
        seed: int,
        file: ResultsFile | None,
        progress: Callable[[FerPoint], None] | None,
    ) -> None:
        self.chain = chain
        self._seed = seed
        self._progress = progress
        self.min_errors, self.max_frames = limits
        self._blank = blank = FerPoint(**vars(chain.point(level)))
        self.total, self._issued = file.resume(blank, seed) if file else (blank, 0)
        self._offset = self._issued - self.total.frames
        self._unsaved = Row(blank, seed, self._issued)
        # Outcomes wait here, by their first frame, until those before them have come.
        self._early: dict[int, Outcome] = {}
        # These counts include the outcomes that have come early.
        self._frames, self._errors = self.total.frames, self.total.frame_errors
        self._largest, self._pending = 0, 0
        self.frame_seconds = 0.0
        """The time per frame in the largest piece lately."""
        self.timed_seconds = 0.0
        """The work that bears that figure out."""
        self._settle()

    def _settle(self) -> None:
        total = self.total
        self.started = total.frames > 0
        self.done = total.frame_errors >= self.min_errors or total.frames >= self.max_frames

    def next_task(self, capacity: int, seconds: float) -> Task | None:
        """Pieces grow to last ``seconds``, but do not run far past the point's likely end."""
        likely_end = min(1.05 * self._frames * self.min_errors / (self._errors + 1), 1e18) + 64
        ahead = min(likely_end, self.max_frames) + self._offset - self._issued
        if self._pending and (ahead <= 0 or not self._largest or self._errors >= self.min_errors):
            return None
        size = _FIRST_PIECE
        if self._largest:
            full = seconds / self.frame_seconds
            share = max(min(likely_end, self.max_frames) / (4 * capacity), full / 16)
            listed = _MAX_ERRORS * self._frames / (self._errors + 1)
            size = int(min(full, share, max(ahead, 64), listed, _GROWTH * self._largest)) + 1
        start = self._issued
        stop = self._issued + size
        block = self.chain.block
        stop = stop - stop % block if size >= block else stop + -stop % self.chain.group
        stop = min(stop, self.max_frames + self._offset)
        if stop == start:
            return None
        self._issued, self._pending = stop, self._pending + 1
        work = partial(self.chain.run, self._blank.level, self._seed, start, stop)
        return Task(work, self._accept)

    def _accept(self, outcome: Outcome) -> None:
        frames = outcome.stop - outcome.start
        self._time(frames, outcome.seconds)
        self._frames, self._errors = self._frames + frames, self._errors + len(outcome.errors)
        self._early[outcome.start] = outcome
        self._pending = self._pending - 1
        while not self.done and (next_one := self._early.pop(self._unsaved.end, None)):
            counts = _counted(self._blank, next_one, self.min_errors - self.total.frame_errors)
            self.total += counts
            self._unsaved = self._unsaved._replace(point=counts + self._unsaved.point)
            self._settle()
        if self._progress:
            self._progress(self.total)

    def _time(self, frames: int, seconds: float) -> None:
        """A worker's first piece may be nearly all compiling, and a tiny one all overhead."""
        measured, first = max(seconds, 1e-6) / frames, not self._largest
        # One slow worker must not shrink all pieces, so the estimate rises only gradually.
        rise = 1.5 if 2 * frames >= self._largest else 1
        self.frame_seconds = measured if first else min(measured, rise * self.frame_seconds)
        self._largest = max(self._largest, frames)
        if not first and frames * self.frame_seconds > _MIN_TIMED_SECONDS:
            self.timed_seconds += frames * self.frame_seconds

    def unsaved_rows(self) -> list[Row]:
        row = self._unsaved
        self._unsaved = Row(self._blank, self._seed, self._unsaved.end)
        return [row] if row.point.samples else []


def _counted(blank: FerPoint, outcome: Outcome, wanted: int) -> FerPoint:
    errors = outcome.errors[:wanted]
    stop = int(errors[-1, 0]) + 1 if len(errors) == wanted else outcome.stop
    steps, step_frames = outcome.steps[wanted - 1 if len(errors) == wanted else -1].tolist()
    return replace(
        blank,
        steps=steps,
        step_frames=step_frames,
        frames=stop - outcome.start,
        frame_errors=len(errors),
        undetected_errors=int(errors[:, 1].sum()),
        bit_errors=int(errors[:, 2].sum()),
        seconds=outcome.seconds * (stop - outcome.start) / (outcome.stop - outcome.start),
    )
