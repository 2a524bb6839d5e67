"""The fixed sequence that a scrambler XORs onto each frame."""

import os

import numpy as np

from ...golden.support.arguments import Bits, shown
from ..readers.numerals import pattern_of
from ..text.source import looks_binary, opened
from ..text.tokenizer import Values
from .frame import MAX_FRAME_BITS, Positions


def ccsds_randomiser(length: int) -> Bits:
    """Return the sequence of CCSDS 131.0-B, by x^8 + x^7 + x^5 + x^3 + 1 from all ones."""
    bits = [1] * 8
    while len(bits) < 255:
        bits.append(bits[-1] ^ bits[-3] ^ bits[-5] ^ bits[-8])
    return np.resize(np.array(bits, np.uint8), length)


def _in_file(path: str) -> Bits:
    with opened(path) as source:
        if looks_binary(source.look_ahead()):
            data = np.fromfile(path, np.uint8, MAX_FRAME_BITS // 8)
            return np.unpackbits(data)
        cells = [cell for rows in Values(source, 0) for row in rows for cell in row.cells]
    are_bits = set(cells) <= {"0", "1"}
    return pattern_of("mask", "0b" + "".join(cells) if are_bits else " ".join(cells))


def mask_at(mask: str, positions: Positions) -> Bits:
    """Return the mask's bit at each position. It starts at position 0, and spares those before."""
    length = max(int(positions.max()) + 1, 1)
    if mask.lower() == "ccsds":
        bits = ccsds_randomiser(length)
    else:
        bits = _in_file(mask) if os.path.isfile(mask) else pattern_of("mask", mask)
    if len(bits) < length:
        raise ValueError(
            f"mask must reach the last word of a frame, with {length:,} bits, not have "
            f"{len(bits):,}; fill it up with zeros, or repeat it"
        )
    spare = len(bits) - length
    if 0 < spare < 4 and bits[length:].any() and not bits[:spare].any():
        raise ValueError(
            f"mask starts at its first digit, so write a number of {length} bits with its size, as "
            f"in {length}'h{mask.removeprefix('0x')[:40]}, not as {shown(mask)}"
        )
    return bits[positions.clip(min=0)] & (positions >= 0)
