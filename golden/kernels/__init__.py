"""How Numba code is compiled, cached, threaded and interrupted.

May import: support.
"""
