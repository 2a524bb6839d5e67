"""Binary cyclic codes: plain, extended, shortened, and as standards lay them out."""

from functools import cached_property
from typing import Self

import numpy as np

from ..support.arguments import Bits, shown, whole_number
from .bch import bch_generators
from .distance import distance_range
from .field import Field
from .gf2 import LONGEST_CODE, MOST_CHECKS, mask_of, poly_divmod, row_reduce, to_bits
from .layouts import Layout, bit_numbers_in, mask_in
from .linear import LinearCode
from .roots import LONGEST_PERIOD, Roots, period, roots_of


class CyclicCode(LinearCode):
    """A binary cyclic code, such as a BCH code, of up to 128 bits and 64 checks.

    ``length`` is odd, or one more for the extended code. Bit i of ``generator`` is the coefficient
    of x^i. ``shorten`` drops that many top message bits. Index 0 of a bit array is the most
    significant bit, the one sent first. A quadratic-residue generator gives a ``QRCode``.

    >>> code = CyclicCode(31, generator=0x769)
    >>> code.name, code.n, code.k, code.d, code.t
    ('bch-31-21', 31, 21, 5, 2)
    >>> hex(CyclicCode.named("bch-127-64").generator)
    '0xa1ab815bc7ec8025'

    ``t`` is what the hard decoders guarantee: half the generator's longest run of roots.
    """

    def __new__(cls, length: int = 0, generator: int | None = None, *, shorten: int = 0) -> Self:
        from .quadratic_residue import QRCode, is_quadratic_residue

        if cls is CyclicCode and is_quadratic_residue(length, generator):
            return object.__new__(QRCode)  # pyright: ignore[reportReturnType]
        return object.__new__(cls)

    def __init__(self, length: int, generator: int | None = None, *, shorten: int = 0) -> None:
        length = whole_number("length", length, 3, LONGEST_CODE)
        if generator is None:
            raise TypeError(f"generator must be given for a cyclic code of length {length}")
        self.extended = length % 2 == 0
        self.cyclic_length = n = length - self.extended
        self.generator = whole_number("generator", generator, 2, (1 << LONGEST_CODE) - 1)
        _check_generator(self.generator, n, self.extended)
        dimension = n + 1 - self.generator.bit_length()
        self.shorten = whole_number("shorten", shorten, 0, dimension - 1)
        self.n, self.k = length - self.shorten, dimension - self.shorten
        self.name = self.key = self.argument = self._plain_name(length, dimension)

        powers = range(n - self.shorten - 1, -1, -1)
        self.positions = np.array([*powers, n] if self.extended else powers)
        """For each index of a word, its power of x. ``cyclic_length`` stands for the last bit."""
        self.last_bit = (1 << n) - 1
        """An extended code's last bit is the sum of these powers' coefficients, as a mask."""
        self.message_indices = np.arange(self.k)
        self.inversion = np.zeros(self.n, np.uint8)

    def _plain_name(self, length: int, dimension: int) -> str:
        shortened = f"-s{self.shorten}" if self.shorten else ""
        if bch_generators(self.cyclic_length).get(dimension) == self.generator:
            return f"bch-{length}-{dimension}{shortened}"
        return f"{length}{shortened}-g{self.generator:x}"

    @staticmethod
    def named(name: str | int) -> "CyclicCode":
        """The code with this ``name``: a length, a preset, a form such as ``24-s4`` or
        ``bch-63-45``, or x.json.

        >>> CyclicCode.named("pocsag").n
        32
        """
        from .catalogue import cyclic_code_named

        return cyclic_code_named(name)

    @staticmethod
    def from_layout(layout: Layout, name: str) -> "CyclicCode":
        """The code that the keys of a layout file describe."""
        from .catalogue import by_length

        generator = mask_in(layout, "generator", LONGEST_CODE)
        code = by_length(layout.get("length", 0), generator, layout.get("shorten", 0))
        CyclicCode._lay_out(code, layout, name)
        return code

    def _lay_out(self, layout: Layout, name: str) -> None:
        n, k = self.n, self.k
        if "last_bit" in layout:
            self._choose_last_bit(bit_numbers_in(layout, "last_bit", None, n) or [])
        # A layout counts bits as integers do, from the last one sent.
        permutation = bit_numbers_in(layout, "permutation", n, n) or list(range(n))
        message_bits = bit_numbers_in(layout, "message_bits", k, n)
        message_bits = message_bits or [permutation.index(bit) for bit in range(n - k, n)]
        self.positions = self.positions[::-1][permutation][::-1].copy()
        self.message_indices = n - 1 - np.array(message_bits[::-1])
        self.inversion = to_bits(mask_in(layout, "inversion", n) or 0, n)
        self.standard = layout.get("standard")
        self.layout = layout.copy()
        if len(self.G) < k:
            raise ValueError(
                f"message_bits must be bits that can hold any message, but only {len(self.G)} of "
                f"{shown(message_bits)} are independent"
            )
        self._set_name(name, ".json")

    def _choose_last_bit(self, bits: list[int]) -> None:
        if not self.extended or 0 in bits:
            raise ValueError(
                "last_bit must list bits from 1 up, and needs an even length, "
                f"not {shown(bits)} at length {self.n + self.shorten}"
            )
        self.last_bit = mask_of(bit - 1 for bit in bits)

    @property
    def has_overall_parity(self) -> bool:
        return self.extended and self.last_bit == (1 << self.cyclic_length) - 1

    @property
    def roots(self) -> Roots:
        return roots_of(self.generator, self.cyclic_length)

    @cached_property
    def field(self) -> Field:
        """The field of the syndromes."""
        return self.roots.field

    @property
    def t(self) -> int:
        return self.roots.t

    @cached_property
    def _distance_range(self) -> tuple[int, int]:
        designed = self.roots.designed_distance
        return distance_range(
            self.G, designed + designed % 2 if self.has_overall_parity else designed
        )

    def _matrices(self) -> tuple[Bits, Bits]:
        """The systematic G and the cyclic H, to which an extended code adds one row."""
        n, degree = self.cyclic_length, self.generator.bit_length() - 1
        shifts = to_bits([self.generator << shift for shift in range(self.k)], n)[:, ::-1]
        summed = to_bits(self.last_bit, n)[::-1]
        rows = np.column_stack([shifts, shifts @ summed % 2])[:, self.positions]
        h = poly_divmod(1 << n | 1, self.generator)[0]
        # to_bits puts the top coefficient at x^0, which is the reversal that a check needs.
        checks = np.pad(to_bits([h << shift for shift in range(degree)], n), ((0, 0), (0, 1)))
        if self.extended:
            checks = np.vstack([checks, np.append(summed, np.uint8(1))])
        return row_reduce(rows, self.message_indices)[0], checks[:, self.positions]

    def __repr__(self) -> str:
        return f"{type(self).__name__}.named({self.argument!r})"

    def __str__(self) -> str:
        sizes = f"({self.n},{self.k},{self.d})" if self.d else f"({self.n},{self.k})"
        return sizes if self.name.isdigit() else f"{self.name} {sizes}"


