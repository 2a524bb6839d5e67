"""From a code to files: Verilog, bench, datasheet, and the synthesis report.

May import: golden, rtl_models.
"""

from .bundle import generate
from .synthesis import SynthesisReport, synthesize

__all__ = ["SynthesisReport", "generate", "synthesize"]
