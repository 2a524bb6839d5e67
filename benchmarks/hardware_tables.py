"""Rewrites the manual's tables of cores from gen/data, and redraws its figures.

A table is found by its header, which must already stand in its page.
"""

import re
from collections.abc import Iterator
from pathlib import Path
from statistics import fmean, median

import numpy as np
from matplotlib.figure import Figure
from matplotlib.ticker import NullFormatter
from quadres import QRCode, hard_fer
from quadres.gen.datasheet import measured
from quadres.sim.plots.drawing import COLOURS, label_axes, new_axes, save, with_grid
from records import (
    ANY_CODE,
    BUS,
    CYCLIC,
    ERASURES,
    HARD,
    IN_THE_README,
    LONG,
    ON_EVERY_TARGET,
    SOFT,
    STREAMING,
    TRELLIS,
    design_of,
)

Row = list[str | float | None]
DOCS = Path(__file__).parent.parent / "docs"
CORES, CURVES = measured.table("cores"), measured.table("curves")
# The codes that are plotted. The others lie close to them.
HARD_NAMES = ("7", "17", "24", "31", "47", "71", "89", "127", "bch-31-16", "bch-127-64")
SOFT_NAMES = ("24", "32", "48", "72", "90", "128")
# (label, LUT4, MHz, cycles a word), by the same flow.
PEERS = [
    ("golay-tp2 (24,12)", 741, 68, 1),
    ("Chase-II (24,12)", 1474, 135, 24),
    ("BCH(31,16)", 348, 160, 31),
    ("BCH(127,64)", 1580, 130, 127),
]
STREAMING_PEERS = [
    "bch_verilog: 3,353 LUT4 at 113 MHz, for the error mask alone",
    "Lattice: 1,595 LUT4, on another chip",
    "AMD: 1,332 LUT6, on another chip",
]
# From the University of Kaiserslautern's Database of Channel Codes and ML Simulation Results.
PUBLISHED_CCSDS = [(1.5, 3.397e-2), (2, 8.773e-3), (2.5, 1.168e-3), (3, 1.321e-4), (3.5, 1.022e-5)]


def table(header: str, rows: list[Row], text_columns: int = 1) -> str:
    number_columns = header.count("|") + 1 - text_columns
    lines = [f"| {header} |", "|---" * text_columns + "|--:" * number_columns + "|"]
    for row in rows:
        cells = [c if isinstance(c, str) else "" if c is None else f"{c:,.0f}" for c in row]
        lines.append(f"| {' | '.join(cells)} |")
    return "\n".join(lines) + "\n"


def mhz(arguments: str) -> float:
    record = CORES[arguments]
    return median(record.get("seeds") or [record["ecp5"]["fmax_mhz"] or 0])


def size(arguments: str) -> Row:
    record = CORES[arguments]["ecp5"]
    return [record["lut4"], record["flip_flops"], record["ram_blocks"], mhz(arguments) or None]


def throughput(arguments: str) -> float:
    """In millions of words per second."""
    return mhz(arguments) / CORES[arguments]["about"]["mean_clocks"]


def timing(arguments: str) -> Row:
    """The clocks per word, the latency and the rate, all at worst."""
    about = CORES[arguments]["about"]
    rate = mhz(arguments) / about["max_clocks"]
    return [about["max_clocks"], about["max_latency"], f"{rate:.3g}" if rate else ""]


def losses(arguments: str) -> tuple[str, str]:
    """The loss in dB is the ratio of the two error rates, over the slope of ML's curve."""
    rows = measured.error_rates(design_of(arguments))
    levels, ml, core = (np.array([row[key] for row in rows]) for key in ("ebn0_db", "ml", "core"))
    loss = (np.log(core / ml) / -np.gradient(np.log(ml), levels)).clip(min=0)
    counted = len(CURVES[arguments]["counted"])
    return f"{max(loss[:counted]):.2f}", f"{loss[-1]:.2f}" if len(loss) > counted else ""


def trellis_row(arguments: str) -> Row:
    code, _, options = arguments.partition(" --arch trellis")
    return [code, f"`{options.strip()}`" if options else "", *size(arguments), *timing(arguments)]


def soft_row(arguments: str) -> Row:
    about = CORES[arguments]["about"]
    cycles = f"{about['mean_clocks']:.1f}", about["max_clocks"], f"{throughput(arguments):.3g}"
    return [arguments.split()[0], *size(arguments), *cycles, *losses(arguments)]


def hard_row(arguments: str) -> Row:
    record = CORES[arguments]
    code, _, core = arguments.partition(" --arch ")
    cycles, core = fmean(record["mean_cycles"][:-2]), core.replace(" --", ", ")
    bound, rate = record["about"]["max_latency"], throughput(arguments)
    return [code, core, *size(arguments), cycles, bound, f"{rate:.3g}" if rate else ""]


def long_row(arguments: str) -> Row:
    about = CORES[arguments]["about"]
    rate = throughput(arguments) * about["k"] * about.get("symbol_bits", 1) / 1000
    name = f"`{arguments.replace(' --arch algebraic', '')}`"
    clocks = timing(arguments)[:2]
    return [name, about["radius"], *size(arguments), *clocks, f"{rate:.3g}" if rate else ""]


