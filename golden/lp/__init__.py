"""The paper's section IV: cuts, the simplex, HiGHS, and the four LP decoders.

May import: support, kernels, fields, codes, decoding, soft.
"""
