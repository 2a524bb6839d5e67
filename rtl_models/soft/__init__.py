"""The core that takes soft input: sorter, eliminator, search and writer.

May import: golden, common.
"""
