"""Channels, the paper's theorems, and bounds.

May import: support, kernels, fields, codes, hard.
"""
