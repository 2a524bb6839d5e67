"""Size, speed and cycles of the cores, for the datasheets and docs/choosing-a-core.md.

    python benchmarks/hardware.py ["47 --arch permutation" ...]

Measures the cores named, or all that gen/data/cores.json lacks, and stores them there.
`hardware_tables.py` then prints the manual's tables and redraws its plot.
"""

import sys
from typing import Any

import numpy as np
from quadres import LENGTHS, CoreOptions, architectures, synthesize
from quadres.cli.arguments import core_of
from quadres.cli.program import parse
from quadres.gen import measured
from quadres.gen.design import Design
from quadres.gen.vectors import of_weights
from quadres.sim.hdl.judge import Judge
from quadres.sim.hdl.runs import check_in_loop
from store import update

SOFT_LENGTHS = (*LENGTHS, *(n + 1 for n in LENGTHS), 128)
ON_EVERY_TARGET = ("24 --arch parallel", "24 --arch soft", "47", "47 --arch permutation")
CORES = [
    *(
        f"{n}" + f" --arch {arch}" * (arch != "algebraic")
        for n in sorted((*LENGTHS, 24, 32))
        for arch in architectures(n)
        if arch != "soft"
    ),
    *(f"24 --arch parallel --latency {clocks}" for clocks in (0, 2, 3)),
    *(f"{n} --arch soft" for n in SOFT_LENGTHS),
]


def cycles(design: Design) -> dict[str, Any]:
    """Random words of each weight from 0 to t + 2, through the Verilog."""
    each, judge = 100 if design.core.cycle_bound > 5000 else 600, Judge(design)
    weights = np.repeat(np.arange((design.code.t or 0) + 3), each)
    words = of_weights(design.code, weights, np.random.default_rng(1))
    check_in_loop(design, {}, [lambda: words], judge)
    if judge.problems:
        raise SystemExit(judge.problems[0])
    return {
        "words_per_weight": each,
        "mean_cycles": [round(row.mean_cycles or 0, 1) for row in judge.by_weight()],
        "max_cycles": [row.max_cycles for row in judge.by_weight()],
    }


def measure(arguments: str) -> None:
    options = core_of(parse(["synth", *arguments.split()]))
    code, entry = options.pop("code"), {}
    for target in ("ecp5", "ice40", "xc7", "gates")[: 4 if arguments in ON_EVERY_TARGET else 1]:
        report = vars(synthesize(code, target=target, **options))
        entry[target] = {
            key: report[key] for key in ("lut4", "flip_flops", "ram_blocks", "fmax_mhz")
        }
    design = Design(code, CoreOptions(**options))
    entry |= {} if design.core.soft else cycles(design)
    update("cores", design.arguments, entry)
    print(arguments, entry, flush=True)


if __name__ == "__main__":
    done = measured.table("cores")
    for core in sys.argv[1:] or [core for core in CORES if "ecp5" not in done.get(core, {})]:
        measure(core)
