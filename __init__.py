"""Generates and studies decoders for quadratic-residue, BCH and Reed-Solomon codes.

>>> from quadres import QRCode, make_decoder, to_bits, to_int
>>> result = make_decoder("hard", QRCode(24)).decode(to_bits(0x6BCA3C, 24))
>>> hex(to_int(result.message)), int(result.errors)
('0xabc', 3)

Codes: ``Code.named``, ``QRCode``, ``BCHCode``, ``ReedSolomonCode``, ``LinearCode``. Software
decoders: ``make_decoder``. Hardware: ``generate``, ``verify``, ``prove``, ``synthesize``. Error
rates: ``run_fer``, ``plot_fer``.
"""

import lazy_loader

__version__ = "0.5.0"

# A command then loads only what it needs. The names are listed in __init__.pyi.
__getattr__, _, _names = lazy_loader.attach_stub(__name__, __file__)
_FOLDERS = ("cli", "formats", "gen", "golden", "rtl_models", "sim")
__all__ = sorted(set(_names) - set(_FOLDERS))  # pyright: ignore[reportUnsupportedDunderAll]


def __dir__() -> list[str]:
    return sorted([*_names, "__version__"])
