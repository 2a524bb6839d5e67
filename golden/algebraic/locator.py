"""Finds the error positions from consecutive syndromes (the paper's sections III-A and III-C)."""

from collections.abc import Sequence

import numpy as np

from ..fields.field import Constants, Field, divide, multiply
from ..kernels.compiler import KernelArray, kernel
from ..support.arguments import Integers
from .trace import Iteration


@kernel
def berlekamp_massey(
    syndromes: KernelArray, weight: int, t: int, field: Constants, stride: int = 2
) -> tuple[KernelArray, KernelArray, KernelArray]:
    """Run the inverse-free algorithm on each row's S_1 ... S_2v. Return C, its length and each Δ.

    Since S_2i = S_i², every second discrepancy is zero, and its step is left out. A run of roots
    that does not begin at β has no such rule, and needs ``stride`` 1. C keeps t + 1 coefficients,
    as the hardware does. A longer one is rejected whatever it holds. Shorter rows end it early.
    """
    locators = np.zeros((len(syndromes), t + 1), np.int64)
    lengths = np.zeros(len(syndromes), np.int64)
    discrepancies = np.zeros((len(syndromes), 2 * weight), np.int64)
    a = np.empty(t + 1, np.int64)
    for row in range(len(syndromes)):
        s, c = syndromes[row], locators[row]
        # The first step needs no product.
        a[:] = 0
        length, r = (1, s[1]) if s[1] else (0, 1)
        c[0], c[1], a[1 - length], discrepancies[row, 0] = 1, s[1], 1, s[1]
        for k in range(1 + stride, min(2 * weight + 1, len(s)), stride):
            discrepancy = 0
            for j in range(min(length, t) + 1):
                discrepancy ^= multiply(c[j], s[k - j], field)
            discrepancies[row, k - 1] = discrepancy
            grows = discrepancy != 0 and 2 * length <= k - 1
            for j in range(t, -1, -1):
                shifted = a[j - stride] if j >= stride else 0
                a[j] = c[j] if grows else shifted
                c[j] = multiply(r, c[j], field) ^ multiply(discrepancy, shifted, field)
            if grows:
                length, r = k - length, discrepancy
        lengths[row] = length
    return locators, lengths, discrepancies


def iterations(
    syndromes: Integers, count: int, t: int, field: Constants, stride: int
) -> tuple[Iteration, ...]:
    states = []
    for k in range(1, count + 1, stride):
        locators, lengths, _ = berlekamp_massey(
            syndromes[None, : k + 1].copy(), k, t, field, stride
        )
        states.append(Iteration(k, int(lengths[0]), tuple(locators[0].tolist())))
    return tuple(states)


@kernel
def chien_search(
    locators: KernelArray, powers_of_beta: KernelArray, field: Constants
) -> KernelArray:
    """For each locator, return a 1 at every position l where β^-l is a root."""
    n = len(powers_of_beta)
    errors = np.empty((len(locators), n), np.uint8)
    values = np.empty(n, np.int64)
    for row in range(len(locators)):
        degree = locators.shape[1] - 1
        while degree and locators[row, degree] == 0:
            degree -= 1
        # The reversed locator has β^l as a root instead. Horner's rule runs on all positions
        # side by side, so that no product waits for the one before.
        values[:] = locators[row, 0]
        for j in range(1, degree + 1):
            for position in range(n):
                product = multiply(values[position], powers_of_beta[position], field)
                values[position] = product ^ locators[row, j]
        for position in range(n):
            errors[row, position] = values[position] == 0
    return errors


def newton_locator(syndromes: Sequence[int], field: Field) -> tuple[int, ...] | None:
    """Return the locator 1, σ_1 ... σ_v from S_1 ... S_2v, by solving Newton's identities.

    The identities of odd order are v linear equations in the σ_j. Return None if they are
    singular, which for real syndromes means fewer than v - 1 errors.
    """
    weight = len(syndromes) // 2
    s = [1, *map(int, syndromes)]  # In the identity of odd order k, σ_k has the factor 1.
    rows = [
        [s[k - j] if j <= k else 0 for j in range(1, weight + 1)] + [s[k]]
        for k in range(1, 2 * weight, 2)
    ]
    for j in range(weight):
        pivot = next((i for i in range(j, weight) if rows[i][j]), None)
        if pivot is None:
            return None
        rows[j], rows[pivot] = rows[pivot], rows[j]
        rows[j] = [divide(entry, rows[j][j], field.constants) for entry in rows[j]]
        for i in set(range(weight)) - {j}:
            scale = rows[i][j]
            rows[i] = [a ^ field.multiply(scale, b) for a, b in zip(rows[i], rows[j], strict=True)]
    return (1, *(row[-1] for row in rows))
