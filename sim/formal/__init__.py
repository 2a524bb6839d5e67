"""Proofs about the printed Verilog, by a SAT solver and by decision diagrams.

May import: golden, rtl_models, gen, hdl.
"""
