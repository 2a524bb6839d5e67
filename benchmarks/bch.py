"""Extended quadratic-residue against extended BCH codes under ML, for docs/fer.md. Needs galois."""

from pathlib import Path

import galois
import numpy as np
from quadres import LinearCode, plot_fer, run_fer
from quadres.sim.plots.drawing import new_axes, save

DOCS = Path(__file__).parent.parent / "docs"
LEVELS = {32: "1:6:0.5", 128: "1:2.5:0.5"}

if __name__ == "__main__":
    for n, levels in LEVELS.items():
        rows = np.array(galois.BCH(n - 1, n // 2).G)
        bch = LinearCode(G=np.column_stack([rows, rows.sum(axis=1) % 2]), name="eBCH")
        run_fer([n, bch], "ml", levels, output=DOCS / "bch.csv")
    axes = new_axes(7.5, 5)
    title = "Maximum-likelihood decoding of rate-1/2 codes, BPSK in Gaussian noise"
    plot_fer(DOCS / "bch.csv", bounds=["spb"], title=title, ax=axes)
    handles, labels = axes.get_legend_handles_labels()
    names = [
        label.replace("eBCH", "extended BCH").removesuffix(" maximum likelihood")
        if label.startswith("eBCH") or "any code" in label
        else "extended quadratic-residue " + label.removesuffix(" maximum likelihood")
        for label in labels
    ]
    axes.legend(
        handles,
        names,
        fontsize=8,
        loc="upper right",
        title="Bars are 95% intervals",
        title_fontsize=8,
    )
    save(axes.figure, DOCS / "bch.png")
