"""The paper's decoder and its units.

May import: golden, common.
"""
