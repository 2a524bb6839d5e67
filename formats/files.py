"""Reading and writing in any format, in batches and in constant memory."""

import os
from collections.abc import Iterable, Iterator
from contextlib import ExitStack
from itertools import chain
from pathlib import Path
from typing import cast

import numpy as np
from numpy.typing import ArrayLike

from ..golden.support.arguments import Bits, Floats, as_bits, whole_number
from ..golden.support.atomic_write import replacing
from ..golden.support.options import OptionValue
from .framing.capture import read_capture
from .framing.frame import MAX_FRAME_BITS, Take
from .framing.reading import reading_of
from .readers.format import Wanted
from .readers.registry import writer_named
from .text.source import File, Source, opened


def read_words(
    file: File | Source,
    width: int,
    format: str = "auto",
    *,
    fill: bool = False,
    symbol_bits: int = 1,
    **options: OptionValue | Take,
) -> Iterator[Bits]:
    """Yield batches of bits of shape (words, width), from a path or a binary stream.

    A last word that is cut short is left out with a notice. With ``fill``, a stream of raw bits is
    filled up with zeros instead. ``options`` are those of ``quadres decode``: ``skip``, ``sync``,
    ``take``, ``column`` and so on. ``symbol_bits`` is for the words of a Reed-Solomon code.

    >>> import io
    >>> next(read_words(io.BytesIO(b"time,word\\n100,0b\\n250,7f\\n"), 7, column="word")).tolist()
    [[0, 0, 0, 1, 0, 1, 1], [1, 1, 1, 1, 1, 1, 1]]
    """
    wanted = Wanted(
        width=whole_number("width", width, 1, MAX_FRAME_BITS),
        symbol_bits=whole_number("symbol_bits", symbol_bits, 1, 16),
    )
    reading = reading_of({"format": format, **options})
    with opened(file) as source:
        for batch in read_capture(source, wanted, reading, fill=fill):
            yield batch.values


def read_llrs(
    file: File | Source,
    width: int,
    format: str = "auto",
    **options: OptionValue | Take,
) -> Iterator[Floats]:
    """Yield batches of LLRs of shape (frames, width), positive for bit 0 and without NaN.

    With ``negate``, a positive value in the file means bit 1. Unsigned values, and any with an
    ``offset``, are offset soft bits: the middle is an erasure, and above it lies bit 1.
    ``options`` are as for ``read_words``.

    >>> import io
    >>> next(read_llrs(io.BytesIO(b"9 0.5 -1 2\\n"), 3, skip=1, negate=True)).tolist()
    [[-0.5, 1.0, -2.0]]
    """
    wanted = Wanted(width=whole_number("width", width, 1, MAX_FRAME_BITS), soft=True)
    reading = reading_of({"format": format, **options})
    with opened(file) as source:
        for batch in read_capture(source, wanted, reading):
            yield batch.values


def write_words(file: File, words: ArrayLike | Iterable[ArrayLike], format: str = "hex") -> None:
    """Write an array of bits, or an iterator of arrays. A path is written whole or not at all.

    >>> import io
    >>> write_words(file := io.BytesIO(), [[0, 0, 0, 1, 0, 1, 1]])
    >>> file.getvalue()
    b'0x0b\\n'
    """
    form = writer_named(format)
    parts = cast(Iterator[ArrayLike], words if isinstance(words, Iterator) else iter([words]))
    first = np.asarray(next(parts, np.zeros((0, 1), np.uint8)))
    width = whole_number(
        "the width of words", first.shape[-1] if first.ndim else 0, 1, MAX_FRAME_BITS
    )
    batches = (as_bits("bits", part, width).reshape(-1, width) for part in chain([first], parts))
    with ExitStack() as stack:
        if isinstance(file, str | os.PathLike):
            file = stack.enter_context(replacing(Path(file)))
        form.write(file, batches, width)
