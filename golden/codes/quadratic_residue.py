"""The quadratic-residue codes: plain, extended, shortened, and as standards lay them out."""

import os
import re
from functools import cached_property
from numbers import Integral
from typing import Any, TypeGuard

import numpy as np

from ..support import shipped
from ..support.arguments import Bits, shown, whole_number
from .field import Field
from .gf2 import coset, mask_of, poly_divmod, poly_gcd, row_reduce, to_bits
from .layouts import (
    ALIASES,
    bit_numbers_in,
    has_matrix,
    linear_codes,
    mask_in,
    matrices_in,
    presets,
    read_layout,
)
from .linear import LinearCode, name_from

LENGTHS = (7, 17, 23, 31, 41, 47, 71, 73, 79, 89, 97)
"""The lengths that have every decoder, and hardware."""

SOFTWARE_LENGTHS = (103, 113, 127)
"""The lengths that have only the decoders and the core that take any linear code."""

_GOLAY_AS_DEPLOYED = 0xC75
_NAME = re.compile(r"(\d{1,9})(?:-s(\d{1,9}))?(?:-g([0-9a-f]{1,40}))?", re.ASCII)


def quadratic_residues(n: int) -> tuple[int, ...]:
    return tuple(sorted({j * j % n for j in range(1, n)}))


def generators(n: int) -> tuple[int, int]:
    """Both generator polynomials of prime length n, the default first."""
    # The sum of x^q over the residues is 0 on one half of the n-th roots of unity, 1 on the other.
    idempotent, all_ones = mask_of(quadratic_residues(n)), (1 << n) - 1
    low, high = sorted(poly_gcd(all_ones, idempotent ^ constant) for constant in (0, 1))
    return (high, low) if high == _GOLAY_AS_DEPLOYED else (low, high)


def _unknown_code(argument: str, value: object) -> ValueError:
    return ValueError(
        f"{argument} must name a quadratic-residue code, not {shown(value)}. "
        f"The lengths are {', '.join(map(str, LENGTHS))}, and in software only "
        f"{', '.join(map(str, SOFTWARE_LENGTHS))}; one more is the extended code. "
        f"The presets are {', '.join([*presets(), *ALIASES])}. "
        f"Commands and decoders also take {', '.join(linear_codes())}. "
        "A file must end in .alist or .json"
    )


