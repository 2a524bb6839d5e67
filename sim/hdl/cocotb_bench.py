"""The bench under cocotb. Run as a program, it builds and simulates the working folder."""

import json
import os
import sys
from pathlib import Path
from typing import cast

import cocotb
import cocotb_tools.config
from cocotb.clock import Clock
from cocotb.handle import HierarchyObject, LogicObject
from cocotb.simtime import get_sim_time
from cocotb.triggers import FallingEdge, First, RisingEdge, Timer
from cocotb_tools.runner import get_runner

from .protocol_bench import Outputs, run_bench

_PERIOD_NS = 10


def _pin(dut: HierarchyObject, name: str) -> LogicObject:
    return cast(LogicObject, dut[name])


class _Pins:
    """Between calls the time is that of a falling clock edge."""

    def __init__(self, dut: HierarchyObject) -> None:
        self._dut = dut
        self._clk = _pin(dut, "clk")

    async def clock(self, **inputs: int) -> Outputs:
        dut = self._dut
        for name, value in inputs.items():
            _pin(dut, f"in_{name}").value = value
        await Timer(_PERIOD_NS // 4, "ns")
        values = [_pin(dut, f"out_{name}").value for name in Outputs._fields]
        await FallingEdge(self._clk)
        return Outputs(*(int(value) if value.is_resolvable else None for value in values))

    async def skip(self, limit: int) -> int:
        ready = _pin(self._dut, "out_ready")
        valid = _pin(self._dut, "out_valid")
        began = get_sim_time("ns")
        if ready.value == 0 and valid.value == 0:
            timeout = Timer(limit * _PERIOD_NS + 1, "ns")
            await First(RisingEdge(ready), RisingEdge(valid), timeout)
            await FallingEdge(self._clk)
        return round((get_sim_time("ns") - began) / _PERIOD_NS)


@cocotb.test()
async def both_cores(dut: HierarchyObject) -> None:
    # A clock outside Python lets the long waits for a result pass at the simulator's own speed.
    Clock(_pin(dut, "clk"), _PERIOD_NS, "ns", impl="gpi").start(start_high=False)
    logs = {}
    for role, job in json.loads(Path("jobs.json").read_text()).items():
        _pin(dut, "encoding").value = role == "encoder"
        await FallingEdge(_pin(dut, "clk"))
        logs[role] = await run_bench(_Pins(dut), job)
    Path("logs.json").write_text(json.dumps(logs))


def _main(simulator: str, seed: str, waves: str) -> None:
    for folder in ("libs_dir", "share_dir"):
        # These go into a makefile, which cannot handle a space in a path.
        if " " in str(original := getattr(cocotb_tools.config, folder)):
            Path(folder).symlink_to(original)
            setattr(cocotb_tools.config, folder, Path(folder).absolute())
    runner = get_runner(simulator)
    on_verilator = simulator == "verilator"
    runner.build(
        sources=["harness.v", "decoder.v", "encoder.v"],
        hdl_toplevel="harness",
        build_dir="build",
        timescale=("1ns", "1ps"),
        # Only the harness's ports need to be visible, which lets Verilator optimise the rest.
        build_args=["--no-public-flat-rw", "-Wno-fatal", "--no-timing"] if on_verilator else [],
        defines={"DUMP": 1} if waves and not on_verilator else {},
        waves=bool(waves) and on_verilator,
    )
    if waves and not on_verilator:
        os.environ["SIM_CMD_SUFFIX"] = "-vcd"
    random_start = ["+verilator+rand+reset+2", f"+verilator+seed+{int(seed) % (2**31 - 1) + 1}"]
    runner.test(
        test_module="quadres.sim.hdl.cocotb_bench",
        hdl_toplevel="harness",
        test_dir=".",
        plusargs=random_start if on_verilator else [],
        waves=bool(waves) and on_verilator,
    )


if __name__ == "__main__":
    _main(*sys.argv[1:])
