"""This package holds FER studies: the chain, the runner, results files, workers and plots.

May import: golden, formats.
"""
