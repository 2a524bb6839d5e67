"""The core that takes a word every clock.

May import: golden, common, algebraic, trapping, syndrome.
"""
