"""This module holds a word's syndrome, for kernels."""

import numpy as np

from ..kernels.compiler import Array, leaf_kernel


@leaf_kernel
def syndrome_of(word: Array, columns: Array) -> int:
    syndrome = 0
    for i in range(len(columns)):
        syndrome ^= columns[i] & -np.int64(word[i])
    return syndrome
