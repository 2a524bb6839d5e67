"""Keeps the workers busy with the tasks of several jobs, and saves what the jobs have finished."""

import time
from abc import ABC, abstractmethod
from collections.abc import Callable, Sequence
from concurrent.futures import Future
from dataclasses import dataclass
from itertools import takewhile
from queue import Empty, SimpleQueue
from typing import Generic, TypeVar

from .results import ResultsFile
from .rows import Row
from .workers import Workers

_SAVE_SECONDS, _WAKE_SECONDS = 2.0, 0.25
_IN_FLIGHT = 2  # Each worker has so many tasks, so that none waits for its next.

_Result = TypeVar("_Result")


@dataclass(eq=False)
class Task(Generic[_Result]):
    work: Callable[[], _Result]
    accept: Callable[[_Result], None]


class Job(ABC):
    """Its results must not depend on the size of its tasks, or on the order of their ends."""

    done = False
    started = False
    optional = False

    @abstractmethod
    def next_task(self, capacity: int, seconds: float) -> Task | None:
        """Return a task of about ``seconds``; None while those under way may well be enough."""

    def unsaved_rows(self) -> list[Row]:
        """Return the new rows and forget them, so that Ctrl-C can never write one twice."""
        return []


class Dispatcher:
    def __init__(self, workers: Workers, file: ResultsFile | None, jobs: Sequence[Job]) -> None:
        self._workers = workers
        self._file = file
        self._jobs = list(jobs)
        self._running: dict[Future[object], tuple[Job, Task]] = {}
        self._ended: SimpleQueue[Future[object]] = SimpleQueue()

    def run(self) -> None:
        saved_at = time.monotonic()
        try:
            while not all(job.done or job.optional for job in self._jobs):
                self._fill()
                self._collect()
                if (now := time.monotonic()) - saved_at > _SAVE_SECONDS:
                    # A point gets its first row after those before it, so a file keeps their order.
                    self._save(list(takewhile(lambda j: j.started or j.optional, self._jobs)))
                    saved_at = now
        finally:
            self._save(self._jobs)
            self._workers.cancel(self._running)

    def _save(self, jobs: list[Job]) -> None:
        rows = [row for job in jobs for row in job.unsaved_rows()]
        if self._file:
            self._file.append(rows)

    def _fill(self) -> None:
        capacity = self._workers.capacity()
        for job in self._jobs:
            while not job.done:
                if len(self._running) >= _IN_FLIGHT * capacity:
                    return
                if not (task := job.next_task(capacity, self._workers.task_seconds)):
                    break
                self._submit(job, task)

    def _submit(self, job: Job, task: Task) -> None:
        future = self._workers.submit(task.work)
        self._running[future] = job, task
        future.add_done_callback(self._ended.put)

    def _collect(self) -> None:
        try:
            future = self._ended.get(timeout=_WAKE_SECONDS)
        except Empty:
            return
        job, task = self._running.pop(future)
        if job.done:
            return
        if (result := self._workers.result(future)) is None:
            self._submit(job, task)
        else:
            task.accept(result)
