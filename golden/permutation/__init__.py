"""Permutation decoding: schedules, the fast hard decoder, and their proof.

May import: support, kernels, codes, decoding.
"""
