"""Known and unknown syndromes (the paper's sections II and III-B).

A batch of syndromes is an array with S_i in column i, and 0 where S_i is not found yet.
"""

from functools import cache

import numpy as np

from ..codes.field import Constants, Field, divide, multiply
from ..kernels.compiler import Array, kernel
from .determinant import determinants, exponents
from .plan import IndexSets, Step, primary_known

# Up to this degree, evaluating a determinant's polynomial is quicker than eliminating.
_EVALUATION_LIMIT = 128


@cache
def powers_of_beta(field: Field, n: int) -> Array:
    return np.array([field.beta(i) for i in range(n)], np.int64)


def known_syndromes(words: Array, field: Field) -> Array:
    """S_i = r(β^i) for each residue i. Column j of ``words`` is the coefficient of x^j."""
    n = words.shape[1]
    syndromes = np.zeros(words.shape, np.int64)
    for index in primary_known(n):
        locators = powers_of_beta(field, n)[index * np.arange(n) % n]
        values = np.bitwise_xor.reduce(words * locators, axis=1)
        set_conjugates(syndromes, index, values, field.constants)
    return syndromes


@kernel
def set_conjugates(syndromes: Array, index: int, values: Array, field: Constants) -> None:
    """Set S_index, and with it S_2i = S_i² all round its coset."""
    for word in range(len(syndromes)):
        i, value = index, values[word]
        for _ in range(field[0]):
            syndromes[word, i] = value
            i, value = 2 * i % syndromes.shape[1], multiply(value, value, field)


def candidates(syndromes: Array, step: Step, field: Field) -> tuple[Array, Array]:
    """Every value that the step's unknown may have: (row of ``syndromes``, value), in order."""
    if step.method == "sweep":
        rows, values = _by_sweep(syndromes, step, field)
        kept = np.arange(len(rows)) - np.searchsorted(rows, rows) < (step.most_candidates or np.inf)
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


def linear_equations(syndromes: Array, step: Step, field: Constants) -> Array:
    """Rows (b, a) with a·x + b = 0 at the true unknown x. Where a = 0 nothing was learnt."""
    if step.method == "gcd":
        first, second = (determinants(syndromes, m, step.unknown, field) for m in step.matrices)
        return _euclid(first, second, field)
    equations = np.zeros((len(syndromes), 2), np.int64)
    for sets in step.matrices:
        collapsed = np.flatnonzero(equations[:, 1] == 0)
        equations[collapsed] = determinants(syndromes[collapsed], sets, step.unknown, field)
    return equations


@kernel
def _roots_of_linear(equations: Array, field: Constants) -> Array:
    roots = np.empty(len(equations), np.int64)
    for row in range(len(equations)):
        roots[row] = divide(equations[row, 0], equations[row, 1], field)
    return roots


@kernel
def _euclid(first: Array, second: Array, field: Constants) -> Array:
    """Euclid's algorithm without inverses, in place, as far as the linear remainder.

    A common root is a root of every remainder, so this is the GCD whenever the GCD is linear.
    """
    linear = np.empty((len(first), 2), np.int64)
    for row in range(len(first)):
        a, b = first[row], second[row]
        degree_a, degree_b = len(a) - 1, len(b) - 1
        while True:
            if degree_a < degree_b:
                a, b, degree_a, degree_b = b, a, degree_b, degree_a
            if degree_b == 1:
                break
            lead_a, lead_b, shift = a[degree_a], b[degree_b], degree_a - degree_b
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


def most_candidates(syndromes: Array, step: Step, field: Field) -> int:
    """The most that a sweep finds for any row, if it does not stop early."""
    pieces = np.array_split(syndromes, len(syndromes) // 4096 + 1)
    return max(
        np.bincount(_by_sweep(rows, step, field)[0], minlength=1).max() for rows in pieces
    ).item()


def _by_sweep(syndromes: Array, step: Step, field: Field) -> tuple[Array, Array]:
    alive = np.ones((len(syndromes), 1 << field.m), np.bool_)
    for sets in step.matrices:
        if sets.degree <= _EVALUATION_LIMIT:
            polynomials = determinants(syndromes, sets, step.unknown, field.constants)
            _keep_roots(polynomials, *field.log_tables, alive)
        else:
            keep_singular(syndromes, sets, step.unknown, field, alive)
    return np.divmod(np.flatnonzero(alive), alive.shape[1])


@kernel
def _keep_roots(polynomials: Array, log: Array, exp: Array, alive: Array) -> None:
    order = len(log) - 1
    for row in range(len(polynomials)):
        values = np.zeros(order, np.uint16)  # at α^0, α^1 ...
        for power in np.flatnonzero(polynomials[row]):
            at = np.int64(log[polynomials[row, power]])
            for i in range(order):
                values[i] ^= exp[at]
                at += power - order * (at + power >= order)
        alive[row, 0] &= polynomials[row, 0] == 0
        for i in range(order):
            alive[row, exp[i]] &= values[i] == 0


def keep_singular(
    syndromes: Array, sets: IndexSets, unknown: int, field: Field, alive: Array
) -> None:
    """Clear ``alive[row, x]`` unless S(I, J) is singular with x as the unknown."""
    n = syndromes.shape[1]
    indices = np.add.outer(sets.I, sets.J) % n
    conjugates = np.array(list(exponents(n, unknown)))
    _keep_singular(syndromes, indices, conjugates, *field.log_tables, alive)


@kernel
def _keep_singular(
    syndromes: Array, indices: Array, conjugates: Array, log: Array, exp: Array, alive: Array
) -> None:
    size = len(indices)
    matrix = np.empty((size, size), np.uint16)
    for row in range(len(syndromes)):
        s = syndromes[row].astype(np.uint16)
        s[0] = (size - 1) % 2
        for x in np.flatnonzero(alive[row]):
            value = np.uint16(x)
            for index in conjugates:
                s[index] = value
                value = exp[log[value] + log[value]]
            for i in range(size):
                for j in range(size):
                    matrix[i, j] = s[indices[i, j]]
            alive[row, x] = _is_singular(matrix, log, exp)


@kernel
def _is_singular(matrix: Array, log: Array, exp: Array) -> bool:
    """Gaussian elimination, in place, from the last column to the first."""
    order = len(log) - 1
    for k in range(len(matrix) - 1, -1, -1):
        pivot = k
        while matrix[pivot, k] == 0:
            pivot -= 1
            if pivot < 0:
                return True
        inverse = np.uint16(order - log[matrix[pivot, k]])
        if pivot != k:
            for j in range(k + 1):
                matrix[k, j], matrix[pivot, j] = matrix[pivot, j], matrix[k, j]
        for j in range(k):
            ratio = log[exp[log[matrix[k, j]] + inverse]]
            for i in range(k):
                matrix[i, j] ^= exp[ratio + log[matrix[i, k]]]
    return False
