"""The fast hard decoder: by permutation for a quadratic-residue code, and algebraic for the others.

May import: support, kernels, codes, decoding, algebraic, permutation.
"""
