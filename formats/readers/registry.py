"""This module lists the formats by name."""

from .format import Format
from .matlab import Matlab
from .npy import Npy
from .raw import Bitstream, Dibits, Numbers, Packed, Unpacked
from .text_llrs import Text
from .text_words import BitStrings, Hex, WordsInText
from .wav import Wav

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
"""``FORMATS`` holds the names that ``read_words``, ``read_llrs`` and ``write_words`` choose
among."""


def names_that(method: str) -> list[str]:
    return [name for name, form in BY_NAME.items() if form.can(method)]
