"""From a name, a layout or a file to its code.

All three become the keys of a layout. A name is a base, such as rs-204-188 or a preset, and then a
suffix for each further key, as in rs-204-188-r0.
"""

import difflib
import os
import pkgutil
import re
from dataclasses import replace
from typing import cast

from ..fields.field import Field
from ..fields.gf2 import MAX_CHECKS, MAX_LENGTH, MAX_SYMBOLS, poly_divmod
from ..fields.primitive import PRIMITIVE_POLYNOMIALS, primitive_field
from ..support import shipped
from ..support.arguments import shown, whole_number
from .bch import BCHCode, bch_generator, parent_of
from .code import Code, CodeSize, Sized
from .cyclic import CyclicCode
from .errors import UnknownCodeError
from .hsiao import hsiao_matrix
from .layouts import ALIASES, Description, Layout, linear_codes, mask_in, matrices_in, presets
from .linear import LinearCode
from .masks import MASKS
from .polynomial import PolynomialCode
from .quadratic_residue import QRCode
from .reed_solomon import ReedSolomonCode

CodeLike = Code | str | int | os.PathLike[str]

MATRIX_SUFFIXES = (".alist", ".txt", ".csv", ".tsv", ".dat", ".npy", ".npz", ".mat")
# This package parses no file. The reader is loaded when a name turns out to be one.
FILE_READER = "quadres.formats.codes.code_files"

_NUMBER, _HEX = r"(\d{1,9})", r"(?:0x)?([0-9a-f]{1,40})"
_BASE = re.compile(
    rf"{_NUMBER}|(?:bch|rs)-{_NUMBER}-{_NUMBER}|(?:poly|crc)-{_NUMBER}-{_HEX}|secded-{_NUMBER}",
    re.ASCII,
)
# For each key, its letter in a name and the form of its value.
_SUFFIXES = {
    "shorten": ("s", "d"),
    "generator": ("g", "x"),
    "field": ("f", "x"),
    "first_root": ("r", "d"),
    "root_step": ("p", "d"),
    "inversion": ("i", "x"),
}
_ORDER_KEYS = ("permutation", "message_bits")
_KEYS_OF = {
    "length": ("shorten", "generator", "last_bit", *_ORDER_KEYS),
    "bch": ("shorten", "field", "last_bit", *_ORDER_KEYS),
    "rs": ("shorten", "field", "first_root", "root_step", "dual_basis"),
    "poly": ("shorten", *_ORDER_KEYS),
    "crc": ("shorten", *_ORDER_KEYS),
    "secded": ("message_bits",),
    "matrix": ("message_bits",),
}


def as_code(code: CodeLike) -> Code:
    """Return a code, given itself, its name or its file."""
    if isinstance(code, BCHCode) and code.is_short:
        return code_of(code.name)  # As a cyclic code it has matrices, and so every decoder.
    return code if isinstance(code, Code) else code_of(code)


def as_sized(code: CodeLike | CodeSize) -> Sized:
    return code if isinstance(code, CodeSize) else as_code(code)


def as_linear_code(code: CodeLike, user: str) -> LinearCode:
    """Return a binary code of at most 64 checks. ``user`` says, in an error, who needs that."""
    code = as_code(code)
    if not isinstance(code, LinearCode):
        raise ValueError(f"{user} needs a code that is given by a matrix, not {code}")
    return code


def as_short_code(code: CodeLike, user: str) -> LinearCode:
    code = as_code(code)
    if not (isinstance(code, LinearCode) and code.is_short):
        raise ValueError(
            f"{user} needs a binary code of at most {MAX_LENGTH} bits and {MAX_CHECKS} checks, "
            f"not {code}"
        )
    return code


def is_file(name: str) -> bool:
    """Return whether a name is a file, or else the JSON of a layout."""
    return name.lower().endswith((".json", *MATRIX_SUFFIXES)) or name.lstrip().startswith("{")


def code_of(
    name: str | int | os.PathLike[str], options: Layout | None = None, matrix: str | None = None
) -> Code:
    """Return the code of a name or a file, with further keys. ``matrix`` is 'H' or 'G'."""
    name, options = str(name), options or Layout()
    if is_file(name) or matrix:
        return pkgutil.resolve_name(f"{FILE_READER}:read_code")(name, options, matrix)
    base, keys = _split(name)
    if "generator" in options and base.isdigit():
        _refuse_two_readings(int(base), keys | options)
    keys = joined(keys, options)
    if not _BASE.fullmatch(base):
        described = Description(name=base + _suffixes(keys), is_shipped=True)
        return from_layout(Layout(code=base) | keys, _with_short_name(described, base, keys))
    plain = _build(base, _without(keys, "inversion"), Description())
    if mask := _suffixes(Layout(inversion=keys.get("inversion", 0))):
        family = "bch" if plain.name.startswith("bch-") else None
        described = Description(name=plain.name + mask, is_shipped=True, family=family)
        return from_layout(Layout(code=base) | keys, _with_short_name(described, plain.name, keys))
    return plain


