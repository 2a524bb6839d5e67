"""The FER simulator: hands out runs of frames, and counts them strictly in order.

A point ends at the very frame that brings its last error. So the counts depend on the seed alone,
and not on the workers, the size of the pieces, or where a run was interrupted.
"""

import os
import time
from collections import deque
from collections.abc import Callable, Iterable, Iterator, Mapping
from concurrent.futures import Executor, Future
from contextlib import ExitStack, contextmanager
from dataclasses import dataclass, replace
from itertools import islice
from pathlib import Path
from typing import Any

import numpy as np

from ...golden import QRCode
from ...golden.support.arguments import whole_number
from ...golden.theory.channels import MOST_POINTS, as_decibels, parse_range
from .chain import Chain, Outcome
from .results import FerPoint, ResultsFile, Row, open_results
from .workers import open_workers

_PIECE_SECONDS = 0.15
_SAVE_SECONDS = 2.0
_MOST_FRAMES = 10**15  # a spreadsheet keeps 15 digits
_LARGEST_PIECE = 1 << 19


def run_fer(
    codes: QRCode | str | int | Iterable[QRCode | str | int],
    decoder: Any,
    ebn0_db: float | str | Iterable[float],
    *,
    options: Mapping[str, Any] | None = None,
    min_errors: int = 100,
    max_frames: int | None = None,
    seed: int = 0,
    workers: int | None = None,
    scheduler: str | None = None,
    output: str | os.PathLike[str] | None = None,
    progress: Callable[[FerPoint], None] | None = None,
) -> list[FerPoint]:
    """Simulate BPSK over AWGN for each code and Eb/N0, and return this seed's counts.

    A point stops at ``min_errors`` frame errors or at ``max_frames``. With ``output``, counts are
    appended to that results file as they come, and a later call goes on from there.

    ``decoder`` is a name (with ``options``), 'chase-bound', or an object whose ``decode`` takes
    (frames, n) LLRs and returns the messages, or a result with ``message`` and ``ok``. Such an
    object may set ``name``, ``soft = False`` to be given bits, and ``thread_safe = True`` to be
    called from several threads at once.
    """
    listed = list(codes) if isinstance(codes, Iterable) and not isinstance(codes, str) else [codes]
    if not listed:
        raise ValueError("codes must name at least one code, not none")
    chains = {chain.code: chain for chain in (Chain(c, decoder, options or {}) for c in listed)}
    points = _points(ebn0_db)
    min_errors = whole_number("min_errors", min_errors, 1, _MOST_FRAMES)
    limit = whole_number(
        "max_frames", _MOST_FRAMES if max_frames is None else max_frames, 1, _MOST_FRAMES
    )
    with open_study(seed, workers, scheduler, output, progress) as study:
        return [
            study.run(chain, db, min_errors, limit) for chain in chains.values() for db in points
        ]


def _points(ebn0_db: float | str | Iterable[float]) -> list[float]:
    if isinstance(ebn0_db, str):
        return parse_range(ebn0_db)
    listed = list(islice(ebn0_db, MOST_POINTS + 1)) if np.iterable(ebn0_db) else [ebn0_db]
    if not 1 <= len(listed) <= MOST_POINTS:
        count = "more" if listed else "none"
        raise ValueError(f"ebn0_db must have from 1 to {MOST_POINTS} points, not {count}")
    return list(dict.fromkeys(round(db, 6) + 0.0 for db in as_decibels(listed).ravel().tolist()))


@dataclass
class Study:
    seed: int
    executor: Executor
    workers: int
    file: ResultsFile | None
    progress: Callable[[FerPoint], None] | None

    def run(self, chain: Chain, ebn0_db: float, min_errors: int, max_frames: int) -> FerPoint:
        blank = FerPoint(code=chain.code.name, decoder=chain.label, ebn0_db=ebn0_db)
        total, issued = self.file.resume(blank, self.seed) if self.file else (blank, 0)
        end = issued + max_frames - total.frames
        unsaved, saved_at = Row(blank, self.seed, issued), time.monotonic()
        pending: deque[Future[Outcome]] = deque()
        size = 4

        def save() -> None:
            nonlocal unsaved, saved_at
            # The row is let go first: Ctrl-C may then lose it, but can never write it twice.
            row, unsaved, saved_at = unsaved, Row(blank, self.seed, unsaved.end), time.monotonic()
            if self.file and row.counts.frames:
                self.file.append(row)

        try:
            while total.frame_errors < min_errors and total.frames < max_frames:
                while issued < end and len(pending) < 2 * self.workers:
                    stop = issued + size
                    stop = min(stop - stop % chain.block if size >= chain.block else stop, end)
                    pending.append(
                        self.executor.submit(chain.run, ebn0_db, self.seed, issued, stop)
                    )
                    issued = stop
                outcome = pending.popleft().result()
                counts = _counted(blank, outcome, min_errors - total.frame_errors)
                total += counts
                unsaved = unsaved._replace(counts=unsaved.counts + counts)
                if time.monotonic() - saved_at > _SAVE_SECONDS:
                    save()
                if self.progress:
                    self.progress(total)
                size = self._next_size(outcome, total, min_errors)
        finally:
            save()
            for future in pending:
                future.cancel()
        return total

    def _next_size(self, outcome: Outcome, total: FerPoint, min_errors: int) -> int:
        """Pieces grow to a fraction of a second, but not far past the point's likely end."""
        frames = outcome.stop - outcome.start
        by_time = frames * min(_PIECE_SECONDS / max(outcome.seconds, 1e-6), 16)
        by_need = total.frames * min_errors / (total.frame_errors + 1) / (4 * self.workers)
        return int(min(by_time, max(by_need, 64), _LARGEST_PIECE)) + 1


def _counted(blank: FerPoint, outcome: Outcome, wanted: int) -> FerPoint:
    """The counts of an outcome, up to the frame that brings the last error wanted."""
    errors = outcome.errors[:wanted]
    stop = int(errors[-1, 0]) + 1 if len(errors) == wanted else outcome.stop
    return replace(
        blank,
        frames=stop - outcome.start,
        frame_errors=len(errors),
        undetected_errors=int(errors[:, 1].sum()),
        bit_errors=int(errors[:, 2].sum()),
        seconds=outcome.seconds * (stop - outcome.start) / (outcome.stop - outcome.start),
    )


@contextmanager
def open_study(
    seed: int,
    workers: int | None,
    scheduler: str | None,
    output: str | os.PathLike[str] | None,
    progress: Callable[[FerPoint], None] | None,
) -> Iterator[Study]:
    seed = whole_number("seed", seed, 0, 2**32 - 1)
    with ExitStack() as stack:
        executor, count = stack.enter_context(open_workers(workers, scheduler))
        file = stack.enter_context(open_results(Path(output))) if output is not None else None
        yield Study(seed, executor, count, file, progress)
