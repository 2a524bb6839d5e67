"""From soft values as they are stored to LLRs, or to the symbols of 4FSK."""

from collections.abc import Iterable, Iterator

import numpy as np

from ...golden.support.arguments import Floats
from .reading import Reading


def as_llrs(pieces: Iterable[np.ndarray], reading: Reading) -> Iterator[Floats]:
    for number, piece in enumerate(_until_nan(pieces)):
        is_offset = reading.offset is not None or piece.dtype.kind == "u"
        if is_offset and reading.negate:
            raise ValueError(
                "negate (--negate) must be left out for offset soft bits, in which a large value "
                "is a 1 already; if it is a 0, pass --invert"
            )
        is_first = number == 0 and reading.offset is None
        if is_first and np.isin(piece, (0, 1)).all() and piece.min() < piece.max():
            raise ValueError(
                "the values must be LLRs, but all are 0 or 1; bits need --decoder hard"
            )
        llrs = _centred(piece, reading.offset)
        yield -llrs if reading.negate != reading.invert else llrs


def as_symbols(pieces: Iterable[np.ndarray], reading: Reading) -> Iterator[Floats]:
    """Unlike an offset soft bit, an offset symbol above its middle is positive."""
    for piece in _until_nan(pieces):
        is_offset = reading.offset is not None or piece.dtype.kind == "u"
        symbols = _centred(piece, reading.offset).clip(-1e100, 1e100)
        yield -symbols if is_offset ^ reading.negate ^ reading.invert else symbols


def _until_nan(pieces: Iterable[np.ndarray]) -> Iterator[np.ndarray]:
    done = 0
    for piece in filter(len, pieces):
        if len(found := np.flatnonzero(np.isnan(piece))):
            yield from filter(len, [piece[: found[0]]])
            raise ValueError(f"value {done + found[0] + 1:,} must not be NaN")
        done += len(piece)
        yield piece


def _centred(values: np.ndarray, offset: float | None) -> Floats:
    """Offset soft bits come out within about ±1, so that nothing takes them for a core's levels."""
    with np.errstate(all="ignore"):
        llrs = values.astype(np.float64)
    if offset is not None:
        return (offset - llrs) / max(abs(offset), 1)
    if values.dtype.kind != "u":
        return llrs
    # Both the middle and the value below it are in use as erasures.
    middle = 2.0 ** (8 * values.dtype.itemsize - 1)
    return (middle - (llrs < middle) - llrs) / middle
