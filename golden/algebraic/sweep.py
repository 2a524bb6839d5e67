"""The sweep: the roots of a sparse polynomial over a small field, by trying every element.

At x = α^i a term c·x^p is α^(log c + p·i). As i runs, that is a shifted copy of one of
gcd(p, 2^m - 1) sequences. So a term's values at all elements are a slice of one table, and the
polynomial's values are the XOR of a slice for each term.
"""

from functools import lru_cache
from math import gcd

import numpy as np
from numpy.typing import NDArray

from ..fields.field import Field
from ..kernels.compiler import KernelArray, leaf_kernel
from ..support.arguments import Flags, Integers


def keep_roots(
    powers: tuple[int, ...], coefficients: Integers, field: Field, is_root: Flags
) -> None:
    """Clear ``is_root[row, x]`` unless x is a root of that row's polynomial.

    ``coefficients[row, j]`` belongs to x to the power ``powers[j]``.
    """
    table, starts = _term_values(powers, field)
    elements = np.array(field.primitive_powers, np.uint16)
    values = np.empty(len(elements), np.uint16)
    _keep_roots(coefficients, table, starts, elements, values, is_root)
    if 0 in powers:
        is_root[:, 0] &= coefficients[:, powers.index(0)] == 0


@lru_cache(maxsize=16)
def _term_values(
    powers: tuple[int, ...], field: Field
) -> tuple[NDArray[np.uint16], NDArray[np.uint32]]:
    """Term j with the coefficient c has its values in the table from ``starts[j, c]`` on."""
    elements = np.array(field.primitive_powers, np.uint16)
    order = len(elements)
    sequences = [np.zeros(order, np.uint16)]  # This part serves the coefficient 0.
    starts = np.zeros((len(powers), order + 1), np.uint32)
    size = order
    for term, power in enumerate(powers):
        period = order // gcd(power, order)
        for first in range(gcd(power, order)):
            sequence = elements[(first + power * np.arange(period + order)) % order]
            starts[term, sequence[:period]] = size + np.arange(period)
            sequences.append(sequence)
            size += len(sequence)
    return np.concatenate(sequences), starts


@leaf_kernel
def _keep_roots(
    coefficients: KernelArray,
    table: KernelArray,
    starts: KernelArray,
    elements: KernelArray,
    values: KernelArray,
    is_root: KernelArray,
) -> None:
    terms = len(starts)
    for row in range(len(coefficients)):
        for i in range(len(values)):
            values[i] = 0
        # Two terms per pass halve the stores. The last of an odd number is paired with zeros.
        for term in range(0, terms, 2):
            first = table[starts[term, coefficients[row, term]] :]
            second = table
            if term + 1 < terms:
                second = table[starts[term + 1, coefficients[row, term + 1]] :]
            for i in range(len(values)):
                values[i] ^= first[i] ^ second[i]
        for i in range(len(values)):
            is_root[row, elements[i]] &= values[i] == 0
