"""Size, speed, cycles and proofs of the default cores, for the datasheets and the manual.

    python benchmarks/records.py ["47 --arch permutation" ...]

Renews the records in gen/data/cores.json, of all default cores or of those named, that are not of
today's Verilog. Each part is stored as it ends, so a run resumes.
`hardware_tables.py` then rewrites the manual's tables and redraws its plots.
"""

import sys
import time
from pathlib import Path
from statistics import fmean
from tempfile import TemporaryDirectory
from typing import Any

import numpy as np
from quadres import LENGTHS, SOFTWARE_LENGTHS, CoreOptions, architectures, prove, synthesize, verify
from quadres.cli.arguments import core_of
from quadres.cli.program import parse
from quadres.gen.bench.vectors import of_weights, round_size
from quadres.gen.datasheet import measured
from quadres.gen.design import Design
from quadres.gen.synthesis.fpga import device_for, map_to_cells, place_and_route
from quadres.sim.hdl.runs import check_in_loop
from quadres.sim.hdl.scoreboard import Scoreboard
from store import update

HARD = [
    f"{n} --arch {arch}"
    for n in sorted((*LENGTHS, *SOFTWARE_LENGTHS, 24, 32, 48, 104, 114, 128))
    for arch in architectures(n)
    if arch not in ("soft", "trellis", "syndrome")
]
HARD += [f"24 --arch parallel --latency {clocks}" for clocks in (0, 2, 3)]
SOFT = [f"{n + extended} --arch soft" for n in LENGTHS for extended in (0, 1)]
SOFT += [f"{name} --arch soft" for name in (104, 114, 128, "ccsds-ldpc-128")]
TRELLIS = [f"{n} --arch trellis" for n in (7, 8, 17, 18, 23, 24, 31, 32)]
TRELLIS += [f"{n} --arch trellis --beat {n}" for n in (8, 18, 24)]
TRELLIS += ["24 --arch trellis --margin 4", "24 --arch trellis --beat 4"]
TRELLIS += [f"24 --arch trellis --interval {clocks}" for clocks in (64, 160)]
CYCLIC = ["bch-31-16", "bch-63-45", "bch-127-64", "pocsag", "p25-nid", "sarsat-1", "sarsat-2"]
CYCLIC = [f"{name} --arch algebraic" for name in CYCLIC]
CYCLIC += [f"{name} --arch parallel" for name in ("pocsag", "ccsds-tc", "teletext")]
ANY_CODE = ["secded-64 --arch parallel", "poly-26-5b9 --arch parallel"]
ANY_CODE += ["secded-64 --arch parallel --latency 0 --message-only --interface plain"]
ANY_CODE += ["poly-112-1fff409 --arch syndrome", "poly-128-104c11db7 --arch syndrome"]
ERASURES = [
    "24 --arch parallel",
    "48 --arch permutation",
    "48 --arch algebraic",
    "bch-63-45 --arch algebraic",
]
ERASURES = [f"{name} --erasures" for name in (*ERASURES, "poly-112-1fff409 --arch syndrome")]
BUS = [
    f"24 --arch {arch} --interface axi-lite" for arch in ("permutation", "trellis --interval 160")
]
STREAMING = [f"{name} --arch algebraic" for name in ("bch-4200-4096", "g709", "ccsds-rs")]
LONG = [
    *STREAMING,
    "bch-4200-4096 --arch algebraic --beat 32",
    "bch-8752-8192 --arch algebraic",
    "bch-32400-32208-f1002d --arch algebraic",
    "dvb-rs --arch algebraic --erasures",
    "ethernet-kp4 --arch algebraic",
    "bch-256-239 --arch parallel",
    "secded-256 --arch parallel --latency 0 --message-only --interface plain",
]
CORES = HARD + CYCLIC + ANY_CODE + ERASURES + BUS + LONG + SOFT + TRELLIS
ON_EVERY_TARGET = ("24 --arch parallel", "24 --arch soft", "24 --arch trellis")
ON_EVERY_TARGET += (
    "24 --arch trellis --interval 160",
    "47 --arch algebraic",
    "47 --arch permutation",
)
IN_THE_README = {
    "24 --arch trellis": "Golay (24,12,8), trellis",
    "24 --arch trellis --interval 160": "The same, folded for a slow link",
    "48 --arch soft": "(48,24,12), soft",
    "24 --arch parallel": "Golay (24,12,8), parallel",
    "47 --arch permutation": "(47,24,11), permutation",
    "bch-127-64 --arch algebraic": "BCH(127,64), algebraic",
    STREAMING[0]: "A flash sector: 512 bytes, t = 8",
    STREAMING[1]: "RS(255,239) of G.709",
    STREAMING[2]: "RS(255,223) of CCSDS",
}
SEEDS = 5
OSU_018 = "/usr/share/qflow/tech/osu018/osu018_stdcells.lib"  # of Debian's qflow-tech-osu018


def design_of(arguments: str) -> Design:
    options = core_of(parse(["synth", *arguments.split()]))
    return Design(options.pop("code"), CoreOptions(**options))


