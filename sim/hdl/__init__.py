"""Benches, simulators, and proofs of the Verilog.

May import: golden, rtl_models, gen.
"""
