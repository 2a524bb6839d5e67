"""The parts of a figure. Colour is never the only cue: markers and dashes differ too."""

import logging
from collections.abc import Iterable, Sequence
from itertools import cycle
from pathlib import Path

import numpy as np
from matplotlib import rc_context
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from ...golden.codes.code import Sized
from ...golden.codes.errors import NoBoundError
from ...golden.support.arguments import shown
from ...golden.support.atomic_write import replacing
from ...golden.theory.bounds import CURVES, OF_SIZE_ALONE, curve_on, has_truncated_weights
from ...golden.theory.channels import Channel, Gaussian
from ..fer.points import Result
from .pgfplots import as_pgfplots, has_math

# These are Okabe and Ito's colours, which suit colour blindness, and then three darker ones.
COLOURS = "#0072B2 #D55E00 #009E73 #000000 #CC79A7 #E69F00 #56B4E9 #882255 #666666 #332288".split()  # noqa: SIM905
MARKERS = "osD^PX*<>h"
DASHES = ("-", "--", "-.", ":", (0, (5, 1, 1, 1, 1, 1)), (0, (8, 3)))
_BOUND_DASHES = {"hard": (0, (1, 1)), "ml": (0, (6, 2)), "tsb": (0, (4, 1, 1, 1))}
_BOUND_DASHES |= {"limit": (0, (8, 2, 2, 2)), "spb": "-"}
# Without dates, a figure is the same bytes each time.
_METADATA = {".png": {}, ".svg": {"Date": None}, ".pdf": {"CreationDate": None}}
_FOR_LATEX = (".tex", ".pgf")
_AXES = {
    "ebn0_db": "$E_b/N_0$ (dB)",
    "p": "Chance $p$ that a bit is flipped or erased",
    "fer": "Frame error rate",
    "ber": "Bit error rate",
    "undetected": "Rate of undetected frame errors",
    "steps": "Mean steps per frame",
}
QUANTITIES = {"fer": "fer", "ber": "ber", "undetected": "undetected", "steps": "mean_steps"}
"""Each quantity that can be drawn has the attribute of a point that holds it."""

Curves = dict[tuple[str, str], list[Result]]


def as_curves(points: Iterable[Result]) -> Curves:
    curves: Curves = {}
    for point in points:
        if point.samples:
            curves.setdefault((point.code, point.decoder), []).append(point)
    return {key: sorted(curve, key=lambda p: p.level) for key, curve in curves.items()}


def value_of(point: Result, quantity: str) -> float | None:
    return getattr(point, QUANTITIES[quantity], None)


def with_grid(axes: Axes) -> Axes:
    axes.grid(which="major", color="0.82", linewidth=0.6)
    axes.grid(which="minor", color="0.94", linewidth=0.4)
    return axes


def new_axes(width: float = 8.0, height: float = 4.8) -> Axes:
    return with_grid(Figure(figsize=(width, height), layout="constrained").subplots())


def draw_curve(
    axes: Axes, curve: Sequence[Result], label: str, rate: str = "fer", **style: object
) -> None:
    """A FER has its 95% intervals, and a point without errors is an arrow."""
    seen = [point for point in curve if point.fer or rate == "steps"]
    colour = style["color"]
    levels = [p.level for p in seen]
    rates = [value_of(p, rate) or 0.0 for p in seen]
    style = {"linewidth": 1.2, "markersize": 4.5, **style}
    axes.plot(levels, rates, label=label)[0].set(**style)
    if rate == "fer" and seen:
        axes.vlines(levels, *np.array([p.interval() for p in seen]).T, color=colour, linewidth=0.8)
    for point in curve:
        if rate == "fer" and not point.fer:
            limit = point.interval()[1]
            axes.errorbar(point.level, limit, limit / 2, uplims=True, marker="_", color=colour)


def draw_bounds(
    axes: Axes, bounds: Sequence[tuple[Sized, str, str]], channel: type[Channel] = Gaussian
) -> None:
    axes.set_yscale("log")
    left, right = axes.get_xlim()
    bottom, top = axes.get_ylim()
    spaced = np.geomspace if axes.get_xscale() == "log" else np.linspace
    lowest, highest = channel.limits
    levels = spaced(max(left, lowest), min(right, highest), 40)
    markers = dict(zip(dict.fromkeys(code for code, *_ in bounds), cycle("x+1234|_"), strict=False))
    for code, name, colour in bounds:
        style = {"color": colour, "linestyle": _BOUND_DASHES[name], "linewidth": 0.8, "zorder": 1.5}
        style |= {"marker": markers[code], "markersize": 4, "markevery": (3, 8), "mew": 0.7}
        subject = f"({code.n},{code.k})" if name in OF_SIZE_ALONE else code
        subject = f"{subject} {channel.title}," if channel is not Gaussian else subject
        try:
            rates = curve_on(channel, name, code, levels)
        except NoBoundError as problem:
            remedy = f"; --{problem.missing} can supply that" if problem.missing else ""
            message = "%s gets no bound %r: %s%s"
            logging.getLogger("quadres").warning(message, code.name, name, problem, remedy)
            continue
        if np.isfinite(rates).any():
            is_estimate = name in ("ml", "tsb") and has_truncated_weights(code)
            title = CURVES[name][1].replace("bound", "estimate" if is_estimate else "bound")
            axes.plot(levels, rates, label=f"{subject} {title}", **style)
    axes.set(xlim=(left, right), ylim=(bottom, top))


def label_axes(
    axes: Axes, title: str | None, parameter: str = "ebn0_db", rate: str = "fer"
) -> None:
    axes.set(xlabel=_AXES[parameter], ylabel=_AXES[rate], yscale="log")
    if rate != "steps":
        axes.set_ylim(top=min(axes.get_ylim()[1], 1.2))
    axes.set_title(title or "", parse_math=has_math(title or ""), fontsize=11)


def with_legend(axes: Axes, columns: int = 1, *, beside: bool = True) -> Figure:
    position = (
        {"loc": "upper left", "bbox_to_anchor": (1.01, 1), "frameon": False} if beside else {}
    )
    legend = axes.legend(fontsize=8, ncols=columns, handlelength=3.2, **position)
    for text in legend.get_texts():
        text.set_parse_math(False)  # A label comes from a file, and stays text.
    figure = axes.get_figure(root=True)
    assert figure is not None
    return figure


def check_picture_path(path: Path) -> None:
    if path.suffix.lower() not in (*_METADATA, *_FOR_LATEX):
        raise ValueError(
            f"the picture's name must end in .png, .svg or .pdf, or for LaTeX in .tex or .pgf, "
            f"not {shown(path.name)}"
        )


def save(figure: Figure, path: Path, axes: Axes | None = None) -> None:
    suffix = path.suffix.lower()
    if suffix in _FOR_LATEX:
        text = as_pgfplots(axes or figure.axes[0]).encode()
        if path.is_file() and not path.read_bytes().startswith(text[: text.index(b"\n")]):
            raise FileExistsError(f"{path} exists, and is no plot of quadres; choose another name")
        with replacing(path) as file:
            file.write(text)
        return
    # Publishers ask for TrueType fonts rather than Matplotlib's default Type 3.
    with rc_context({"pdf.fonttype": 42, "svg.hashsalt": "quadres"}), replacing(path) as file:
        figure.savefig(file, format=suffix[1:], dpi=150, metadata=_METADATA[suffix])
