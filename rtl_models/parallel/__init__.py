"""The core that takes one word per clock.

May import: golden, common, algebraic, trapping, syndrome.
"""
