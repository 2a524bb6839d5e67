"""How work is cut up and handed out, when workers are slow to start or slow to answer."""

import time
from concurrent.futures import ThreadPoolExecutor

from quadres import run_fer
from quadres.sim.fer import forecast
from quadres.sim.fer.dispatch import Dispatcher, Job, Task
from quadres.sim.fer.workers import Workers


class SlowToStart:
    """Like a decoder whose kernels are not compiled yet."""

    calls = 0

    def decode(self, llrs):
        self.calls += 1
        time.sleep(1 if self.calls == 1 else 0)
        return llrs[:, :12] < 0


def test_a_slow_first_call_is_not_taken_for_the_speed(caplog, monkeypatch):
    monkeypatch.setattr(forecast, "_SETTLED_SECONDS", 0.5)
    decoder = SlowToStart()
    run_fer(23, decoder, 15, max_frames=20_000, workers=1)
    assert decoder.calls < 2000  # it would be one for each frame
    assert "counting will take" not in caplog.text


class Underestimated(Job):
    """Its tasks take far longer than it says, on every worker."""

    def __init__(self, count):
        self.unissued, self.unanswered, self.tasks = count, count, []

    def next_task(self, capacity, seconds):
        if not self.unissued:
            return None
        self.unissued -= 1
        self.tasks.append(Task(lambda: time.sleep(0.05) or True, self.accept, 0))
        return self.tasks[-1]

    def accept(self, result):
        self.unanswered -= 1
        self.done = not self.unanswered


def test_a_cluster_that_is_slow_all_over_is_not_flooded_with_copies():
    with ThreadPoolExecutor(4) as pool:
        workers, job = Workers(pool, 4), Underestimated(200)
        workers.can_stall, workers.task_seconds = True, 0.001
        Dispatcher(workers, None, [job]).run()
    assert sum(task.copies for task in job.tasks) < 240
