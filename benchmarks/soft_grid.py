"""The soft core beside the hard core and ML, under eight impairments and each pair of them.

    python benchmarks/soft_grid.py ["48 --arch soft" ...]

It stores the frames that each decoder lost in gen/data/curves.json, for the datasheets, and draws
docs/soft-grid.png. It stops if the soft core misses a word that the distance guarantees.

`ml` gets the LLRs before they are rounded and saturated. Above length 48 it takes minutes on some
of these frames. There the count is a lower bound: the frames where the soft core's wrong codeword
is at least as likely as the right one.
"""

import sys
from itertools import combinations_with_replacement
from pathlib import Path

import numpy as np
from impairments import IMPAIRMENTS, impaired
from matplotlib.colors import LogNorm
from matplotlib.figure import Figure
from quadres import HardDecoder, LinearCode, MLDecoder, SoftCoreDecoder
from quadres.gen.datasheet import measured
from quadres.golden.soft.quantiser import DEFAULT_LLR_BITS
from quadres.sim.plots.drawing import save
from records import SOFT, design_of
from store import update

DRAWN = ("24", "48", "90")
MAX_ML_LENGTH = 48


def cell(code: LinearCode, kinds: set[str], frames: int) -> list[int]:
    """The frames lost by the soft core, by the hard core, and by ML."""
    rng, hard = np.random.default_rng(1), HardDecoder(code)
    sent = code.encode(rng.integers(2, size=(frames, code.k)))
    levels, llr_bits, values = impaired(sent, hard.radius, kinds, DEFAULT_LLR_BITS, rng)
    model = SoftCoreDecoder(code, llr_bits=llr_bits)
    words = model.decode_checked(levels)["codeword"]
    is_lost = (words != sent).any(axis=1)

    magnitudes, is_erased = abs(levels), levels == 0
    is_flat = ((magnitudes == magnitudes.max(axis=1, keepdims=True)) | is_erased).all(axis=1)
    errors = (((levels < 0) != sent) & ~is_erased).sum(axis=1)
    if (is_lost & is_flat & (2 * errors + is_erased.sum(axis=1) < model.erasure_distance)).any():
        raise SystemExit(f"{code}, {kinds}: a word within the distance was missed")

    by_hard = hard.decode(levels < 0)
    if code.n <= MAX_ML_LENGTH:
        lost_by_ml = (MLDecoder(code).decode_checked(values)["codeword"] != sent).any(axis=1)
    else:
        lost_by_ml = is_lost & ((values * (words - sent.astype(int))).sum(axis=1) <= 0)
    lost_by_hard = ~by_hard.ok | (by_hard.codeword != sent).any(axis=1)
    return [int(lost.sum()) for lost in (is_lost, lost_by_hard, lost_by_ml)]


def measure(arguments: str) -> None:
    code = design_of(arguments).code
    frames = 20_000 if code.n <= MAX_ML_LENGTH else 5000
    pairs = combinations_with_replacement(IMPAIRMENTS, 2)
    cells = {" and ".join(dict.fromkeys(pair)): cell(code, set(pair), frames) for pair in pairs}
    update("curves", arguments, {"grid": {"frames": frames, "cells": cells}})


def draw() -> None:
    grids = [measured.table("curves")[f"{name} --arch soft"]["grid"]["cells"] for name in DRAWN]
    against = {1: grids, 2: grids[:2]}  # At length 90, ML's count is only a lower bound.
    size, figure = len(IMPAIRMENTS), Figure(figsize=(9, 4.2), layout="constrained")
    titles = "Soft core's errors over the hard core's", "Soft core's errors over ML's"
    for other, (axes, title) in enumerate(zip(figure.subplots(1, 2), titles, strict=True), 1):
        # A few errors are added to both, so that a cell with next to none shows no large ratio.
        worst = [
            max((g[name][0] + 3) / (g[name][other] + 3) for g in against[other])
            for name in grids[0]
        ]
        ratios = np.full((size, size), np.nan)
        ratios.T[np.triu_indices(size)] = worst
        axes.imshow(ratios, cmap="RdBu_r", norm=LogNorm(1 / 16, 16))
        for (row, column), ratio in np.ndenumerate(ratios):
            if not np.isnan(ratio):
                colour = "white" if not 1 / 5 < ratio < 5 else "black"
                text = f"{ratio:.2f}" if ratio < 10 else f"{ratio:.0f}"
                axes.text(column, row, text, ha="center", va="center", fontsize=8, color=colour)
        axes.set_xticks(range(size), IMPAIRMENTS, rotation=40, ha="right")
        axes.set_yticks(range(size), IMPAIRMENTS)
        axes.set_title(title, fontsize=11)
        axes.spines[:].set_visible(False)
    save(figure, Path(__file__).parent.parent / "docs" / "soft-grid.png")


if __name__ == "__main__":
    recorded = measured.table("curves")
    for arguments in sys.argv[1:] or [
        name for name in SOFT if name in recorded and "ldpc" not in name
    ]:
        measure(arguments)
        print(arguments, flush=True)
    draw()
