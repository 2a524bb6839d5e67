"""The small core that permutes a word until its errors are trapped.

May import: golden, common, trapping.
"""
