"""Hard decoding of any code: the choice of a method, and the fast decoder that follows it.

May import: support, kernels, fields, codes, decoding, permutation, long.
"""
