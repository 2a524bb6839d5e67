"""The files that `quadres generate` writes, and the C among them.

May import: golden, rtl_models, design, bench, datasheet, verilog.
"""
