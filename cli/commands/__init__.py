"""A command a file: its docstring is its help.

May import: golden, formats, rtl_models, gen, sim, arguments, console, knowledge.
"""
