"""A code's matrix of 0s and 1s, as researchers keep it: in text, CSV, .npy, .npz or .mat."""

import zipfile
from functools import partial
from pathlib import Path
from typing import NamedTuple

import numpy as np
import scipy

from ..readers.arrays import matlab_array, refusing_damage
from ..text.source import looks_binary, opened, short_text
from .alist import matrix_in_alist
from .matrix_text import letter_in, matrix_in, preferred

_MAX_BYTES = 40_000_000


class NamedMatrix(NamedTuple):
    values: np.ndarray
    letter: str | None
    """'H' or 'G', if the file says which it is."""


def read_matrix(name: str, wanted: str | None) -> NamedMatrix:
    """A file may hold both matrices. Then it is the ``wanted`` one, or else H."""
    path, suffix = Path(name), Path(name).suffix.lower()
    try:
        if (size := path.stat().st_size) > _MAX_BYTES:
            raise ValueError(f"the file must have at most {_MAX_BYTES:,} bytes, not {size:,}")
        with opened(path) as source:
            is_binary = looks_binary(source.look_ahead(size=256))
        if suffix == ".alist":
            return NamedMatrix(matrix_in_alist(short_text(path, _MAX_BYTES)), "H")
        if suffix == ".mat" and is_binary:  # Octave writes its .mat files as text.
            variable, values = matlab_array(path, partial(preferred, wanted=wanted))
        elif suffix in (".npy", ".npz"):
            variable, values = _from_numpy(path, wanted)
        else:
            variable, values = matrix_in(short_text(path, _MAX_BYTES), wanted)
    except ValueError as problem:
        raise ValueError(f"cannot use {name} as a matrix: {problem}") from None
    return NamedMatrix(values, letter_in(variable) or letter_in(path.stem))


def _from_numpy(path: Path, wanted: str | None) -> tuple[str, np.ndarray]:
    with refusing_damage(path.suffix):
        if path.suffix.lower() == ".npy":
            return "", np.load(path, mmap_mode="r")  # A wrong header then allocates nothing.
        with zipfile.ZipFile(path) as archive:
            size = sum(member.file_size for member in archive.infolist())
    if size > _MAX_BYTES:
        raise ValueError(f"it must unpack to at most {_MAX_BYTES:,} bytes, not {size:,}")
    with refusing_damage(".npz"), np.load(path) as arrays:
        if "format" in arrays:
            return "", scipy.sparse.load_npz(path)
        matrices = {name: arrays[name] for name in arrays if arrays[name].ndim == 2}
    if len(names := preferred(list(matrices), wanted)) != 1:
        raise ValueError(f"it holds {len(names)} matrices, and none alone is named H or G")
    return names[0], matrices[names[0]]
