"""The formats by name."""

from ...golden.support.arguments import shown
from .arrays import Matlab, Npy, Wav
from .format import SOFT_HINT, Format
from .raw import Bitstream, Dibits, Numbers, Packed, Unpacked
from .text_llrs import Text
from .text_words import BitStrings, Hex, WordsInText

_ALL = (
    Hex(),
    BitStrings(),
    WordsInText("decimal", "words as decimal integers", 10),
    Text(),
    Unpacked(),
    Packed(),
    Bitstream(),
    Dibits(),
    *map(Numbers, ("float32", "float64", "complex64", "int8", "uint8", "int16", "uint16")),
    Npy(),
    Matlab(),
    Wav(),
)
BY_NAME: dict[str, Format] = {form.name: form for form in _ALL}
FORMATS = tuple(BY_NAME)
WRITERS = tuple(name for name, form in BY_NAME.items() if form.can_write)


def reader_named(name: str, *, soft: bool) -> Format:
    offered = [
        key for key, form in BY_NAME.items() if (form.has_soft_bits if soft else form.has_bits)
    ]
    if name not in offered:
        hint = SOFT_HINT if name in FORMATS and not soft else ""
        raise ValueError(
            f"format must be one of auto, {', '.join(offered)} here, not {shown(name)}{hint}"
        )
    return BY_NAME[name]


def writer_named(name: str, argument: str = "format") -> Format:
    if name not in WRITERS:
        raise ValueError(f"{argument} must be one of {', '.join(WRITERS)}, not {shown(name)}")
    return BY_NAME[name]


def format_by_header(head: bytes) -> Format | None:
    return next((form for form in _ALL if form.recognises(head)), None)
