"""A real Dask cluster on this machine, whose workers come, stall and go."""

import os
import signal
import subprocess
import sys

import pytest
from distributed import Client
from helpers import counts
from quadres import load_results, run_fer

TASK = {"codes": 47, "decoder": "hard", "ebn0_db": [5, 6.5]}


class LocalCluster:
    def __init__(self, folder):
        self.folder, self.processes = folder, []
        self.scheduler = self.start("scheduler", "--port", "0")
        self.client = Client(
            scheduler_file=str(folder / "contact.json"), timeout=120, set_as_default=False
        )
        self.address = self.client.scheduler.address

    def start(self, *words, **environment):
        local = "--host 127.0.0.1 --no-dashboard --dashboard-address 127.0.0.1:0 --scheduler-file"
        command = [
            sys.executable,
            "-P",
            "-m",
            "dask",
            *words,
            *local.split(),
            self.folder / "contact.json",
        ]
        self.processes.append(
            subprocess.Popen(command, stderr=subprocess.DEVNULL, env=os.environ | environment)
        )
        return self.processes[-1]

    def add_worker(self, name, **environment):
        flags = "--nthreads", "1", "--no-nanny", "--name", name, "--local-directory", self.folder
        return self.start("worker", *flags, **environment)


@pytest.fixture
def cluster(tmp_path):
    cluster = LocalCluster(tmp_path)
    yield cluster
    cluster.client.close()
    for process in cluster.processes:
        process.kill()
        process.wait()


def test_workers_join_and_die_without_changing_a_count(cluster):
    first, joined = cluster.add_worker("first"), []

    def meddle(point):
        if not joined:
            joined.extend(cluster.add_worker(name) for name in ("second", "third"))
            cluster.client.wait_for_workers(3, timeout=120)
        elif point.frame_errors > 200:
            joined[1].kill()

    on_cluster = run_fer(**TASK, min_errors=400, scheduler=cluster.address, progress=meddle)
    assert joined[1].wait(60) == -signal.SIGKILL
    assert counts(on_cluster) == counts(run_fer(**TASK, min_errors=400))
    first.kill()
    assert counts(run_fer(**TASK, rare=True, scheduler=cluster.address)) == counts(
        run_fer(**TASK, rare=True)
    )


@pytest.mark.quick
def test_a_scheduler_that_dies_loses_nothing(cluster, tmp_path):
    cluster.add_worker("only")
    task = TASK | {"min_errors": 3000, "output": tmp_path / "r.csv"}
    with pytest.raises(ConnectionError, match=r"scheduler .* has gone"):
        run_fer(**task, scheduler=cluster.address, progress=lambda _: cluster.scheduler.kill())
    assert load_results(task["output"])[0].frames > 0


def test_a_worker_with_another_version_is_named(cluster, tmp_path):
    (tmp_path / "quadres.py").write_text("__version__ = '0.0.7'")
    cluster.add_worker("old", PYTHONPATH=str(tmp_path))
    with pytest.raises(ValueError, match=r"tcp://127.0.0.1:\d+ has quadres 0.0.7"):
        run_fer(**TASK, scheduler=cluster.address)
