"""This package holds GF(2) and its extensions, the codes, their layouts and their weights.

May import: support, kernels, fields.
"""
