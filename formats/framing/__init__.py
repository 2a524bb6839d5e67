"""This package leads from a stream of bits or soft values to words: sync words, frames and 4FSK
symbols.

May import: golden, readers.
"""
