"""Numbers as the initialisers of C arrays."""

from collections.abc import Iterable
from typing import SupportsInt

import numpy as np

from ...golden.support.arguments import Bits


def filled(items: Iterable[object]) -> str:
    lines = ["   "]
    for item in items:
        if len(lines[-1]) > 3 and len(lines[-1]) + len(str(item)) > 98:
            lines.append("   ")
        lines[-1] += f" {item},"
    return "\n".join(lines).rstrip()


def in_bytes(bits: Bits) -> str:
    return (
        "{"
        + ", ".join(f"0x{byte:02x}" for byte in np.packbits(np.pad(bits, (-len(bits) % 8, 0))))
        + "}"
    )


def in_hex(values: Iterable[SupportsInt], bits: int) -> str:
    return filled(f"0x{int(value) % (1 << bits):0{-(-bits // 4)}x}u" for value in values)
