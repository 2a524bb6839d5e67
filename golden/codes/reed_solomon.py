"""Reed-Solomon codes over GF(2^m), with any run of roots and any shortening."""

from functools import cached_property
from math import gcd

import numpy as np
from numpy.typing import NDArray

from ..fields.field import Field
from ..fields.gf2 import MAX_SYMBOLS, symbol_type
from ..fields.primitive import (
    PRIMITIVE_POLYNOMIALS,
    logarithms,
    polynomial_with_roots,
    primitive_field,
)
from ..support.arguments import nearest_values, whole_number
from .layouts import Description
from .root_code import RootCode, divide

MAX_CHECK_SYMBOLS = 254


def default_field(n: int) -> Field:
    """Return GF(2^m) if n is 2^m - 1. Otherwise a symbol is a byte, or as wide as n needs."""
    m = n.bit_length()
    is_whole = n == (1 << m) - 1 and m in PRIMITIVE_POLYNOMIALS
    return Field(PRIMITIVE_POLYNOMIALS[m if is_whole else max(m, 8)])


class ReedSolomonCode(RootCode):
    """A Reed-Solomon code of n symbols, with the roots α^(root_step · (first_root + i)).

    ``field`` is the primitive polynomial. The defaults are those of MATLAB and galois.
    ``generator`` lists the coefficients of g(x), the highest first.

    >>> ReedSolomonCode(7, 3).encode([1, 2, 3]).tolist()
    [1, 2, 3, 0, 0, 1, 3]
    """

    generator: list[int]

    def __init__(
        self,
        n: int,
        k: int,
        *,
        field: int | Field | None = None,
        first_root: int = 1,
        root_step: int = 1,
        _description: Description | None = None,
    ) -> None:
        self.n = n = whole_number("the n of a Reed-Solomon code", n, 2, MAX_SYMBOLS)
        least = max(n - MAX_CHECK_SYMBOLS, 1)
        self.k = whole_number(f"the k of a Reed-Solomon code of length {n}", k, least, n - 1)
        self.field = default_field(n) if field is None else primitive_field(field)
        self.symbol_bits = self.field.m
        order = self.cyclic_length
        if n > order:
            raise ValueError(
                f"a Reed-Solomon code over the field {self.field.modulus:#x} must have at most "
                f"{order:,} symbols, not {n:,}; that needs a field of degree {n.bit_length()}, "
                f"such as {PRIMITIVE_POLYNOMIALS[n.bit_length()]:#x}"
            )
        self.root_count = n - self.k
        self.first_root = whole_number("first_root", first_root, 0, order - 1)
        self.root_step = whole_number("root_step", root_step, 1, order - 1)
        if gcd(self.root_step, order) > 1:
            steps = [step for step in range(1, order) if gcd(step, order) == 1]
            raise ValueError(
                f"root_step must share no factor with {order}, and {root_step} does; the nearest "
                f"are {' and '.join(map(str, nearest_values(steps, root_step)))}"
            )
        self.generator = polynomial_with_roots(self.field, self.root_exponents).tolist()
        description = _description or Description()
        self.dual_basis = description.bits.get("dual_basis")
        self.to_sent, self.from_sent = self._basis()
        """How each element of the field is sent, and back. Both are linear over GF(2)."""
        name = f"rs-{n}-{k}"
        name += f"-f{self.field.modulus:x}" if self.field != default_field(n) else ""
        name += f"-r{first_root}" if first_root != 1 else ""
        name += f"-p{root_step}" if root_step != 1 else ""
        self._complete(description, name)

    def _basis(self) -> tuple[np.ndarray, np.ndarray]:
        """In the dual basis of α^j, bit i from the top of x is the trace of x · α^(ij)."""
        m = self.symbol_bits
        elements = np.arange(1 << m).astype(symbol_type(m))
        if self.dual_basis is None:
            return elements, elements
        exponent = whole_number("dual_basis", self.dual_basis, 1, self.cyclic_length - 1)
        tables = logarithms(self.field)
        traces, conjugates = np.zeros_like(elements), elements
        for _ in range(m):
            traces = traces ^ conjugates
            conjugates = tables.product(conjugates, conjugates)
        sent = np.zeros_like(elements)
        for i in range(m):
            sent = sent << 1 | traces[tables.product(elements, tables.power(i * exponent))]
        if len(set(sent.tolist())) < len(sent):
            raise ValueError(
                f"dual_basis must be an exponent j whose α^j has degree {m}, not {exponent}"
            )
        return sent.astype(elements.dtype), np.argsort(sent).astype(elements.dtype)

    @property
    def d(self) -> int:
        return self.proved_distance

    @cached_property
    def generator_multiples(self) -> NDArray[np.uint8 | np.uint16]:
        shifts = np.arange(0, self.symbol_bits, 8)[:, None]
        digits = self.from_sent[np.arange(256) << shifts & self.cyclic_length]
        return self.to_sent[logarithms(self.field).product(digits[..., None], self.generator[1:])]

    def _encode(self, messages: np.ndarray) -> np.ndarray:
        words = np.pad(messages, ((0, 0), (0, self.root_count)))
        divide(words, self.k, self.generator_multiples)
        words[:, : self.k] = messages
        return words
