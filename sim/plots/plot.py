"""Draws one figure from results, published curves and bounds."""

import logging
import os
import re
from collections import Counter
from collections.abc import Iterable, Sequence
from dataclasses import replace
from pathlib import Path
from typing import TypeVar, cast

from matplotlib.axes import Axes
from matplotlib.figure import Figure

from ...golden import Code
from ...golden.codes.catalogue import CodeLike, as_code
from ...golden.codes.code import Sized
from ...golden.soft.ml import DEFAULT_ORDER
from ...golden.support.arguments import shown
from ...golden.theory.bounds import CURVES, OF_SIZE_ALONE
from ...golden.theory.channels import CHANNELS
from ..fer.points import FerEstimate, Point, Result, code_of
from ..fer.results import is_results_file, load_results
from . import drawing
from .drawing import COLOURS, DASHES, MARKERS
from .published import PublishedCurve, read_published

_IN_WORDS = {
    "hard": "hard decoding",
    "algebraic": "algebraic hard decoding",
    "chase": "Chase-II",
    "chase-bound": "lower bound on Chase-II",
    "osd": "ordered statistics",
    "alp": "LP",
    "salp": "LP with separation cuts",
    "acg-alp": "LP with adaptive cuts",
    "ml-ip": "ML by integer program",
    "ml": "maximum likelihood",
    "soft-core": "soft core",
    "trellis": "trellis core",
}
_Path = str | os.PathLike[str]
_Item = TypeVar("_Item")


def in_words(decoder: str) -> str:
    name, options = re.findall(r"^([^(]*)(.*)", decoder, re.DOTALL)[0]
    if name == "osd" and "order=" not in options:
        options = f"(order={DEFAULT_ORDER}{' ' + options[1:] if options else ')'}"
    return f"{_IN_WORDS[name]} {options}".strip() if name in _IN_WORDS else decoder


def plot_fer(
    points: _Path | Iterable[Result | _Path],
    output: _Path | None = None,
    *,
    bounds: Sequence[str] = (),
    title: str | None = None,
    y: str | None = None,
    codes: Iterable[CodeLike] | None = None,
    decoders: Iterable[str] | None = None,
    known: Iterable[Code] = (),
    ax: Axes | None = None,
) -> Figure:
    """Draw a curve for each code and decoder.

    ``y`` is 'fer', 'ber', 'undetected' or 'steps', which is the mean for a frame.
    ``points`` are results, or the paths of results files, plain CSV files and the tables of
    AFF3CT, Sionna and the Kaiserslautern database.
    ``output`` is a PNG, SVG or PDF file to write, or a .tex or .pgf file of pgfplots code.
    ``bounds`` names curves to add for each code: 'hard', 'ml', 'tsb', 'spb' or 'limit'.
    ``codes`` and ``decoders`` choose among the results. A code of your own gets its bounds 'hard',
    'ml' and 'tsb' only if it is among ``codes`` or ``known``, since results hold only its size.
    ``known`` chooses nothing, and may hold codes that you have told their weights.
    With ``ax`` it draws into your own axes, and leaves the size of their figure alone.

    >>> from quadres import run_fer
    >>> figure = plot_fer(run_fer(7, "hard", [2, 4]), bounds=["hard"])
    >>> figure.axes[0].get_ylabel()
    'Frame error rate'
    """
    if ax is not None and not isinstance(ax, Axes):
        raise TypeError(f"ax must be one Axes of Matplotlib, not {shown(ax)}")
    bounds = _listed(bounds)
    rate = "fer" if y is None else y
    if rate not in drawing.QUANTITIES:
        raise ValueError(f"y must be one of {', '.join(drawing.QUANTITIES)}, not {shown(y)}")
    if output is not None:
        drawing.check_picture_path(Path(output))
    for name in bounds:
        if name not in CURVES:
            raise ValueError(f"bounds must be among {', '.join(CURVES)}, not {shown(name)}")
    if rate != "fer" and bounds:
        raise ValueError(f"bounds must be left out with {rate}, not {bounds}; they are of the FER")
    items = _listed(points)
    for path in items if output is not None and Path(output).exists() else ():
        if isinstance(path, str | os.PathLike) and Path(path).samefile(output or ""):
            raise ValueError(f"output must be another file than each input, not {output}")
    results, published = _gathered(items)
    results, in_full = _chosen(results, codes, decoders)
    in_full |= {code.key: code for code in _listed(known)}
    results = _with_versions_apart(results)
    if rate not in ("fer", "ber"):
        results, published = _with_quantity(results, published, rate), []
    parameters = {point.parameter for point in results} | {c.parameter for c in published}
    if not parameters:
        raise ValueError("there must be at least one simulated point to plot, not none")
    if len(parameters) > 1:
        raise ValueError("the curves must share an axis, but some are over Eb/N0 and some over p")
    (parameter,) = parameters

    axes = drawing.new_axes() if ax is None else ax
    axes.set_xscale("log" if parameter == "p" else "linear")
    colours = _draw_results(axes, results, rate)
    # With a single code, the first colours have gone to its decoders.
    first_free_colour = 4 if len(colours) == 1 else len(set(colours.values()))
    _draw_published(axes, published, rate, first_free_colour)
    for channel in dict.fromkeys(point.channel for point in results):
        wanted = _bounds(
            dict.fromkeys(p.code for p in results if p.channel == channel), in_full, bounds
        )
        if wanted and channel in CHANNELS:
            styled = [(code, name, colours[code.key]) for code, name in wanted]
            drawing.draw_bounds(axes, styled, CHANNELS[channel])
        elif wanted:
            logging.getLogger("quadres").warning("no bound is known for the channel %r", channel)
    drawing.label_axes(axes, title or axes.get_title(), parameter, rate)
    labels = axes.get_legend_handles_labels()[1]
    columns = 1 + (len(labels) - 1) // 24
    figure = drawing.with_legend(axes, columns, beside=ax is None)
    if ax is None:
        figure.set_figwidth(6 + columns * (0.7 + 0.06 * min(max(map(len, labels)), 250)))
    if output is not None:
        drawing.save(figure, Path(output), axes)
    return figure


