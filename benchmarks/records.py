"""Size, speed, cycles and proofs of the default cores, for the datasheets and the manual.

    python benchmarks/records.py ["47 --arch permutation" ...]

Renews the records in gen/data/cores.json, of all default cores or of those named, that are not of
today's Verilog. Each part is stored as it ends, so a run resumes.
`hardware_tables.py` then prints the manual's tables and redraws its plots.
"""

import sys
import time
from typing import Any

import numpy as np
from quadres import LENGTHS, CoreOptions, architectures, prove, synthesize, verify
from quadres.cli.arguments import core_of
from quadres.cli.program import parse
from quadres.gen import measured
from quadres.gen.design import Design
from quadres.gen.vectors import of_weights
from quadres.sim.hdl.runs import check_in_loop
from quadres.sim.hdl.scoreboard import Scoreboard
from store import update

HARD = [
    f"{n}" if arch == "algebraic" else f"{n} --arch {arch}"
    for n in sorted((*LENGTHS, 24, 32, 48))
    for arch in architectures(n)
    if arch not in ("soft", "trellis")
]
HARD += [f"24 --arch parallel --latency {clocks}" for clocks in (0, 2, 3)]
SOFT = [f"{n + extended} --arch soft" for n in LENGTHS for extended in (0, 1)]
SOFT += ["128 --arch soft", "ccsds-ldpc-128 --arch soft"]
TRELLIS = [f"{n} --arch trellis" for n in (7, 8, 17, 18, 23, 24, 31, 32)]
TRELLIS += [f"{n} --arch trellis --beat {n}" for n in (8, 18, 24)]
TRELLIS += ["24 --arch trellis --margin 4", "24 --arch trellis --beat 4"]
CYCLIC = ["bch-31-16", "bch-63-45", "bch-127-64", "pocsag", "p25-nid", "sarsat-1", "sarsat-2"]
CYCLIC += [f"{name} --arch parallel" for name in ("pocsag", "ccsds-tc", "teletext")]
CORES = HARD + CYCLIC + SOFT + TRELLIS
ON_EVERY_TARGET = ("24 --arch parallel", "24 --arch soft", "24 --arch trellis")
ON_EVERY_TARGET += ("47", "47 --arch permutation")


def design_of(arguments: str) -> Design:
    options = core_of(parse(["synth", *arguments.split()]))
    return Design(options.pop("code"), CoreOptions(**options))


def keywords(design: Design) -> dict[str, Any]:
    return {"code": design.code, "arch": design.arch, **design.options.changed}


def size(design: Design, target: str) -> dict[str, Any]:
    report = vars(synthesize(**keywords(design), target=target))
    return {key: report[key] for key in ("lut4", "flip_flops", "ram_blocks", "fmax_mhz")}


def proof(design: Design) -> dict[str, Any]:
    result = prove(**keywords(design))
    claims = [str(claim).replace(design.name + "_", "the ") for claim in result.claims]
    if not result.passed:
        raise SystemExit("\n".join(claims))
    return {"claims": claims}


def in_noise(design: Design) -> dict[str, Any]:
    """The Verilog against its model, and its cycles, where ML has a FER of about 5e-4."""
    level = measured.working_point(design)
    words = 100_000 if design.code.name in ("24", "48", "90", "ccsds-ldpc-128") else 10_000
    result = verify(**keywords(design), ebn0_db=level, words=words, simulator="verilator")
    if not result.passed:
        raise SystemExit(result.problems[0])
    run = {"ebn0_db": level, "frames": words, "frame_errors": result.frame_errors}
    mean = round(result.mean_interval or 0, 2)
    return run | {"mean_interval": mean, "max_interval": result.max_interval}


def cycles(design: Design) -> dict[str, Any]:
    """Random words of each weight from 0 to t + 2, through the Verilog."""
    each, scoreboard = 100 if design.core.cycle_bound > 5000 else 600, Scoreboard(design)
    weights = np.repeat(np.arange((design.code.t or 0) + 3), each)
    words = of_weights(design.code, weights, np.random.default_rng(1))
    check_in_loop(design, {}, [lambda: words], scoreboard)
    if scoreboard.problems:
        raise SystemExit(scoreboard.problems[0])
    return {
        "words_per_weight": each,
        "mean_cycles": [round(row.mean_cycles or 0, 1) for row in scoreboard.by_weight()],
        "max_cycles": [row.max_cycles for row in scoreboard.by_weight()],
    }


def renew(arguments: str) -> None:
    design = design_of(arguments)
    record = measured.table("cores").get(arguments, {})
    if record.get("digest") != design.digest:
        record = {"digest": design.digest}
        update("cores", arguments, record, replace=True)
    parts = ["ecp5", "ice40", "xc7", "gates"] if arguments in ON_EVERY_TARGET else ["ecp5"]
    parts.append("proof")
    if not design.core.soft:
        parts.append("mean_cycles")
    elif not design.core.pipelined:
        parts.append("in_noise")
    for part in parts:
        if part in record:
            continue
        began = time.perf_counter()
        if part == "mean_cycles":
            entry = cycles(design)
        elif part in ("proof", "in_noise"):
            entry = {part: proof(design) if part == "proof" else in_noise(design)}
        else:
            entry = {part: size(design, part)}
        update("cores", arguments, entry)
        print(f"{arguments}: {part}, {time.perf_counter() - began:.0f} s", flush=True)


if __name__ == "__main__":
    for core in sys.argv[1:] or CORES:
        renew(core)
