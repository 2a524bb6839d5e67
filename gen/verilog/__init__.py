"""This package leads from an Amaranth component to Verilog text.

May import: golden, tools.
"""
