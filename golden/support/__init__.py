"""Argument checks, the shipped tables, and reading and writing files safely.

May import: nothing of ours.
"""
