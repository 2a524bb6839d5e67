"""What is believed before the words are seen. All figures are natural logarithms.

A hypothesis pays for each choice that could have gone another way. Each figure is a choice: it is
about the logarithm of one over the number of such alternatives, and lower for what is seldom met.
`benchmarks/guard.py` and `benchmarks/identify.py` measure the error rates that result.
"""

from collections.abc import Mapping
from math import log

LOG_THRESHOLD = 7.0
"""Odds of 1,000 decide between two explanations, to match the wanted rate of false alarms."""

LOG_PRIORS: dict[str, float] = {
    # These are options of the reading, each of which is paid for if the user did not give it.
    "format": -3,
    "column": -3,
    "transpose": -3,
    "bit_order": -3,
    "byte_order": -3,
    "reverse": -3,
    "invert": -3,
    "offset": -3,
    "modulation": -3,
    "frame_bits": -3,
    "skip": -6,
    "take": -8,
    "sync": -10,
    "integers above half scale": -1,
    # These choose the code.
    "preset": -3,
    "quadratic-residue code": -4,
    "BCH code": -5,
    "Hsiao code": -6,
    "shortened": -3,
    "generator from the words": -4,
    "subcode of a code that fits": -8,
    "length not shown by the file": -3,
    "bit that no word uses": -5,
    "check bit that is 0 in a word": -log(2),
    # These change its layout.
    "bits reversed": -1,
    "parity bit moved": -1,
    "message at the other end": -1.5,
    "rotated": -5,
    "mask": -1,
    "bit of a mask or generator": -log(2),
    # These explain words without the code, or with only a part of it.
    "nearly this code": -6,
    "oversampled": -6,
}


def log_prior(assumptions: Mapping[str, float]) -> float:
    return sum(LOG_PRIORS[name] * times for name, times in assumptions.items())
