"""Chase, ordered statistics, and maximum likelihood.

May import: support, kernels, fields, codes, theory, decoding, algebraic, hard.
"""
