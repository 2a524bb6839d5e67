"""What every decoder and every proof has in common.

May import: support, kernels, fields, codes.
"""
