"""The options of the bounded-distance decoders and cores, and what a radius lets through."""

from math import comb
from typing import Annotated

import numpy as np

from ..codes.code import Code
from ..support.arguments import Bits
from ..support.options import Option
from .decoder import Fields

Radius = Annotated[
    int | None, Option("correct at most N errors, and flag the rest (default: t)", in_name="r{}")
]
Erasures = Annotated[bool, Option("take soft values, of which 0 is an erasure")]


def flag_beyond(radius: int, fields: Fields, received: Bits) -> Fields:
    beyond = np.flatnonzero(fields["errors"] > radius)
    fields["codeword"][beyond] = received[beyond]
    fields["ok"][beyond], fields["errors"][beyond] = False, 0
    return fields


def accepted_share(code: Code, radius: int) -> float:
    """Return the chance that a random word is taken for a codeword with up to ``radius`` errors."""
    wrong_values = 2**code.symbol_bits - 1
    sphere = sum(comb(code.n, errors) * wrong_values**errors for errors in range(radius + 1))
    return sphere / 2 ** (code.word_bits - code.message_bits)
