"""Binary cyclic codes: plain, extended, shortened, and as standards lay them out."""

from functools import cached_property
from typing import Self

import numpy as np

from ..fields.field import Field
from ..fields.gf2 import MAX_CHECKS, MAX_LENGTH, mask_of, poly_divmod, row_reduce, to_bits
from ..fields.roots import MAX_PERIOD, Roots, roots_of
from ..support.arguments import Bits, shown, whole_number
from .bch import default_generator
from .layouts import Description, bit_numbers_in, message_indices_in, order_in
from .linear import LinearCode

MAX_WIDE_LENGTH = 512


class CyclicCode(LinearCode):
    """A binary cyclic code, such as a BCH code, of up to 128 bits and 64 checks.

    ``length`` is odd, or one more for the extended code. Bit i of ``generator`` is the coefficient
    of x^i. ``shorten`` drops that many top message bits, and the limit of 128 is on those that are
    left. Index 0 of a bit array is the most significant bit, the one sent first. A
    quadratic-residue generator gives a ``QRCode``.

    >>> code = CyclicCode(31, generator=0x769)
    >>> code.name, code.n, code.k, code.d, code.t
    ('bch-31-21', 31, 21, 5, 2)
    >>> hex(CyclicCode.named("bch-127-64").generator)
    '0xa1ab815bc7ec8025'

    ``t`` is what the algebraic decoder guarantees: half the generator's longest run of roots.
    """

    _max_length = MAX_LENGTH

    def __new__(
        cls,
        length: int = 0,
        generator: int | None = None,
        *,
        shorten: int = 0,
        _description: Description | None = None,
    ) -> Self:
        families = cls.__subclasses__() if cls is CyclicCode else []
        return object.__new__(next((f for f in families if f.includes(length, generator)), cls))

    @classmethod
    def includes(cls, length: int, generator: int | None) -> bool:
        """Return whether ``CyclicCode(length, generator)`` should be of this subclass."""
        return False

    def __init__(
        self,
        length: int,
        generator: int | None = None,
        *,
        shorten: int = 0,
        _description: Description | None = None,
    ) -> None:
        length, shorten = checked_length(length, shorten, self._max_length)
        if generator is None:
            raise TypeError(f"generator must be given for a cyclic code of length {length}")
        self.extended = length % 2 == 0
        self.cyclic_length = n = length - self.extended
        self.generator = whole_number("generator", generator, 2, (1 << MAX_LENGTH) - 1)
        _check_generator(self.generator, length, shorten)
        dimension = n + 1 - self.generator.bit_length()
        self.shorten = whole_number("shorten", shorten, 0, dimension - 1)
        self.n, self.k = length - self.shorten, dimension - self.shorten

        description = _description or Description()
        layout = description.bits
        self.last_bit = (1 << n) - 1
        """An extended code's last bit is the sum of these powers' coefficients, as a mask."""
        if "last_bit" in layout:
            bits = bit_numbers_in(layout, "last_bit", None, self.n)
            self.last_bit = self._last_bit_of(bits or [])
        powers = range(n - self.shorten - 1, -1, -1)
        self.positions = np.array([*powers, n] if self.extended else powers)[
            order_in(layout, self.n)
        ]
        """For each index of a word, its power of x. ``cyclic_length`` stands for the last bit."""
        self.positions.flags.writeable = False
        self.message_indices = message_indices_in(layout, self.n, self.k)
        self._complete(description, self._plain_name(length, dimension))

    def _described_by(self, description: Description) -> Self:
        length = self.n + self.shorten
        return type(self)(length, self.generator, shorten=self.shorten, _description=description)

    def _plain_name(self, length: int, dimension: int) -> str:
        shortened = f"-s{self.shorten}" if self.shorten else ""
        if default_generator(self.cyclic_length, dimension) == self.generator:
            return f"bch-{length}-{dimension}{shortened}"
        return f"{length}{shortened}-g{self.generator:x}"

    def _last_bit_of(self, bits: list[int]) -> int:
        if not self.extended or 0 in bits:
            raise ValueError(
                "last_bit must list bits from 1 up, and needs an even length, "
                f"not {shown(bits)} at length {self.n + self.shorten}"
            )
        return mask_of(bit - 1 for bit in bits)

    @property
    def has_overall_parity(self) -> bool:
        return self.extended and self.last_bit == (1 << self.cyclic_length) - 1

    @property
    def roots(self) -> Roots:
        return roots_of(self.generator, self.cyclic_length)

    @cached_property
    def field(self) -> Field:
        return self.roots.field

    @property
    def t(self) -> int:
        return self.roots.t

    def _designed_distance(self) -> int:
        designed = self.roots.designed_distance
        return designed + designed % 2 if self.has_overall_parity else designed

    @property
    def radius(self) -> int:
        has_bch_name = self._description.name is None and self.name.startswith("bch-")
        return self.t if has_bch_name or self._description.family == "bch" else super().radius

    @property
    def _summed(self) -> Bits:
        return to_bits(self.last_bit, self.cyclic_length)[::-1]

    def _generator_matrix(self) -> Bits:
        multiples = [self.generator << shift for shift in range(self.k)]
        shifts = to_bits(multiples, self.cyclic_length)[:, ::-1]
        rows = np.column_stack([shifts, shifts @ self._summed % 2])[:, self.positions]
        return row_reduce(rows, self.message_indices)[0]

    def _check_matrix(self) -> Bits:
        n, degree = self.cyclic_length, self.generator.bit_length() - 1
        h = poly_divmod(1 << n | 1, self.generator)[0]
        # to_bits puts the top coefficient at x^0, which is the reversal that a check needs.
        checks = np.pad(to_bits([h << shift for shift in range(degree)], n), ((0, 0), (0, 1)))
        if self.extended:
            checks = np.vstack([checks, np.append(self._summed, np.uint8(1))])
        return checks[:, self.positions]

    def __repr__(self) -> str:
        return f"{type(self).__name__}.named({self.argument!r})"

    def __str__(self) -> str:
        sizes = f"({self.n},{self.k},{self.d})" if self.d else f"({self.n},{self.k})"
        return sizes if self.name.isdigit() else f"{self.name} {sizes}"


