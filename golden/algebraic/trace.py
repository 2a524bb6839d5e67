"""This module records the intermediate values of the algebraic decoder, on one word."""

from dataclasses import dataclass
from typing import NamedTuple

from .plan import Step


class Iteration(NamedTuple):
    """This holds the state of the Berlekamp-Massey algorithm after it has taken S_k."""

    k: int
    length: int
    locator: tuple[int, ...]


@dataclass(frozen=True, kw_only=True)
class Equation:
    """This holds the search for one unknown syndrome x, under one guess at the error weight."""

    weight: int
    step: Step
    syndromes: tuple[int, ...]
    """``syndromes`` is S_0 ... S_(n-1), with 0 for each that is not found yet."""
    determinants: tuple[tuple[int, ...], ...]
    """For each matrix of the step, ``determinants`` is its determinant as a polynomial in x, the
    constant first."""
    linear: tuple[int, ...] | None
    """``linear`` holds b and a of the equation a·x + b = 0 that follows. A sweep has none."""
    roots: tuple[int, ...]


@dataclass(frozen=True, kw_only=True)
class Attempt:
    """This holds one guess at the error weight and the unknown syndromes, and what came of it."""

    weight: int
    unknown: dict[int, int]
    """``unknown`` holds the primary unknown syndromes, by index."""
    syndromes: tuple[int, ...]
    """``syndromes`` is S_1 ... S_2v."""
    discrepancies: tuple[int, ...]
    locator: tuple[int, ...]
    """``locator`` is Berlekamp-Massey's C(x), the constant first. It is a multiple of σ(x)."""
    length: int
    roots: tuple[int, ...]
    """``roots`` holds the positions l, as powers of x, with C(β^-l) = 0."""
    accepted: bool
    iterations: tuple[Iteration, ...] = ()
    values: tuple[int, ...] = ()
    """In a long code, the value of the error at each root."""


@dataclass(frozen=True, kw_only=True)
class Trace:
    """This holds the intermediate values of one decoding.

    Field elements are those of ``code.field``.
    """

    known: dict[int, int]
    attempts: tuple[Attempt, ...]
    """The attempts are in the order tried, and a codeword has none.

    Only the last can be accepted.
    """
    equations: tuple[Equation, ...] = ()
    """The equations are in the order solved. One that has no root leads to no attempt."""
