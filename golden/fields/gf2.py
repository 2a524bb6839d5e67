"""Polynomials and matrices over GF(2) as Python integers, in which bit i belongs to x^i.

These few lines keep a finite-field library's import and compile time out of start-up.
"""

from collections.abc import Iterable, Sequence
from typing import cast

import numpy as np
from numpy.typing import ArrayLike, NDArray

from ..support.arguments import Bits, as_bits, shown

MAX_LENGTH = 128
"""A word of a short code fits two machine words. Every decoder serves such a code."""
MAX_CHECKS = 64
"""The syndrome of a linear code fits one machine word."""
MAX_COLUMNS, MAX_ROWS = 2048, 10_000
MAX_SYMBOLS = 65_535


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
    return sorted({min(coset(index, n)) for index in indices})


def row_reduce(matrix: Bits, columns: Iterable[int]) -> tuple[Bits, list[int]]:
    """Return the pivot rows and columns of Gauss-Jordan elimination, in this order of columns."""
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
    """Return a basis of the null space, and the columns in which it is the identity."""
    rows, pivots = row_reduce(matrix, columns)
    free = sorted(set(range(matrix.shape[1])) - set(pivots))
    basis = np.eye(matrix.shape[1], dtype=np.uint8)[free]
    basis[:, pivots] = rows[:, free].T
    return basis, free


def pack_rows(matrix: Bits) -> NDArray[np.int64]:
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
    """Return bits as an integer, the top bit first. A batch gives an array of integers.

    >>> hex(to_int([0, 0, 0, 1, 0, 1, 1]))
    '0xb'
    >>> to_int([[1, 0], [1, 1]]).tolist()
    [2, 3]
    """
    shape = np.shape(bits)
    if not shape:
        raise ValueError(f"bits must be an array of 0s and 1s, not {shown(bits)}")
    packed = np.packbits(as_bits("bits", bits, shape[-1]), axis=-1)
    numbers = np.empty(shape[:-1], object)  # A word may be wider than any integer of NumPy.
    for index in np.ndindex(numbers.shape):
        numbers[index] = int.from_bytes(packed[index].tobytes()) >> (-shape[-1] % 8)
    return cast(int, numbers) if numbers.ndim else numbers.item()  # A batch acts as its items do.


def symbol_type(symbol_bits: int) -> type[np.uint8 | np.uint16]:
    return np.uint8 if symbol_bits <= 8 else np.uint16


def bits_of(symbols: np.ndarray, symbol_bits: int) -> Bits:
    """Return the bits of each row of symbols, the first symbol's top bit first."""
    if symbol_bits == 1:
        return symbols
    if symbol_bits == 8:
        return np.unpackbits(symbols.astype(np.uint8, copy=False), axis=-1)
    bits = np.unpackbits(symbols.astype(">u2")[..., None].view(np.uint8), axis=-1)
    return bits[..., -symbol_bits:].reshape(*symbols.shape[:-1], symbols.shape[-1] * symbol_bits)


def symbols_of(bits: np.ndarray, symbol_bits: int) -> np.ndarray:
    if symbol_bits == 1:
        return bits
    if symbol_bits == 8:
        return np.packbits(bits, axis=-1)
    groups = bits.reshape(*bits.shape[:-1], bits.shape[-1] // symbol_bits, symbol_bits)
    return groups @ (1 << np.arange(symbol_bits)[::-1]).astype(symbol_type(symbol_bits))


def in_hex(symbols: np.ndarray, symbol_bits: int = 1) -> str:
    bits = bits_of(symbols, symbol_bits)
    return f"0x{to_int(bits):0{-(-len(bits) // 4)}x}"
