"""Generates a code's files: the Verilog, the bench, the datasheet and the synthesis report.

May import: golden, rtl_models.
"""

from .bundle.files import generate
from .datasheet.choice import Choice, choose
from .synthesis.fpga import SynthesisReport, synthesize

__all__ = ["Choice", "SynthesisReport", "choose", "generate", "synthesize"]
