"""The files that define a code: layouts and matrices.

May import: golden, text, readers.
"""
