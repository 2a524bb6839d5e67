"""How busy a FER study keeps a large Dask cluster, and at what load, for docs/fer.md.

Local workers with 1,000 threads in all run a decoder that sleeps instead of computing, so the
scheduler sees the tasks of a real cluster of that size. The heartbeats of 1,000 separate workers
are extrapolated from the cost of one.
"""

import time
from concurrent.futures import ThreadPoolExecutor
from typing import Any

import dask
import numpy as np
from distributed import Client, LocalCluster, Scheduler, Worker
from distributed.scheduler import heartbeat_interval
from quadres import run_fer

THREADS, PROCESSES = 1000, 4
FRAME_SECONDS, WARM_UP, SAMPLED, HEARTBEATS = 0.1, 40, 60, 500


class Sleeper:
    name, thread_safe = "sleeper", True

    def decode(self, llrs: Any) -> Any:
        time.sleep(len(llrs) * FRAME_SECONDS * np.random.default_rng().uniform(0.7, 1.3))
        return llrs[:, :12] < 0


def tasks_so_far(dask_scheduler: Scheduler) -> int:
    return dask_scheduler.n_tasks


def executing(dask_worker: Worker) -> int:
    return len(dask_worker.state.executing)


async def beat(dask_worker: Worker) -> None:
    for _ in range(HEARTBEATS):
        await dask_worker.heartbeat()


def main() -> None:
    sizes = {"n_workers": PROCESSES, "threads_per_worker": THREADS // PROCESSES}
    with (
        # Sampling the stacks of so many threads would take all of a small machine.
        dask.config.set({"distributed.worker.profile.enabled": False}),
        LocalCluster(**sizes, host="127.0.0.1", dashboard_address=None) as cluster,
        Client(cluster) as client,
        ThreadPoolExecutor() as background,
    ):
        # This scheduler is a thread of this process, so one clock counts it and the study.
        began = time.process_time()
        client.run(beat)
        heartbeat = (time.process_time() - began) / HEARTBEATS / PROCESSES

        frames = int(THREADS * (WARM_UP + SAMPLED + 40) / FRAME_SECONDS)
        limits = {"min_errors": 10**9, "max_frames": frames}
        address = cluster.scheduler_address
        study = background.submit(run_fer, 23, Sleeper(), 9, **limits, scheduler=address)
        time.sleep(WARM_UP)
        clocks = time.monotonic, time.process_time, lambda: client.run_on_scheduler(tasks_so_far)
        before, busy = [clock() for clock in clocks], []
        while time.monotonic() < before[0] + SAMPLED:
            busy.append(sum(client.run(executing).values()) / THREADS)
            time.sleep(1)
        wall, cpu, tasks = (clock() - then for clock, then in zip(clocks, before, strict=True))
        study.result()
    print(f"{np.mean(busy):.1%} of {THREADS} threads busy, in {len(busy)} samples")
    print(f"{tasks / wall:.0f} tasks a second cost scheduler and study {cpu / wall:.0%} of a core")
    extra = heartbeat * THREADS / heartbeat_interval(THREADS)
    print(f"heartbeats of {1000 * heartbeat:.2f} ms from {THREADS} workers would add {extra:.0%}")


if __name__ == "__main__":
    main()
