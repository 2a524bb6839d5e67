"""From a file or a pipe to bytes, lines and cells. Every reader of text goes through this.

May import: golden.
"""
