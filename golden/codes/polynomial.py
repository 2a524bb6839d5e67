"""This module defines polynomial codes: CRC codes, and shortened cyclic codes whatever their
parent's length."""

from typing import Self

import numpy as np

from ..support.arguments import Bits, shown, whole_number
from .gf2 import MAX_CHECKS, MAX_LENGTH, row_reduce, to_bits
from .layouts import Description, message_indices_in, order_in
from .linear import LinearCode
from .roots import bch_bound, remainders


class PolynomialCode(LinearCode):
    """This code has all multiples of ``generator`` that fit in ``length`` bits, with the message on
    top.

    The syndrome of a word, by the rows of H, is its remainder modulo the generator.
    """

    def __init__(
        self, length: int, generator: int, *, _description: Description | None = None
    ) -> None:
        self.n = whole_number("length", length, 2)
        if self.n > MAX_LENGTH:
            raise ValueError(f"a word must have at most {MAX_LENGTH} bits, not {shown(length)}")
        self.generator = whole_number("generator", generator, 2)
        degree = self.generator.bit_length() - 1
        if degree > MAX_CHECKS:
            raise ValueError(
                f"generator must give at most {MAX_CHECKS} checks, not {degree} ({generator:#x})"
            )
        if self.generator % 2 == 0:
            raise ValueError(
                f"generator must have the constant term 1, and {generator:#x} has not; write it "
                "with bit i for x^i, and with both its lowest and its highest term"
            )
        if degree >= self.n:
            raise ValueError(
                f"generator must leave a message bit at length {self.n}, not be {generator:#x}"
            )
        self.k = self.n - degree
        description = _description or Description()
        if "last_bit" in description.layout:
            raise ValueError(
                "last_bit must be left out unless the generator divides x^n + 1 for one bit less "
                f"than the length, and {generator:#x} does not"
            )
        self._order = order_in(description.layout, self.n)
        self.message_indices = message_indices_in(description.layout, self.n, self.k)
        self._complete(description, f"poly-{self.n}-{self.generator:x}")

    def _described_by(self, description: Description) -> Self:
        return type(self)(self.n, self.generator, _description=description)

    def _multiples(self) -> Bits:
        return to_bits([self.generator << shift for shift in range(self.k)], self.n)

    def _matrices(self) -> tuple[Bits, Bits]:
        rows = row_reduce(self._multiples()[:, self._order], self.message_indices)[0]
        checks = np.transpose(to_bits(remainders(self.generator, self.n)[::-1], self.n - self.k))
        return rows, checks[:, self._order]

    def _designed_distance(self) -> int:
        return bch_bound(self._multiples())

    def __str__(self) -> str:
        return f"{self.name} ({self.n},{self.k}{f',{self.d}' if self.d else ''})"
