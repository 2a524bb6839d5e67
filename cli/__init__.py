"""The command line.

Each command imports what it needs only when it runs, so help is instant.

May import: golden, formats, rtl_models, gen, sim.
"""

from .program import main

__all__ = ["main"]
