"""Cuts a stream of bits or soft values into words. It handles sync words, frames and 4FSK symbols.

May import: golden, text, readers.
"""
