"""The paper's figures and claims.

May import: golden, fer, plots.
"""
