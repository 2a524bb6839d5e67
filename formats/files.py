"""Reading and writing in any format, in batches and in constant memory."""

import os
from collections.abc import Iterable, Iterator
from contextlib import ExitStack, contextmanager
from itertools import chain
from numbers import Real
from pathlib import Path
from typing import Any, BinaryIO

import numpy as np
from numpy.typing import ArrayLike

from ..golden.codes.gf2 import LONGEST_CODE
from ..golden.kernels.compiler import Array
from ..golden.support.arguments import Bits, as_bits, shown, whole_number
from ..golden.support.atomic_write import replacing
from ..golden.support.text import Source, encoding_of
from ..golden.theory.levels import Floats
from .format import SOFT_HINT, Format, until_wrong
from .registry import BY_NAME, names_that
from .text_words import WordsInText

File = str | os.PathLike[str] | BinaryIO
_CONTROLS = set(range(32)) - set(b"\t\n\v\f\r\x1a")


@contextmanager
def opened(file: File | Source) -> Iterator[Source]:
    if isinstance(file, str | os.PathLike):
        with Path(file).open("rb") as stream:
            yield Source(stream)
    elif hasattr(file, "read"):
        yield file if isinstance(file, Source) else Source(file)
    else:
        raise TypeError(f"file must be a path or a binary stream, not {shown(file)}")


def named_format(name: str, method: str, argument: str = "format") -> Format:
    if name not in (offered := names_that(method)):
        known = isinstance(name, str) and name in BY_NAME and method == "words"
        hint = SOFT_HINT * known
        listed = ", ".join(["auto"] * (method != "write") + offered)
        raise ValueError(f"{argument} must be one of {listed} here, not {shown(name)}{hint}")
    return BY_NAME[name]


def looks_binary(head: bytes) -> bool:
    return bool(set(head[:256]) & _CONTROLS) and encoding_of(head) == "utf-8-sig"


def _format_of(source: Source, name: str, method: str) -> Format:
    if name != "auto":
        return named_format(name, method)
    is_binary = looks_binary(head := source.peek())
    for form in BY_NAME.values():
        if form.magic and head.startswith(form.magic) and (is_binary or b"MAT-file" in head[:20]):
            return form
    if is_binary:
        raw = ", ".join(name for name, form in BY_NAME.items() if form.raw)
        raise ValueError(f"this is not text, .npy or .mat; raw data needs its --format ({raw})")
    return WordsInText("auto", "", None) if method == "words" else BY_NAME["text"]


def read_words(
    file: File | Source, width: int, format: str = "auto", *, fill: bool = False
) -> Iterator[Bits]:
    """Batches of bits of shape (words, width), from a path or a binary stream.

    A last word that is cut short is left out with a notice. With ``fill``, a stream of raw bits is
    filled up with zeros instead.
    """
    width = whole_number("width", width, 1, LONGEST_CODE)
    with opened(file) as source:
        batches = _format_of(source, format, "words").words(source, width, fill)
        yield from (np.ascontiguousarray(batch) for batch in batches if len(batch))


def read_llrs(
    file: File | Source,
    width: int,
    format: str = "auto",
    *,
    offset: float | None = None,
    negate: bool = False,
) -> Iterator[Floats]:
    """Batches of LLRs of shape (frames, width), positive for bit 0 and without NaN.

    With ``negate``, a positive value in the file means bit 1. Unsigned values, and any with an
    ``offset``, are offset soft bits: the middle is an erasure, and above it lies bit 1 in any case.
    """
    width = whole_number("width", width, 1, LONGEST_CODE)
    if offset is not None and not (isinstance(offset, Real) and abs(offset) < 1e19):
        raise ValueError(f"offset must be a finite number, not {shown(offset)}")
    with opened(file) as source:
        batches = filter(len, _format_of(source, format, "soft_bits").soft_bits(source, width))
        for i, batch in enumerate(
            filter(len, until_wrong(batches, np.isnan, lambda _: "not hold NaN"))
        ):
            if i == 0 and offset is None and np.array_equal(np.unique(batch), (0, 1)):
                raise ValueError(
                    "the values must be LLRs, but all are 0 or 1; bits need --decoder hard"
                )
            yield _centred(batch, offset, negate)


def _centred(values: Array, offset: float | None, negate: bool) -> Floats:
    """Offset soft bits come out within about ±1, so that nothing takes them for a core's levels."""
    with np.errstate(all="ignore"):
        llrs = values.astype(np.float64)
    if offset is not None:
        return (offset - llrs) / max(abs(offset), 1)
    if values.dtype.kind != "u":
        return -llrs if negate else llrs
    middle = 2.0 ** (8 * values.dtype.itemsize - 1)  # both it and the value below it are in use
    return (middle - (llrs < middle) - llrs) / middle


def write_words(file: File, words: ArrayLike | Iterable[ArrayLike], format: str = "hex") -> None:
    """Write an array of bits, or an iterator of arrays. A path is written whole or not at all."""
    form = named_format(format, "write")
    parts: Any = words if isinstance(words, Iterator) else iter([words])
    first = np.asarray(next(parts, np.zeros((0, 1), np.uint8)))
    width = whole_number(
        "the width of words", first.shape[-1] if first.ndim else 0, 1, LONGEST_CODE
    )
    batches = (as_bits("bits", part, width).reshape(-1, width) for part in chain([first], parts))
    with ExitStack() as stack:
        if isinstance(file, str | os.PathLike):
            file = stack.enter_context(replacing(Path(file)))
        form.write(file, batches, width)
