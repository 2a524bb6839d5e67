"""This module builds a code from what a user gives: a name, a length and a generator, or a file."""

import logging
import os
import re
from typing import cast

from ..support import shipped
from ..support.arguments import whole_number
from .bch import PRIMITIVE_POLYNOMIALS, bch_generators, shortest_parent
from .cyclic import CyclicCode, checked_length
from .errors import NotCyclicError
from .gf2 import MAX_CHECKS, MAX_LENGTH
from .hsiao import hsiao_matrix
from .layouts import (
    ALIASES,
    Description,
    Layout,
    has_matrix,
    is_inline,
    mask_in,
    matrices_in,
    read_layout,
)
from .linear import NAMES, LinearCode, name_from
from .matrix_files import SUFFIXES
from .polynomial import PolynomialCode
from .quadratic_residue import QRCode
from .residues import generators_of_length, is_quadratic_residue_length, unknown_code

CodeLike = LinearCode | str | int | os.PathLike[str]

_NUMBER = r"(\d{1,9})"
_SHORTENED = rf"(?:-s{_NUMBER})?"
_HEX = r"(?:0x)?([0-9a-f]{1,40})"
_log = logging.getLogger("quadres")


def as_code(code: CodeLike) -> LinearCode:
    """Return a code, given itself, its name, or the path of its file."""
    return code if isinstance(code, LinearCode) else LinearCode.named(code)


def is_matrix_file(name: str) -> bool:
    return name.lower().endswith(SUFFIXES)


def with_options(name: str, generator: int | None, shorten: int) -> LinearCode:
    """Return the code that a name means together with --generator and --shorten."""
    length = ALIASES.get(name.lower(), name)
    if re.fullmatch(_NUMBER, length, re.ASCII):
        return by_length(int(length), generator, shorten)
    if generator is None:
        if match := re.fullmatch(rf"bch-{_NUMBER}-{_NUMBER}", name.lower(), re.ASCII):
            return _bch(match[1], match[2], str(whole_number("shorten", shorten, 0)))
        if match := re.fullmatch(rf"poly-{_NUMBER}-{_HEX}", name.lower(), re.ASCII):
            return _polynomial_code(int(match[1]), int(match[2], 16), shorten, None)
    raise ValueError(
        f"--shorten and --generator need a code given by length, not {as_code(name).name}; "
        "--shorten also takes a name such as bch-63-45 or poly-26-5b9"
    )


def by_length(
    length: int, generator: int | None, shorten: int, description: Description | None = None
) -> LinearCode:
    """Return the cyclic or extended code if the generator suits the length, or else the polynomial
    code.

    Without a generator it is the quadratic-residue code.
    """
    if generator is None:
        return QRCode(length, shorten=shorten, _description=description)
    try:
        code = CyclicCode(length, generator, shorten=shorten, _description=description)
    except NotCyclicError:
        polynomial = _polynomial_code(length, generator, shorten, description)
        _note_polynomial(polynomial, length)
        return polynomial
    is_chosen = description is not None and "last_bit" in description.layout
    if code.extended and generator.bit_count() % 2 == 0 and not is_chosen:
        _log.warning(
            "%#x was taken as the generator of an extended code with k = %d, whose parity bit is "
            "always 0. For its multiples of %d bits, with k = %d, take poly-%d-%x",
            *(generator, code.k, code.n, code.k + 1, code.n, generator),
        )
    return code


def _polynomial_code(
    length: int, generator: int, shorten: int, description: Description | None
) -> PolynomialCode:
    length, shorten = checked_length(length, shorten)
    dimension = length + 1 - generator.bit_length()
    whole_number("shorten", shorten, 0, max(dimension - 1, 0))
    return PolynomialCode(length - shorten, generator, _description=description)


