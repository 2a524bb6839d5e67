"""Prints an Amaranth component as Verilog.

May import: golden, tools.
"""
