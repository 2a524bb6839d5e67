"""Computes known and unknown syndromes (the paper's sections II and III-B).

A batch of syndromes is an array with S_i in column i, and 0 where S_i is not found yet.
"""

import numpy as np

from ..fields.field import Constants, Field, divide, multiply
from ..fields.roots import powers_of_beta
from ..kernels.compiler import KernelArray, kernel
from ..support.arguments import Integers
from .determinant import determinants, sparse_determinants
from .plan import Step, primary_known
from .sweep import keep_roots


def known_syndromes(words: np.ndarray, field: Field, primary: list[int] | None = None) -> Integers:
    """Return S_i = r(β^i) for each ``primary`` i and its conjugates. Column j holds x^j."""
    n = words.shape[1]
    syndromes = np.zeros(words.shape, np.int64)
    for index in primary_known(n) if primary is None else primary:
        locators = powers_of_beta(field, n)[index * np.arange(n) % n]
        values = np.bitwise_xor.reduce(words * locators, axis=1)
        set_conjugates(syndromes, index, values, field.constants)
    return syndromes


@kernel
def set_conjugates(
    syndromes: KernelArray, index: int, values: KernelArray, field: Constants
) -> None:
    for word in range(len(syndromes)):
        i, value = index, values[word]
        for _ in range(field[0]):
            syndromes[word, i] = value
            i = 2 * i % syndromes.shape[1]
            value = multiply(value, value, field)


def candidates(syndromes: Integers, step: Step, field: Field) -> tuple[Integers, Integers]:
    """Return every value that the step's unknown may have, as (row, value), in order."""
    if step.method == "sweep":
        rows, values = _by_sweep(syndromes, step, field)
        kept = np.arange(len(rows)) - np.searchsorted(rows, rows) < (step.max_candidates or np.inf)
        return rows[kept], values[kept]
    equations = linear_equations(syndromes, step, field.constants)
    rows = np.flatnonzero(equations[:, 1])
    values = _roots_of_linear(equations[rows], field.constants)
    if not step.exhaustive:
        return rows, values
    collapsed = np.flatnonzero(equations[:, 1] == 0)
    elements = np.array([0, *field.primitive_powers])
    rows = np.concatenate([rows, np.repeat(collapsed, len(elements))])
    values = np.concatenate([values, np.tile(elements, len(collapsed))])
    order = np.argsort(rows, kind="stable")
    return rows[order], values[order]


def linear_equations(syndromes: Integers, step: Step, field: Constants) -> Integers:
    """Return rows (b, a) with a·x + b = 0 at the true unknown x. Where a = 0 nothing was learnt."""
    if step.method == "gcd":
        first, second = (determinants(syndromes, m, step.unknown, field) for m in step.matrices)
        return _euclid(first, second, field)
    equations = np.zeros((len(syndromes), 2), np.int64)
    for sets in step.matrices:
        collapsed = np.flatnonzero(equations[:, 1] == 0)
        equations[collapsed] = determinants(syndromes[collapsed], sets, step.unknown, field)
    return equations


@kernel
def _roots_of_linear(equations: KernelArray, field: Constants) -> KernelArray:
    roots = np.empty(len(equations), np.int64)
    for row in range(len(equations)):
        roots[row] = divide(equations[row, 0], equations[row, 1], field)
    return roots


@kernel
def _euclid(first: KernelArray, second: KernelArray, field: Constants) -> KernelArray:
    """Stop at the linear remainder. It has every common root, so it is any linear GCD."""
    linear = np.empty((len(first), 2), np.int64)
    for row in range(len(first)):
        a, b = first[row], second[row]
        degree_a, degree_b = len(a) - 1, len(b) - 1
        while True:
            if degree_a < degree_b:
                a, b, degree_a, degree_b = b, a, degree_b, degree_a
            if degree_b == 1:
                break
            lead_a = a[degree_a]
            lead_b = b[degree_b]
            shift = degree_a - degree_b
            if lead_b == 0:
                degree_b -= 1
                continue
            if lead_a != 0:
                for i in range(degree_a):
                    a[i] = multiply(lead_b, a[i], field)
                for i in range(degree_b):
                    a[i + shift] ^= multiply(lead_a, b[i], field)
            degree_a -= 1
        linear[row, 0], linear[row, 1] = b[0], b[1]
    return linear


def max_candidates(syndromes: Integers, step: Step, field: Field) -> int:
    """Return the most candidates that a whole sweep finds for any row."""
    pieces = np.array_split(syndromes, len(syndromes) // 4096 + 1)
    return max(
        np.bincount(_by_sweep(rows, step, field)[0], minlength=1).max() for rows in pieces
    ).item()


def _by_sweep(syndromes: Integers, step: Step, field: Field) -> tuple[Integers, Integers]:
    is_root = np.ones((len(syndromes), 1 << field.m), np.bool_)
    for sets in step.matrices:
        powers, coefficients = sparse_determinants(syndromes, sets, step.unknown, field.constants)
        keep_roots(powers, coefficients, field, is_root)
    return np.divmod(np.flatnonzero(is_root), is_root.shape[1])
