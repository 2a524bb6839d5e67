"""These functions read and write in any format, in batches and in constant memory."""

import os
from collections.abc import Iterable, Iterator
from contextlib import ExitStack
from itertools import chain
from pathlib import Path
from typing import Unpack, cast

import numpy as np
from numpy.typing import ArrayLike

from ..golden.codes.gf2 import MAX_LENGTH
from ..golden.support.arguments import Bits, Floats, as_bits, whole_number
from ..golden.support.atomic_write import replacing
from ..golden.support.text import Source
from .framing.capture import named_format, read_capture
from .framing.reading import Framing, Reading
from .readers.format import File, opened


def read_words(
    file: File | Source,
    width: int,
    format: str = "auto",
    *,
    fill: bool = False,
    **options: Unpack[Framing],
) -> Iterator[Bits]:
    """Yield batches of bits of shape (words, width), from a path or a binary stream.

    A last word that is cut short is left out with a notice. With ``fill``, a stream of raw bits is
    filled up with zeros instead. ``options`` are those of ``quadres decode``: ``skip``, ``sync``,
    ``take``, ``column``, ``transpose``, ``byte_order`` and so on.

    >>> import io
    >>> next(read_words(io.BytesIO(b"time,word\\n100,0b\\n250,7f\\n"), 7, column="word")).tolist()
    [[0, 0, 0, 1, 0, 1, 1], [1, 1, 1, 1, 1, 1, 1]]
    """
    width = whole_number("width", width, 1, MAX_LENGTH)
    reading = Reading(format=format, **options)
    with opened(file) as source:
        for batch in read_capture(source, width, reading, soft=False, fill=fill):
            yield batch.values


def read_llrs(
    file: File | Source,
    width: int,
    format: str = "auto",
    *,
    offset: float | None = None,
    negate: bool = False,
    **options: Unpack[Framing],
) -> Iterator[Floats]:
    """Yield batches of LLRs of shape (frames, width), positive for bit 0 and without NaN.

    With ``negate``, a positive value in the file means bit 1. Unsigned values, and any with an
    ``offset``, are offset soft bits: the middle is an erasure, and above it lies bit 1 in any case.
    ``options`` are as for ``read_words``.

    >>> import io
    >>> next(read_llrs(io.BytesIO(b"9 0.5 -1 2\\n"), 3, skip=1, negate=True)).tolist()
    [[-0.5, 1.0, -2.0]]
    """
    width = whole_number("width", width, 1, MAX_LENGTH)
    reading = Reading(format=format, offset=offset, negate=negate, **options)
    with opened(file) as source:
        for batch in read_capture(source, width, reading, soft=True):
            yield batch.values


def write_words(file: File, words: ArrayLike | Iterable[ArrayLike], format: str = "hex") -> None:
    """Write an array of bits, or an iterator of arrays. A path is written whole or not at all.

    >>> import io
    >>> write_words(file := io.BytesIO(), [[0, 0, 0, 1, 0, 1, 1]])
    >>> file.getvalue()
    b'0x0b\\n'
    """
    form = named_format(format, "write")
    parts = cast(Iterator[ArrayLike], words if isinstance(words, Iterator) else iter([words]))
    first = np.asarray(next(parts, np.zeros((0, 1), np.uint8)))
    width = whole_number("the width of words", first.shape[-1] if first.ndim else 0, 1, MAX_LENGTH)
    batches = (as_bits("bits", part, width).reshape(-1, width) for part in chain([first], parts))
    with ExitStack() as stack:
        if isinstance(file, str | os.PathLike):
            file = stack.enter_context(replacing(Path(file)))
        form.write(file, batches, width)
