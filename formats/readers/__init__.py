"""Reads bits or soft values from each kind of file, and writes them.

May import: golden, text.
"""
