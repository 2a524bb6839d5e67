"""Polynomial codes: CRCs, and shortened cyclic codes whatever their parent's length."""

from typing import Self

import numpy as np

from ..fields.gf2 import MAX_CHECKS, MAX_COLUMNS, MAX_SYMBOLS, row_reduce, to_bits
from ..fields.roots import remainders
from ..support.arguments import Bits, whole_number
from .distance import cyclic_bound
from .layouts import Description, message_indices_in, order_in
from .linear import LinearCode


class PolynomialCode(LinearCode):
    """The multiples of ``generator`` in ``length`` bits. A word's syndrome is its remainder."""

    def __init__(
        self, length: int, generator: int, *, _description: Description | None = None
    ) -> None:
        self.n = whole_number("length", length, 2, MAX_SYMBOLS)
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
        if "last_bit" in description.bits:
            raise ValueError(
                "last_bit must be left out unless the generator divides x^n + 1 for one bit less "
                f"than the length, and {generator:#x} does not"
            )
        if self.n > MAX_COLUMNS and description.bits.keys() & {"permutation", "message_bits"}:
            raise ValueError(
                f"permutation and message_bits need a word of at most {MAX_COLUMNS:,} bits, "
                f"not {self.n:,}"
            )
        self._order = order_in(description.bits, self.n)
        self.message_indices = message_indices_in(description.bits, self.n, self.k)
        self._complete(description, f"poly-{self.n}-{self.generator:x}")

    def _described_by(self, description: Description) -> Self:
        return type(self)(self.n, self.generator, _description=description)

    def _multiples(self) -> Bits:
        return to_bits([self.generator << shift for shift in range(self.k)], self.n)

    def _definition(self) -> bytes:
        return (
            super()._definition()
            if self.is_short
            else self.columns.tobytes() + self.message_indices.tobytes()
        )

    @property
    def systematic(self) -> bool:
        return True

    def _generator_matrix(self) -> Bits:
        return row_reduce(self._multiples()[:, self._order], self.message_indices)[0]

    def _check_matrix(self) -> Bits:
        checks = np.transpose(to_bits(remainders(self.generator, self.n)[::-1], self.n - self.k))
        return checks[:, self._order]

    def _designed_distance(self) -> int:
        return cyclic_bound(self._multiples())

    def __str__(self) -> str:
        distance = f",{self.d}" if self.is_short and self.d else ""
        return f"{self.name} ({self.n},{self.k}{distance})"
