"""The core that takes soft input: sorter, eliminator, search and writer, and a hard core.

May import: golden, common, algebraic, permutation, syndrome, erasures.
"""
