"""How a standard lays out a code's bits: the presets, and users' own files of the same keys."""

import json
import os
from typing import Any

from ..support import shipped
from ..support.arguments import shown, whole_number
from ..support.text import short_text

ALIASES = {"golay": "24", "golay23": "23", "hamming": "liquid-hamming7"}

_KEYS = ("standard", "length", "shorten", "generator", "permutation", "message_bits", "inversion")
_MOST_BYTES = 65_536


def presets() -> dict[str, str]:
    """The name of each preset, and the standard or library whose bits it gives."""
    return {name: entry["standard"] for name, entry in shipped.load("presets").items()}


def read_layout(path: str | os.PathLike[str]) -> dict[str, Any]:
    """A layout file's keys. The code that they describe checks their values."""
    try:
        layout = json.loads(short_text(path, _MOST_BYTES), object_pairs_hook=_without_repeats)
    except (json.JSONDecodeError, RecursionError) as problem:
        raise ValueError(f"it must be JSON: {problem}") from None
    if not isinstance(layout, dict):
        raise ValueError(f"it must be an object with the key length, not {shown(layout)}")
    for key in layout:
        if key not in _KEYS:
            raise ValueError(f"a key must be one of {', '.join(_KEYS)}, not {shown(key)}")
    if "length" not in layout:
        raise ValueError("it must have the key length")
    standard = layout.get("standard", "")
    if not isinstance(standard, str) or not standard.isprintable() or len(standard) > 200:
        raise ValueError(f"standard must be a line of up to 200 characters, not {shown(standard)}")
    return layout


def _without_repeats(pairs: list[tuple[str, Any]]) -> dict[str, Any]:
    seen: dict[str, Any] = {}
    for key, value in pairs:
        if key in seen:
            raise ValueError(f"the key {shown(key)} must appear once, not twice")
        seen[key] = value
    return seen


def mask_in(layout: dict[str, Any], key: str, bits: int) -> int | None:
    """A value that is written as a string of hex digits, or as a plain number."""
    value = layout.get(key)
    if isinstance(value, str):
        try:
            value = int(value, 16)
        except ValueError:
            raise ValueError(f'{key} must be hex, such as "0xC75", not {shown(value)}') from None
    return None if value is None else whole_number(key, value, 0, (1 << bits) - 1)


def bit_numbers_in(layout: dict[str, Any], key: str, count: int, n: int) -> list[int] | None:
    value = layout.get(key)
    if value is not None and not (
        isinstance(value, list)
        and all(type(bit) is int and 0 <= bit < n for bit in value)
        and len(set(value)) == len(value) == count
    ):
        raise ValueError(
            f"{key} must list {count} different bit numbers from 0 to {n - 1}, not {shown(value)}"
        )
    return value
