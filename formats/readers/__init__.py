"""This package leads from the bytes of each kind of file to bits or soft values, and back.

May import: golden.
"""
