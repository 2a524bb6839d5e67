"""The quadratic-residue codes: plain, extended, shortened, and as standards lay them out."""

import re
from functools import cached_property
from numbers import Integral
from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

from ..kernels.compiler import Array, leaf_kernel
from ..support import shipped
from ..support.arguments import Bits, as_bits, shown, whole_number
from .field import Field
from .gf2 import coset, mask_of, poly_divmod, poly_gcd, row_reduce, to_bits

LENGTHS = (7, 17, 23, 31, 41, 47, 71, 73, 79, 89, 97)
"""The lengths that have every decoder, and hardware."""

SOFTWARE_LENGTHS = (103, 113, 127)
"""The lengths that have only `osd`, `ml` and the LP decoders."""

_GOLAY_AS_DEPLOYED = 0xC75
_NAME = re.compile(r"(\d{1,9})(?:-s(\d{1,9}))?(?:-g([0-9a-f]{1,40}))?", re.ASCII)


def presets() -> dict[str, str]:
    """The name of each preset, and the standard or library whose bits it gives."""
    return {name: entry["standard"] for name, entry in shipped.load("presets").items()}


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
        f"The presets are {', '.join(presets())}"
    )


def _read_only(array: NDArray[Any]) -> NDArray[Any]:
    array = np.ascontiguousarray(array)
    array.flags.writeable = False
    return array


class QRCode:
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
        self.d = min(int(weight) for weight in weights if weight != "0") + self.extended
        self.t = (self.d - 1) // 2
        self.residues = quadratic_residues(prime)
        self.name = str(length) + (f"-s{self.shorten}" if self.shorten else "")
        self.name += f"-g{other:x}" if self.generator == other else ""

        # The layout: for each index of a word, its power of x; `prime` stands for the parity bit.
        cyclic = range(prime - self.shorten - 1, -1, -1)
        self.positions = np.array([*cyclic, prime] if self.extended else cyclic)
        self.message_indices = np.arange(self.k)
        self.inversion = np.zeros(self.n, np.uint8)

    @classmethod
    def named(cls, name: str | int) -> "QRCode":
        """The code with this ``name``: a length, a preset, or a form such as ``24-s4``."""
        text = str(name).lower()
        if match := _NAME.fullmatch(text):
            length, shorten, generator = match.groups()
            generator = int(generator, 16) if generator else None
            return cls(int(length), shorten=int(shorten or 0), generator=generator)
        preset = shipped.load("presets").get(text)
        if preset is None:
            raise _unknown_code("code", name)
        code = cls(
            preset["length"], shorten=preset["shorten"], generator=int(preset["generator"], 16)
        )
        code.name = text
        # The catalogue counts bits as integers do, from the last one sent.
        if "permutation" in preset:
            code.positions = code.positions[::-1][preset["permutation"]][::-1].copy()
            code.message_indices = code.n - 1 - np.array(preset["message_bits"][::-1])
        code.inversion = to_bits(int(preset.get("inversion", "0"), 16), code.n)
        return code

    def __repr__(self) -> str:
        return f"QRCode.named({self.name!r})"

    def __str__(self) -> str:
        sizes = f"({self.n},{self.k},{self.d})"
        return sizes if self.name.isdigit() else f"{self.name} {sizes}"

    def __eq__(self, other: object) -> bool:
        return isinstance(other, QRCode) and self.name == other.name

    def __hash__(self) -> int:
        return hash(self.name)

    @cached_property
    def field(self) -> Field:
        """The field of the syndromes. Its modulus is the generator's smallest prime factor."""
        prime, factors = self.cyclic_length, {self.generator}
        # A sum over a coset is 0 or 1 at each root, and between them the sums tell all apart.
        for trace in {mask_of(coset(index, prime)) for index in range(1, prime)}:
            factors = {poly_gcd(factor, trace ^ bit) for factor in factors for bit in (0, 1)} - {1}
        return Field(min(factors))

    @cached_property
    def G(self) -> Bits:
        """The systematic generator matrix, k by n. A preset's inversion is not part of it."""
        prime = self.cyclic_length
        shifts = to_bits([self.generator << shift for shift in range(self.k)], prime)[:, ::-1]
        # A generator has odd weight, so each of its shifts has parity 1.
        rows = np.column_stack([shifts, np.ones(self.k, np.uint8)])[:, self.positions]
        return _read_only(row_reduce(rows, self.message_indices)[0])

    @cached_property
    def H(self) -> Bits:
        """The cyclic parity-check matrix, n - k by n; an extended code adds a row of ones."""
        prime = self.cyclic_length
        h = poly_divmod(1 << prime | 1, self.generator)[0]
        # to_bits puts the top coefficient at x^0, which is the reversal that a check needs.
        shifts = to_bits([h << shift for shift in range(prime // 2)], prime)
        rows = np.pad(shifts, ((0, 0), (0, 1)))
        if self.extended:
            rows = np.vstack([rows, np.ones(prime + 1, np.uint8)])
        return _read_only(rows[:, self.positions])

    @cached_property
    def check_indices(self) -> NDArray[np.int64]:
        return np.setdiff1d(np.arange(self.n), self.message_indices)

    @cached_property
    def columns(self) -> NDArray[np.int64]:
        """The syndrome of each single error, under the systematic parity-check matrix."""
        systematic = row_reduce(self.H, self.check_indices)[0].astype(np.int64)
        return np.bitwise_or.reduce(systematic << np.arange(self.n - self.k)[:, None])

    def encode(self, messages: ArrayLike) -> Bits:
        """(..., k) message bits to (..., n) codeword bits."""
        bits = as_bits("messages", messages, self.k)
        words = np.empty((*bits.shape[:-1], self.n), np.uint8)
        _encode(
            bits.reshape(-1, self.k),
            self.columns[self.message_indices],
            self.message_indices,
            self.check_indices,
            words.reshape(-1, self.n),
        )
        return self.invert(words)

    def invert(self, words: Bits) -> Bits:
        """Apply a preset's inversion mask, or take it off again."""
        return words ^ self.inversion if self.inversion.any() else words

    def message_of(self, words: Bits) -> Bits:
        if self.message_indices[-1] == self.k - 1:
            # As one item of k bytes, each row is a single copy rather than a loop.
            rows = self.invert(words)[..., : self.k].view(f"V{self.k}")
            return rows.copy().view(np.uint8)
        return self.invert(words)[..., self.message_indices]


def require_short(code: QRCode, what: str) -> None:
    if code.cyclic_length not in LENGTHS:
        raise ValueError(
            f"{what} needs a code shorter than 100, not {code.name}; lengths "
            f"{', '.join(map(str, SOFTWARE_LENGTHS))} have only the software decoders "
            "osd, ml, alp, salp, acg-alp and ml-ip"
        )


def as_code(code: QRCode | str | int) -> QRCode:
    return code if isinstance(code, QRCode) else QRCode.named(code)


@leaf_kernel
def _encode(
    messages: Array, columns: Array, message_at: Array, check_at: Array, out: Array
) -> None:
    for frame in range(len(messages)):
        checks = 0
        for i in range(len(columns)):
            checks ^= columns[i] & -np.int64(messages[frame, i])
            out[frame, message_at[i]] = messages[frame, i]
        for i in range(len(check_at)):
            out[frame, check_at[i]] = checks >> i & 1