class WideCyclicCode(CyclicCode):
    """A long BCH code with its matrices, for a core that takes a whole word at once."""

    _max_length = MAX_WIDE_LENGTH


def checked_length(length: int, shorten: int, limit: int) -> tuple[int, int]:
    length = whole_number("length", length, 2)
    shorten = whole_number("shorten", shorten, 0)
    if length - shorten > limit:
        raise ValueError(
            f"a cyclic code that is given by its generator must have at most {limit} bits, "
            f"not {shown(length - shorten)}; a longer one has a name such as bch-4200-4096 or "
            "poly-1024-11021"
        )
    return whole_number("length", length, 2, MAX_PERIOD + 1), shorten


def _check_generator(generator: int, length: int, shorten: int) -> None:
    n, degree = length - 1 | 1, generator.bit_length() - 1
    if poly_divmod(1 << n | 1, generator)[1]:
        message = (
            f"generator must divide x^{n} + 1 for length {length}, and {generator:#x} does not"
        )
        if generator % 2 and degree < length - shorten and degree <= MAX_CHECKS:
            name = f"poly-{length - shorten}-{generator:x}"
            message += f"; its multiples are the polynomial code {name}, for Code.named"
        raise ValueError(message)
    if degree + length - n > MAX_CHECKS:
        raise ValueError(
            f"generator must give at most {MAX_CHECKS} checks, not {degree + length - n} "
            f"({generator:#x})"
        )
    if degree == n:
        raise ValueError(f"generator must leave a message bit at length {n}, not be {generator:#x}")
