"""Simulation of the Verilog: benches, simulators, and the judge of what comes out.

May import: golden, formats, rtl_models, gen.
"""