def joined(keys: Layout, further: Layout) -> Layout:
    for key in keys.keys() & further.keys() - {"standard"}:
        raise ValueError(
            f"{key} must be left out, not {shown(further.get(key))}, since the code has its own"
        )
    return keys | further


def _without(keys: Layout, *names: str) -> Layout:
    return cast(Layout, {key: value for key, value in keys.items() if key not in names})


def _split(name: str) -> tuple[str, Layout]:
    base, keys = name.strip().lower(), {}
    while not (_BASE.fullmatch(base) or base in _shipped_layouts() or base in ALIASES):
        base, _, suffix = base.rpartition("-")
        found = {"inversion": suffix} if suffix in MASKS else {}
        for key, (letter, form) in _SUFFIXES.items():
            if match := re.fullmatch(letter + (_HEX if form == "x" else _NUMBER), suffix, re.ASCII):
                found = {key: int(match[1], 16 if form == "x" else 10)}
        if not found or found.keys() & keys.keys():
            raise _unknown(name)
        keys |= found
    return ALIASES.get(base, base), cast(Layout, keys)


def _suffixes(keys: Layout) -> str:
    text = ""
    for key, (letter, form) in _SUFFIXES.items():
        value = keys.get(key)
        if key == "inversion" and isinstance(value, str) and value.lower() in MASKS:
            text += f"-{value.lower()}"
        elif value := mask_in(keys, key, 16 * MAX_SYMBOLS) if form == "x" else value:
            text += f"-{letter}{value:{form}}"
    return text


def _with_short_name(description: Description, base: str, keys: Layout) -> Description:
    """A mask that is too long for a name makes a code of the user's own, known by its digest."""
    if len(_suffixes(keys)) <= 40:
        return description
    return replace(
        description,
        name=f"{base[:33]}-masked" if base[0].isalpha() else f"code{base[:29]}-masked",
        is_shipped=False,
    )


def _shipped_layouts() -> dict[str, Layout]:
    return cast(dict[str, Layout], shipped.load("presets") | shipped.load("linear_codes"))


def _unknown(name: str) -> UnknownCodeError:
    numbers = re.findall(r"\d+", name)[:2]
    near = [*presets(), *ALIASES, *linear_codes()]
    if len(numbers) == 2:
        near += [f"{family}-{numbers[0]}-{numbers[1]}" for family in ("bch", "rs", "poly", "crc")]
    near += [f"secded-{number}" for number in numbers[-1:]]
    nearest = difflib.get_close_matches(name.lower()[:100], near, 1, 0.5)
    return UnknownCodeError(
        f"code must be a known name, not {shown(name)}"
        + (f"; the nearest is {nearest[0]}" if nearest else "")
        + ". A name is a length such as 47, a form such as bch-63-45, rs-255-223, crc-72-107 or "
        "secded-64, a preset from `quadres codes`, or a file that ends in .json or "
        + ", ".join(MATRIX_SUFFIXES)
    )


def _is_extended(length: int, generator: int) -> bool:
    return length % 2 == 0 and _divides(generator, length - 1)


def _divides(generator: int, n: int) -> bool:
    return generator > 1 and 0 < n <= MAX_SYMBOLS and not poly_divmod(1 << n | 1, generator)[1]


def _refuse_two_readings(length: int, keys: Layout) -> None:
    generator = mask_in(keys, "generator", MAX_LENGTH) or 0
    if _is_extended(length, generator) and not QRCode.includes(length, generator):
        n = length - keys.get("shorten", 0)
        k = n + 1 - generator.bit_length()
        extended = f"{length}{_suffixes(_without(keys, 'inversion'))}"
        raise ValueError(
            f"the generator {generator:#x} gives two codes of length {length}, so name one: "
            f"poly-{n}-{generator:x} is its multiples, as in a CRC (k = {k}), and {extended} is a "
            f"cyclic code with a parity bit added (k = {k - 1})"
        )


def from_layout(layout: Layout, description: Description) -> Code:
    """Return the code that a layout describes."""
    keys = layout
    while "code" in keys:
        name = keys["code"]
        if not isinstance(name, str | int) or is_file(str(name)):
            raise ValueError(f"code must be the name of a code, not {shown(name)}")
        base, own = _split(str(name))
        keys = joined(own, _without(keys, "code"))
        if _BASE.fullmatch(base):
            return _masked(base, keys, replace(description, layout=layout))
        keys = joined(_shipped_layouts()[base], keys)
    description = replace(description, layout=layout)
    if "length" not in keys:
        return _masked("matrix", keys, description)
    length = whole_number("length", keys["length"], 2, MAX_SYMBOLS + 1)
    generator = mask_in(keys, "generator", MAX_LENGTH) or 0
    is_always_zero = _is_extended(length, generator) and generator.bit_count() % 2 == 0
    if is_always_zero and "last_bit" not in keys:
        n = length - keys.get("shorten", 0)
        raise ValueError(
            f"the parity bit of this extended code would always be 0. For the multiples of "
            f'{generator:#x}, as in a CRC, write "code": "poly-{n}-{generator:x}". For the '
            f'extended code, add "last_bit": [] or write "code": "{length}-g{generator:x}"'
        )
    return _masked(str(length), _without(keys, "length"), description)