class QRCode(LinearCode):
    """A binary quadratic-residue code.

    ``length`` is a prime length, or one more for the extended code. ``shorten`` drops that many
    top message bits. ``generator`` picks one of the two generator polynomials. Index 0 of a bit
    array is the most significant bit, the one sent first.

    >>> code = QRCode(7)
    >>> code.n, code.k, code.d, code.t, hex(code.generator)
    (7, 4, 3, 1, '0xb')
    >>> code.encode([0, 0, 0, 1])
    array([0, 0, 0, 1, 0, 1, 1], dtype=uint8)

    ``d`` is the distance of the unshortened code, which shortening cannot lower.
    """

    def __init__(self, length: int, *, shorten: int = 0, generator: int | None = None) -> None:
        primes = LENGTHS + SOFTWARE_LENGTHS
        if not isinstance(length, Integral) or (length not in primes and length - 1 not in primes):
            raise _unknown_code("length", length)
        length = int(length)
        self.extended = length not in primes
        self.cyclic_length = prime = length - self.extended
        self.shorten = whole_number("shorten", shorten, 0, prime // 2)
        default, other = generators(prime)
        self.generator = default if generator is None else whole_number("generator", generator, 0)
        if self.generator not in (default, other):
            raise ValueError(
                f"generator must be {default:#x} or {other:#x} for length {length}, "
                f"not {self.generator:#x}"
            )
        weights = shipped.load("weight_enumerators")[str(prime)]["counts"]
        self.n = length - self.shorten
        self.k = (prime + 1) // 2 - self.shorten
        self._d = min(int(weight) for weight in weights if weight != "0") + self.extended
        self.residues = quadratic_residues(prime)
        self.name = str(length) + (f"-s{self.shorten}" if self.shorten else "")
        self.name += f"-g{other:x}" if self.generator == other else ""
        self.key = self.argument = self.name

        # The layout: for each index of a word, its power of x; `prime` stands for the parity bit.
        cyclic = range(prime - self.shorten - 1, -1, -1)
        self.positions = np.array([*cyclic, prime] if self.extended else cyclic)
        self.message_indices = np.arange(self.k)
        self.inversion = np.zeros(self.n, np.uint8)

    @classmethod
    def named(cls, name: str | int) -> "QRCode":
        """The code with this ``name``: a length, a preset, a form such as ``24-s4``, or x.json."""
        text = ALIASES.get(str(name).lower(), str(name).lower())
        if text.endswith(".json"):
            code = _from_file(str(name))
            if not isinstance(code, QRCode):
                raise ValueError(f"{name} must describe a quadratic-residue code, not a matrix")
            return code
        if match := _NAME.fullmatch(text):
            length, shorten, generator = match.groups()
            generator = int(generator, 16) if generator else None
            return cls(int(length), shorten=int(shorten or 0), generator=generator)
        if text not in presets():
            raise _unknown_code("code", name)
        code = cls.from_layout(shipped.load("presets")[text], "preset")
        _ship_as(code, text)
        return code

    @classmethod
    def from_layout(cls, layout: dict[str, Any], name: str) -> "QRCode":
        """The code that the keys of a layout file describe."""
        generator = mask_in(layout, "generator", 128)
        code = cls(layout["length"], shorten=layout.get("shorten", 0), generator=generator)
        n, k = code.n, code.k
        # A layout counts bits as integers do, from the last one sent.
        permutation = bit_numbers_in(layout, "permutation", n, n) or list(range(n))
        message_bits = bit_numbers_in(layout, "message_bits", k, n)
        message_bits = message_bits or [permutation.index(bit) for bit in range(n - k, n)]
        code.positions = code.positions[::-1][permutation][::-1].copy()
        code.message_indices = n - 1 - np.array(message_bits[::-1])
        code.inversion = to_bits(mask_in(layout, "inversion", n) or 0, n)
        code.standard, code.layout = layout.get("standard"), dict(layout)
        if len(code.G) < k:
            raise ValueError(
                f"message_bits must be bits that can hold any message, but only {len(code.G)} of "
                f"{shown(message_bits)} are independent"
            )
        code._call(name, ".json")
        return code

    @property
    def d(self) -> int:
        return self._d

    @property
    def proved_distance(self) -> int:
        return self._d

    @property
    def t(self) -> int:
        return (self._d - 1) // 2

    def _matrices(self) -> tuple[Bits, Bits]:
        """The systematic G and the cyclic H, to which an extended code adds a row of ones."""
        prime = self.cyclic_length
        shifts = to_bits([self.generator << shift for shift in range(self.k)], prime)[:, ::-1]
        # A generator has odd weight, so each of its shifts has parity 1.
        rows = np.column_stack([shifts, np.ones(self.k, np.uint8)])[:, self.positions]
        h = poly_divmod(1 << prime | 1, self.generator)[0]
        # to_bits puts the top coefficient at x^0, which is the reversal that a check needs.
        shifts = to_bits([h << shift for shift in range(prime // 2)], prime)
        checks = np.pad(shifts, ((0, 0), (0, 1)))
        if self.extended:
            checks = np.vstack([checks, np.ones(prime + 1, np.uint8)])
        return row_reduce(rows, self.message_indices)[0], checks[:, self.positions]

    def __repr__(self) -> str:
        return f"QRCode.named({self.argument!r})"

    def __str__(self) -> str:
        sizes = f"({self.n},{self.k},{self.d})"
        return sizes if self.name.isdigit() else f"{self.name} {sizes}"

    @cached_property
    def field(self) -> Field:
        """The field of the syndromes. Its modulus is the generator's smallest prime factor."""
        prime, factors = self.cyclic_length, {self.generator}
        # A sum over a coset is 0 or 1 at each root, and between them the sums tell all apart.
        for trace in {mask_of(coset(index, prime)) for index in range(1, prime)}:
            factors = {poly_gcd(factor, trace ^ bit) for factor in factors for bit in (0, 1)} - {1}
        return Field(min(factors))


def _ship_as(code: LinearCode, name: str) -> None:
    code.name = code.key = code.argument = name
    code.layout = None


def _from_matrix(layout: dict[str, Any], name: str) -> LinearCode:
    code = LinearCode(**matrices_in(layout), name=name)
    code.argument, code.standard = f"{name}.json", layout.get("standard")
    return code


def _from_file(path: str) -> LinearCode:
    try:
        layout = read_layout(path)
        build = _from_matrix if has_matrix(layout) else QRCode.from_layout
        return build(layout, name_from(path))
    except (ValueError, TypeError) as problem:
        raise ValueError(f"cannot use {path} as a layout: {problem}") from None


CodeLike = LinearCode | str | int | os.PathLike[str]


def as_code(code: CodeLike) -> LinearCode:
    """A code, from itself, its name, or the path of its .alist or .json file."""
    if isinstance(code, LinearCode):
        return code
    if str(code).lower().endswith(".alist"):
        return LinearCode.from_alist(str(code))
    if str(code).lower().endswith(".json"):
        return _from_file(str(code))
    if (name := str(code).lower()) in linear_codes():
        shipped_code = _from_matrix(shipped.load("linear_codes")[name], name)
        _ship_as(shipped_code, name)
        return shipped_code
    return QRCode.named(code if isinstance(code, int) else str(code))


def is_short(code: LinearCode) -> TypeGuard[QRCode]:
    """Whether it has the hard decoders: a quadratic-residue code shorter than 100."""
    return isinstance(code, QRCode) and code.cyclic_length in LENGTHS


def require_short(code: CodeLike, what: str) -> QRCode:
    code = as_code(code)
    if not is_short(code):
        raise ValueError(
            f"{what} needs a quadratic-residue code shorter than 100, not {code.name}; other codes "
            "have only the software decoders osd, ml, soft-core and the LP ones, and --arch soft; "
            "up to length 32, also trellis"
        )
    return code
