"""Demodulates four-level FSK as DMR, P25 and M17 use it: +3 is 01, +1 is 00, -1 is 10 and -3 is 11.

The first bit is the sign, and the second says whether the level is an outer one. So the second
needs the scale. A sync word shows that for its own frame; otherwise it is fitted to each block.
"""

from collections.abc import Iterable, Iterator

import numpy as np
from numpy.typing import NDArray

from ...golden.support.arguments import Bits, Floats

# These are choices. A block fixes the scale to about 1%, and is a tenth of a second of P25.
_BLOCK = 512
_ITERATIONS = 8
_MIN_SHARE = 0.03  # A block with fewer symbols at the inner or the outer levels shows no scale.


def levels_of(bits: Bits) -> Floats:
    return (1 - 2.0 * bits[::2]) * (1 + 2.0 * bits[1::2])


def bit_llrs(symbols: Floats, is_second: NDArray[np.bool_]) -> Floats:
    """Return the max-log LLR of the first or the second bit of each symbol, in proportion."""
    size = abs(symbols)
    return np.where(is_second, 2 - size, np.sign(symbols) * np.maximum(size, 2 * size - 2))


def llr_stream(pieces: Iterable[Floats]) -> Iterator[Floats]:
    """Turn symbols of unknown scale into two LLRs each."""
    previous = np.zeros(0)
    held = np.zeros(0)
    unit = None

    def converted(symbols: Floats, units: Floats) -> Floats:
        return bit_llrs((symbols / units)[..., None], np.array([False, True])).ravel()

    for piece in pieces:
        held = np.concatenate([held, piece])
        whole = len(held) // _BLOCK * _BLOCK
        if whole:
            blocks, held = held[:whole].reshape(-1, _BLOCK), held[whole:]
            units = _units(blocks, unit)
            previous, unit = blocks[-1], float(units[-1])
            yield converted(blocks, units[:, None])
    if len(held):
        yield converted(held, _units(np.concatenate([previous, held])[None], unit))


def _units(blocks: Floats, earlier: float | None) -> Floats:
    """Fit the size of the level +1 in each row. Decisions alternate with least squares."""
    sizes = abs(blocks)
    # The limit keeps clicks from upsetting the fit.
    sizes = np.minimum(sizes, 3 * np.quantile(sizes, 0.9, axis=1, keepdims=True))
    units, is_outer = sizes.mean(axis=1) / 2, sizes > 0
    for _ in range(_ITERATIONS):
        is_outer = sizes > 2 * units[:, None]
        levels = 1.0 + 2 * is_outer
        units = (sizes * levels).sum(axis=1) / (levels**2).sum(axis=1)
    for row in np.flatnonzero(abs(is_outer.mean(axis=1) - 0.5) > 0.5 - _MIN_SHARE):
        if row or earlier is not None:
            units[row] = units[row - 1] if row else earlier
        else:
            raise ValueError(
                "the first 4FSK symbols must show all four levels, so that their scale can be "
                "told; pass --sync, or --skip the preamble"
            )
    return np.where(units > 0, units, 1)
