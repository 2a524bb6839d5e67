"""The cores of long BCH codes and Reed-Solomon codes, which take and give a beat in each clock.

May import: golden, common, algebraic.
"""
