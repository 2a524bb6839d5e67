"""Decodes any code by comparing its syndrome with the columns of H.

May import: golden, common.
"""
