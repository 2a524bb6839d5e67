"""Arithmetic: polynomials and matrices over GF(2), the fields GF(2^m), and roots of unity.

May import: support, kernels.
"""