def _listed(items: _Item | Iterable[_Item]) -> list[_Item]:
    if isinstance(items, str) or not isinstance(items, Iterable):
        return [cast(_Item, items)]
    return list(items)


def _gathered(items: list[Result | _Path]) -> tuple[list[Result], list[PublishedCurve]]:
    results = []
    paths = []
    published = []
    for item in items:
        if isinstance(item, Point):
            results.append(item)
        elif not isinstance(item, str | os.PathLike):
            raise TypeError(f"points must be results or the paths of files, not {shown(item)}")
        elif is_results_file(item):
            paths.append(item)
        else:
            published += read_published(item)
    return [point for point in results + load_results(*paths) if point.samples], published


def _chosen(
    points: list[Result], codes: Iterable[CodeLike] | None, decoders: Iterable[str] | None
) -> tuple[list[Result], dict[str, Code]]:
    keys = dict.fromkeys(point.code for point in points)
    known = {}
    wanted = []
    for item in _listed(codes) if codes else []:
        if not (found := [key for key in keys if item in (key, code_of(key).name)]):
            try:
                found = [(code := as_code(item)).key]
                known[code.key] = code
            except ValueError:
                if "." in str(item):
                    raise
        if not found or found[0] not in keys:
            raise ValueError(f"codes must be among {', '.join(keys)}, not {shown(item)}")
        wanted += found
    names = dict.fromkeys(point.decoder for point in points)
    chosen = _listed(decoders or [])
    # A legend gives the default order of `osd`, and a results file leaves it out.
    chosen = ["osd" if name == f"osd(order={DEFAULT_ORDER})" else name for name in chosen]
    for name in chosen:
        if name not in names:
            raise ValueError(f"decoders must be among {', '.join(names)}, not {shown(name)}")
    return [
        p for p in points if p.code in (wanted or keys) and p.decoder in (chosen or names)
    ], known


