"""Where the work of a FER study runs: local threads, or a Dask cluster."""

import logging
from collections.abc import Iterator
from concurrent.futures import Executor
from contextlib import contextmanager
from typing import Any

from ...golden.kernels.threads import core_count, thread_pool
from ...golden.support.arguments import shown, whole_number
from ...golden.support.extras import require_extra

_MOST_WORKERS = 1024
_CONNECT_SECONDS = 10


@contextmanager
def open_workers(workers: int | None, scheduler: str | None) -> Iterator[tuple[Executor, int]]:
    """An executor, and how many pieces of work it runs at once."""
    if workers is not None:
        workers = whole_number("workers", workers, 1, _MOST_WORKERS)
    if scheduler is None:
        with thread_pool(workers or core_count()) as pool:
            yield pool, workers or core_count()
        return

    require_extra("dask", "distributed")
    from distributed import Client

    if not isinstance(scheduler, str) or not scheduler.strip():
        raise ValueError(
            f"scheduler must be an address such as tcp://host:8786, not {shown(scheduler)}"
        )
    try:
        client: Any = Client(scheduler, timeout=_CONNECT_SECONDS, set_as_default=False)
    except (OSError, ValueError) as problem:
        raise ConnectionError(
            f"no Dask scheduler answers at {shown(scheduler)}: {problem}"
        ) from None
    with client:
        if not client.nthreads():
            logging.getLogger("quadres").info("waiting for a Dask worker")
            client.wait_for_workers(1)
        # A piece that dies with its worker is run again, and gives the same frames.
        yield client.get_executor(pure=False), workers or sum(client.nthreads().values())