def keywords(design: Design) -> dict[str, Any]:
    return {"code": design.code, "arch": design.arch, **design.options.given}


def size(design: Design, target: str) -> dict[str, Any]:
    where = {"liberty": OSU_018} if target == "osu018" else {"target": target}
    report = vars(synthesize(**keywords(design), **where))
    record = {key: report[key] for key in ("lut4", "flip_flops", "ram_blocks", "fmax_mhz")}
    return record | {key: report[key] for key in ("logic_cells", "area", "cells") if report[key]}


def by_seed(design: Design) -> list[float | None]:
    """The MHz on the ECP5 with the placer's seeds from 1."""
    with TemporaryDirectory() as folder:
        map_to_cells(design, Path(folder))
        device = device_for(design, "ecp5")
        return [place_and_route("ecp5", device, Path(folder), seed) for seed in range(1, SEEDS + 1)]


def proof(design: Design) -> dict[str, Any]:
    result = prove(**keywords(design))
    claims = [str(claim).replace(design.name + "_", "the ") for claim in result.claims]
    if not result.passed:
        raise SystemExit("\n".join(claims))
    return {"claims": claims}


def working_point(design: Design) -> float:
    """Return the Eb/N0 of the mean cycles: ML has a FER of 5e-4 there, up to length 100."""
    if design.code.n > 100:
        return 2.75
    rows = measured.table("curves")[f"{design.code.name} --arch soft"]["counted"]
    levels, frames, errors = np.array([row[:3] for row in rows]).T
    return round(float(np.interp(-np.log(5e-4), -np.log(errors / frames), levels)), 2)


def in_noise(design: Design) -> dict[str, Any]:
    """The Verilog against its model, and its cycles, where ML has a FER of about 5e-4."""
    level = working_point(design)
    words = 100_000 if design.code.name in ("24", "48", "90", "ccsds-ldpc-128") else 10_000
    result = verify(**keywords(design), ebn0_db=level, words=words, simulator="verilator")
    if not result.passed:
        raise SystemExit(result.problems[0])
    run = {"ebn0_db": level, "frames": words, "frame_errors": result.frame_errors}
    mean = round(result.mean_interval or 0, 2)
    return run | {"mean_interval": mean, "max_interval": result.max_interval}


def cycles(design: Design) -> dict[str, Any]:
    """Random words of each weight from 0 to t + 2, through the Verilog."""
    each = 20 if design.core.is_streaming else 100 if design.core.timing.max_latency > 5000 else 600
    scoreboard = Scoreboard(design)
    weights = np.repeat(np.arange(round_size(design)), each)
    words = of_weights(design.code, weights, np.random.default_rng(1))
    check_in_loop(design, {}, [lambda: words], scoreboard)
    if scoreboard.problems:
        raise SystemExit(scoreboard.problems[0])
    return {
        "words_per_weight": each,
        "mean_cycles": [round(row.mean_cycles or 0, 1) for row in scoreboard.by_weight()],
        "max_cycles": [row.max_cycles for row in scoreboard.by_weight()],
    }


def about(design: Design, record: dict[str, Any]) -> dict[str, Any]:
    """What `quadres choose` needs, so that it builds no core."""
    core, code = design.core, design.code
    worst = core.timing.max_interval
    mean = worst
    if not core.timing.is_fixed and not core.erasures:
        # For a hard core it is the mean over the weights that it corrects, each as likely.
        mean = (
            record["in_noise"]["mean_interval"] if core.soft else fmean(record["mean_cycles"][:-2])
        )
    sizes = {"n": code.n, "k": code.k, "distance": code.proved_distance}
    if code.symbol_bits > 1:
        sizes["symbol_bits"] = code.symbol_bits
    clocks = {
        "max_clocks": worst,
        "mean_clocks": round(mean, 2),
        "max_latency": core.timing.max_latency,
    }
    return sizes | {"radius": core.facts().get("radius")} | clocks


def renew(arguments: str) -> None:
    design = design_of(arguments)
    record = measured.table("cores").get(arguments, {})
    if record.get("digest") != design.digest:
        record = {"digest": design.digest}
        update("cores", arguments, record, replace=True)
    parts = (
        ["ecp5", "ice40", "up5k", "xc7", "gates", "osu018"]
        if arguments in ON_EVERY_TARGET
        else ["ecp5"]
    )
    parts += ["seeds", "proof"] if arguments in IN_THE_README else ["proof"]
    if not design.core.soft:
        parts.append("mean_cycles")
    elif not design.core.timing.is_fixed:
        parts.append("in_noise")
    for part in parts:
        if part in record:
            continue
        began = time.perf_counter()
        if part == "mean_cycles":
            entry = cycles(design)
        elif part in (steps := {"proof": proof, "in_noise": in_noise, "seeds": by_seed}):
            entry = {part: steps[part](design)}
        else:
            entry = {part: size(design, part)}
        update("cores", arguments, entry)
        print(f"{arguments}: {part}, {time.perf_counter() - began:.0f} s", flush=True)
    update("cores", arguments, {"about": about(design, measured.table("cores")[arguments])})


if __name__ == "__main__":
    for core in sys.argv[1:] or CORES:
        renew(core)
