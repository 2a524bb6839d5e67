"""Size and speed, on an FPGA or in standard cells.

May import: golden, rtl_models, design, tools, verilog.
"""
