"""This package holds the paper's decoder and its units.

May import: golden, common.
"""
