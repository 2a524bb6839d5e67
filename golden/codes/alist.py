"""This module reads and writes a code's definition in MacKay's alist format: the ones of H, by
column and then by row."""

import os
import re
from collections.abc import Iterator

import numpy as np

from ..support.arguments import Bits, shown
from ..support.text import short_text
from .gf2 import MAX_LENGTH, MAX_ROWS

_MAX_BYTES = 16_000_000


def read_alist(path: str | os.PathLike[str]) -> Bits:
    """Return the matrix in a file. Lists may be padded with zeros, and # or % starts a comment."""
    try:
        return _parse(_numbers(short_text(path, _MAX_BYTES)))
    except ValueError as problem:
        raise ValueError(f"cannot use {path} as an alist file: {problem}") from None


def _numbers(text: str) -> Iterator[tuple[int, int]]:
    for line, content in enumerate(text.splitlines(), 1):
        for word in re.findall(r"[^\s,;\x1a]+", re.split("[#%]", content)[0]):
            if not re.fullmatch("[0-9]{1,9}", word):
                raise ValueError(f"line {line} must hold whole numbers, not {shown(word)}")
            yield line, int(word)


def _parse(numbers: Iterator[tuple[int, int]]) -> Bits:
    def take(what: str, least: int, most: int) -> int:
        line, value = next(numbers, (0, 0))
        if not line:
            raise ValueError(f"it ends where {what} should be")
        if not least <= value <= most:
            raise ValueError(f"line {line}: {what} must be from {least} to {most}, not {value}")
        return value

    n = take("the number of columns", 1, MAX_LENGTH)
    m = take("the number of rows", 1, MAX_ROWS)
    widest = take("the largest column weight", 0, m), take("the largest row weight", 0, n)
    column_weights = [take("a column's weight", 0, widest[0]) for _ in range(n)]
    row_weights = [take("a row's weight", 0, widest[1]) for _ in range(m)]
    numbers = (entry for entry in numbers if entry[1])  # From here on, a zero is padding.

    def half(weights: list[int], size: int, what: str) -> Bits:
        matrix = np.zeros((len(weights), size), np.uint8)
        for i, weight in enumerate(weights):
            matrix[i, [take(f"an entry of {what} {i + 1}", 1, size) - 1 for _ in range(weight)]] = 1
            if matrix[i].sum() != weight:
                raise ValueError(f"{what} {i + 1} must have {weight} different entries")
        return matrix

    by_column = half(column_weights, m, "column").T
    by_row = half(row_weights, n, "row")
    if len(differences := np.argwhere(by_column != by_row)):
        row, column = differences[0] + 1
        raise ValueError(f"its two lists must agree, but differ at row {row}, column {column}")
    for line, value in numbers:
        raise ValueError(f"line {line}: the file must end after the last row, not hold {value}")
    return by_row
