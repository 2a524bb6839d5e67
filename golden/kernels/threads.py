"""Kernels hold no GIL, so plain threads use all cores. Ctrl-C must reach those threads."""

import math
import os
import threading
from collections import deque
from collections.abc import Callable, Iterable, Iterator
from concurrent.futures import Future, ThreadPoolExecutor, wait
from contextlib import contextmanager
from typing import TypeVar

import numpy as np

_Task = TypeVar("_Task")
_Result = TypeVar("_Result")

_MAX_BLOCKING_STEPS = 1e8  # This is a choice: nobody notices a tenth of a second after Ctrl-C.
_NEVER = np.zeros(1, np.bool_)
_this_thread = threading.local()


def core_count() -> int:
    affinity = getattr(os, "sched_getaffinity", None)
    return len(affinity(0)) if affinity else os.cpu_count() or 1


@contextmanager
def thread_pool(workers: int) -> Iterator[ThreadPoolExecutor]:
    """Provide a pool whose unfinished work is dropped on leaving, kernels in mid-frame included."""
    stop = np.zeros(1, np.bool_)
    pool = ThreadPoolExecutor(workers, initializer=lambda: setattr(_this_thread, "stop", stop))
    try:
        yield pool
    finally:
        stop[0] = True
        pool.shutdown(wait=False, cancel_futures=True)


def result_of(future: "Future[_Result]") -> _Result:
    """Wait in short turns, since on Windows a wait without a timeout ignores Ctrl-C."""
    while not wait([future], 0.2).done:
        pass
    return future.result()


def on_all_cores(work: Callable[[_Task], _Result], tasks: Iterable[_Task]) -> Iterator[_Result]:
    with thread_pool(core_count()) as pool:
        futures = deque(pool.submit(work, task) for task in tasks)
        while futures:
            yield result_of(futures.popleft())


def run_interruptibly(
    function: Callable[..., object], *arguments: object, max_steps: float = math.inf
) -> None:
    """Call ``function(*arguments, stop)``, which must give up once it sees ``stop[0]`` set.

    Python handles signals only between bytecodes of the main thread, so that thread hands the
    kernel to another and waits. That takes longer than a few words do. So a call that is sure to
    end soon, by its ``max_steps`` of about a nanosecond each, stays in the main thread.
    """
    if max_steps > _MAX_BLOCKING_STEPS and threading.current_thread() is threading.main_thread():
        with thread_pool(1) as pool:
            result_of(pool.submit(run_interruptibly, function, *arguments))
        return
    function(*arguments, getattr(_this_thread, "stop", _NEVER))
    end_if_dropped()


def end_if_dropped() -> None:
    """Raise InterruptedError if this thread's pool has been left. A long loop calls this."""
    if getattr(_this_thread, "stop", [False])[0]:
        raise InterruptedError("the work was dropped")
