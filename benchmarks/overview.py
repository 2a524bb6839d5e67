"""Draw the README's picture, from the shipped measurements of the Golay cores.

python benchmarks/overview.py
"""

from itertools import pairwise
from pathlib import Path

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from quadres import QRCode, hard_fer
from quadres.gen.datasheet import measured
from quadres.sim.plots.drawing import COLOURS, label_axes, save, with_grid
from records import design_of
from scipy.special import ndtr

# Each block has its text, its centre, and whether quadres generates it.
BLOCKS = [
    ("12 message bits", (0.22, 0.88), False),
    ("Encoder\nVerilog and C", (0.76, 0.88), True),
    ("Noisy link or\nmemory, 24 bits", (0.76, 0.54), False),
    ("Decoder\nVerilog and C, with\nproof and datasheet", (0.76, 0.16), True),
    ("12 message bits,\nor a flag", (0.22, 0.16), False),
]


def draw_link(axes: Axes) -> None:
    boxes = []
    for text, centre, is_generated in BLOCKS:
        style = {"boxstyle": "round,pad=0.5", "fc": "#d6e9f5" if is_generated else "white"}
        boxes.append(axes.text(*centre, text, ha="center", va="center", fontsize=9, bbox=style))
    for start, end in pairwise(boxes):
        ends = {"patchA": start.get_bbox_patch(), "patchB": end.get_bbox_patch()}
        arrow = {"arrowstyle": "->", "shrinkA": 2, "shrinkB": 2, **ends}
        axes.annotate("", end.get_position(), start.get_position(), arrowprops=arrow)
    axes.text(
        0.22, 0.54, "quadres generate golay\nwrites the blue blocks", ha="center", va="center"
    )
    axes.set_axis_off()


def draw_gain(axes: Axes) -> None:
    levels = np.linspace(3, 12, 37)
    uncoded = 1 - ndtr(np.sqrt(2 * 10 ** (levels / 10))) ** 12
    axes.plot(levels, uncoded, ":", color="black", label="no code")
    axes.plot(levels, hard_fer(QRCode(24), levels), "--", color=COLOURS[1], label="hard core")
    rows = measured.error_rates(design_of("24 --arch trellis"))
    points = ([row[key] for row in rows] for key in ("ebn0_db", "core"))
    axes.plot(*points, "o-", color=COLOURS[0], markersize=4, label="trellis core")
    with_grid(axes).set(yscale="log", xlim=(3, 12), ylim=(1e-7, 0.3))
    label_axes(axes, None)
    axes.legend(fontsize=9, loc="upper right")


if __name__ == "__main__":
    figure = Figure(figsize=(8.5, 2.7), layout="constrained")
    left, right = figure.subplots(1, 2)
    draw_link(left)
    draw_gain(right)
    save(figure, Path(__file__).parent.parent / "docs" / "overview.png")
