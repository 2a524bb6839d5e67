"""This module holds polynomials and matrices over GF(2) as Python integers, in which bit i belongs
to x^i.

These few lines keep a finite-field library's import and compile time out of start-up.
"""

from collections.abc import Iterable, Sequence

import numpy as np
from numpy.typing import ArrayLike, NDArray

from ..support.arguments import Bits

# A word fits two machine words, and a syndrome one.
MAX_LENGTH, MAX_CHECKS = 128, 64
MAX_ROWS = 10_000


def poly_divmod(dividend: int, divisor: int) -> tuple[int, int]:
    quotient = 0
    while (shift := dividend.bit_length() - divisor.bit_length()) >= 0:
        quotient |= 1 << shift
        dividend ^= divisor << shift
    return quotient, dividend


def poly_product(a: int, b: int) -> int:
    product = 0
    for shift in range(b.bit_length()):
        if b >> shift & 1:
            product ^= a << shift
    return product


def poly_gcd(a: int, b: int) -> int:
    while b:
        a, b = b, poly_divmod(a, b)[1]
    return a


def mask_of(positions: Iterable[int]) -> int:
    return sum(1 << int(position) for position in positions)


def coset(index: int, n: int) -> list[int]:
    """Return index, 2·index, 4·index ... modulo n: the exponents of the conjugates of β^index."""
    members = [index % n]
    while (following := 2 * members[-1] % n) != members[0]:
        members.append(following)
    return members


def coset_leaders(indices: Iterable[int], n: int) -> list[int]:
    """Return the least member of each coset that the indices meet."""
    return sorted({min(coset(index, n)) for index in indices})


def row_reduce(matrix: Bits, columns: Iterable[int]) -> tuple[Bits, list[int]]:
    """Run Gauss-Jordan elimination, trying pivots in the order of ``columns``.

    Return the pivot rows and their pivot columns.
    """
    rows = matrix.copy()
    pivots: list[int] = []
    for column in columns:
        rank = len(pivots)
        below = np.flatnonzero(rows[rank:, column])
        if len(below):
            rows[[rank, rank + below[0]]] = rows[[rank + below[0], rank]]
            others = np.flatnonzero(rows[:, column])
            rows[others[others != rank]] ^= rows[rank]
            pivots.append(int(column))
    return rows[: len(pivots)], pivots


def null_space(matrix: Bits, columns: Iterable[int]) -> tuple[Bits, list[int]]:
    """Return a basis of the null space, and the columns without a pivot, in which it is the
    identity."""
    rows, pivots = row_reduce(matrix, columns)
    free = sorted(set(range(matrix.shape[1])) - set(pivots))
    basis = np.eye(matrix.shape[1], dtype=np.uint8)[free]
    basis[:, pivots] = rows[:, free].T
    return basis, free


def pack_rows(matrix: Bits) -> NDArray[np.int64]:
    """Return each row of up to 64 bits as an integer, with column i in bit i."""
    return np.bitwise_or.reduce(matrix.astype(np.int64) << np.arange(matrix.shape[1]), axis=1)


def to_bits(values: int | Sequence[int], width: int) -> Bits:
    """Return integers as bit arrays, most significant bit first.

    >>> to_bits(0xB, 7)
    array([0, 0, 0, 1, 0, 1, 1], dtype=uint8)
    """
    numbers = np.asarray(values, dtype=object)
    size = (width + 7) // 8
    flat = numbers.ravel().tolist()
    for number in flat:
        if not isinstance(number, int | np.integer) or number < 0 or int(number) >> width:
            raise ValueError(f"values must be integers that fit in {width} bits, not {number!r}")
    packed = np.frombuffer(b"".join([int(number).to_bytes(size) for number in flat]), np.uint8)
    bits = np.unpackbits(packed.reshape(*numbers.shape, size), axis=-1)
    return np.ascontiguousarray(bits[..., 8 * size - width :])


def to_int(bits: ArrayLike) -> int:
    """Return one bit array, most significant bit first, as an integer.

    >>> hex(to_int([0, 0, 0, 1, 0, 1, 1]))
    '0xb'
    """
    row = np.asarray(bits)
    if row.ndim != 1 or not np.isin(row, (0, 1)).all():
        raise ValueError(f"bits must be one row of 0s and 1s, not {row!r}")
    return int.from_bytes(np.packbits(row.astype(np.uint8)).tobytes()) >> (-len(row) % 8)
