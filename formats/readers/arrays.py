"""Arrays and recordings, which NumPy, SciPy and soundfile read."""

import re
import warnings
from collections.abc import Callable, Iterable, Iterator
from contextlib import contextmanager
from math import prod
from pathlib import Path
from shutil import copyfileobj
from tempfile import TemporaryFile

import numpy as np
import scipy
from numpy.lib import format as npy

from ...golden.fields.gf2 import bits_of
from ...golden.support.arguments import Bits, as_symbols
from ..text.source import Source, looks_binary
from .format import PIECE, SOFT_HINT, Format, Sink, Wanted, only_bits

_MAX_MATLAB_VALUES = 32_000_000  # SciPy holds the whole array in memory.
_NUMERIC = ("double", "single", "logical", "int", "uint", "sparse")


@contextmanager
def refusing_damage(kind: str) -> Iterator[None]:
    """The libraries raise errors of many classes on a damaged file."""
    try:
        with warnings.catch_warnings(action="ignore"):
            yield
    except Exception as problem:
        raise ValueError(
            f"this is no {kind} file, or a damaged one: {str(problem)[:200]}"
        ) from None


def matlab_array(path: Path, choose: Callable[[list[str]], list[str]]) -> tuple[str, np.ndarray]:
    """Return the one numeric array that is left once ``choose`` has picked among their names."""
    with path.open("rb") as file, refusing_damage("MATLAB"):
        is_hdf5 = scipy.io.matlab.matfile_version(file)[0] == 2
        listed = [] if is_hdf5 else scipy.io.whosmat(file)
    if is_hdf5:
        raise ValueError("a MATLAB file must be of version 7 or older, not 7.3; save it with -v7")
    # A single number, such as a saved SNR, is no candidate.
    arrays = {
        name: (shape, kind)
        for name, shape, kind in listed
        if kind.startswith(_NUMERIC) and prod(shape) != 1
    }
    if len(names := choose(list(arrays))) != 1:
        found = ", ".join(map(repr, names))[:200] or "none"
        raise ValueError(f"a MATLAB file must hold one numeric array, not {found}")
    shape, kind = arrays[names[0]]
    if prod(shape) > _MAX_MATLAB_VALUES:
        raise ValueError(
            f"a MATLAB array must have at most {_MAX_MATLAB_VALUES:,} values, not {prod(shape):,}; "
            "write the values with fwrite, and pass --format float64"
        )
    with path.open("rb") as file, refusing_damage("MATLAB"):
        array = scipy.io.loadmat(file, variable_names=names)[names[0]]
        array = array.toarray() if kind == "sparse" else array
    # MATLAB stores whole doubles in the smallest type that holds them.
    is_narrowed = array.dtype.kind == "u" and not kind.startswith("uint")
    return names[0], array.astype(np.int64) if is_narrowed else array


