"""Streams of words or LLRs from users' files, in batches, and the decoder's results as CSV."""

import logging
from collections.abc import Callable, Iterator
from io import BufferedReader
from itertools import islice
from math import prod
from shutil import copyfileobj
from tempfile import TemporaryFile
from typing import Any, BinaryIO

import numpy as np
from numpy.lib import format as npy
from numpy.typing import NDArray

from ..golden.codes.gf2 import to_bits
from ..golden.decoding.decoder import DecodeResult
from ..golden.support.arguments import Bits, as_bits, shown
from ..golden.support.text import Peeked, encoding_of, numbered_lines
from .text_rows import NotData, WordParser, parse_llrs, without_comments

WORD_FORMATS = ("auto", "hex", "bits", "decimal", "packed", "npy")
LLR_FORMATS = ("auto", "text", "float32", "npy")
CSV_HEADER = b"message,codeword,errors,status\n"

_BATCH = 4096
_HEADER_ROWS = 3


def read_words(stream: BinaryIO, width: int, form: str = "auto") -> Iterator[Bits]:
    """Batches of shape (words, width)."""
    source = Peeked(stream)
    form = _resolved(source, form, WORD_FORMATS, "packed")
    if form == "packed":
        size, done = (width + 7) // 8, 0
        for batch in _records(BufferedReader(source), np.dtype(np.uint8), size):
            bits = np.unpackbits(batch, axis=1)
            if len(wrong := np.flatnonzero(bits[:, : 8 * size - width].any(axis=1))):
                raise ValueError(
                    f"word {done + wrong[0] + 1} must fit in {width} bits, right-aligned in {size} "
                    f"big-endian bytes, not 0x{batch[wrong[0]].tobytes().hex()}"
                )
            done += len(batch)
            yield bits[:, 8 * size - width :]
    elif form == "npy":
        done = 0
        for batch in _npy_rows(source, width, integers_too=True):
            try:
                yield (
                    as_bits("words", batch, width)
                    if batch.ndim == 2
                    else to_bits(batch.tolist(), width)
                )
            except ValueError as problem:
                raise ValueError(f"counting from row {done} of the array: {problem}") from None
            done += len(batch)
    else:
        for words in _text_rows(source, WordParser(width, form).parse):
            yield to_bits(words, width)


def read_llrs(stream: BinaryIO, width: int, form: str = "auto") -> Iterator[NDArray[np.float64]]:
    """Batches of shape (frames, width), without NaN."""
    source, done = Peeked(stream), 0
    form = _resolved(source, form, LLR_FORMATS, "float32")
    if form == "float32":
        batches = _records(BufferedReader(source), np.dtype("<f4"), width)
    elif form == "npy":
        batches = _npy_rows(source, width, integers_too=False)
    else:
        batches = map(np.array, _text_rows(source, lambda line: parse_llrs(line, width)))
    for batch in batches:
        if done == 0 and (batch.min(), batch.max()) == (0, 1) and np.isin(batch, (0, 1)).all():
            raise ValueError(
                "the values must be LLRs, but all are 0 or 1; bits need --decoder hard"
            )
        if len(wrong := np.flatnonzero(np.isnan(batch).any(axis=1))):
            raise ValueError(f"an LLR must not be NaN, but frame {done + wrong[0]} has one")
        done += len(batch)
        yield batch.astype(np.float64)


def _resolved(source: Peeked, form: str, offered: tuple[str, ...], raw: str) -> str:
    if form not in offered:
        raise ValueError(f"--format must be one of {', '.join(offered)} here, not {shown(form)}")
    if form != "auto":
        return form
    if source.head.startswith(npy.MAGIC_PREFIX):
        return "npy"
    controls = set(source.head) & (set(range(32)) - set(b"\t\n\v\f\r\x1a"))
    if controls and encoding_of(source.head) == "utf-8-sig":
        raise ValueError(f"this is neither text nor .npy; if it is raw data, pass --format {raw}")
    return form


