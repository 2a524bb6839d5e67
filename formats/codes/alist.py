"""MacKay's alist format: the ones of H, by column and then by row."""

import re
from collections.abc import Iterator

import numpy as np

from ...golden.fields.gf2 import MAX_COLUMNS, MAX_ROWS
from ...golden.support.arguments import Bits, shown
from ..text.tokenizer import cells_of, lines_of, without_comment


def _numbers(text: str) -> Iterator[tuple[int, int]]:
    for number, line, _ in lines_of(text):
        for cell in filter(None, cells_of(without_comment(line).replace(",", " "))):
            if not re.fullmatch("[0-9]{1,9}", cell):
                raise ValueError(f"line {number} must hold whole numbers, not {shown(cell)}")
            yield number, int(cell)


def matrix_in_alist(text: str) -> Bits:
    numbers = _numbers(text)

    def take(what: str, least: int, most: int) -> int:
        line, value = next(numbers, (0, 0))
        if not line:
            raise ValueError(f"it ends where {what} should be")
        if not least <= value <= most:
            raise ValueError(f"line {line}: {what} must be from {least} to {most}, not {value}")
        return value

    n = take("the number of columns", 1, MAX_COLUMNS)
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
