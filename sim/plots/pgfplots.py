"""Writes a drawn figure as pgfplots code, so that a LaTeX document sets it in its own fonts."""

import math
import re

import numpy as np
from matplotlib.axes import Axes
from matplotlib.collections import LineCollection
from matplotlib.colors import to_hex, to_rgba_array
from matplotlib.mathtext import MathTextParser
from matplotlib.text import Text
from matplotlib.typing import ColorType
from numpy.typing import ArrayLike

_MARKS = {"o": "*", "s": "square*", "D": "diamond*", "^": "triangle*", "h": "pentagon*"}
_MARKS |= {"x": "x", "X": "otimes*", "+": "+", "P": "oplus*", "_": "-", "|": "|", "*": "star"}
_SPECIAL = {"\\": r"\textbackslash{}", "~": r"\textasciitilde{}", "^": r"\textasciicircum{}"}
_SPECIAL |= {"<": r"\textless{}", ">": r"\textgreater{}", "|": r"\textbar{}", "\n": " ", "\r": " "}
_ESCAPES = str.maketrans(_SPECIAL | {mark: "\\" + mark for mark in "#$%&_{}"})


def has_math(text: str) -> bool:
    formulas = text.split("$")[1::2]
    if (
        text.count("$") % 2
        or not formulas
        or re.search(r"[%#&]|\^\^|\\text|\\operator", "".join(formulas))
    ):
        return False
    try:
        MathTextParser("path").parse(text)
    except (ValueError, RecursionError):
        return False
    return all(formulas)


def _as_tex(text: Text) -> str:
    """Only Matplotlib's short list of math commands gets through; all else stays text."""
    content = text.get_text()
    parts = content.split("$") if text.get_parse_math() and has_math(content) else [content]
    return "$".join(part if i % 2 else part.translate(_ESCAPES) for i, part in enumerate(parts))


def _plot(style: list[str], colour: ColorType, points: ArrayLike) -> str:
    red, green, blue = bytes.fromhex(to_hex(colour)[1:])
    style = [f"color={{rgb,255:red,{red};green,{green};blue,{blue}}}", *style]
    pairs = " ".join(
        f"({x:.6g},{y:.6g})" for x, y in np.asarray(points) if y > 0 and math.isfinite(y)
    )
    return f"\\addplot[{', '.join(style)}] coordinates {{{pairs}}};\n" if pairs else ""


def as_pgfplots(axes: Axes) -> str:
    (left, right) = axes.get_xlim()
    (bottom, top) = axes.get_ylim()
    options = [
        f"xmode={'log' if axes.get_xscale() == 'log' else 'normal'}, ymode=log, grid=major",
        f"xmin={left:.6g}, xmax={right:.6g}, ymin={bottom:.6g}, ymax={top:.6g}",
        f"xlabel={{{_as_tex(axes.xaxis.label)}}}, ylabel={{{_as_tex(axes.yaxis.label)}}}",
        f"title={{{_as_tex(axes.title)}}}",
        r"legend pos=outer north east, legend cell align=left, legend style={font=\footnotesize}",
    ]
    legend = axes.get_legend()
    assert legend is not None
    labels = dict(zip(axes.get_legend_handles_labels()[0], legend.get_texts(), strict=True))
    text = "% Needs \\usepackage{pgfplots}.\n\\begin{tikzpicture}\n\\begin{axis}[\n  "
    text += ",\n  ".join(options) + "]\n"
    for line in axes.get_lines():
        style = [f"line width={0.7 * line.get_linewidth():.2g}pt"]
        if line.get_marker() != "None":
            hollow = ", fill=white" if line.get_markerfacecolor() == "white" else ""
            mark = _MARKS.get(str(line.get_marker()), "asterisk")
            style += [f"mark={mark}, mark size=1.6pt, mark options={{solid{hollow}}}"]
            if line.get_markevery():
                style += ["mark repeat=8"]
        if dashes := vars(line)["_unscaled_dash_pattern"][1]:
            steps = [f"{'off' if i % 2 else 'on'} {size:g}pt" for i, size in enumerate(dashes)]
            style.append("dash pattern=" + " ".join(steps))
        if line.get_linestyle() == "None":
            style += ["only marks"]
        if line not in labels:
            style += ["forget plot"]
        if plot := _plot(style, line.get_color(), line.get_xydata()):
            text += plot
            if line in labels:
                text += f"\\addlegendentry{{{_as_tex(labels[line])}}}\n"
    for bars in axes.collections:
        assert isinstance(bars, LineCollection)
        for bar in bars.get_segments():
            text += _plot(["forget plot"], tuple(to_rgba_array(bars.get_color())[0]), bar)
    return text + "\\end{axis}\n\\end{tikzpicture}\n"