def _text_rows(source: Peeked, parse: Callable[[str], Any]) -> Iterator[list[Any]]:
    def rows() -> Iterator[Any]:
        headers: list[tuple[int, ValueError]] | None = []
        for number, line in without_comments(numbered_lines(source)):
            try:
                row = parse(line)
                if headers is not None and _is_column_numbers(row):
                    raise NotData("this row only numbers the columns")
            except ValueError as problem:
                if (
                    headers is None
                    or len(headers) == _HEADER_ROWS
                    or not isinstance(problem, NotData)
                ):
                    raise ValueError(f"line {number}: {problem}") from None
                headers.append((number, problem))
                continue
            for skipped, _ in headers or ():
                logging.getLogger("quadres").warning("line %d was taken as a header", skipped)
            headers = None
            if row is not None:
                yield row
        if headers:
            raise ValueError(f"line {headers[0][0]}: {headers[0][1]}, and no data follows")

    remaining = rows()
    while batch := list(islice(remaining, _BATCH)):
        yield batch


def _is_column_numbers(row: Any) -> bool:
    """The header that pandas gives columns without names."""
    return isinstance(row, list) and row == list(range(len(row)))


def _records(
    stream: BinaryIO, dtype: np.dtype, width: int, count: int | None = None
) -> Iterator[Any]:
    size, done = dtype.itemsize * width, 0
    while data := stream.read(size * _BATCH):
        done += len(data)
        if len(data) % size:
            raise ValueError(f"the data must be whole records of {size} bytes, not {done} bytes")
        if count is not None and done > count * size:
            break
        yield np.frombuffer(data, dtype).reshape(-1, width)
    if count is not None and done != count * size:
        raise ValueError(
            f"the array must hold the {count} rows that its header promises, and no more"
        )


def _npy_rows(source: Peeked, width: int, *, integers_too: bool) -> Iterator[Any]:
    """Rows of ``width`` values; with ``integers_too``, also a flat array with one word in each."""
    stream = BufferedReader(source)
    read_header = (
        npy.read_array_header_1_0 if npy.read_magic(stream) == (1, 0) else npy.read_array_header_2_0
    )
    shape, by_columns, dtype = read_header(stream)
    if dtype.kind not in "biuf":
        raise ValueError(f"the array must hold real numbers, not dtype {dtype}")
    values = prod(shape)
    if shape[-1:] == (width,) and len(shape) > 1:
        if by_columns and values > width:
            yield from _by_columns(stream, shape, dtype)
        else:
            yield from _records(stream, dtype, width, values // width)
    elif integers_too and dtype.kind in "iu" and values == prod(shape[:1]):
        for number, batch in enumerate(_records(stream, dtype, 1, values)):
            if number == 0 and values >= width and batch.min() >= 0 and batch.max() == 1:
                if values > width:
                    raise ValueError(f"a flat array of bits must be saved with shape (-1, {width})")
                yield batch.T
            else:
                yield batch[:, 0]
    elif len(shape) == 1 and values % width == 0:
        yield from _records(stream, dtype, width, values // width)
    else:
        raise ValueError(
            f"the array must have {width} values along its last axis, not shape {shape}"
        )


def _by_columns(stream: BinaryIO, shape: tuple[int, ...], dtype: np.dtype) -> Iterator[Any]:
    """An array in Fortran order, as from MATLAB: a row is spread over the whole file."""
    if len(shape) != 2:
        raise ValueError(f"an array in Fortran order must have two axes, not shape {shape}")
    rows, columns = shape
    with TemporaryFile() as copy:  # the stream may be a pipe
        copyfileobj(stream, copy)
        if copy.tell() != rows * columns * dtype.itemsize:
            raise ValueError(f"the array must hold the {rows} rows that its header promises")
        for start in range(0, rows, _BATCH):
            pieces = []
            for column in range(columns):
                copy.seek((column * rows + start) * dtype.itemsize)
                pieces.append(
                    np.frombuffer(copy.read(min(_BATCH, rows - start) * dtype.itemsize), dtype)
                )
            yield np.column_stack(pieces)


def hex_column(bits: Bits) -> list[str]:
    """Each row as 0x and digits, padded to the field's width."""
    width = bits.shape[1]
    text = np.packbits(np.pad(bits, ((0, 0), (-width % 8, 0))), axis=1).tobytes().hex()
    step, digits = (width + 7) // 8 * 2, (width + 3) // 4
    return ["0x" + text[end - digits : end] for end in range(step, len(text) + 1, step)]


def csv_rows(result: DecodeResult) -> bytes:
    columns = hex_column(result.message), hex_column(result.codeword)
    rows = zip(*columns, result.errors.tolist(), result.ok.tolist(), strict=True)
    return "".join(
        f"{message},{word},{errors},{'ok' if ok else 'uncorrectable'}\n"
        for message, word, errors, ok in rows
    ).encode()
