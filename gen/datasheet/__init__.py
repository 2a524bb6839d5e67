"""What is known of a core: its facts, its datasheet, and the measurements on record.

May import: golden, rtl_models, design, bench, verilog.
"""
