"""HDL verification and proofs; FER studies, their results files and their plots.

May import: golden, formats, rtl_models, gen.
"""

import lazy_loader

# A FER run then loads no HDL, and a simulator's own Python nothing. __init__.pyi lists the names.
__getattr__, __dir__, __all__ = lazy_loader.attach_stub(__name__, __file__)
