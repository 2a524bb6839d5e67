"""Fast hard decoding of long BCH codes, Reed-Solomon codes, and wide matrices and CRCs.

May import: support, kernels, fields, codes, decoding.
"""
