"""Each file is one command, and its docstring is the command's help.

May import: golden, formats, rtl_models, gen, sim, arguments, console, knowledge.
"""
