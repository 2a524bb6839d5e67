"""How noisy a channel is, as users write it: Eb/N0 in dB or a chance p, alone or as a range."""

from collections.abc import Callable, Iterable
from itertools import islice

import numpy as np
from numpy.typing import ArrayLike

from ..support.arguments import Floats, shown

MIN_DB, MAX_DB = -30.0, 40.0
MIN_PROBABILITY = 1e-15
MAX_POINTS = 1000

Levels = float | str | Iterable[float]


def within(name: str, given: ArrayLike, low: float, high: float) -> Floats:
    try:
        values = np.asarray(given, dtype=float)
    except (TypeError, ValueError):
        raise TypeError(f"{name} must be numbers, not {shown(given)}") from None
    if (wrong := values[~((values >= low) & (values <= high))]).size:
        raise ValueError(f"{name} must be from {low:g} to {high:g}, not {wrong[0]:g}")
    return values


def as_decibels(ebn0_db: ArrayLike) -> Floats:
    return within("ebn0_db", ebn0_db, MIN_DB, MAX_DB)


def rounded(name: str, level: float) -> float:
    return float(f"{level:.9g}") if name == "p" else round(level, 6) + 0.0


def as_levels(name: str, given: Levels, check: Callable[[ArrayLike], Floats]) -> list[float]:
    """Parse a number, numbers, or text: '4', '1,2,3', 'start:stop:step' with the stop included."""
    if isinstance(given, str):
        given = (level for part in given.split(",") for level in _range(name, part, check))
    listed = list(islice(given, MAX_POINTS + 1)) if np.iterable(given) else [given]
    if not 1 <= len(listed) <= MAX_POINTS:
        count = "more" if listed else "none"
        raise ValueError(
            f"{name} must have at least 1 and at most {MAX_POINTS} points, not {count}"
        )
    levels = check(listed).ravel().tolist()
    return list(dict.fromkeys(rounded(name, level) for level in levels))


def _range(name: str, text: str, check: Callable[[ArrayLike], Floats]) -> Iterable[float]:
    forms = "0.01, 0.01,0.02 or 0.01:0.1:0.01" if name == "p" else "4, 1,2,3 or 1:5:0.5"
    try:
        numbers = [float(number) for number in text.split(":")]
    except ValueError:
        numbers = []
    if len(numbers) not in ((1, 3) if name == "p" else (1, 2, 3)):
        raise ValueError(f"{name} must look like {forms}, not {shown(text)}")
    start, stop = check(numbers[:2])[[0, -1]].tolist()
    step = numbers[2] if len(numbers) == 3 else 1.0
    as_in_matlab = len(numbers) == 3 and 0 < stop < step and start < step
    hint = (
        f"; for MATLAB's start:step:stop, write {start:g}:{step:g}:{stop:g}" if as_in_matlab else ""
    )
    if not (0 < step < np.inf and start <= stop) or as_in_matlab:
        raise ValueError(
            f"{name} must be start:stop:step, going up in steps, not {shown(text)}{hint}"
        )
    count = int(min((stop - start) / step + 1e-9, MAX_POINTS)) + 1
    return (min(start + i * step, stop) for i in range(count))
