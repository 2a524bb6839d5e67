"""Where the work of a FER study runs: local threads, or a Dask cluster."""

import logging
import sys
import time
from collections.abc import Callable, Iterable, Iterator
from concurrent.futures import Executor, Future
from contextlib import contextmanager, suppress
from typing import TYPE_CHECKING, cast

from ... import __version__
from ...golden.kernels.threads import core_count, thread_pool
from ...golden.support.arguments import shown, whole_number
from ...golden.support.extras import require_extra

if TYPE_CHECKING:
    from distributed import Client

_MAX_WORKERS = 1024
_CONNECT_SECONDS, _POLL_SECONDS = 10, 1.0
_MAX_DEATHS = 4  # This is a choice, for each thread. Dask has then tried each task several times.
_Versions = dict[str, dict[str, dict[str, dict[str, str]]]]


class Workers:
    task_seconds = 0.15

    def __init__(self, executor: Executor, count: int | None) -> None:
        self._executor, self._count = executor, count

    def capacity(self) -> int:
        return self._count or core_count()

    def submit(self, work: Callable[[], object]) -> Future[object]:
        return self._executor.submit(work)

    def result(self, future: Future[object]) -> object:
        return future.result()

    def cancel(self, futures: Iterable[Future[object]]) -> None:
        for future in futures:
            future.cancel()


def cluster_task_seconds(threads: int) -> float:
    """Tasks grow with the cluster, so that its scheduler sees about 100 a second at most."""
    return 2 + threads / 125


class Cluster(Workers):
    """A task that dies with its worker is run again, and gives the same frames."""

    def __init__(self, client: "Client", address: str, most: int | None) -> None:
        super().__init__(client.get_executor(pure=False), most)
        self._client, self._address = client, address
        self._threads, self._polled_at = -1, -_POLL_SECONDS
        self._deaths = 0

    def cancel(self, futures: Iterable[Future[object]]) -> None:
        """Closing the client drops them, and does not wait for a scheduler that has gone."""

    def _lost(self) -> ConnectionError:
        return ConnectionError(
            f"the Dask scheduler at {shown(self._address)} has gone. With -o, the same command "
            "goes on from where this one got to"
        )

    def capacity(self) -> int:
        if self._client.status != "running":
            raise self._lost()
        if time.monotonic() - self._polled_at > _POLL_SECONDS:
            try:
                threads = sum(cast(dict[str, int], self._client.nthreads()).values())
            except (OSError, RuntimeError, AttributeError):
                raise self._lost() from None
            if not threads and self._threads:
                logging.getLogger("quadres").info("waiting for a Dask worker")
            if threads != self._threads:
                self._check_versions()
            self._threads, self._polled_at = threads, time.monotonic()
            self.task_seconds = cluster_task_seconds(threads)
        return min(self._threads, self._count or self._threads)

    def _check_versions(self) -> None:
        """A task travels as bytecode, which crashes any other version of Python."""
        try:
            versions = cast(_Versions, self._client.get_versions())
        except (OSError, RuntimeError):
            return  # A worker has just gone.
        wanted = "{}.{}".format(*sys.version_info)
        for address, about in versions["workers"].items():
            found = about.get("host", {}).get("python", wanted)
            if found.split(".")[:2] != wanted.split("."):
                raise ValueError(
                    f"every Dask worker must have Python {wanted}, like this machine, but "
                    f"{address} has {'.'.join(found.split('.')[:3])}"
                )

    def submit(self, work: Callable[[], object]) -> Future[object]:
        import cloudpickle

        # A nested function travels as code, so it runs even where quadres is another, or missing.
        def fer_task(payload: bytes, wanted: str) -> object:
            import importlib.util
            import pickle

            import distributed

            found = "no quadres"
            if importlib.util.find_spec("quadres"):
                version = getattr(importlib.import_module("quadres"), "__version__", "0.1.0")
                found = f"quadres {version}"
            if found != wanted:
                raise ValueError(
                    f"every Dask worker must have {wanted}, like this machine, but "
                    f"{distributed.get_worker().address} has {found}"
                )
            return pickle.loads(payload)()

        try:
            payload = cloudpickle.dumps(work)
        except TypeError as problem:
            raise TypeError(f"a decoder for a cluster must be picklable: {problem}") from None
        try:
            return self._executor.submit(fer_task, payload, f"quadres {__version__}")
        except Exception:
            if self._client.status != "running":
                raise self._lost() from None
            raise

    def result(self, future: Future[object]) -> object:
        from distributed import KilledWorker

        if future.cancelled():
            raise self._lost()
        if isinstance(future.exception(), KilledWorker):
            # A batch queue ends workers all the time, so one death is no fault of the task.
            self._deaths += 1
            if self._deaths < _MAX_DEATHS * max(self._threads, 1):
                return None
            self._check_versions()
            raise RuntimeError(
                f"{self._deaths} tasks in a row have killed their Dask workers; see their logs"
            )
        self._deaths = 0
        return future.result()


@contextmanager
def open_workers(workers: int | None, scheduler: str | None) -> Iterator[Workers]:
    if workers is not None:
        workers = whole_number("workers", workers, 1, _MAX_WORKERS)
    if scheduler is None:
        with thread_pool(workers or core_count()) as pool:
            yield Workers(pool, workers)
        return

    require_extra("dask", "distributed")
    from distributed import Client

    if not isinstance(scheduler, str) or not scheduler.strip():
        raise ValueError(
            f"scheduler must be an address such as tcp://host:8786, not {shown(scheduler)}"
        )
    try:
        client = Client(scheduler, timeout=_CONNECT_SECONDS, set_as_default=False)
    except (OSError, ValueError) as problem:
        raise ConnectionError(
            f"no Dask scheduler answers at {shown(scheduler)}: {problem}"
        ) from None
    try:
        yield Cluster(client, scheduler, workers)
    finally:
        with suppress(OSError):
            client.close(timeout=_CONNECT_SECONDS)
