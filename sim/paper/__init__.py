"""This package holds the paper's figures and claims.

May import: golden, fer, plots.
"""
