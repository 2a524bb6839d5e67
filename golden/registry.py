"""The decoders by name."""

from collections.abc import Callable
from typing import cast

from .algebraic.decoder import AlgebraicDecoder
from .codes.catalogue import CodeLike, as_code
from .decoding.decoder import Decoder
from .decoding.labels import split_label
from .hard.decoder import HardDecoder
from .lp.decoders import ACGALPDecoder, ALPDecoder, MLIPDecoder, SALPDecoder
from .soft.chase import ChaseDecoder
from .soft.core_model import SoftCoreDecoder
from .soft.ml import MLDecoder, OSDecoder
from .support.arguments import shown
from .support.options import keywords_of
from .trellis.decoder import TrellisDecoder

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
    SoftCoreDecoder,
    TrellisDecoder,
)

DECODER_CLASSES = {decoder.name: decoder for decoder in _CLASSES}

DECODERS = tuple(DECODER_CLASSES)


def make_decoder(name: str, code: CodeLike, **options: object) -> Decoder:
    """Build a decoder by its name, or by its label, such as ``osd(order=3)``.

    ``options`` are the keyword arguments of its class.

    >>> result = make_decoder("hard", 7).decode([1, 0, 0, 1, 0, 1, 1])
    >>> result.message.tolist(), int(result.errors)
    ([0, 0, 0, 1], 1)
    """
    if isinstance(name, str):
        name, options = split_label(name, options)
    if not isinstance(name, str) or name not in DECODER_CLASSES:
        hint = (
            "; it needs the sent word, so it is for FER runs only" if name == "chase-bound" else ""
        )
        raise ValueError(
            f"decoder must be one of {', '.join(DECODER_CLASSES)}, not {shown(name)}{hint}"
        )
    build = cast(Callable[..., Decoder], DECODER_CLASSES[name])
    version = options.pop("version", None)
    offered = keywords_of(build)
    if unknown := sorted(options.keys() - set(offered)):
        takes = f"the options {', '.join(offered)}" if offered else "no options"
        raise TypeError(f"the decoder {name} takes {takes}, not {shown(unknown[0])}")
    decoder = build(as_code(code), **options)
    if version is not None and version != split_label(decoder.label, {})[1].get("version"):
        raise ValueError(
            f"version must be that of this release, whose decoder is {decoder.label}, "
            f"not {shown(version)}"
        )
    return decoder