def _masked(base: str, keys: Layout, description: Description) -> Code:
    """Build the code, with its inversion worked out if that is given by name."""
    name = keys.get("inversion")
    if isinstance(name, str) and name.lower() in MASKS:
        # Decoders are cached by the code's key, so the code without its mask needs another.
        bare = replace(description, name="bare", is_shipped=False)
        plain = _build(base, _without(keys, "inversion"), bare)
        keys = keys | Layout(inversion=MASKS[name.lower()](plain))
    return _build(base, keys, description)


def _build(base: str, keys: Layout, description: Description) -> Code:
    family, *numbers = ("length", base) if base.isdigit() else base.split("-")
    if unfit := keys.keys() - {*_KEYS_OF[family], "standard", "source", "inversion", "H", "G"}:
        key = min(unfit)
        kind = "a matrix" if family == "matrix" else base
        raise ValueError(f"{key} must be left out for {kind}, not {shown(keys.get(key))}")
    description = replace(description, bits=keys)
    shorten = whole_number("shorten", keys.get("shorten", 0), 0)
    field = mask_in(keys, "field", 64)
    if family == "matrix":
        matrices = matrices_in(keys)
        return LinearCode(H=matrices.get("H"), G=matrices.get("G"), _description=description)
    n = int(numbers[0])
    if family == "secded":
        bits = Layout(message_bits=list(range(min(n, MAX_SYMBOLS)))) | keys
        description = _named(replace(description, bits=bits), f"secded-{n}")
        return LinearCode(H=hsiao_matrix(n), _description=description)
    if family == "bch":
        return _bch(n, int(numbers[1]), shorten, field, replace(description, family="bch"))
    if family == "rs":
        return _reed_solomon(n, int(numbers[1]), shorten, field, description)
    generator = (
        mask_in(keys, "generator", MAX_LENGTH) if family == "length" else int(numbers[1], 16)
    )
    if generator is None:
        return QRCode(n, shorten=shorten, _description=description)
    is_cyclic = _divides(generator, n - 1 | 1) and (n % 2 == 0 or n - shorten <= MAX_LENGTH)
    if family == "length" and is_cyclic:
        return CyclicCode(n, generator, shorten=shorten, _description=description)
    n -= whole_number("shorten", shorten, 0, max(n - generator.bit_length(), 0))
    if family == "crc":
        description = _named(replace(description, family="crc"), f"crc-{n}-{generator:x}")
    return PolynomialCode(n, generator, _description=description)


def _named(description: Description, name: str) -> Description:
    return description if description.name else replace(description, name=name, is_shipped=True)


def _bch(n: int, k: int, shorten: int, polynomial: int | None, description: Description) -> Code:
    chosen = None if polynomial is None else primitive_field(polynomial)
    parent = parent_of(n, k, chosen)
    field = chosen or Field(PRIMITIVE_POLYNOMIALS[parent.m])
    whole_number("shorten", shorten, 0, k - 1)
    if n - shorten > MAX_LENGTH or n - k > MAX_CHECKS:
        if unfit := description.bits.keys() & {"last_bit", *_ORDER_KEYS}:
            raise ValueError(
                f"{min(unfit)} needs a code of at most {MAX_LENGTH} bits and {MAX_CHECKS} checks, "
                f"not bch-{n}-{k}"
            )
        return BCHCode(n - shorten, k - shorten, field=field, _description=description)
    name = BCHCode(n, k, field=field).name
    if parent.length != n or name != f"bch-{n}-{k}":
        description = _named(description, name + (f"-s{shorten}" if shorten else ""))
    generator = bch_generator(field, parent.t)
    shorten += parent.length - n
    return CyclicCode(parent.length, generator, shorten=shorten, _description=description)


def _reed_solomon(
    n: int, k: int, shorten: int, field: int | None, description: Description
) -> Code:
    keys = description.bits
    roots = {"first_root": keys.get("first_root", 1), "root_step": keys.get("root_step", 1)}
    whole = ReedSolomonCode(n, k, field=field, _description=None, **roots)
    whole_number("shorten", shorten, 0, k - 1)
    return ReedSolomonCode(
        n - shorten, k - shorten, field=whole.field, _description=description, **roots
    )
