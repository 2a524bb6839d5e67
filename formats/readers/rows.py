"""What the readers of bits and of LLRs in text share: where rows come from, and their length."""

from collections.abc import Callable, Iterable, Iterator

import numpy as np

from ..text.source import Source
from ..text.tokenizer import Row, Values
from .format import Wanted, transposed
from .tables import column_rows

Convert = Callable[[Row], np.ndarray]


def rows_of(source: Source, wanted: Wanted) -> Iterable[list[Row]]:
    return Values(source, wanted.width) if wanted.column is None else column_rows(source, wanted)


def converted(rows: list[Row], convert: Convert) -> Iterator[np.ndarray]:
    parts, failure = [], None
    for row in rows:
        try:
            parts.append(convert(row))
        except ValueError as problem:
            failure = type(problem)(f"line {row.number}: {problem}")
            break
    if parts:
        yield np.concatenate(parts)
    if failure:
        raise failure


def whole_rows(
    batches: Iterable[list[Row]], convert: Convert, wanted: Wanted, unit: str, *, is_column: bool
) -> Iterator[np.ndarray]:
    """Yield values that stand one in a row, or in rows of whole words."""
    width, lengths, rows, length = wanted.width, set[int](), 0, 0

    def checked(row: Row) -> np.ndarray:
        nonlocal rows, length
        values = convert(row)
        length += len(values)
        if not row.is_whole:
            return values
        count, rows, length = length, rows + 1, 0
        if wanted.transpose:
            lengths.add(count)
            if len(lengths) > 1:
                raise ValueError(
                    f"with --transpose the rows must be equally long, not {sorted(lengths)}"
                )
        elif is_column and count > 1 and not wanted.is_stream:
            raise ValueError(f"after one value in each line, a line must not have {count}")
        elif count % width and not (is_column or wanted.is_stream):
            hint = "; remove any index column" if count == width + 1 else ""
            hint += "; if zeros were dropped, pass --format bits" * (
                unit == "bits" and len(row.cells) == 1 and count < width
            )
            raise ValueError(f"a row must hold whole words of {width} {unit}, not {count}{hint}")
        return values

    def pieces() -> Iterator[np.ndarray]:
        for batch in batches:
            yield from converted(batch, checked)
        if wanted.transpose and rows != width:
            raise ValueError(f"with --transpose there must be {width} rows, not {rows}")

    return transposed(pieces(), width) if wanted.transpose else pieces()
