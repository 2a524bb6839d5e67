"""Layouts: the keys with which a preset, or a user's file, describes a code and its bits."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import TypedDict

import numpy as np
from numpy.typing import NDArray

from ..support import shipped
from ..support.arguments import shown, whole_number

ALIASES = {"golay": "24", "golay23": "23", "hamming": "liquid-hamming7"}


class Layout(TypedDict, total=False):
    """A layout gives its code by a name, by a length and a generator, or by H or G."""

    standard: str
    code: str
    length: int
    H: list[str]
    G: list[str]
    shorten: int
    generator: str | int
    field: str | int
    first_root: int
    root_step: int
    dual_basis: int
    last_bit: list[int]
    permutation: list[int]
    message_bits: list[int]
    inversion: str | int


@dataclass(frozen=True, kw_only=True)
class Description:
    """What the catalogue or the user says of a code, beyond its generator or its matrix."""

    name: str | None = None
    """None if the code is known by its own numbers, as 24-s4 is."""
    file: str | None = None
    """How a command names the code's file, if that is not NAME.json."""
    is_shipped: bool = False
    """Whether the name alone identifies the code, as a preset's does."""
    layout: Layout = field(default_factory=Layout)
    """The keys as they were given."""
    bits: Layout = field(default_factory=Layout)
    """The same, joined with those of any preset that they name, and with the mask as a number."""
    family: str | None = None
    """'bch' or 'crc', if the code's name says which radius is meant."""
    distance: int | None = None
    weights: Mapping[int, float] | None = None


_MATRICES = ("H", "G")


def presets() -> dict[str, str]:
    """Return the name of each preset, and the standard or library whose bits it gives.

    >>> presets()["m17"]
    'M17 LICH'
    """
    return {name: str(entry["standard"]) for name, entry in shipped.load("presets").items()}


def linear_codes() -> dict[str, str]:
    return {name: str(entry["standard"]) for name, entry in shipped.load("linear_codes").items()}


def checked_layout(keys: object) -> Layout:
    if not isinstance(keys, dict):
        raise ValueError(f"it must be an object with the key code or length, not {shown(keys)}")
    for key in keys:
        if key not in Layout.__annotations__:
            known = ", ".join(Layout.__annotations__)
            raise ValueError(f"a key must be one of {known}, not {shown(key)}")
    if len(bases := keys.keys() & {"code", "length", *_MATRICES}) != 1:
        given = " and ".join(sorted(bases)) or "none"
        raise ValueError(f"it must have one of the keys code, length, H and G, not {given}")
    standard = keys.get("standard", "")
    if not isinstance(standard, str) or not standard.isprintable() or len(standard) > 200:
        raise ValueError(f"standard must be a line of up to 200 characters, not {shown(standard)}")
    return Layout(**keys)


def matrices_in(layout: Layout) -> dict[str, list[list[int]]]:
    matrices = {key: layout.get(key, []) for key in _MATRICES if key in layout}
    for key, rows in matrices.items():
        if not isinstance(rows, list) or not all(
            isinstance(row, str) and not row.strip("01") for row in rows
        ):
            raise ValueError(f'{key} must list rows such as "0110", not {shown(rows)}')
    return {key: [list(map(int, row)) for row in rows] for key, rows in matrices.items()}


def mask_in(layout: Layout, key: str, bits: int) -> int | None:
    given = value = layout.get(key)
    if isinstance(value, str):
        try:
            value = int(value, 16)
        except ValueError:
            names = ", or erased or stuck" if key == "inversion" else ""
            raise ValueError(
                f'{key} must be hex, such as "0xC75"{names}, not {shown(value)}'
            ) from None
    if value is not None and whole_number(key, value, 0) >> bits:
        raise ValueError(f"{key} must fit in {bits:,} bits, not be {shown(given)}")
    return value


def bit_numbers_in(layout: Layout, key: str, count: int | None, n: int) -> list[int] | None:
    value = layout.get(key)
    if value is not None and not (
        isinstance(value, list)
        and all(type(bit) is int and 0 <= bit < n for bit in value)
        and len(set(value)) == len(value)
        and count in (None, len(value))
    ):
        raise ValueError(
            f"{key} must list {f'{count} ' if count else ''}different bit numbers from 0 to "
            f"{n - 1}, not {shown(value)}"
        )
    return value


def order_in(layout: Layout, n: int) -> NDArray[np.int64]:
    """For each index of a word, return its index in the base code's word."""
    # A layout counts bits as integers do, from the last one sent.
    permutation = bit_numbers_in(layout, "permutation", n, n) or list(range(n))
    return n - 1 - np.array(permutation[::-1])


def message_indices_in(layout: Layout, n: int, k: int) -> NDArray[np.int64]:
    """Return where the message lies in a word. By default it is the top of the base code's word."""
    if message_bits := bit_numbers_in(layout, "message_bits", k, n):
        return n - 1 - np.array(message_bits[::-1])
    return np.argsort(order_in(layout, n))[:k]
