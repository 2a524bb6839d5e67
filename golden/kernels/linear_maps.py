"""Linear maps over GF(2) on machine words, by a table for each byte."""

import numpy as np

from ..support.arguments import Integers
from .compiler import KernelArray, inlined
from .intrinsics import shift_right


def by_bytes(images: Integers, count: int) -> Integers:
    """Turn the image of each bit into a table for each byte of the input."""
    padded = np.pad(images, (0, 8 * count - len(images))).reshape(-1, 1, 8)
    return np.bitwise_xor.reduce(padded * (np.arange(256)[:, None] >> np.arange(8) & 1), 2).ravel()


@inlined
def image_of(bits: int, table: KernelArray, first: int, count: int) -> int:
    """Return the image by ``count`` tables from ``first``. A constant count is unrolled."""
    image = 0
    for byte in range(count):
        image ^= table[np.uint32(256 * (first + byte)) + np.uint8(shift_right(bits, 8 * byte))]
    return image


def subset_sums(rows: Integers, bits: int) -> Integers:
    groups = np.pad(rows, ((0, -len(rows) % bits), (0, 0))).reshape(-1, bits, rows.shape[1])
    table = np.zeros((len(groups), 1 << bits, rows.shape[1]), np.int64)
    for bit in range(bits):
        table[:, 1 << bit : 2 << bit] = table[:, : 1 << bit] ^ groups[:, bit, None]
    return table
