"""Figures of error rates: from results, from published curves and from bounds.

May import: golden, formats, fer.
"""
