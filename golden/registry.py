"""The decoders by name."""

import inspect
from typing import Any

from .algebraic.decoder import AlgebraicDecoder
from .codes.quadratic_residue import QRCode
from .decoding.decoder import Decoder
from .lp.decoders import ACGALPDecoder, ALPDecoder, MLIPDecoder, SALPDecoder
from .permutation.decoder import HardDecoder
from .soft.chase import ChaseDecoder
from .soft.ml import MLDecoder, OSDecoder
from .support.arguments import shown

_CLASSES = (
    AlgebraicDecoder,
    HardDecoder,
    ChaseDecoder,
    OSDecoder,
    ALPDecoder,
    SALPDecoder,
    ACGALPDecoder,
    MLIPDecoder,
    MLDecoder,
)

DECODERS = tuple(decoder.name for decoder in _CLASSES)
"""The names that ``make_decoder`` takes."""


def make_decoder(name: str, code: QRCode, **options: Any) -> Decoder:
    """The decoder of that name; ``options`` are the keyword arguments of its class.

    >>> result = make_decoder("hard", QRCode(7)).decode([1, 0, 0, 1, 0, 1, 1])
    >>> result.message.tolist(), int(result.errors)
    ([0, 0, 0, 1], 1)
    """
    if name not in DECODERS:
        hint = (
            "; it needs the sent word, so it is for FER runs only" if name == "chase-bound" else ""
        )
        raise ValueError(f"decoder must be one of {', '.join(DECODERS)}, not {shown(name)}{hint}")
    decoder = _CLASSES[DECODERS.index(name)]
    _, *offered = inspect.signature(decoder).parameters
    for option in options.keys() - set(offered):
        takes = f"the options {', '.join(offered)}" if offered else "no options"
        raise TypeError(f"the decoder {name} takes {takes}, not {shown(option)}")
    return decoder(code, **options)