def _values(load: Callable[[], np.ndarray], wanted: Wanted) -> Iterator[np.ndarray]:
    """Yield an array row by row. It is mapped anew for each piece, so that memory stays flat."""
    shape, width = load().shape, wanted.width
    if load().dtype.kind not in "biufc":
        raise ValueError(f"the array must hold numbers, not dtype {load().dtype}")
    rows = (width, width // wanted.symbol_bits) if not wanted.soft else (width,)
    if wanted.transpose and (len(shape) != 2 or shape[0] not in rows):
        raise ValueError(f"with --transpose the array must have {width} rows, not shape {shape}")
    shape = shape[::-1] if wanted.transpose else shape
    is_flat = prod(shape) in (*shape, 1) and shape[1:][-1:] not in [(size,) for size in rows]
    if not is_flat and shape[-1] not in rows and not (wanted.is_stream and shape[-1] > shape[0]):
        hint = "; if each column is a frame, pass --transpose" if shape[0] in rows else ""
        raise ValueError(
            f"the array must be flat, or have {rows[-1]} values along its last axis, not shape "
            f"{shape}{hint}"
        )

    def pieces() -> Iterator[np.ndarray]:
        for start in range(0, prod(shape), PIECE):
            yield np.real((load().T if wanted.transpose else load()).flat[start : start + PIECE])

    if wanted.soft:
        return pieces()
    largest = max((piece.max() for piece in pieces()), default=0)
    if wanted.symbol_bits > 1 and (largest > 1 if is_flat else shape[-1] != width):
        return (_bits(piece, wanted.symbol_bits) for piece in pieces())
    # A flat array holds either a stream of bits, or a whole word in each number.
    are_words = is_flat and (largest > 1 or prod(shape) < width) and load().dtype.kind != "b"
    if are_words and all((piece == piece.round()).all() for piece in pieces()):
        return (_bits(piece, width) for piece in pieces())
    return only_bits(pieces(), SOFT_HINT)


def _bits(numbers: np.ndarray, width: int) -> Bits:
    if width <= 16:
        checked = as_symbols("the array's values", numbers[:, None], 1, width)
        return bits_of(checked, width).ravel()
    limit = 1 << min(width, 53 if numbers.dtype.kind == "f" else 64)
    if numbers.min() < 0 or numbers.max() > limit - 1:
        wrong = numbers.min() if numbers.min() < 0 else numbers.max()
        raise ValueError(f"a word must be from 0 to {limit - 1:#x}, not {wrong}{SOFT_HINT}")
    bits = np.unpackbits(numbers.astype(">u8")[:, None].view(np.uint8), axis=1)
    return np.pad(bits, ((0, 0), (max(width - 64, 0), 0)))[:, -width:].ravel()


class Npy(Format):
    name = "npy"
    summary = "an array of NumPy"
    has_soft_bits = True

    def recognises(self, head: bytes) -> bool:
        return head.startswith(npy.MAGIC_PREFIX)

    def read(self, source: Source, wanted: Wanted) -> Iterator[np.ndarray]:
        with source.on_disk() as path:
            with refusing_damage(".npy"):
                array = npy.open_memmap(path, "r")
            if array.offset + array.nbytes < path.stat().st_size:
                raise ValueError(
                    f"the array must hold the {array.size:,} values of its header, and no more"
                )
            order = "F" if np.isfortran(array) else "C"
            layout = array.dtype, "r", array.offset, array.shape, order
            yield from _values(lambda: np.memmap(path, *layout) if array.size else array, wanted)

    def write(self, target: Sink, batches: Iterable[Bits], width: int) -> None:
        # The header needs the number of words, and the target may be a pipe.
        with TemporaryFile() as rows:
            try:
                rows.writelines(words.tobytes() for words in batches)
            finally:
                shape = rows.tell() // width, width
                header = {"descr": "|u1", "fortran_order": False, "shape": shape}
                npy.write_array_header_1_0(target, header)
                rows.seek(0)
                copyfileobj(rows, target)


class Matlab(Format):
    name = "mat"
    summary = "a MATLAB file with one numeric array"
    has_soft_bits = True

    def recognises(self, head: bytes) -> bool:
        return head.startswith(b"MATLAB ") and (looks_binary(head) or b"MAT-fi" in head[:20])

    def read(self, source: Source, wanted: Wanted) -> Iterator[np.ndarray]:
        with source.on_disk() as path:
            _, array = matlab_array(path, list)
        sizes = wanted.width, wanted.width // wanted.symbol_bits
        if array.ndim == 2 and array.shape[0] in sizes and not wanted.transpose:
            array = array if array.shape[1] in sizes else array.T
        return _values(lambda: array, wanted)


class Wav(Format):
    name = "wav"
    summary = "a recording with a sample for each bit"
    has_soft_bits = True

    def recognises(self, head: bytes) -> bool:
        return bool(re.match(b"(RIFF|RIFX|RF64)....WAVE", head, re.DOTALL))

    def read(self, source: Source, wanted: Wanted) -> Iterator[np.ndarray]:
        import soundfile

        with source.on_disk() as path, path.open("rb") as file:
            with refusing_damage("WAV"):
                recording = soundfile.SoundFile(file)
            with recording:
                if recording.channels != 1:
                    raise ValueError(
                        f"the recording must have one channel, not {recording.channels}. Keep the "
                        "one with the symbols, as with `sox in.wav out.wav remix 1`; I/Q must be "
                        "demodulated first"
                    )
                for samples in recording.blocks(PIECE):
                    yield samples if wanted.soft else (samples < 0).view(np.uint8)
                # A recording that was cut off may have a header that promises too few samples.
                if len(rest := file.read(9)) > 1 and not re.match(rb"\0?[A-Za-z_][\w ]{3}", rest):
                    raise ValueError(
                        f"the header must count all samples, not only {recording.frames:,}"
                        "; mend it with `sox --ignore-length in.wav out.wav`"
                    )
