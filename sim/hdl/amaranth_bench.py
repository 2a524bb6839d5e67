"""The bench under Amaranth's simulator, which runs the components rather than their Verilog."""

from contextlib import nullcontext
from pathlib import Path
from typing import Any

from amaranth import ClockDomain, Module
from amaranth.sim import Simulator

from ...rtl_models import DecoderCore, Encoder
from .protocol_bench import Job, Log, Outputs, run_bench


class _Pins:
    def __init__(self, context: Any, core: DecoderCore | Encoder, domain: Any) -> None:
        self._context, self._core, self._reset = context, core, domain.rst

    async def clock(self, *, rst: int, valid: int, data: int, last: int, ready: int) -> Outputs:
        context, i, o = self._context, self._core.i, self._core.o
        context.set(self._reset, rst)
        context.set(i.valid, valid)
        context.set(i.payload, {"data": data % (1 << len(i.payload.data)), "last": last})
        context.set(o.ready, ready)
        out = context.get(o.payload)
        user = out.errors << 1 | out.uncorrectable if isinstance(self._core, DecoderCore) else 0
        outputs = Outputs(context.get(i.ready), context.get(o.valid), out.data, user, out.last)
        await context.tick()
        return outputs

    async def skip(self, limit: int) -> int:
        context, core, clocks = self._context, self._core, 0
        while clocks <= limit and not context.get(core.i.ready) and not context.get(core.o.valid):
            await context.tick()
            clocks += 1
        return clocks


def simulate(core: DecoderCore | Encoder, job: Job, waveform: Path | None = None) -> Log:
    m, logs = Module(), []
    m.domains.sync = domain = ClockDomain()
    m.submodules.core = core

    async def testbench(context: Any) -> None:
        logs.append(await run_bench(_Pins(context, core, domain), job))

    simulator = Simulator(m)
    simulator.add_clock(1e-8)
    simulator.add_testbench(testbench)
    with simulator.write_vcd(str(waveform)) if waveform else nullcontext():
        simulator.run()
    return logs[0]
