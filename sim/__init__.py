"""HDL verification and proofs; FER studies, their results files and their plots.

May import: golden, formats, rtl_models, gen.
"""

from typing import TYPE_CHECKING

from ..lazy import on_first_use

if TYPE_CHECKING:
    from ..golden.decoding.evidence import Claim, Evidence, Proof
    from .fer.plot import plot_fer
    from .fer.points import FerEstimate, FerPoint
    from .fer.results import fer_table, load_results
    from .fer.runner import run_fer
    from .formal.prove import prove
    from .hdl.judge import WeightSummary
    from .hdl.verify import Verification, verify
    from .paper.report import reproduce_paper

__all__ = [
    "Claim",
    "Evidence",
    "FerEstimate",
    "FerPoint",
    "Proof",
    "Verification",
    "WeightSummary",
    "fer_table",
    "load_results",
    "plot_fer",
    "prove",
    "reproduce_paper",
    "run_fer",
    "verify",
]

# Loaded on first use: a FER run needs no HDL, and a simulator's own Python needs neither.
__getattr__, __dir__ = on_first_use(__name__)
