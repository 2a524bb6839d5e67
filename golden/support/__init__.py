"""This package holds argument checks, the shipped tables, and reading and writing files safely.

May import: nothing of ours.
"""
