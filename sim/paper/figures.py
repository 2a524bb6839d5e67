"""The paper's seven figures, as its captions describe them."""

from collections.abc import Iterator

import numpy as np
import scipy
from matplotlib.figure import Figure

from ...golden import QRCode
from ..fer.chain import CHASE_BOUND
from ..fer.plot import COLOURS, MARKERS, Curves, draw_bounds, draw_curve, finish, new_axes
from .study import CODES

_PAIRS = ((23, 31), (47, 71), (79, 97), (17, 41), (73, 89))
_DECODERS = {
    "hard": ("hard", "o", "none"),
    "chase": ("Chase-II", "s", "-"),
    CHASE_BOUND: ("Algorithm 2", "v", "-."),
    "ml": ("ML", "D", "-"),
}
_LP_DASHES = {"alp": "-.", "acg-alp": "-", "ml": ":"}


def figures(curves: Curves) -> Iterator[tuple[str, Figure]]:
    """(caption, figure) for figures 1 to 7."""
    yield "The chance of correct hard decoding at lengths 23 and 31 (Theorem 2)", _success()
    for pair in _PAIRS:
        caption = " and ".join(str(QRCode(n)) for n in pair)
        yield f"Hard, Chase-II and ML decoding of {caption}", _pair(curves, pair, caption)
    yield "ALP, ACG-ALP and ML decoding of all ten codes", _linear_programming(curves)


def _success() -> Figure:
    axes, gamma = new_axes(6, 4), np.linspace(0, 1, 401)
    for n, colour, dashes in zip((23, 31), COLOURS, ("-", "--"), strict=False):
        success = scipy.special.bdtr(QRCode(n).t, n, 1 - gamma)
        axes.plot(gamma, success, color=colour, linestyle=dashes, label=f"$p_{{s,{n}}}$")
    axes.set(xlabel=r"$\gamma = 1 - \bar{p}$", ylabel="Chance of correct decoding", xlim=(0, 1))
    axes.legend(frameon=False)
    return axes.figure  # pyright: ignore[reportReturnType]


def _pair(curves: Curves, pair: tuple[int, int], title: str) -> Figure:
    axes, bounds = new_axes(), []
    for n, colour, face in zip(pair, COLOURS, (None, "white"), strict=False):
        for decoder, (label, marker, dashes) in _DECODERS.items():
            style = {
                "color": colour,
                "marker": marker,
                "linestyle": dashes,
                "markerfacecolor": face,
            }
            draw_curve(axes, curves[str(n), decoder], f"{QRCode(n)} {label}", **style)
        bounds += [(QRCode(n), "hard", colour), (QRCode(n), "ml", colour)]
    draw_bounds(axes, bounds)
    return finish(axes, title)


def _linear_programming(curves: Curves) -> Figure:
    axes = new_axes(10, 6.4)
    for decoder, dashes in _LP_DASHES.items():
        for n, colour, marker in zip(CODES, COLOURS, MARKERS, strict=True):
            face = None if decoder == "acg-alp" else "white"
            style = {
                "color": colour,
                "marker": marker,
                "linestyle": dashes,
                "markerfacecolor": face,
            }
            draw_curve(axes, curves[str(n), decoder], f"{decoder.upper()}-{n}", **style)
    return finish(axes, "LP decoding on the cyclic parity-check matrix")
