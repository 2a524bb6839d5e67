"""MATLAB files, which SciPy turns into .npy files.

It does so in a process of its own, because a damaged file can crash its reader.
"""

import subprocess
import sys
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from tempfile import TemporaryDirectory

from ..golden.kernels.compiler import Array
from ..golden.support.arguments import Bits
from ..golden.support.text import Source
from .format import Format, notice
from .npy import Npy

MOST_BYTES, MOST_VALUES = 300_000_000, 32_000_000  # SciPy holds the whole array in memory
_CONVERTER = Path(__file__).with_name("mat_to_npy.py")


class Matlab(Format):
    name, summary, magic = "mat", "a MATLAB file with one numeric array", b"MATLAB "

    def words(self, source: Source, width: int, fill: bool) -> Iterator[Bits]:
        with _as_npy(source, width, "words") as array:
            yield from Npy().words(array, width, fill)

    def soft_bits(self, source: Source, width: int) -> Iterator[Array]:
        with _as_npy(source, width, "soft") as array:
            yield from Npy().soft_bits(array, width)


@contextmanager
def _as_npy(source: Source, width: int, kind: str) -> Iterator[Source]:
    with TemporaryDirectory(prefix="quadres-") as folder:
        given, made = Path(folder, "given.mat"), Path(folder, "made.npy")
        with given.open("wb") as copy:
            for chunk in source.chunks():
                if copy.write(chunk) and copy.tell() > MOST_BYTES:
                    raise ValueError(
                        f"a MATLAB file must have at most {MOST_BYTES:,} bytes, not more; "
                        "write the values with fwrite, and pass --format float64"
                    )
        command = [
            sys.executable,
            "-P",
            _CONVERTER,
            given,
            made,
            str(width),
            kind,
            str(MOST_VALUES),
        ]
        done = subprocess.run(
            command, stdin=subprocess.DEVNULL, capture_output=True, errors="replace"
        )
        if done.returncode:
            raise ValueError(done.stdout.strip() or "this is no MATLAB file, or a damaged one")
        if done.stdout:
            notice(done.stdout.strip())
        with made.open("rb") as file:
            yield Source(file)
