"""Streams, the encoder, and what the cores of all architectures share.

May import: golden.
"""