def _note_polynomial(code: PolynomialCode, length: int) -> None:
    distance = code.d or f"at least {code.proved_distance}"
    message = (
        f"{code.generator:#x}, of degree {code.n - code.k}, was taken as the generator of the "
        f"polynomial code ({code.n},{code.k},{distance}): all its multiples of {code.n} bits"
    )
    if is_quadratic_residue_length(length):
        default, other = generators_of_length(length)
        if default.bit_length() == code.generator.bit_length():
            message += f". The quadratic-residue code has {default:#x} or {other:#x}"
    _log.warning("%s", message)


def _from_layout(layout: Layout, name: str, *, is_shipped: bool = False) -> LinearCode:
    description = Description(name=name, layout=layout, is_shipped=is_shipped)
    if has_matrix(layout):
        matrices = matrices_in(layout)
        return LinearCode(H=matrices.get("H"), G=matrices.get("G"), _description=description)
    generator = mask_in(layout, "generator", MAX_LENGTH)
    return by_length(layout.get("length", 0), generator, layout.get("shorten", 0), description)


@NAMES.form(rf"(.*(?:{'|'.join(map(re.escape, SUFFIXES))}))")
def _matrix_file(path: str) -> LinearCode:
    return LinearCode.from_file(path)


@NAMES.form(r"(.*\.json|\s*\{.*\}\s*)")
def _layout_file(path: str) -> LinearCode:
    try:
        return _from_layout(read_layout(path), "layout" if is_inline(path) else name_from(path))
    except (ValueError, TypeError) as problem:
        raise ValueError(f"cannot use {path} as a layout: {problem}") from None


@NAMES.form(rf"{_NUMBER}{_SHORTENED}(?:-g{_HEX})?")
def _length(length: str, shorten: str | None, generator: str | None) -> LinearCode:
    return by_length(int(length), int(generator, 16) if generator else None, int(shorten or 0))


@NAMES.form(rf"poly-{_NUMBER}-{_HEX}")
def _polynomial(length: str, generator: str) -> LinearCode:
    return PolynomialCode(int(length), int(generator, 16))


@NAMES.form(rf"bch-{_NUMBER}-{_NUMBER}{_SHORTENED}")
def _bch(length: str, dimension: str, further: str | None) -> LinearCode:
    n = int(length)
    k = whole_number("the k of a BCH code", int(dimension), 1)
    shorten = whole_number("shorten", int(further or 0), 0, k - 1)
    checked_length(n, shorten)
    parent = shortest_parent(n, k)
    if parent is None:
        dimensions = [
            dimension for dimension in range(n - 1, 0, -1) if shortest_parent(n, dimension)
        ]
        raise ValueError(
            f"a BCH code of length {n} with at most {MAX_CHECKS} checks, from a parent of length "
            f"up to {max(PRIMITIVE_POLYNOMIALS):,}, must have k of "
            f"{', '.join(map(str, dimensions))}, not {k}"
        )
    generator = bch_generators(parent - 1 | 1)[parent - (n - k)]
    if parent == n:
        return CyclicCode(n, generator, shorten=shorten)
    name = f"bch-{n}-{k}" + (f"-s{shorten}" if shorten else "")
    _log.info("%s is bch-%d-%d, shortened", name, parent, parent - (n - k))
    description = Description(name=name, is_shipped=True)
    return CyclicCode(parent, generator, shorten=parent - n + shorten, _description=description)


@NAMES.form(rf"secded-{_NUMBER}")
def _secded(data_bits: str) -> LinearCode:
    matrix = hsiao_matrix(int(data_bits))
    layout = Layout(message_bits=list(range(int(data_bits))))
    description = Description(name=f"secded-{int(data_bits)}", layout=layout, is_shipped=True)
    return LinearCode(H=matrix, _description=description)


@NAMES.form("(.*)")
def _shipped(given: str) -> LinearCode:
    name = given.lower()
    if name in ALIASES:
        return LinearCode.named(ALIASES[name])
    for table in "presets", "linear_codes":
        if name in shipped.load(table):
            return _from_layout(cast(Layout, shipped.load(table)[name]), name, is_shipped=True)
    raise unknown_code("code", int(given) if re.fullmatch(r"-?[0-9]{1,99}", given) else given)
