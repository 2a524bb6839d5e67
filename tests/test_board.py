"""The board example: its design in simulation, and its bitstream."""

import runpy
import sys

import pytest
from amaranth.sim import Simulator
from helpers import ROOT, run
from quadres import PermutationCore, make_core

SCRIPT = ROOT / "examples" / "board.py"


def lights(decoder, clocks):
    design = runpy.run_path(str(SCRIPT))["SelfTest"](decoder, words=8)
    seen = {}

    async def bench(context):
        await context.tick().repeat(clocks)
        seen.update(passed=context.get(design.passed), failed=context.get(design.failed))

    simulator = Simulator(design)
    simulator.add_clock(1e-6)
    simulator.add_testbench(bench)
    simulator.run()
    return [name for name, is_lit in seen.items() if is_lit]


@pytest.mark.parametrize(
    ("options", "lit"),
    [
        ({"arch": "trellis", "interval": 160}, ["passed"]),
        ({"arch": "permutation"}, ["passed"]),
        ({"arch": "permutation", "radius": 2}, ["failed"]),  # It is one error short.
    ],
)
def test_the_lights(options, lit):
    assert lights(make_core(24, beat=1, message_only=True, **options), 1600) == lit


def test_a_decoder_that_stops_lights_fail(monkeypatch):
    monkeypatch.setattr(PermutationCore, "_can_deliver", lambda core: core.o.valid)
    decoder = make_core(24, "permutation", beat=1, message_only=True)
    assert lights(decoder, 600) == ["failed"]


@pytest.mark.parametrize(
    ("board", "suffix"),
    [("icebreaker", "bin"), pytest.param("ulx3s", "bit", marks=pytest.mark.long)],
)
def test_the_bitstream(board, suffix, tmp_path):
    run(
        [sys.executable, SCRIPT, board, "24", "--arch", "trellis", "--interval", "160"],
        cwd=tmp_path,
    )
    assert (tmp_path / "build" / f"self_test.{suffix}").stat().st_size > 50_000
