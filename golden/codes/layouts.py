"""This module says how a standard lays out a code's bits: the presets, and users' own files of the
same keys."""

import json
from collections.abc import Container, Mapping
from dataclasses import dataclass, field
from typing import TypedDict

import numpy as np
from numpy.typing import NDArray

from ..support import shipped
from ..support.arguments import shown, whole_number
from ..support.text import short_text

ALIASES = {"golay": "24", "golay23": "23", "hamming": "liquid-hamming7"}


class Layout(TypedDict, total=False):
    """This holds the keys of a layout file.

    It gives a code by its length and generator, or by H or G.
    """

    standard: str
    length: int
    shorten: int
    generator: str | int
    last_bit: list[int]
    permutation: list[int]
    message_bits: list[int]
    inversion: str | int
    H: list[str]
    G: list[str]


@dataclass(frozen=True, kw_only=True)
class Description:
    """This holds what the catalogue or the user says of a code, beyond its generator or its
    matrix."""

    name: str | None = None
    """``name`` is None if the code is known by its own numbers, as 24-s4 is."""
    argument: str | None = None
    """``argument`` is what the command line calls it, if that is not the name's layout file."""
    is_shipped: bool = False
    """``is_shipped`` says whether the name alone identifies the code, as a preset's does."""
    layout: Layout = field(default_factory=Layout)
    distance: int | None = None
    weights: Mapping[int, float] | None = None


_MATRICES = ("H", "G")
_KEYS_BESIDE_A_MATRIX = ("standard", *_MATRICES, "message_bits", "inversion")
_KEYS = tuple(key for key in Layout.__annotations__ if key not in _MATRICES)
_MAX_BYTES = 2_000_000


def presets() -> dict[str, str]:
    """Return the name of each preset, and the standard or library whose bits it gives.

    >>> presets()["m17"]
    'M17 LICH'
    """
    return {name: str(entry["standard"]) for name, entry in shipped.load("presets").items()}


def linear_codes() -> dict[str, str]:
    """Return the name and the standard of each named code that is not cyclic."""
    return {name: str(entry["standard"]) for name, entry in shipped.load("linear_codes").items()}


def is_inline(name: str) -> bool:
    """Return whether it is a layout's JSON itself, rather than the path of a file."""
    return name.lstrip().startswith("{") and name.rstrip().endswith("}")


def read_layout(path: str) -> Layout:
    """Return a layout file's keys. The code that they describe checks their values."""
    try:
        text = path if is_inline(path) else short_text(path, _MAX_BYTES)
        layout = json.loads(text, object_pairs_hook=_without_repeats)
    except (json.JSONDecodeError, RecursionError) as problem:
        raise ValueError(f"it must be JSON: {problem}") from None
    if not isinstance(layout, dict):
        raise ValueError(f"it must be an object with the key length, not {shown(layout)}")
    layout.pop("generated_by", None)  # A bundle's copy of a layout has a checksum.
    keys = _KEYS_BESIDE_A_MATRIX if has_matrix(layout) else _KEYS
    for key in layout:
        if key not in keys:
            raise ValueError(f"a key must be one of {', '.join(keys)}, not {shown(key)}")
    if "length" not in layout and not has_matrix(layout):
        raise ValueError("it must have the key length, or else H or G")
    standard = layout.get("standard", "")
    if not isinstance(standard, str) or not standard.isprintable() or len(standard) > 200:
        raise ValueError(f"standard must be a line of up to 200 characters, not {shown(standard)}")
    return Layout(**layout)


def has_matrix(layout: Container[str]) -> bool:
    """Return whether the layout gives its code by a matrix, rather than by a generator."""
    return any(key in layout for key in _MATRICES)


def matrices_in(layout: Layout) -> dict[str, list[list[int]]]:
    """Return H or G, whose rows are written as strings of 0s and 1s."""
    matrices = {key: layout.get(key, []) for key in _MATRICES if key in layout}
    for key, rows in matrices.items():
        if not isinstance(rows, list) or not all(
            isinstance(row, str) and not row.strip("01") for row in rows
        ):
            raise ValueError(f'{key} must list rows such as "0110", not {shown(rows)}')
    return {key: [list(map(int, row)) for row in rows] for key, rows in matrices.items()}


def _without_repeats(pairs: list[tuple[str, object]]) -> dict[str, object]:
    seen: dict[str, object] = {}
    for key, value in pairs:
        if key in seen:
            raise ValueError(f"the key {shown(key)} must appear once, not twice")
        seen[key] = value
    return seen


def mask_in(layout: Layout, key: str, bits: int) -> int | None:
    """Return a value that is written as a string of hex digits, or as a plain number."""
    value = layout.get(key)
    if isinstance(value, str):
        try:
            value = int(value, 16)
        except ValueError:
            raise ValueError(f'{key} must be hex, such as "0xC75", not {shown(value)}') from None
    return None if value is None else whole_number(key, value, 0, (1 << bits) - 1)


def bit_numbers_in(layout: Layout, key: str, count: int | None, n: int) -> list[int] | None:
    """``count`` is how many there must be, if that is fixed."""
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
