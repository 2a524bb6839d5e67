"""Draws the paper's seven figures, as its captions describe them."""

from collections.abc import Iterator

import numpy as np
import scipy
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from ...golden import QRCode
from ..fer.receiver import CHASE_BOUND
from ..plots.drawing import (
    COLOURS,
    Curves,
    draw_bounds,
    draw_curve,
    label_axes,
    new_axes,
    with_grid,
    with_legend,
)

_PAIRS = ((23, 31), (47, 71), (79, 97), (17, 41), (73, 89))
_DECODERS = {
    "hard": ("hard decoding", "o", "none"),
    "chase": ("Chase-II", "s", "-"),
    CHASE_BOUND: ("lower bound on Chase-II", "v", "-."),
    "ml": ("maximum likelihood", "D", "-"),
}
_LP_DECODERS = {
    "alp": ("LP (ALP)", "^", "-."),
    "acg-alp": ("LP with adaptive cuts (ACG-ALP)", "o", "-"),
    "ml": ("maximum likelihood", "D", ":"),
}


def figures(curves: Curves) -> Iterator[tuple[str, Figure]]:
    yield "The chance of correct hard decoding at lengths 23 and 31 (Theorem 2)", _success()
    for pair in _PAIRS:
        caption = " and ".join(str(QRCode(n)) for n in pair)
        yield f"Hard, Chase-II and ML decoding of {caption}", _pair(curves, pair, caption)
    yield "ALP, ACG-ALP and ML decoding of all ten codes", _linear_programming(curves)


def _success() -> Figure:
    axes = new_axes(6, 4)
    gamma = np.linspace(0, 1, 401)
    for n, colour, dashes in zip((23, 31), COLOURS, ("-", "--"), strict=False):
        success = scipy.special.bdtr(QRCode(n).t, n, 1 - gamma)
        axes.plot(
            gamma, success, color=colour, linestyle=dashes, label=f"{QRCode(n)} hard decoding"
        )
    axes.set(
        xlabel=r"Chance that a bit is right, $\gamma = 1 - \bar{p}$",
        ylabel="Chance of correct decoding",
        xlim=(0, 1),
    )
    axes.legend(frameon=False)
    return axes.figure  # pyright: ignore[reportReturnType]


def _draw_pair(
    axes: Axes, curves: Curves, pair: tuple[int, int], decoders: dict[str, tuple[str, str, str]]
) -> None:
    for n, colour, face in zip(pair, COLOURS, (None, "white"), strict=False):
        for decoder, (label, marker, dashes) in decoders.items():
            style = {"marker": marker, "linestyle": dashes, "markerfacecolor": face}
            draw_curve(axes, curves[str(n), decoder], f"{QRCode(n)} {label}", color=colour, **style)


def _pair(curves: Curves, pair: tuple[int, int], title: str) -> Figure:
    _draw_pair(axes := new_axes(9), curves, pair, _DECODERS)
    coloured = zip(pair, COLOURS, strict=False)
    draw_bounds(axes, [(QRCode(n), name, c) for n, c in coloured for name in ("hard", "ml")])
    label_axes(axes, title)
    return with_legend(axes)


def _linear_programming(curves: Curves) -> Figure:
    figure = Figure(figsize=(11, 7), layout="constrained")
    *panels, key = figure.subplots(2, 3, sharex=True, sharey=True).flat
    for axes, pair in zip(panels, sorted(_PAIRS), strict=True):
        _draw_pair(with_grid(axes), curves, pair, _LP_DECODERS)
    for axes, pair in zip(panels, sorted(_PAIRS), strict=True):
        label_axes(axes, None)
        axes.label_outer()
        names = [str(QRCode(n)) for n in pair]
        axes.legend(axes.get_legend_handles_labels()[0][1::3], names, loc="lower left", fontsize=9)
    panels[2].tick_params(labelbottom=True)
    for label, marker, dashes in _LP_DECODERS.values():
        key.plot([], [], color="0.3", marker=marker, linestyle=dashes, label=label)
    key.set_axis_off()
    key.legend(loc="center", frameon=False, handlelength=3.2)
    figure.suptitle("LP decoding on the cyclic parity-check matrix")
    return figure
