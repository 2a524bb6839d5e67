"""Users' files of words and soft bits, in and out.

May import: golden.
"""
