"""Recognises a signal with several samples for each symbol, which has not been demodulated."""

import numpy as np
import scipy

from .judge import Values, as_signs
from .priors import LOG_PRIORS, LOG_THRESHOLD

_MIN_TRANSITIONS = 50


def samples_per_symbol(stream: Values, n: int, per_word: float) -> float | None:
    """The sign of such a signal changes seldom. ``per_word`` is how well the words fit the code."""
    if len(stream) < 2 * n:
        return None
    signs = as_signs(stream)[: len(stream) // n * n]
    changes = signs != np.roll(signs, 1)
    rate = changes.mean()
    by_position = changes.reshape(-1, n).sum(axis=0)
    is_repeated = abs(signs.reshape(-1, n).mean(axis=0) - 0.5).mean() > 0.15
    if (
        changes.sum() < _MIN_TRANSITIONS
        or rate > 0.35
        or is_repeated
        or 2 * by_position.max() > changes.sum()
    ):
        return None
    per_bit = np.log(2) - scipy.special.entr([rate, 1 - rate]).sum()
    if len(signs) * (per_bit - max(per_word, 0) / n) + LOG_PRIORS["oversampled"] <= LOG_THRESHOLD:
        return None
    # The changes lie on the edges of symbols, so their spectrum has a line at the symbol rate.
    size = 16 * len(changes)
    spectrum = abs(np.fft.rfft(changes - rate, size))
    spectrum[: int(size * rate / 4)] = 0
    first = int((spectrum > 0.8 * spectrum.max()).argmax())
    return size / (first + int(spectrum[first : first + 16].argmax()))
