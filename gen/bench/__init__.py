"""Test words, and the benches and assertions that check a core.

May import: golden, rtl_models, design, sides, verilog.
"""
