"""Records the intermediate values of the algebraic decoder, on one word."""

from dataclasses import dataclass
from typing import NamedTuple

from .plan import Step


class Iteration(NamedTuple):
    k: int
    length: int
    locator: tuple[int, ...]


@dataclass(frozen=True, kw_only=True)
class Equation:
    weight: int
    step: Step
    syndromes: tuple[int, ...]
    """S_0 ... S_(n-1), with 0 for each that is not found yet."""
    determinants: tuple[tuple[int, ...], ...]
    """For each matrix of the step, its determinant as a polynomial in x, the constant first."""
    linear: tuple[int, ...] | None
    """The b and the a of the equation a·x + b = 0 that follows. A sweep has none."""
    roots: tuple[int, ...]


@dataclass(frozen=True, kw_only=True)
class Attempt:
    weight: int
    unknown: dict[int, int]
    syndromes: tuple[int, ...]
    discrepancies: tuple[int, ...]
    locator: tuple[int, ...]
    """Berlekamp-Massey's C(x), the constant first. It is a multiple of σ(x)."""
    length: int
    roots: tuple[int, ...]
    """The positions l, as powers of x, with C(β^-l) = 0."""
    accepted: bool
    iterations: tuple[Iteration, ...] = ()
    values: tuple[int, ...] = ()
    """In a long code, the value of the error at each root."""


@dataclass(frozen=True, kw_only=True)
class Trace:
    """The intermediate values of one decoding, as elements of ``code.field``."""

    known: dict[int, int]
    attempts: tuple[Attempt, ...]
    """In the order tried. A codeword has none, and only the last can be accepted."""
    equations: tuple[Equation, ...] = ()
    """In the order solved. One that has no root leads to no attempt."""
