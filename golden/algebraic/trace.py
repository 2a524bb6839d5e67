"""The intermediate values of the algebraic decoder, on one word."""

from dataclasses import dataclass
from typing import NamedTuple

from .plan import Step


class Iteration(NamedTuple):
    """The state of the Berlekamp-Massey algorithm after it has taken S_k."""

    k: int
    length: int
    locator: tuple[int, ...]


@dataclass(frozen=True, kw_only=True)
class Equation:
    """The search for one unknown syndrome x, under one guess at the error weight."""

    weight: int
    step: Step
    syndromes: tuple[int, ...]
    """S_0 ... S_(n-1), with 0 for each that is not found yet."""
    determinants: tuple[tuple[int, ...], ...]
    """For each matrix of the step, its determinant as a polynomial in x, the constant first."""
    linear: tuple[int, ...] | None
    """These are b and a of the equation a·x + b = 0 that follows. A sweep has none."""
    roots: tuple[int, ...]


@dataclass(frozen=True, kw_only=True)
class Attempt:
    """One guess at the error weight and the unknown syndromes, and what came of it."""

    weight: int
    unknown: dict[int, int]
    """The primary unknown syndromes, by index."""
    syndromes: tuple[int, ...]
    """S_1 ... S_2v."""
    discrepancies: tuple[int, ...]
    locator: tuple[int, ...]
    """Berlekamp-Massey's C(x), the constant first. It is a multiple of σ(x)."""
    length: int
    roots: tuple[int, ...]
    """The positions l, as powers of x, with C(β^-l) = 0."""
    accepted: bool
    iterations: tuple[Iteration, ...] = ()


@dataclass(frozen=True, kw_only=True)
class Trace:
    """The intermediate values of one decoding. Field elements are those of ``code.field``."""

    known: dict[int, int]
    attempts: tuple[Attempt, ...]
    """In the order tried; none for a codeword. Only the last can be accepted."""
    equations: tuple[Equation, ...] = ()
    """In the order solved. One that has no root leads to no attempt."""