def _check_generator(generator: int, n: int, extended: bool) -> None:
    degree = generator.bit_length() - 1
    if degree + extended > MOST_CHECKS:
        raise ValueError(
            f"generator must give at most {MOST_CHECKS} checks, not {degree + extended} "
            f"({generator:#x})"
        )
    if poly_divmod(1 << n | 1, generator)[1]:
        raise ValueError(
            f"generator must divide x^{n} + 1 for length {n + extended}, and {generator:#x} does "
            f"not; {_length_that_suits(generator, n, extended)}"
        )
    if degree == n:
        raise ValueError(f"generator must leave a message bit at length {n}, not be {generator:#x}")


def _length_that_suits(generator: int, n: int, extended: bool) -> str:
    if generator % 2 == 0:
        return "no length would do, since its constant term is 0"
    length = period(generator)
    if length is None:
        return f"no length up to {LONGEST_PERIOD:,} would do"
    if length % 2 == 0:
        return f"it has a repeated factor, and divides x^{length} + 1, but no odd length would do"
    if length >= LONGEST_CODE:
        return f"it would at length {length:,}, but the limit is {LONGEST_CODE}"
    if generator.bit_length() <= n < length:
        return f"it does at length {length}: take {length + extended} with --shorten {length - n}"
    return f"it does at length {length}"