def on_targets(columns: str) -> list[Row]:
    keys = [column.split(".") for column in columns.split()]
    return [
        [f"`{core}`", *(CORES[core][target][key] for target, key in keys)]
        for core in ON_EVERY_TARGET
    ]


def tables_of_cores() -> Iterator[str]:
    sizes, clocks = "LUT4 | FF | RAM | MHz", "Clocks per word | Latency | Mwords/s"
    header = f"Core | t | {sizes} | Clocks per word | Latency | Message Gb/s"
    yield table(header, [long_row(core) for core in LONG])
    rows = [trellis_row(core) for core in sorted(TRELLIS, key=lambda core: int(core.split()[0]))]
    yield table(f"Code | Options | {sizes} | {clocks}", rows, 2)
    header = f"Code | {sizes} | Mean cycles | Bound | Mwords/s | Loss to 1e-5 | At 1e-9"
    yield table(header, [soft_row(core) for core in SOFT])
    header = f"Code | Core | {sizes} | Mean cycles | Bound | Mwords/s"
    rows = [hard_row(core) for core in sorted(HARD, key=lambda core: int(core.split()[0]))]
    yield table(header, rows, 2)
    rows = [
        [f"`{core}`", CORES[core]["about"]["radius"], *size(core), *timing(core)]
        for core in CYCLIC + ANY_CODE + ERASURES
    ]
    yield table(f"Core | t | {sizes} | {clocks}", rows)
    header = (
        "Core | iCE40 cells | RAM | HX8K MHz | UP5K MHz | 7-series LUT6 | FF | RAM | Gates | FF"
    )
    columns = "ice40.logic_cells ice40.ram_blocks ice40.fmax_mhz up5k.fmax_mhz "
    columns += "xc7.lut4 xc7.flip_flops xc7.ram_blocks gates.lut4 gates.flip_flops"
    yield table(header, on_targets(columns))
    yield table(
        "Core | Cells | Area, µm² | MHz", on_targets("osu018.cells osu018.area osu018.fmax_mhz")
    )
    rows = [[f"`{core}`", *size(core)[:2], mhz(core)] for core in BUS]
    yield table("Core | LUT4 | FF | MHz", rows)


def streaming_table() -> str:
    rows: list[Row] = [
        [IN_THE_README[core], size(core)[0], size(core)[2], mhz(core), peer]
        for core, peer in zip(STREAMING, STREAMING_PEERS, strict=True)
    ]
    header = "Streaming decoder on an ECP5 | LUT4 | Block RAMs | MHz, median of five seeds | A peer"
    return table(header, rows).replace("--:|\n", "---|\n")


def readme_table() -> str:
    rows = []
    for core, name in IN_THE_README.items():
        if core in STREAMING:
            continue
        record = CORES[core]
        mean, worst = record["about"]["mean_clocks"], record["about"]["max_clocks"]
        clocks = f"{worst:,}" if mean == worst else f"{mean:,.0f}, at worst {worst:,}"
        loss = "exact on 5-bit LLRs" if core in TRELLIS else "hard input"
        if core in SOFT:
            loss = f"{losses(core)[0]} dB"
        rows.append([name, record["ecp5"]["lut4"], median(record["seeds"]), clocks, loss])
    header = "Decoder on an ECP5 | LUT4 | MHz, median of five seeds | Clocks per word | "
    return table(header + "Loss against ML, to a FER of 1e-5", rows)


def tables_by_page() -> dict[Path, list[str]]:
    return {
        DOCS / "choosing-a-core.md": list(tables_of_cores()),
        DOCS.parent / "README.md": [readme_table(), streaming_table()],
    }


def rewrite_tables() -> None:
    for page, tables in tables_by_page().items():
        text = page.read_text()
        for new in tables:
            [old] = re.findall(re.escape(new.splitlines()[0]) + r"\n(?:\|.*\n)*", text)
            text = text.replace(old, new)
        page.write_text(text)


def draw_sizes() -> None:
    """Cores that take bits are on the left, and those that take LLRs on the right."""
    panels: list[dict[str, list[tuple[str, int, float]]]] = [{}, {}]
    for arguments in HARD + CYCLIC + SOFT + TRELLIS:
        name, *options = arguments.split()
        is_soft = arguments in SOFT + TRELLIS
        is_drawn = name in (SOFT_NAMES if is_soft else HARD_NAMES)
        if is_drawn and "--latency" not in options and "--margin" not in options:
            arch = options[1]
            if options[2:]:
                name += f", {options[2].removeprefix('--')} {options[3]}"
            point = name, CORES[arguments]["ecp5"]["lut4"], throughput(arguments)
            panels[is_soft].setdefault(arch, []).append(point)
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
                on_the_left = name in ("24, beat 24", "bch-31-16", "bch-127-64") or "Chase" in name
                on_the_left |= (label, name) in (("algebraic", "17"), ("algebraic", "31"))
                on_the_left |= (label, name) == ("permutation", "24")
                offset, side = ((-3, -9), "right") if on_the_left else ((3, 3), "left")
                style = {"textcoords": "offset points", "fontsize": 7, "color": colour, "ha": side}
                axes.annotate(name, where, offset, **style)
        with_grid(axes).set(xscale="log", yscale="log", title=f"Cores that take {title}, by code")
        axes.set(xlabel="LUT4 on an ECP5", ylabel="Million words per second")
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
    rewrite_tables()
    draw_sizes()
    draw_error_rates()
    draw_ccsds()
