"""FER curves. Colour is never the only cue: markers and dashes tell the curves apart in grey."""

import os
from collections.abc import Iterable, Sequence
from itertools import cycle
from pathlib import Path
from typing import Any

import numpy as np
from matplotlib import rc_context
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from ...golden import QRCode
from ...golden.support.arguments import shown
from ...golden.support.atomic_write import replacing
from ...golden.theory.bounds import CURVES
from .results import FerPoint

# Okabe and Ito's colours, which suit colour blindness, then three darker ones.
COLOURS = "#0072B2 #D55E00 #009E73 #000000 #CC79A7 #E69F00 #56B4E9 #882255 #666666 #332288".split()  # noqa: SIM905
MARKERS = "osD^PX*<>h"
DASHES = ("-", "--", "-.", ":", (0, (5, 1, 1, 1, 1, 1)), (0, (8, 3)))
_BOUND_DASHES = {"hard": (0, (1, 1)), "ml": (0, (6, 2)), "tsb": (0, (4, 1, 1, 1)), "limit": "-"}
# Without dates, a figure is the same bytes each time.
_METADATA = {".png": {}, ".svg": {"Date": None}, ".pdf": {"CreationDate": None}}

Curves = dict[tuple[str, str], list[FerPoint]]


def as_curves(points: Iterable[FerPoint]) -> Curves:
    """The points by code and decoder, each curve in order of Eb/N0."""
    curves: Curves = {}
    for point in points:
        if point.frames:
            curves.setdefault((point.code, point.decoder), []).append(point)
    return {key: sorted(curve, key=lambda p: p.ebn0_db) for key, curve in curves.items()}


def new_axes(width: float = 8.0, height: float = 4.8) -> Axes:
    axes = Figure(figsize=(width, height), layout="constrained").subplots()
    axes.grid(which="major", color="0.82", linewidth=0.6)
    axes.grid(which="minor", color="0.94", linewidth=0.4)
    return axes


def draw_curve(axes: Axes, curve: list[FerPoint], label: str, **style: Any) -> None:
    """A simulated curve with its 95% intervals. A point without errors is an arrow."""
    seen = [point for point in curve if point.frame_errors]
    decibels, rates = [p.ebn0_db for p in seen], [p.fer for p in seen]
    axes.plot(decibels, rates, label=label, linewidth=1.2, markersize=4.5, **style)
    if seen:
        axes.vlines(
            decibels, *np.array([p.interval() for p in seen]).T, color=style["color"], linewidth=0.8
        )
    for point in curve:
        if not point.frame_errors:
            limit = point.interval()[1]
            axes.errorbar(
                point.ebn0_db, limit, limit / 2, uplims=True, marker="_", color=style["color"]
            )


def draw_bounds(axes: Axes, bounds: Sequence[tuple[QRCode, str, str]]) -> None:
    """Each (code, name of a bound, colour), within the limits that the simulations have set."""
    axes.set_yscale("log")
    left, right = axes.get_xlim()
    bottom, top = axes.get_ylim()
    decibels = np.linspace(max(left, -30), min(right, 40), 40)
    markers = dict(zip(dict.fromkeys(code for code, *_ in bounds), cycle("x+1234|_"), strict=False))
    for code, name, colour in bounds:
        function, title = CURVES[name]
        style = {"color": colour, "linestyle": _BOUND_DASHES[name], "linewidth": 0.8, "zorder": 1.5}
        style |= {"marker": markers[code], "markersize": 4, "markevery": (3, 8), "mew": 0.7}
        axes.plot(decibels, function(code, decibels), label=f"{code} {title}", **style)
    axes.set(xlim=(left, right), ylim=(bottom, min(top, 1.2)))


def finish(axes: Axes, title: str | None, columns: int = 1) -> Figure:
    axes.set(xlabel="$E_b/N_0$ (dB)", ylabel="Frame error rate", yscale="log")
    axes.set_ylim(top=min(axes.get_ylim()[1], 1.2))
    axes.set_title(title or "", parse_math=False, fontsize=11)
    legend = axes.legend(
        loc="upper left",
        bbox_to_anchor=(1.01, 1),
        fontsize=8,
        frameon=False,
        ncols=columns,
        handlelength=3.2,
    )
    for text in legend.get_texts():
        text.set_parse_math(False)  # a label comes from a file, and stays text
    figure = axes.get_figure(root=True)
    assert figure is not None
    return figure


def check_picture_path(path: Path) -> None:
    if path.suffix.lower() not in _METADATA:
        raise ValueError(
            f"the picture's name must end in .png, .svg or .pdf, not {shown(path.name)}"
        )


def save(figure: Figure, path: Path) -> None:
    suffix = path.suffix.lower()
    # Publishers ask for TrueType fonts rather than Matplotlib's default Type 3.
    with rc_context({"pdf.fonttype": 42, "svg.hashsalt": "quadres"}), replacing(path) as file:
        figure.savefig(file, format=suffix[1:], dpi=150, metadata=_METADATA[suffix])


def plot_fer(
    points: Iterable[FerPoint],
    output: str | os.PathLike[str] | None = None,
    *,
    bounds: Sequence[str] = (),
    title: str | None = None,
) -> Figure:
    """Draw a curve for each code and decoder. ``output`` is a PNG, SVG or PDF file to write.

    ``bounds`` names curves to add for each code: 'hard', 'ml', 'tsb' or 'limit'.
    """
    bounds = [bounds] if isinstance(bounds, str) else bounds
    if output is not None:
        check_picture_path(Path(output))
    for name in set(bounds) - set(CURVES):
        raise ValueError(f"bounds must be among {', '.join(CURVES)}, not {shown(name)}")
    if not (curves := as_curves(points)):
        raise ValueError("there must be at least one simulated point to plot, not none")
    codes, decoders = (list(dict.fromkeys(names)) for names in zip(*curves, strict=True))
    columns = 1 + (len(curves) + len(codes) * len(bounds) - 1) // 24
    axes = new_axes(width=6 + 2.2 * columns)
    for (code, decoder), curve in curves.items():
        which = decoders.index(decoder)
        main = codes.index(code) if len(codes) > 1 else which
        draw_curve(
            axes,
            curve,
            f"{QRCode.named(code)} {decoder}",
            color=COLOURS[main % len(COLOURS)],
            marker=MARKERS[main % len(MARKERS)],
            linestyle=DASHES[which % len(DASHES)],
            markerfacecolor="white" if which % 2 else None,
        )
    colours = cycle(COLOURS) if len(codes) > 1 else cycle(["0.3"])
    draw_bounds(
        axes,
        [
            (QRCode.named(c), name, colour)
            for c, colour in zip(codes, colours, strict=False)
            for name in bounds
        ],
    )
    figure = finish(axes, title, columns)
    if output is not None:
        save(figure, Path(output))
    return figure
