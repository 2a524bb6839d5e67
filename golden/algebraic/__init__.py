"""The paper's sections II and III: index sets, syndromes, the locator, and their proof.

May import: support, kernels, fields, codes, decoding, hard.
"""
