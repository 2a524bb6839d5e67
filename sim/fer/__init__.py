"""FER studies: the chain, the runner, results files and workers.

May import: golden, formats.
"""
