"""The bench under Amaranth's simulator, which runs the components and not their Verilog."""

from contextlib import nullcontext
from pathlib import Path

from amaranth.sim import Simulator, SimulatorContext

from ...rtl_models.common.shell import Shell
from .protocol_bench import Job, Log, Outputs, run_bench

_HALF_PERIOD = 5e-9


class _Pins:
    def __init__(self, context: SimulatorContext, shell: Shell) -> None:
        self._context, self._shell = context, shell

    async def clock(
        self, *, rst: int, valid: int, data: int, last: int, id: int, ready: int
    ) -> Outputs:
        context, shell = self._context, self._shell
        context.set(getattr(shell, shell.reset_name), rst if shell.reset_name == "rst" else 1 - rst)
        context.set(shell.s_axis_tvalid, valid)
        marks, bits = divmod(data, 1 << len(shell.s_axis_tdata))
        context.set(shell.s_axis_tdata, bits)
        if shell.erasures:
            context.set(shell.s_axis_tuser, marks)
        context.set(shell.s_axis_tlast, last)
        context.set(shell.m_axis_tready, ready)
        if shell.id_bits:
            context.set(shell.s_axis_tid, id)
        user = shell.m_axis_tuser if shell.user_bits else 0
        pins = (
            shell.s_axis_tready,
            shell.m_axis_tvalid,
            shell.m_axis_tdata,
            user,
            shell.m_axis_tlast,
            shell.m_axis_tid if shell.id_bits else 0,
        )
        outputs = Outputs(*map(context.get, pins))
        await self._tick()
        return outputs

    async def _tick(self) -> None:
        for level in 1, 0:
            await self._context.delay(_HALF_PERIOD)
            self._context.set(self._shell.clk, level)

    async def skip(self, limit: int) -> int:
        get = self._context.get
        shell = self._shell
        clocks = 0
        while clocks <= limit and not get(shell.s_axis_tready) and not get(shell.m_axis_tvalid):
            await self._tick()
            clocks += 1
        return clocks


def simulate(shell: Shell, job: Job, waveform: Path | None = None) -> Log:
    logs = []

    async def testbench(context: SimulatorContext) -> None:
        logs.append(await run_bench(_Pins(context, shell), job))

    simulator = Simulator(shell)
    simulator.add_testbench(testbench)
    with simulator.write_vcd(str(waveform)) if waveform else nullcontext():
        simulator.run()
    return logs[0]
