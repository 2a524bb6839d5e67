"""Corrects errors and erasures, by two passes through any hard core.

May import: golden, common, trapping.
"""
