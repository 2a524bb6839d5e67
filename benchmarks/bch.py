"""Extended quadratic-residue against extended BCH codes under ML, for docs/fer.md. Needs galois."""

from pathlib import Path

import galois
import numpy as np
from quadres import LinearCode, plot_fer, run_fer

DOCS = Path(__file__).parent.parent / "docs"
LEVELS = {32: "1:6:0.5", 128: "1:2.5:0.5"}

if __name__ == "__main__":
    for n, levels in LEVELS.items():
        rows = np.array(galois.BCH(n - 1, n // 2).G)
        bch = LinearCode(G=np.column_stack([rows, rows.sum(axis=1) % 2]), name="eBCH")
        run_fer([n, bch], "ml", levels, output=DOCS / "bch.csv")
    plot_fer(DOCS / "bch.csv", DOCS / "bch.png", bounds=["spb"])
