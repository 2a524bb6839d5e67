"""Once the last result has left and the inputs are steady, no register toggles."""

import numpy as np
import pytest
from amaranth.sim import Simulator
from quadres import CoreOptions
from quadres.gen.bench.beats import as_integers, traffic
from quadres.gen.bench.vectors import mixed
from quadres.gen.design import Design
from quadres.rtl_models.registry import ARCHITECTURES

CORES = [
    (17, "algebraic", {}),
    (41, "algebraic", {}),
    ("pocsag", "algebraic", {}),
    ("bch-63-39", "algebraic", {"erasures": True}),
    (24, "permutation", {"beat": 5, "framed": True, "id_bits": 2}),
    (24, "parallel", {}),
    ("pocsag", "parallel", {}),
    ("secded-8", "parallel", {"erasures": True}),
    ("bch-15-5", "syndrome", {}),
    (18, "soft", {"margin": 2}),
    ("bch-40-16", "soft", {"effort": 40}),
    (18, "trellis", {"margin": 2}),
    (18, "trellis", {"interval": 80}),
    ("rs-7-3", "algebraic", {"erasures": True}),
    ("bch-140-124", "algebraic", {"beat": 32}),
]
DRAIN_CLOCKS = 6  # A pipeline of tests may still be emptying as a flagged word leaves.


def clocks_that_toggle(design, words=3, watched=80):
    """Counted from the clock after the last result has left."""
    side = design.streams[0]
    shell, printed = side.shell, side.printed
    registers = list({id(net.signal): net.signal for net in printed.routing.registers}.values())
    taken = traffic(design, side, mixed(design, words, np.random.default_rng(0))).taken
    beats = [
        (beat, i == len(word) - 1) for word in taken for i, beat in enumerate(as_integers(word))
    ]
    toggling = []

    async def bench(context):
        async def tick():
            for level in 1, 0:
                await context.delay(5e-9)
                context.set(shell.clk, level)

        context.set(shell.m_axis_tready, 1)
        results = 0
        while results < words * side.beats_out:
            context.set(shell.s_axis_tvalid, bool(beats))
            if beats:
                marks, data = divmod(beats[0][0], 1 << len(shell.s_axis_tdata))
                context.set(shell.s_axis_tdata, data)
                context.set(shell.s_axis_tlast, beats[0][1])
                if shell.erasures:
                    context.set(shell.s_axis_tuser, marks)
                if context.get(shell.s_axis_tready):
                    beats.pop(0)
            results += context.get(shell.m_axis_tvalid)
            await tick()
        context.set(shell.s_axis_tvalid, 0)
        for clock in range(watched):
            before = [context.get(register) for register in registers]
            await tick()
            if names := [
                r.name for r, old in zip(registers, before, strict=True) if context.get(r) != old
            ]:
                toggling.append((clock, names))

    simulator = Simulator(printed.syntax.fragment)
    simulator.add_testbench(bench)
    simulator.run()
    return toggling


def test_every_architecture_is_tried():
    assert {arch for _, arch, _ in CORES} == set(ARCHITECTURES)


@pytest.mark.parametrize(("code", "arch", "options"), CORES)
def test_an_idle_core_is_quiet(code, arch, options):
    toggling = clocks_that_toggle(Design(code, CoreOptions(arch, **options)))
    assert [entry for entry in toggling if entry[0] >= DRAIN_CLOCKS] == []


def test_a_unit_that_never_stops_is_seen(monkeypatch):
    """A start that is only a pulse gives the same answers, but lets the Chien search run on."""
    pulse = "quadres.rtl_models.algebraic.bch_core.except_after"
    monkeypatch.setattr(pulse, lambda m, due, clock, *_: due[clock])
    assert clocks_that_toggle(Design("pocsag", CoreOptions("algebraic")))[-1][0] > DRAIN_CLOCKS
