"""This module reads MATLAB files of words or soft bits."""

import re
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from tempfile import TemporaryDirectory

import numpy as np

from ...golden.support.arguments import Bits
from ...golden.support.matlab import MAX_BYTES, convert_to_npy
from ...golden.support.text import Source, looks_binary
from .format import Format, notice
from .npy import Npy

# Version 4 has no magic number. It begins with five 32-bit numbers: the type, the rows, the
# columns, whether it is complex, and the size of the name that follows.
_VERSION_4 = re.compile(
    rb"[\0\x0a\x14\x1e\x28\x32]\0{3}.{8}[\0\1]\0{3}(?P<size>.)\0{3}(?P<name>[A-Za-z]\w*\0)",
    re.DOTALL,
)


class Matlab(Format):
    name = "mat"
    summary = "a MATLAB file with one numeric array"
    magic = b"MATLAB "

    def words(self, source: Source, width: int, fill: bool) -> Iterator[Bits]:
        with _as_npy(source, width, "words") as array:
            yield from Npy().words(array, width, fill)

    def soft_bits(self, source: Source, width: int) -> Iterator[np.ndarray]:
        with _as_npy(source, width, "soft") as array:
            yield from Npy().soft_bits(array, width)

    def stream(self, source: Source, width: int, soft: bool) -> Iterator[np.ndarray]:
        with _as_npy(source, width, "soft" if soft else "words") as array:
            yield from Npy().stream(array, width, soft)

    def columns(self, source: Source, width: int, soft: bool) -> Iterator[np.ndarray]:
        with _as_npy(source, width, "soft columns" if soft else "words columns") as array:
            yield from Npy().soft_bits(array, width) if soft else Npy().words(array, width, False)

    def recognises(self, head: bytes) -> bool:
        if head.startswith(self.magic):
            return looks_binary(head) or b"MAT-file" in head[:20]
        match = _VERSION_4.match(head)
        return match is not None and match["size"][0] == len(match["name"])


@contextmanager
def _as_npy(source: Source, width: int, kind: str) -> Iterator[Source]:
    with TemporaryDirectory(prefix="quadres-") as folder:
        given = Path(folder, "given.mat")
        made = Path(folder, "made.npy")
        with given.open("wb") as copy:
            for chunk in source.chunks():
                if copy.write(chunk) and copy.tell() > MAX_BYTES:
                    raise ValueError(
                        f"a MATLAB file must have at most {MAX_BYTES:,} bytes, not more; "
                        "write the values with fwrite, and pass --format float64"
                    )
        if remark := convert_to_npy(given, made, kind, width):
            notice(remark)
        with made.open("rb") as file:
            yield Source(file)
