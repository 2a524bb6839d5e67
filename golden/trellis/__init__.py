"""Maximum-likelihood decoding by a fixed circuit: its search, its decoder and its proof.

May import: support, kernels, fields, codes, decoding, soft.
"""
