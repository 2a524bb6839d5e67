"""The error trap and its counting trees, for the permutation and parallel cores.

May import: golden, common.
"""
