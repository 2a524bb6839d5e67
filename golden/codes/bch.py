"""Narrow-sense primitive binary BCH codes, of any length up to 65,535."""

from functools import cache, cached_property, reduce
from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike, NDArray

from ..fields.field import Field
from ..fields.gf2 import MAX_SYMBOLS, coset, poly_divmod, poly_product
from ..fields.primitive import PRIMITIVE_POLYNOMIALS, minimal_polynomial, primitive_field
from ..support.arguments import Bits, as_packed, nearest_values, whole_number
from .code import read_only
from .layouts import Description
from .root_code import RootCode, divide

MAX_T = 127


class Parent(NamedTuple):
    m: int
    t: int
    extended: bool

    @property
    def length(self) -> int:
        return (1 << self.m) - 1 + self.extended


@cache
def _leaders(m: int) -> dict[int, int]:
    """Return the size of each set of conjugate roots by its least exponent, as far as t allows."""
    n = (1 << m) - 1
    cosets = (coset(index, n) for index in range(1, min(2 * MAX_T + 4, n), 2))
    return {members[0]: len(members) for members in cosets if members[0] == min(members)}


@cache
def errors_by_checks(m: int) -> dict[int, int]:
    """Return the t of each BCH code over GF(2^m), by the degree of its generator."""
    leaders = _leaders(m)
    # The run of roots ends before the next leader.
    ends = [*leaders, (1 << m) - 1][1:]
    degrees = np.cumsum(list(leaders.values())).tolist()
    return {r: end // 2 for r, end in zip(degrees, ends, strict=True) if end // 2 <= MAX_T}


def minimal_polynomials(field: Field, t: int) -> dict[int, int]:
    return {i: minimal_polynomial(field, i) for i in _leaders(field.m) if i < 2 * t}


@cache
def bch_generator(field: Field, t: int) -> int:
    return reduce(poly_product, minimal_polynomials(field, t).values())


def default_generator(length: int, k: int) -> int | None:
    m = length.bit_length()
    if length != (1 << m) - 1 or m not in PRIMITIVE_POLYNOMIALS:
        return None
    t = errors_by_checks(m).get(length - k)
    return t and bch_generator(Field(PRIMITIVE_POLYNOMIALS[m]), t)


def parents(n: int, field: Field | None = None) -> dict[int, Parent]:
    """For each k, return the shortest code, plain or extended, that can be shortened to (n, k)."""
    found: dict[int, Parent] = {}
    for m in [field.m] if field else PRIMITIVE_POLYNOMIALS:
        for extended in False, True:
            for checks, t in errors_by_checks(m).items():
                parent = Parent(m, t, extended)
                if checks + extended < n <= parent.length:
                    found.setdefault(n - checks - extended, parent)
    return found


def parent_of(n: int, k: int, field: Field | None) -> Parent:
    whole_number("the n of a BCH code", n, 4, MAX_SYMBOLS)
    whole_number("the k of a BCH code", k, 1)
    if field and n > 1 << field.m:
        m = n.bit_length()
        raise ValueError(
            f"a BCH code over the field {field.modulus:#x} must have at most {1 << field.m:,} "
            f"bits, not {n:,}; that needs a field of degree {m}, such as "
            f"{PRIMITIVE_POLYNOMIALS[m]:#x}"
        )
    possible = parents(n, field)
    if k not in possible:
        # An extended code, or one over a field that is larger than needed, is seldom meant.
        least = min(possible.values(), key=lambda parent: parent.length)
        usual = [k for k, parent in possible.items() if parent.length == least.length]
        nearest = [f"{k} (t = {possible[k].t})" for k in nearest_values(usual, k)]
        raise ValueError(
            f"there is no BCH code of length {n} with k = {k} and t up to {MAX_T}; over "
            f"GF(2^{least.m}) the nearest k {'are' if nearest[1:] else 'is'} "
            + " and ".join(nearest)
        )
    return possible[k]


class BCHCode(RootCode):
    """The shortest BCH code with n - k checks, plain or extended, shortened to n bits.

    ``field`` is the primitive polynomial, by default that of MATLAB and galois. The roots are α to
    α^2t. Bit i of ``generator`` is the coefficient of x^i.

    >>> code = BCHCode(4200, 4096)
    >>> code.t, hex(code.field.modulus), code.encode_packed(np.zeros(512, np.uint8)).shape
    (8, '0x201b', (525,))
    """

    generator: int

    def __init__(
        self,
        n: int,
        k: int,
        *,
        field: int | Field | None = None,
        _description: Description | None = None,
    ) -> None:
        chosen = None if field is None else primitive_field(field)
        parent = parent_of(n, k, chosen)
        self.n, self.k, self.extended = int(n), int(k), parent.extended
        self.field = chosen or Field(PRIMITIVE_POLYNOMIALS[parent.m])
        self.root_count = 2 * parent.t
        self.generator = bch_generator(self.field, parent.t)
        is_default = self.field.modulus == PRIMITIVE_POLYNOMIALS[parents(n)[k].m]
        suffix = "" if is_default else f"-f{self.field.modulus:x}"
        self._complete(_description or Description(), f"bch-{n}-{k}{suffix}")

    @property
    def d(self) -> None:
        """Only the designed distance is known, which is ``proved_distance``."""
        return None

    @cached_property
    def H(self) -> Bits:
        checks = np.eye(self.n - self.k, dtype=np.uint8)
        return read_only(np.hstack([self.G[:, self.k :].T, checks]))

    @cached_property
    def generator_multiples(self) -> NDArray[np.uint8]:
        degree = self.generator.bit_length() - 1
        remainders = (poly_divmod(byte << degree, self.generator)[1] for byte in range(256))
        rows = [(rest << -degree % 8).to_bytes(-(-degree // 8)) for rest in remainders]
        return np.array([list(map(list, rows))], np.uint8)

    def _checks_of(self, messages: NDArray[np.uint8]) -> Bits:
        digits, multiples = messages.shape[1], self.generator_multiples
        rows = np.pad(messages, ((0, 0), (0, multiples.shape[2])))
        divide(rows, digits, multiples)
        checks = np.unpackbits(rows[:, digits:], axis=1, count=self.n - self.k - self.extended)
        if not self.extended:
            return checks
        ones = np.bitwise_count(np.bitwise_xor.reduce(messages, axis=1)) + checks.sum(axis=1)
        return np.column_stack([checks, (ones % 2).astype(np.uint8)])

    def _encode(self, messages: Bits) -> Bits:
        aligned = np.pad(messages, ((0, 0), (-self.k % 8, 0)))
        return np.hstack([messages, self._checks_of(np.packbits(aligned, axis=1))])

    def encode_packed(self, messages: ArrayLike) -> NDArray[np.uint8]:
        if self.k % 8:
            return super().encode_packed(messages)
        given = as_packed("messages", messages, self.k)
        rows = given.reshape(-1, self.k // 8)
        words = np.hstack([rows, np.packbits(self._checks_of(rows), axis=1)])
        words ^= np.packbits(self.inversion)
        return words.reshape(*given.shape[:-1], words.shape[1])

    def packed_message_of(self, rows: NDArray[np.uint8]) -> NDArray[np.uint8]:
        if self.k % 8 or self.inversion[: self.k].any():
            return super().packed_message_of(rows)
        return rows[..., : self.k // 8]
