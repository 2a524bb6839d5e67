"""This program, which `matlab.py` runs, saves a MATLAB file's array as .npy, or prints why it
cannot."""

import sys
from math import prod
from typing import NoReturn

import numpy as np
import scipy.io
import scipy.sparse

_NUMERIC = ("double", "single", "logical", "int", "uint", "sparse")


def _refuse(reason: str) -> NoReturn:
    print(reason[:300])
    sys.exit(1)


def _convert(given: str, made: str, width: int, kind: str, most: int) -> None:
    if scipy.io.matlab.matfile_version(given)[0] == 2:
        _refuse("a MATLAB file must be of version 7 or older, not 7.3; save it with -v7")
    listed = [entry for entry in scipy.io.whosmat(given) if entry[2].startswith(_NUMERIC)]
    if kind.startswith("matrix"):
        # A workspace often holds both matrices of a code, and much else.
        for wanted in kind.split()[1:]:
            listed = [entry for entry in listed if entry[0].upper() == wanted] or listed
    # A single number, such as a saved SNR, is no candidate.
    arrays = [entry for entry in listed if prod(entry[1]) != 1] or listed
    if len(arrays) != 1:
        names = ", ".join(repr(name) for name, *_ in arrays) or "none"
        _refuse(f"a MATLAB file must hold one numeric array, not {names}")
    name, shape, _ = arrays[0]
    if prod(shape) > most:
        _refuse(f"a MATLAB array must have at most {most:,} values, not {prod(shape):,}")
    array = scipy.io.loadmat(given, variable_names=[name])[name]
    if scipy.sparse.issparse(array):
        array = array.toarray()
    if kind.startswith("matrix"):
        print(name)
        np.save(made, array, allow_pickle=False)
        return
    # MATLAB stores whole doubles in the smallest type that holds them, and not all are soft bits.
    if array.dtype.kind == "u" and not arrays[0][2].startswith("uint"):
        array = array.astype(np.int64)
    if kind.endswith("columns"):
        if shape[:1] != (width,):
            _refuse(f"with --transpose the array must have {width} rows, not shape {shape}")
        array = array.T
    elif shape == (width, width):
        print(
            f"the array is {width} by {width}; each row is taken as a word, unless you --transpose"
        )
    elif len(shape) == 2 and shape[0] == width:
        array = array.T
    if array.size in shape:
        array = array.ravel()
        if (
            kind.startswith("words")
            and array.dtype.kind == "f"
            and ((array % 1 == 0) & (abs(array) < 2**53)).all()
        ):
            array = array.astype(np.int64)
    np.save(made, np.ascontiguousarray(array), allow_pickle=False)


if __name__ == "__main__":
    _convert(sys.argv[1], sys.argv[2], int(sys.argv[3]), sys.argv[4], int(sys.argv[5]))
