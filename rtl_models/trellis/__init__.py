"""The maximum-likelihood core: the code's circuit as a pipeline, with its input and its output.

May import: golden, common.
"""
