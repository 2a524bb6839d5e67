"""Computes a word's syndrome, for kernels."""

import numpy as np

from ..kernels.compiler import KernelArray, leaf_kernel


@leaf_kernel
def syndrome_of(word: KernelArray, columns: KernelArray) -> int:
    syndrome = 0
    for i in range(len(columns)):
        syndrome ^= columns[i] & -np.int64(word[i])
    return syndrome
