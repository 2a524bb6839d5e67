"""BPSK over additive white Gaussian noise. Eb/N0 is in dB, and uses the rate k/n."""

import numpy as np
import scipy
from numpy.typing import ArrayLike, NDArray

from ..codes.linear import LinearCode
from ..codes.quadratic_residue import as_code
from ..support.arguments import shown

LOWEST_DB, HIGHEST_DB = -30.0, 40.0
MOST_POINTS = 1000

Floats = NDArray[np.float64]


def as_decibels(ebn0_db: ArrayLike) -> Floats:
    try:
        values = np.asarray(ebn0_db, dtype=float)
    except (TypeError, ValueError):
        raise TypeError(f"ebn0_db must be numbers, not {shown(ebn0_db)}") from None
    if (wrong := values[~((values >= LOWEST_DB) & (values <= HIGHEST_DB))]).size:
        raise ValueError(f"ebn0_db must be from {LOWEST_DB:g} to {HIGHEST_DB:g}, not {wrong[0]:g}")
    return values


def parse_range(text: str) -> list[float]:
    """'4', '1,2,3', 'start:stop:step' with the stop included, or several of these with commas."""
    points: list[float] = []
    for part in text.split(","):
        try:
            numbers = [float(number) for number in part.split(":")]
        except ValueError:
            numbers = []
        if len(numbers) not in (1, 2, 3):
            raise ValueError(f"ebn0 must look like 4, 1,2,3 or 1:5:0.5, not {shown(text)}")
        start, stop = as_decibels(numbers[:2])[[0, -1]].tolist()
        step = numbers[2] if len(numbers) == 3 else 1.0
        if not (0 < step < np.inf and start <= stop):
            raise ValueError(
                f"ebn0 must be start:stop:step with start <= stop and step > 0, not {shown(part)}"
            )
        steps = (stop - start) / step + 1e-9
        if len(points) + steps >= MOST_POINTS:
            raise ValueError(f"ebn0 must have at most {MOST_POINTS} points, not {shown(text)}")
        points += [round(start + i * step, 6) + 0.0 for i in range(int(steps) + 1)]
    return list(dict.fromkeys(points))


def noise_sigma(code: LinearCode, ebn0_db: ArrayLike) -> Floats:
    """The noise's standard deviation, for symbols of ±1."""
    code = as_code(code)
    return (2 * code.k / code.n * 10 ** (as_decibels(ebn0_db) / 10)) ** -0.5


def raw_ber(code: LinearCode, ebn0_db: ArrayLike) -> Floats:
    """The chance that a hard decision is wrong, Q(1/σ)."""
    return scipy.special.ndtr(-1 / noise_sigma(code, ebn0_db))
