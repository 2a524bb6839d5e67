# The public names, for editors and type checkers. __init__.py imports each on its first use.
from .fer.points import FerEstimate, FerPoint
from .fer.results import fer_table, load_results
from .fer.runner import run_fer
from .formal.prove import Claim, Evidence, Proof, prove
from .hdl.scoreboard import WeightSummary
from .paper.report import reproduce_paper
from .plots.plot import plot_fer
from .verification import Verification, verify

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
