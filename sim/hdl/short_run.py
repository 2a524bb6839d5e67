"""A short simulation of a user's file, so that a proof never rests on one tool's reading."""

import shutil
import subprocess
from pathlib import Path
from tempfile import TemporaryDirectory

import numpy as np

from ...gen.bench.bundled import bench_text
from ...gen.bench.bus import bus_bench_text
from ...gen.bench.vectors import mixed, round_size
from ...gen.design import Design
from ...gen.verilog.memories import ROM_MACRO
from ...golden.decoding.evidence import Claim, Status
from .runs import check_in_loop
from .scoreboard import Scoreboard
from .simulators import SimulatorError, what_is_missing, write_sources

_GATE_CLOCKS = 500_000
_VERILATOR_ROUNDS = 4


def short_simulation(design: Design, texts: dict[str, str]) -> Claim:
    """Icarus is preferred, since it shows x. The file must have passed the subset's check."""
    if has_icarus():
        simulator, run = "Icarus", on_icarus
    elif "axil" not in texts and not what_is_missing("verilator"):
        simulator, run = "Verilator", _on_verilator
    else:
        text = (
            "a simulation of the file, since no simulator for it is installed. "
            f"With Icarus Verilog, `quadres verify {design.arguments} --verilog FILE` "
            "runs a longer one"
        )
        return Claim("the Verilog", Status.NOT_TRIED, text)
    try:
        problem = run(design, texts)
    except SimulatorError as failure:
        problem = " ".join(str(failure).split())[-300:]
    if problem:
        return Claim("the Verilog", Status.FAILED, f"a short simulation on {simulator}: {problem}")
    text = f"the file gave the reference's answers in a short simulation on {simulator}"
    return Claim("the Verilog", Status.SAMPLED, text)


def has_icarus() -> bool:
    return bool(shutil.which("iverilog") and shutil.which("vvp"))


def on_icarus(design: Design, texts: dict[str, str]) -> str | None:
    if "axil" in texts:
        bench, sources = bus_bench_text(design), ["axil.v"]
    else:
        bench = bench_text(design, _GATE_CLOCKS)
        sources = ["decoder.v", "encoder.v"]
    has_roms = any(ROM_MACRO in text for text in texts.values())
    with TemporaryDirectory(prefix="quadres-") as folder:
        write_sources(design, texts, Path(folder))
        (Path(folder) / "bench.v").write_text(bench)
        for macros in ([], [f"-D{ROM_MACRO}"])[: 1 + has_roms]:
            build = ["iverilog", "-g2005", *macros, "-o", "bench", "bench.v", *sources]
            for command in build, ["vvp", "-n", "bench"]:
                done = subprocess.run(
                    command, cwd=folder, capture_output=True, text=True, errors="replace"
                )
                lines = (done.stdout + done.stderr).splitlines()
                if done.returncode or (command is not build and "PASS" not in lines):
                    return (lines or ["the simulator failed"])[0][:300]
    return None


def _on_verilator(design: Design, texts: dict[str, str]) -> str | None:
    scoreboard = Scoreboard(design)
    words = mixed(design, _VERILATOR_ROUNDS * round_size(design), np.random.default_rng(0))
    check_in_loop(design, texts, [lambda: words], scoreboard)
    return next(iter(scoreboard.problems), None)
