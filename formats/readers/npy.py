"""This module reads and writes NumPy's .npy files, in pieces."""

import warnings
from collections.abc import Iterable, Iterator
from itertools import chain
from math import prod
from shutil import copyfileobj
from tempfile import TemporaryFile
from tokenize import TokenError

import numpy as np
from numpy.lib import format as npy

from ...golden.codes.gf2 import MAX_LENGTH
from ...golden.support.arguments import Bits
from ...golden.support.text import Source
from .format import (
    PIECE,
    SOFT_HINT,
    Format,
    Sink,
    in_rows,
    notice,
    only_bits,
    right_aligned,
    transposed,
    until_wrong,
)

_MAX_HEADER_BYTES = 10_000


class Npy(Format):
    name = "npy"
    summary = "an array of NumPy"
    magic = npy.MAGIC_PREFIX

    def words(self, source: Source, width: int, fill: bool) -> Iterator[Bits]:
        dtype, flat, pieces = _open(source, width)
        first = next(pieces, np.zeros(0, dtype))
        pieces = chain([first], pieces)
        # A flat array holds either a stream of bits, or a whole word in each number.
        too_narrow = np.isin(first, (0, 1)).all() and (first.any() or 8 * dtype.itemsize < width)
        are_bits = width > MAX_LENGTH or (too_narrow and len(first) >= width)
        if flat and dtype.kind in "iu" and not are_bits:
            columns = (piece[:, None] for piece in pieces)
            numbers = until_wrong(
                columns, lambda x: x < 0, lambda x: f"not be negative, as {x[0]} is"
            )
            as_bytes = (np.pad(x.astype(">u8").view(np.uint8), ((0, 0), (8, 0))) for x in numbers)
            return right_aligned(as_bytes, width)
        return only_bits(in_rows(pieces, width, "bit", fill), SOFT_HINT)

    def soft_bits(self, source: Source, width: int) -> Iterator[np.ndarray]:
        return (np.real(rows) for rows in in_rows(_open(source, width)[2], width, "value"))

    def stream(self, source: Source, width: int, soft: bool) -> Iterator[np.ndarray]:
        shape, _, _ = _header(Source.of([source.read_ahead(1)]))
        if prod(shape) not in shape or (not soft and _has_words(source)):
            return super().stream(source, width, soft)
        return super().stream(source, 1, soft) if soft else _as_bits(_open(source, 1)[2])

    def columns(self, source: Source, width: int, soft: bool) -> Iterator[np.ndarray]:
        shape, by_columns, dtype = _header(source)
        if len(shape) != 2 or shape[0] != width:
            raise ValueError(
                f"with --transpose the array must have {width} rows, not shape {shape}"
            )
        values = _in_order(source, prod(shape), dtype, whole=not by_columns)
        frames = in_rows(values, width, "value") if by_columns else transposed(values, width)
        return (np.real(rows) for rows in frames) if soft else only_bits(frames, SOFT_HINT)

    def write(self, target: Sink, batches: Iterable[Bits], width: int) -> None:
        # The header needs the number of words, and the target may be a pipe.
        with TemporaryFile() as rows:
            try:
                for words in batches:
                    rows.write(words.tobytes())
            finally:
                header = {
                    "descr": "|u1",
                    "fortran_order": False,
                    "shape": (rows.tell() // width, width),
                }
                npy.write_array_header_1_0(target, header)
                rows.seek(0)
                copyfileobj(rows, target)


class _HeaderOf:
    """NumPy would read a header of any length before it refuses it."""

    def __init__(self, source: Source) -> None:
        self._source = source

    def read(self, size: int = 0) -> bytes:
        if size > _MAX_HEADER_BYTES:
            raise ValueError(
                f"its header must have at most {_MAX_HEADER_BYTES:,} bytes, not {size:,}"
            )
        return self._source.read(size)


def _as_bits(pieces: Iterable[np.ndarray]) -> Iterator[Bits]:
    return (bits.ravel() for bits in only_bits((piece[:, None] for piece in pieces), SOFT_HINT))


def _has_words(source: Source) -> bool:
    """Return whether the first values of a flat array are whole words, and not single bits."""
    head = Source.of([source.head])
    dtype = _header(head)[2]
    data = head.read(PIECE)
    return bool((abs(np.frombuffer(data, dtype, len(data) // dtype.itemsize)) > 1).any())


def _header(source: Source) -> tuple[tuple[int, ...], bool, np.dtype]:
    """Return (the shape, whether it is in Fortran order, the type)."""
    start = _HeaderOf(source)
    try:
        old = npy.read_magic(start) == (1, 0)
        with warnings.catch_warnings(action="ignore"):
            header = (npy.read_array_header_1_0 if old else npy.read_array_header_2_0)(start)
    except (ValueError, TypeError, SyntaxError, TokenError, LookupError, RecursionError) as problem:
        raise ValueError(f"this is no .npy file: {str(problem)[:200]}") from None
    shape, by_columns, dtype = header
    if dtype.kind not in "biufc":
        raise ValueError(f"the array must hold numbers, not dtype {dtype}")
    return shape, by_columns, dtype


def _open(source: Source, width: int) -> tuple[np.dtype, bool, Iterator[np.ndarray]]:
    """Yield (its type, whether it is flat, its values row by row)."""
    shape, by_columns, dtype = _header(source)
    count = prod(shape)
    in_words = len(shape) > 1 and shape[-1] == width
    if min(shape, default=0) < 0 or not (in_words or count in (*shape, 1)):
        hint = "; if each column is a frame, pass --transpose" if shape[:1] == (width,) else ""
        raise ValueError(
            f"the array must be flat, or have {width} values along its last axis, not shape "
            f"{shape}{hint}"
        )
    if by_columns and count not in (*shape, 0, 1):
        return dtype, False, _by_columns(source, shape, dtype)
    return dtype, not in_words, _in_order(source, count, dtype)


def _in_order(
    source: Source, count: int, dtype: np.dtype, *, whole: bool = False
) -> Iterator[np.ndarray]:
    """With ``whole``, an array that is cut short is of no use."""
    for start in range(0, count, PIECE):
        wanted = min(PIECE, count - start)
        data = source.read(wanted * dtype.itemsize)
        yield (piece := np.frombuffer(data, dtype, len(data) // dtype.itemsize))
        if len(piece) < wanted:
            lack = f"it has {start + len(piece):,} of the {count:,} values that its header promises"
            if whole or not start + len(piece):
                raise ValueError(f"the array is cut short: {lack}")
            notice(f"the array is cut short: {lack}")
            return
    if source.read(1):
        raise ValueError(f"the array must hold the {count:,} values of its header, and no more")


def _by_columns(source: Source, shape: tuple[int, ...], dtype: np.dtype) -> Iterator[np.ndarray]:
    """Read an array in Fortran order, as from MATLAB, where a row is spread over the whole file."""
    if len(shape) != 2:
        raise ValueError(f"an array in Fortran order must have two axes, not shape {shape}")
    for rows in transposed(_in_order(source, prod(shape), dtype, whole=True), shape[1]):
        yield rows.ravel()
