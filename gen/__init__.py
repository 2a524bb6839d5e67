"""This package generates a code's files: the Verilog, the bench, the datasheet and the synthesis
report.

May import: golden, rtl_models.
"""

from .bundle import generate
from .choice import Choice, choose
from .synthesis import SynthesisReport, synthesize

__all__ = ["Choice", "SynthesisReport", "choose", "generate", "synthesize"]
