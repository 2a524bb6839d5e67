"""This module reads a code's matrix of 0s and 1s, as researchers keep it: in text, CSV, .npy,
.npz or .mat."""

import os
import zipfile
from pathlib import Path
from tempfile import TemporaryDirectory
from tokenize import TokenError
from typing import NamedTuple

import numpy as np
import scipy
from numpy.typing import NDArray

from ..support.matlab import convert_to_npy
from ..support.text import looks_binary, short_text
from .alist import read_alist
from .matrix_text import letter_in, matrix_in

_VARIABLES = {"H": "H PARMAT", "G": "G GENMAT"}
SUFFIXES = (".alist", ".txt", ".csv", ".tsv", ".dat", ".npy", ".npz", ".mat")
_MAX_BYTES = 16_000_000


class NamedMatrix(NamedTuple):
    values: NDArray[np.generic]
    letter: str | None
    """``letter`` is 'H' or 'G', if the file says which it is."""


def read_matrix(path: str | os.PathLike[str], wanted: str | None) -> NamedMatrix:
    """A file may hold both matrices. Then it is the ``wanted`` one, or else H."""
    suffix = Path(path).suffix.lower()
    if suffix == ".alist":
        return NamedMatrix(read_alist(path), "H")
    try:
        if (size := Path(path).stat().st_size) > _MAX_BYTES:
            raise ValueError(f"the file must have at most {_MAX_BYTES:,} bytes, not {size:,}")
        with Path(path).open("rb") as file:
            head = file.read(256)
        # Octave writes its .mat files as text.
        if suffix == ".mat" and looks_binary(head):
            values, variable = _from_matlab(Path(path), wanted)
        elif suffix in (".npy", ".npz"):
            values, variable = _from_numpy(Path(path), wanted)
        else:
            values, variable = matrix_in(short_text(path, _MAX_BYTES), wanted)
    except ValueError as problem:
        raise ValueError(f"cannot use {path} as a matrix: {problem}") from None
    return NamedMatrix(values, letter_in(variable) or letter_in(Path(path).stem))


def _from_matlab(path: Path, wanted: str | None) -> tuple[NDArray[np.generic], str]:
    with TemporaryDirectory(prefix="quadres-") as folder:
        made = Path(folder, "matrix.npy")
        variable = convert_to_npy(
            path, made, "matrix " + " ".join(_VARIABLES[letter] for letter in wanted or "HG")
        )
        return np.load(made), variable


def _from_numpy(path: Path, wanted: str | None) -> tuple[NDArray[np.generic], str]:
    try:
        if path.suffix.lower() == ".npy":
            # The shape is checked first, so that a wrong header allocates nothing.
            return np.load(path, mmap_mode="r"), ""
        with zipfile.ZipFile(path) as archive:
            if sum(member.file_size for member in archive.infolist()) > _MAX_BYTES:
                raise ValueError(f"it must unpack to at most {_MAX_BYTES:,} bytes")
        with np.load(path) as arrays:
            if "format" in arrays:
                return scipy.sparse.load_npz(path), ""
            names = [name for name in arrays if arrays[name].ndim == 2]
            for letter in wanted or "HG":
                names = [name for name in names if letter_in(name) == letter] or names
            if len(names) != 1:
                raise ValueError(f"it holds {len(names)} matrices, and none alone is named H or G")
            return arrays[names[0]], names[0]
    except (
        zipfile.BadZipFile,
        EOFError,
        KeyError,
        TokenError,
        SyntaxError,
        MemoryError,
        ValueError,
    ) as problem:
        kinds = (
            "an array of numbers from numpy.save or savez, or a matrix from scipy.sparse.save_npz"
        )
        raise ValueError(f"it must be {kinds} ({str(problem)[:100]})") from None
