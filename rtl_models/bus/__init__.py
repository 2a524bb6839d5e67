"""Puts any decoder and its encoder behind the registers of an AXI4-Lite slave.

May import: golden, common.
"""
