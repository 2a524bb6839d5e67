"""From what a user gives to a code: a name, a length, or a file."""

import os
import re

from ..support import shipped
from .bch import PRIMITIVE_POLYNOMIALS, bch_generators
from .cyclic import CyclicCode
from .gf2 import MOST_CHECKS
from .layouts import (
    ALIASES,
    Layout,
    has_matrix,
    is_inline,
    linear_codes,
    matrices_in,
    presets,
    read_layout,
)
from .linear import LinearCode, name_from
from .matrix_files import SUFFIXES
from .quadratic_residue import QRCode, generators, is_quadratic_residue_length, unknown_code

CodeLike = LinearCode | str | int | os.PathLike[str]

_BY_LENGTH = re.compile(r"(\d{1,9})(?:-s(\d{1,9}))?(?:-g([0-9a-f]{1,40}))?", re.ASCII)
_BCH = re.compile(r"bch-(\d{1,9})-(\d{1,9})(?:-s(\d{1,9}))?", re.ASCII)


def as_code(code: CodeLike) -> LinearCode:
    """A code, from itself, its name, or the path of its file."""
    if isinstance(code, LinearCode):
        return code
    if is_matrix_file(str(code)):
        return LinearCode.from_file(str(code))
    if str(code).lower().endswith(".json") or is_inline(str(code)):
        return _from_layout_file(str(code))
    if (name := str(code).lower()) in linear_codes():
        shipped_code = _from_matrix(shipped.load("linear_codes")[name], name)
        _name_as_shipped(shipped_code, name)
        return shipped_code
    return cyclic_code_named(code if isinstance(code, int) else str(code))


def is_matrix_file(name: str) -> bool:
    return name.lower().endswith(SUFFIXES)


def cyclic_code_named(name: str | int) -> CyclicCode:
    text = ALIASES.get(str(name).lower(), str(name).lower())
    if text.endswith(".json"):
        code = _from_layout_file(str(name))
        if not isinstance(code, CyclicCode):
            raise ValueError(f"{name} must describe a cyclic code, not a matrix")
        return code
    if match := _BY_LENGTH.fullmatch(text):
        length, shorten, generator = match.groups()
        return by_length(int(length), int(generator, 16) if generator else None, int(shorten or 0))
    if match := _BCH.fullmatch(text):
        length, k, shorten = match.groups()
        return _bch(int(length), int(k), int(shorten or 0))
    if text not in presets():
        raise unknown_code("code", name)
    code = CyclicCode.from_layout(shipped.load("presets")[text], "preset")
    _name_as_shipped(code, text)
    return code


def by_length(length: int, generator: int | None, shorten: int) -> CyclicCode:
    """Without a generator, the quadratic-residue code."""
    if generator is None:
        return QRCode(length, shorten=shorten)
    try:
        return CyclicCode(length, generator, shorten=shorten)
    except ValueError as problem:
        if "must divide" not in str(problem) or not is_quadratic_residue_length(length):
            raise
        choices = " or ".join(map(hex, generators(length - 1 | 1)))
        raise ValueError(f"{problem}. The quadratic-residue code has {choices}") from None


def bch_dimensions(length: int) -> list[int]:
    """Of the BCH codes of this length, plain or extended, that are within the limit on checks."""
    return [k for k in bch_generators(length - 1 | 1) if length - k <= MOST_CHECKS]


def _bch(length: int, k: int, shorten: int) -> CyclicCode:
    if not (dimensions := bch_dimensions(length)):
        raise ValueError(
            f"a BCH code's length must be one of {', '.join(map(str, PRIMITIVE_POLYNOMIALS))}, or "
            f"one more for the extended code, not {length}; shorten a longer one with --shorten"
        )
    if k not in dimensions:
        raise ValueError(
            f"a BCH code of length {length} with at most {MOST_CHECKS} checks must have k of "
            f"{', '.join(map(str, dimensions))}, not {k}"
        )
    return CyclicCode(length, bch_generators(length - 1 | 1)[k], shorten=shorten)


def _name_as_shipped(code: LinearCode, name: str) -> None:
    code.name = code.key = code.argument = name
    code.layout = None


def _from_matrix(layout: Layout, name: str) -> LinearCode:
    code = LinearCode(**matrices_in(layout), name=name)
    code.argument = f"{name}.json"
    code.standard = layout.get("standard")
    return code


def _from_layout_file(path: str) -> LinearCode:
    try:
        layout = read_layout(path)
        build = _from_matrix if has_matrix(layout) else CyclicCode.from_layout
        return build(layout, "layout" if is_inline(path) else name_from(path))
    except (ValueError, TypeError) as problem:
        raise ValueError(f"cannot use {path} as a layout: {problem}") from None
