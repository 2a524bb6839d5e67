"""The block of registers: under an independent master, in its proof, and behind its driver."""

import json
import os
import sys

import numpy as np
import pytest
from amaranth.sim import Simulator
from cocotb_tools.runner import get_runner
from helpers import ROOT, run
from quadres import CoreOptions, generate, make_core, prove, to_int, verify
from quadres.gen.bench.vectors import ERASED, answers, mixed
from quadres.gen.design import Design
from quadres.rtl_models.bus.axi_lite import AxiLite
from quadres.sim.formal.induction import stream_rules

CORES = [
    (24, {"arch": "trellis", "interval": 160, "margin": 2}),
    (48, {"arch": "permutation", "erasures": True}),
    ("secded-64", {"latency": 0}),
]


def design_of(code, **options):
    return Design(code, CoreOptions(interface="axi-lite", **options), "x")


def job_of(design, rng):
    vectors, size = mixed(design, 7, rng), 4 if design.core.soft else min(design.code.n, 32)
    fields, words = answers(design, vectors.received), []
    for i, received in enumerate(np.pad(vectors.received, ((0, 0), (0, -design.code.n % size)))):
        if design.core.soft:
            beats = [(value, 0) for value in received.view("<u4").tolist()]
        else:
            beats = [
                (to_int(beat & 1), to_int(beat // ERASED)) for beat in received.reshape(-1, size)
            ]
        word = {"message": to_int(vectors.messages[i]), "codeword": to_int(vectors.codewords[i])}
        word["result"] = int(fields["errors"][i] << 1 | ~fields["ok"][i])
        words.append(word | {"beats": beats, "output": to_int(fields["codeword"][i])})
    return {"n": design.code.n, "k": design.code.k, "words": words}


@pytest.mark.parametrize(("code", "options"), CORES)
def test_under_an_independent_master(code, options, rng, tmp_path, monkeypatch, need):
    need("icarus")
    monkeypatch.syspath_prepend(ROOT / "tests")
    design, runner = design_of(code, **options), get_runner("icarus")
    (tmp_path / "x.v").write_text(design.bus.verilog)
    (tmp_path / "job.json").write_text(json.dumps(job_of(design, rng)))
    runner.build(sources=[tmp_path / "x.v"], hdl_toplevel="x_axil", build_dir=tmp_path)
    results = runner.test(
        "axi_lite_bench", "x_axil", test_dir=tmp_path, extra_env={"COCOTB_LOG_LEVEL": "ERROR"}
    )
    assert "<testcase" in results.read_text()
    assert "<failure" not in results.read_text()


@pytest.mark.parametrize(("code", "options"), [*CORES, (7, {"arch": "soft", "reset": "async-low"})])
def test_the_bench_and_the_driver_of_the_bundle(code, options, tmp_path, need):
    need("icarus")
    need("gcc")
    generate(code, tmp_path, name="x", interface="axi-lite", **options)
    assert "PASS" in run("iverilog -o b x_axil_tb.v x_axil.v && vvp b", shell=True, cwd=tmp_path)
    (tmp_path / "main.c").write_text('#include "x.h"\n#include "x_driver.h"\n')
    strict = ["-Wall", "-Wextra", "-Wconversion", "-pedantic", "-Werror"]
    run(["gcc", "-std=c99", *strict, "-c", "main.c"], cwd=tmp_path)
    assert "| 0x10 | INPUT |" in (tmp_path / "x.md").read_text()


def test_the_proof_and_a_response_that_is_dropped(tmp_path, need):
    need("icarus")
    options = {"arch": "permutation", "interface": "axi-lite"}
    claims = " ".join(map(str, prove(7, **options).claims))
    assert "FAILED" not in claims
    assert "axil equals the Amaranth design" in claims
    assert "each access gets one response" in claims

    design = design_of(7, arch="permutation")
    broken = design.bus.verilog.replace("~s_axil_bready", "(~s_axil_bready & ~irq)")
    assert broken != design.bus.verilog
    assert not all(stream_rules(design, {"axil": broken})["axil"].values())
    (tmp_path / "x.v").write_text(broken)
    assert not prove(7, verilog=tmp_path / "x.v", **options).passed
    (tmp_path / "x.v").write_text(
        design.bus.verilog.replace("is_counted <= ", "is_counted <= 1'b0 & ")
    )
    assert (
        "x_axil"
        in verify(7, verilog=tmp_path / "x.v", simulator="icarus", words=6, **options).problems[0]
    )


def test_the_counters_stop_at_their_largest_value():
    block = AxiLite(make_core(7, "parallel", latency=1), counter_bits=3)
    seen = []

    async def bench(context):
        async def access(clocks, **pins):
            for name, value in pins.items():
                context.set(getattr(block, f"s_axil_{name}"), value)
            for level in (1, 0) * clocks:
                await context.delay(5e-9)
                context.set(block.clk, level)

        await access(1, awvalid=0, wstrb=15, bready=1, rready=1)
        for _ in range(11):
            for offset in 0x10, 0x04:  # a word with one error, and its release
                await access(2, awaddr=offset, wdata=1, awvalid=1, wvalid=1)
                await access(3, awvalid=0, wvalid=0)
            await access(2, araddr=0x24, arvalid=1)
            seen.append(context.get(block.s_axil_rdata))

    simulator = Simulator(block)
    simulator.add_testbench(bench)
    simulator.run()
    assert seen == [1, 2, 3, 4, 5, 6, 7, 7, 7, 7, 7]


def test_the_driver_on_a_processor(tmp_path, need):
    for tool in "icarus", "clang", "ld.lld":
        need(tool)
    path = os.path.dirname(sys.executable) + os.pathsep + os.environ["PATH"]
    printed = run(
        ["sh", ROOT / "examples/picorv32/run.sh"], cwd=tmp_path, env=os.environ | {"PATH": path}
    )
    assert "all words were decoded" in printed
