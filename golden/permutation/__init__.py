"""Permutation decoding: schedules, the kernel that follows them, and their proof.

May import: support, kernels, fields, codes, decoding.
"""