def _with_quantity(
    points: list[Result], published: list[PublishedCurve], quantity: str
) -> list[Result]:
    kept = [point for point in points if drawing.value_of(point, quantity)]
    if not kept:
        raise ValueError(f"y is {quantity}, so some counted point must have that above 0, not none")
    curves = [
        dict.fromkeys(f"{code_of(point.code).name} {point.decoder}" for point in some)
        for some in (points, kept)
    ]
    missing = [name for name in curves[0] if name not in curves[1]]
    if missing := missing + [curve.label for curve in published]:
        message = "these curves have no %s to show, and are left out: %s"
        logging.getLogger("quadres").warning(message, quantity, ", ".join(missing))
    return kept


def _with_versions_apart(points: list[Result]) -> list[Result]:
    """A user's decoder that changed between runs gets a curve for each of its versions."""
    versions: dict[tuple[str, ...], list[tuple[str, int]]] = {}
    seen = Counter[object]()
    numbers = []
    for point in points:
        # Points of one version differ only if it gave other answers on a later run.
        place = type(point), point.key, point.version
        seen[place] += 1
        version = point.version, seen[place] if point.fingerprint else 1
        known = versions.setdefault((point.code, point.decoder, point.channel), [])
        known += [] if version in known else [version]
        numbers.append((known, known.index(version) + 1))
    return [
        replace(point, decoder=f"{point.decoder}, version {number}") if known[1:] else point
        for point, (known, number) in zip(points, numbers, strict=True)
    ]


def _draw_results(axes: Axes, points: list[Result], rate: str) -> dict[str, str]:
    codes = list(dict.fromkeys(point.code for point in points))
    methods = list(dict.fromkeys((point.decoder, point.channel) for point in points))
    names = [str(code_of(key)) for key in codes]
    curves: dict[tuple[str, str, str, bool], list[Result]] = {}
    for p in points:
        curves.setdefault((p.code, p.decoder, p.channel, isinstance(p, FerEstimate)), []).append(p)
    for (key, decoder, channel, estimated), curve in curves.items():
        which = methods.index((decoder, channel))
        code = code_of(key)
        main = codes.index(key) if len(codes) > 1 else which
        label = f"{code if names.count(str(code)) == 1 else key} {in_words(decoder)}"
        if channel != "awgn":
            title = CHANNELS[channel].title if channel in CHANNELS else channel
            label += f", {title.removeprefix('user ')}"
        if estimated:
            label += ", estimated"
        drawing.draw_curve(
            axes,
            sorted(curve, key=lambda point: point.level),
            label,
            rate,
            color=COLOURS[main % len(COLOURS)],
            marker=MARKERS[main % len(MARKERS)],
            linestyle=DASHES[which % len(DASHES)],
            markerfacecolor="white" if estimated else None,
        )
    return {
        key: COLOURS[i % len(COLOURS)] if len(codes) > 1 else "0.3" for i, key in enumerate(codes)
    }


def _draw_published(axes: Axes, curves: list[PublishedCurve], rate: str, first_colour: int) -> None:
    for i, curve in enumerate(curves):
        if not (pairs := sorted(pair for pair in curve.rates.get(rate, ()) if pair[1] > 0)):
            raise ValueError(f"the curve {shown(curve.label)} must have a {rate} above 0, not none")
        style = {"marker": "x+1234"[i % 6], "linestyle": ":", "linewidth": 1.0}
        # Matplotlib would hide a label that starts with an underscore.
        label = curve.label.lstrip("_")
        colour = COLOURS[(first_colour + i) % len(COLOURS)]
        axes.plot(*zip(*pairs, strict=True), label=f"{label} (reference)", color=colour, **style)


def _bounds(
    keys: Iterable[str], known: dict[str, Code], names: list[str]
) -> list[tuple[Sized, str]]:
    """'limit' brings Shannon's with it. Codes of one size share the bounds of that size."""
    names, wanted = names + (["spb"] if "limit" in names else []), {}
    for key, name in ((key, name) for key in keys for name in names):
        code = known.get(key, code_of(key))
        if name in OF_SIZE_ALONE:
            wanted.setdefault((code.n, code.k, name), (code, name))
        else:
            wanted[key, name] = code, name
    return list(wanted.values())
