"""Prints the tables of docs/choosing-a-core.md from gen/data, and redraws its figures."""

from pathlib import Path
from statistics import fmean
from typing import Any

import numpy as np
from matplotlib.figure import Figure
from matplotlib.ticker import NullFormatter
from quadres import LENGTHS, QRCode, hard_fer
from quadres.gen import measured
from quadres.gen.design import Design
from quadres.sim.fer.drawing import COLOURS, label_axes, new_axes, save, with_grid
from records import design_of

DOCS = Path(__file__).parent.parent / "docs"
CORES, CURVES = measured.table("cores"), measured.table("curves")
# The codes that are plotted. The others lie close to them.
HARD_NAMES = ("7", "17", "24", "31", "47", "71", "89", "bch-31-16", "bch-127-64")
SOFT_NAMES = ("24", "32", "48", "72", "90", "128")
# (label, LUT4, MHz, cycles a word), by the same flow.
PEERS = [
    ("golay-tp2 (24,12)", 741, 68, 1),
    ("Chase-II (24,12)", 1474, 135, 24),
    ("BCH(31,16)", 348, 160, 31),
    ("BCH(127,64)", 1580, 130, 127),
]
# From the University of Kaiserslautern's Database of Channel Codes and ML Simulation Results.
PUBLISHED_CCSDS = [(1.5, 3.397e-2), (2, 8.773e-3), (2.5, 1.168e-3), (3, 1.321e-4), (3.5, 1.022e-5)]


def print_table(header: str, rows: list[list[Any]], text: int = 1) -> None:
    print(f"| {header} |\n" + "|---" * text + "|--:" * (header.count("|") + 1 - text) + "|")
    for row in rows:
        cells = [c if isinstance(c, str) else "" if c is None else f"{c:,.0f}" for c in row]
        print(f"| {' | '.join(cells)} |")
    print()


def throughput(design: Design, entry: dict[str, Any]) -> float:
    """The mean is over the correctable weights 0 to t, each as likely as the others."""
    if design.core.pipelined:
        return (entry["ecp5"]["fmax_mhz"] or 0) / design.decoder.beats_in
    if not design.core.soft and "interval_bound" in design.core.facts():
        return entry["ecp5"]["fmax_mhz"] / design.core.facts()["interval_bound"]
    cycles = (
        entry["in_noise"]["mean_interval"] if design.core.soft else fmean(entry["mean_cycles"][:-2])
    )
    return (entry["ecp5"]["fmax_mhz"] or 0) / cycles


def losses(arguments: str) -> list[float]:
    """In dB at each point: the ratio of the two error rates, over the slope of ML's curve."""
    rows = measured.error_rates(design_of(arguments))
    levels, ml, core = (np.array([row[key] for row in rows]) for key in ("ebn0_db", "ml", "core"))
    return (np.log(core / ml) / -np.gradient(np.log(ml), levels)).clip(min=0).tolist()


def print_tables(designs: dict[str, Design]) -> None:
    hard, cyclic, by_errors, soft, trellis = [], [], [], [], []
    for arguments, design in designs.items():
        entry, core, n = CORES[arguments], design.core, design.code.name
        size, rate = list(entry["ecp5"].values()), throughput(design, entry)
        if design.arch == "trellis":
            options = arguments.partition("trellis")[2].strip()
            timing = design.decoder.beats_in, core.cycle_bound, f"{rate:.3g}"
            trellis.append([n, f"`{options}`" if options else "", *size, *timing])
            continue
        if not core.soft and not isinstance(design.code, QRCode):
            period = core.facts()["interval_bound"]
            cyclic.append(
                [f"`{arguments}`", design.code.t, *size, period, core.cycle_bound, f"{rate:.3g}"]
            )
            continue
        if core.soft:
            loss, noise = losses(arguments), entry["in_noise"]
            counted = len(CURVES[arguments]["counted"])
            far = f"{loss[-1]:.2f}" if len(loss) > counted else ""
            cycles = f"{noise['mean_interval']:.1f}", core.interval_bound, f"{rate:.3g}"
            soft.append([n, *size, *cycles, f"{max(loss[:counted]):.2f}", far])
            continue
        arch = design.arch + (f", {core.lanes} lanes" if core.lanes else "")
        if "latency" in arguments:
            arch += f", latency {core.cycle_bound}"
        cycles = fmean(entry["mean_cycles"][:-2]), max(c or 0 for c in entry["max_cycles"])
        hard.append([n, arch, *size, *cycles, core.cycle_bound, f"{rate:.3g}" if rate else ""])
        if design.arch == "algebraic" and design.code.n in LENGTHS:
            most = entry["max_cycles"]
            by_errors.append([n, *most[:-2], *[None] * (11 - len(most)), max(most[-2:])])
    print_table(
        "Code | Options | LUT4 | FF | RAM | MHz | A word every | Latency | Mwords/s", trellis, 2
    )
    print_table(
        "Code | LUT4 | FF | RAM | MHz | Mean cycles | Bound | Mwords/s | Loss to 1e-5 | At 1e-9",
        soft,
    )
    print_table(
        "Code | Core | LUT4 | FF | RAM | MHz | Mean cycles | Most seen | Bound | Mwords/s", hard, 2
    )
    print_table("Core | t | LUT4 | FF | RAM | MHz | A word every | Latency | Mwords/s", cyclic)
    print_table("Length | 0 | 1 | 2 | 3 | 4 | 5 | 6 | 7 | 8 | More than t", by_errors)
    targets = [
        [f"`{arguments}`", *(CORES[arguments][target][key] for target, key in _OTHER_TARGETS)]
        for arguments in designs
        if "xc7" in CORES[arguments]
    ]
    print_table("Core | iCE40 LUT4 | RAM | MHz | 7-series LUT6 | FF | RAM | Gates | FF", targets)


