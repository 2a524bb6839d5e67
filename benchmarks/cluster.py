"""The load that a FER study puts on Dask's scheduler and on this process, for docs/fer.md.

Local workers run tasks that are made very short. The CPU time of each task in those two processes
then says how busy they would be with 1,000 workers and tasks of the usual length.
"""

import time

from distributed import Client, LocalCluster, Scheduler
from quadres import run_fer
from quadres.sim.fer import workers

WORKERS = 1000


def usage(dask_scheduler: Scheduler) -> tuple[float, int]:
    return time.process_time(), dask_scheduler.n_tasks


def main() -> None:
    usual = workers.cluster_task_seconds(WORKERS)
    workers.cluster_task_seconds = lambda threads: 0.004
    settings = {
        "n_workers": 2,
        "threads_per_worker": 1,
        "host": "127.0.0.1",
        "dashboard_address": None,
    }
    with LocalCluster(**settings) as cluster, Client(cluster) as client:
        # This scheduler is a thread of this process, so one clock counts both.
        for frames in 100_000, 8_000_000:
            before = client.run_on_scheduler(usage)
            run_fer(
                47,
                "ml",
                4,
                min_errors=10**9,
                max_frames=frames,
                scheduler=cluster.scheduler_address,
            )
        seconds, tasks = (
            b - a for a, b in zip(before, client.run_on_scheduler(usage), strict=True)
        )
    load = seconds / tasks * WORKERS / usual
    print(f"{tasks} tasks, {1000 * seconds / tasks:.1f} ms each in scheduler and client together")
    print(f"{WORKERS} workers with tasks of {usual:g} s would keep one core {load:.0%} busy")


if __name__ == "__main__":
    main()
