"""Size, Fmax and cycles of the cores, for docs/choosing-a-core.md.

    python benchmarks/hardware.py [CODE:ARCH...]

Measures the cores named, or all that build/hardware.json lacks, and stores them there. Then
it prints the manual's tables and redraws its plot. Delete the file to measure everything again.
"""

import json
import sys
from dataclasses import asdict
from pathlib import Path
from statistics import fmean
from typing import Any

from quadres.gen import synthesize
from quadres.gen.design import Design
from quadres.gen.vectors import make_vectors
from quadres.golden import LENGTHS, QRCode
from quadres.rtl_models import architectures
from quadres.sim.fer.plot import COLOURS, new_axes, save
from quadres.sim.hdl.verify import judge, simulate

ROOT = Path(__file__).parent.parent
STORE = ROOT / "build" / "hardware.json"
PLOT = ROOT / "docs" / "area-throughput.png"
# (label, LUT4, MHz, cycles a word), by the same flow.
PEERS = [
    ("golay-tp2 (24,12)", 741, 68, 1),
    ("FEC (24,12) Chase-II", 1474, 135, 24),
    ("BCH(31,16)", 348, 160, 31),
    ("BCH(127,64)", 1580, 130, 127),
]


def measure(length: int, arch: str) -> dict[str, Any]:
    design = Design(length, arch)
    code, core = design.code, design.core
    # Half the words meet stalls, and those that are held up are not timed.
    rounds = 100 if core.cycle_bound > 5000 else 600
    vectors = make_vectors(code, rounds * (code.t + 3), seed=1, kinds=("random",))
    result = judge(design, vectors, simulate(design, vectors, "verilator", 1), "verilator", 1)
    if not result.passed:
        raise SystemExit(result.problems[0])
    return asdict(synthesize(code, arch=arch)) | {
        "words_per_weight": rounds,
        "mean_cycles": [round(row.mean_cycles, 1) for row in result.by_weight],
        "max_cycles": [row.max_cycles for row in result.by_weight],
        "bounds": [*core.bounds_by_weight(), core.cycle_bound],
        "pipelined": core.pipelined,
    }


def mean_cycles(core: dict[str, Any]) -> float:
    """Over the correctable weights 0 to t, each as likely as the others."""
    return fmean(core["mean_cycles"][:-2])


def throughput(core: dict[str, Any]) -> float:
    return core["fmax_mhz"] / (1 if core["pipelined"] else mean_cycles(core))


def print_tables(cores: list[dict[str, Any]]) -> None:
    print("| Code | Core | LUT4 | FF | RAM | MHz | Mean cycles | Most seen | Bound | Mwords/s |")
    print("|---|---|--:|--:|--:|--:|--:|--:|--:|--:|")
    for c in cores:
        arch = c["arch"] + (f", {c['lanes']} lanes" if c["lanes"] else "")
        figures = [c["lut4"], c["flip_flops"], c["ram_blocks"], c["fmax_mhz"], mean_cycles(c)]
        cells = [f"{value:,.0f}" for value in (*figures, max(c["max_cycles"]), c["bounds"][-1])]
        print(f"| {c['code']} | {arch} | {' | '.join(cells)} | {throughput(c):.3g} |")
    print(
        "\n| Length | "
        + " | ".join(map(str, range(9)))
        + " | More than t |\n|---"
        + "|--:" * 10
        + "|"
    )
    for c in (c for c in cores if c["arch"] == "algebraic" and int(c["code"]) in LENGTHS):
        cells = [f"{value:,}" for value in c["max_cycles"][:-2]]
        cells += [""] * (9 - len(cells)) + [f"{max(c['max_cycles'][-2:]):,}"]
        print(f"| {c['code']} | {' | '.join(cells)} |")


def draw(cores: list[dict[str, Any]]) -> None:
    cores = [c for c in cores if c["code"] not in ("23", "32")]  # they would hide 24 and 31
    groups = {
        arch: [(c["code"], c["lut4"], throughput(c)) for c in cores if c["arch"] == arch]
        for arch in architectures(QRCode(7))
    }
    groups["other open cores"] = [(name, luts, mhz / cycles) for name, luts, mhz, cycles in PEERS]
    axes = new_axes(8.5, 5.6)
    for (label, points), colour, marker in zip(groups.items(), COLOURS, "os^x", strict=False):
        _, luts, rates = zip(*points, strict=True)
        axes.plot(luts, rates, marker, color=colour, label=label, markersize=5)
        offset, side = ((-5, 0), "right") if marker == "x" else ((3, 3), "left")
        for name, *where in points:
            style = {"textcoords": "offset points", "fontsize": 7, "color": colour, "ha": side}
            axes.annotate(name, where, offset, **style)
    axes.set(xscale="log", yscale="log", xlabel="LUT4 on an ECP5", ylabel="Million words a second")
    axes.legend(frameon=False, loc="lower left")
    save(axes.figure, PLOT)


def main() -> None:
    cores = json.loads(STORE.read_text()) if STORE.exists() else {}
    STORE.parent.mkdir(exist_ok=True)
    everything = [f"{n}:{a}" for n in sorted((*LENGTHS, 24, 32)) for a in architectures(QRCode(n))]
    for key in sys.argv[1:] or [key for key in everything if key not in cores]:
        length, arch = key.split(":")
        cores[key] = measure(int(length), arch)
        lines = [f' "{key}": {json.dumps(core)}' for key, core in cores.items()]
        STORE.write_text("{\n" + ",\n".join(lines) + "\n}\n")
    measured = [cores[key] for key in everything if key in cores]
    print_tables(measured)
    draw(measured)


if __name__ == "__main__":
    main()
