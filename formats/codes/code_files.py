"""From a layout file or a matrix file to its code."""

import json
import re
from pathlib import Path

import numpy as np

from ...golden import Code, LinearCode
from ...golden.codes.catalogue import MATRIX_SUFFIXES, from_layout, joined
from ...golden.codes.layouts import Description, Layout, checked_layout
from ...golden.support.arguments import shown
from ..text.source import short_text
from .matrix_files import read_matrix

_MAX_LAYOUT_BYTES = 16_000_000


def read_code(name: str, options: Layout, matrix: str | None) -> Code:
    """``name`` is a path, or the JSON of a layout. ``options`` are further keys of a layout."""
    if matrix not in (None, "H", "G"):
        raise ValueError(f"matrix must be H or G, not {shown(matrix)}")
    is_inline = name.lstrip().startswith("{")
    if not is_inline and (
        name.lower().endswith(MATRIX_SUFFIXES)
        or (matrix and Path(name).is_file() and not name.lower().endswith(".json"))
    ):
        return _from_matrix(name, options, matrix)
    if matrix:
        raise ValueError(f"matrix (--matrix) needs the file of a matrix, not {name}")
    try:
        layout = joined(
            _layout_in(name if is_inline else short_text(name, _MAX_LAYOUT_BYTES)), options
        )
        return from_layout(layout, Description(name="layout" if is_inline else name_from(name)))
    except (ValueError, TypeError) as problem:
        raise ValueError(f"cannot use {name[:200]} as a layout: {problem}") from None


def name_from(path: str) -> str:
    stem = re.sub(r"[^\w-]+", "_", Path(path).stem, flags=re.ASCII)
    return (stem if stem[:1].isalpha() else f"code_{stem}")[:40]


def _layout_in(text: str) -> Layout:
    try:
        keys = json.loads(text, object_pairs_hook=_without_repeats)
    except (json.JSONDecodeError, RecursionError) as problem:
        raise ValueError(f"it must be JSON: {problem}") from None
    if isinstance(keys, dict):
        keys.pop("generated_by", None)  # A bundle's copy of a layout has a checksum.
    return checked_layout(keys)


def _without_repeats(pairs: list[tuple[str, object]]) -> dict[str, object]:
    seen: dict[str, object] = {}
    for key, value in pairs:
        if key in seen:
            raise ValueError(f"the key {shown(key)} must appear once, not twice")
        seen[key] = value
    return seen


def _from_matrix(path: str, options: Layout, matrix: str | None) -> Code:
    values, named = read_matrix(path, matrix)
    name = name_from(path)
    file = name + Path(path).suffix.lower() + (f" --matrix {matrix}" if matrix else "")
    readings: dict[str, LinearCode] = {}
    for letter in matrix or named or "HG":
        try:
            H, G = (values, None) if letter == "H" else (None, values)
            readings[letter] = LinearCode(H=H, G=G, _description=Description(name=name, file=file))
        except (ValueError, TypeError) as problem:
            if not readings and letter == (matrix or named or "G"):
                is_tall = values.ndim == 2 and values.shape[0] > values.shape[1]
                hint = "; a row must be as long as a word, so transpose it" if is_tall else ""
                raise ValueError(f"{path}: {problem}{hint}") from None
    code, *others = readings.values()
    # A self-dual code is the same either way.
    if others and (code.k != others[0].k or np.any(code.G @ others[0].H.T % 2)):
        raise ValueError(
            f"{path} does not say which matrix it is; pass --matrix H for a ({code.n},{code.k}) "
            f"code or --matrix G for a ({code.n},{others[0].k}) code, or put H or G in its name"
        )
    return (
        from_layout(joined(code.layout or Layout(), options), Description(name=name))
        if options
        else code
    )