_OTHER_TARGETS = [
    *(("ice40", key) for key in ("lut4", "ram_blocks", "fmax_mhz")),
    *(("xc7", key) for key in ("lut4", "flip_flops", "ram_blocks")),
    *(("gates", key) for key in ("lut4", "flip_flops")),
]


def draw_sizes(designs: dict[str, Design]) -> None:
    """Cores that take bits on the left, and those that take LLRs on the right."""
    panels: list[dict[str, list[tuple[str, int, float]]]] = [{}, {}]
    for arguments, design in designs.items():
        entry, name = CORES[arguments], design.code.name
        is_drawn = name in (SOFT_NAMES if design.core.soft else HARD_NAMES)
        if is_drawn and "latency" not in arguments and "margin" not in arguments:
            if design.options.beat:
                name += f", beat {design.options.beat}"
            point = name, entry["ecp5"]["lut4"], throughput(design, entry)
            panels[design.core.soft].setdefault(design.arch, []).append(point)
    for name, luts, mhz, cycles in PEERS:
        panel = panels[1] if "Chase" in name else panels[0]
        panel.setdefault("other open cores", []).append((name, luts, mhz / cycles))
    figure = Figure(figsize=(10, 5), layout="constrained")
    for axes, groups, title in zip(figure.subplots(1, 2), panels, ("bits", "LLRs"), strict=True):
        for (label, points), colour, marker in zip(groups.items(), COLOURS, "os^x", strict=False):
            if label == "other open cores":
                colour, marker = "black", "x"
            _, luts, rates = zip(*points, strict=True)
            axes.plot(luts, rates, marker, color=colour, label=label, markersize=5)
            for name, *where in points:
                on_the_left = name in ("89", "24, beat 24", "bch-31-16") or "Chase" in name
                on_the_left |= (label, name) in (("algebraic", "31"), ("permutation", "24"))
                offset, side = ((-3, -9), "right") if on_the_left else ((3, 3), "left")
                style = {"textcoords": "offset points", "fontsize": 7, "color": colour, "ha": side}
                axes.annotate(name, where, offset, **style)
        with_grid(axes).set(xscale="log", yscale="log", title=f"Cores that take {title}, by code")
        axes.set(xlabel="LUT4 on an ECP5", ylabel="Million words a second")
        axes.xaxis.set_minor_formatter(NullFormatter())
        axes.margins(x=0.33)
        axes.legend(frameon=False, loc="lower left", fontsize=9)
    save(figure, DOCS / "area-throughput.png")


def draw_error_rates() -> None:
    axes = new_axes(8.5, 5)
    for n, colour, marker in zip((24, 48, 90), COLOURS, "osD", strict=False):
        code, rows = QRCode(n), measured.error_rates(design_of(f"{n} --arch soft"))
        levels, ml, core = ([row[key] for row in rows] for key in ("ebn0_db", "ml", "core"))
        grid = np.linspace(4, 11, 29)
        style = {"color": colour, "marker": marker, "markersize": 4, "linewidth": 1.2}
        axes.plot(grid, hard_fer(code, grid), "--", label=f"{code} hard core", markevery=4, **style)
        axes.plot(levels, core, "-", label=f"{code} soft core", **style)
        axes.plot(levels[3:], core[3:], marker, color=colour, markerfacecolor="white", markersize=5)
        axes.plot(levels, ml, ":", color=colour, linewidth=1.2, label=f"{code} maximum likelihood")
    axes.set_yscale("log")
    axes.set(xlim=(2.5, 11), ylim=(1e-9, 2e-3))
    label_axes(axes, None)
    title = "Hollow marks are rare-event estimates"
    axes.legend(
        loc="upper left",
        bbox_to_anchor=(1.01, 1),
        frameon=False,
        fontsize=9,
        title=title,
        title_fontsize=8,
    )
    save(axes.figure, DOCS / "fer.png")


def draw_ccsds() -> None:
    rows = measured.error_rates(design_of("ccsds-ldpc-128 --arch soft"))
    levels, ml, core = ([row[key] for row in rows] for key in ("ebn0_db", "ml", "core"))
    axes = new_axes(6.5, 4.4)
    axes.plot(levels, core, "o-", color=COLOURS[0], label="soft core, 5-bit LLRs")
    axes.plot(levels, ml, ":", color=COLOURS[1], label="maximum likelihood, same frames")
    axes.plot(*zip(*PUBLISHED_CCSDS, strict=True), "x", color="black", label="published ML")
    axes.set_yscale("log")
    label_axes(axes, "CCSDS (128,64) telecommand code")
    axes.legend(frameon=False, loc="lower left")
    save(axes.figure, DOCS / "ccsds.png")


if __name__ == "__main__":
    every = {arguments: design_of(arguments) for arguments in CORES}
    print_tables(every)
    draw_sizes(every)
    draw_error_rates()
    draw_ccsds()
