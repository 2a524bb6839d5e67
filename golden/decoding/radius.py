"""Correcting fewer errors than a code can, so as to detect more."""

from math import comb
from typing import Annotated

import numpy as np

from ..codes.cyclic import CyclicCode
from ..codes.linear import LinearCode
from ..support.arguments import Bits, whole_number
from .decoder import Fields

Radius = Annotated[int | None, "correct at most N errors, and flag the rest (default: t)"]


def checked_radius(radius: int | None, code: CyclicCode) -> int:
    return code.t if radius is None else whole_number("radius", radius, 0, code.t)


def flag_beyond(radius: int, fields: Fields, received: Bits) -> Fields:
    """Take back each correction of more than ``radius`` bits."""
    beyond = np.flatnonzero(fields["errors"] > radius)
    fields["codeword"][beyond] = received[beyond]
    fields["ok"][beyond], fields["errors"][beyond] = False, 0
    return fields


def accepted_share(code: LinearCode, radius: int) -> float:
    """The chance that a random word is taken for a codeword with up to ``radius`` errors."""
    return sum(comb(code.n, errors) for errors in range(radius + 1)) / 2 ** (code.n - code.k)
