"""How work is cut up and handed out, when workers are slow to start."""

import time

import pytest
from quadres import run_fer
from quadres.sim.fer import forecast

pytestmark = pytest.mark.quick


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
