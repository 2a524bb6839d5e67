"""The codes, their names, their layouts and their weights.

May import: support, kernels, fields.
"""
