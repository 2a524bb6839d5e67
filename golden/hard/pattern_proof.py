"""Runs a decoder on every error pattern of each weight, or on a sample if there are too many."""

from collections.abc import Iterator
from itertools import product
from math import comb

import numpy as np

from ..codes.code import Code
from ..decoding.decoder import Decoder
from ..decoding.evidence import Evidence, Progress
from ..fields.error_patterns import every_pattern
from ..fields.gf2 import MAX_LENGTH
from ..support.arguments import Integers

_MAX_PATTERNS = 1_000_000  # This limits the patterns of one weight.
_BATCH = 10_000


def decode_patterns(
    decoder: Decoder, t: int, sample: int, progress: Progress
) -> tuple[Evidence, ...]:
    code = decoder.code
    values = (1 << code.symbol_bits) - 1
    totals = {weight: comb(code.n, weight) * values**weight for weight in range(1, t + 1)}
    most = max(_MAX_PATTERNS * MAX_LENGTH // max(code.n, MAX_LENGTH), sample)
    sampled = [weight for weight, total in totals.items() if total > most]
    size = min(_BATCH, _BATCH * 1000 // code.n)
    work = sum(sample if weight in sampled else total for weight, total in totals.items())
    rng = np.random.default_rng(0)
    evidence = []
    done = 0
    for weight, total in totals.items():
        batches = _every_error(code, weight, size)
        if weight in sampled:
            batches = (
                random_errors(code, np.full(min(size, sample - start), weight), rng)
                for start in range(0, sample, size)
            )
        run = wrong = 0
        for errors in batches:
            sent = code.encode(rng.integers(0, values + 1, (len(errors), code.k), errors.dtype))
            result = decoder.decode(sent ^ errors)
            wrong += np.count_nonzero(~result.ok | (result.codeword != sent).any(axis=1))
            run += len(errors)
            progress(done + run, work)
        done += run
        method = "sample" if weight in sampled else "walk"
        passed = not wrong and run == (sample if weight in sampled else total)
        evidence.append(
            Evidence(
                weight=weight, method=method, run=run, covered=run, expected=total, passed=passed
            )
        )
    return tuple(evidence)


def _every_error(code: Code, weight: int, size: int) -> Iterator[np.ndarray]:
    for patterns in every_pattern(code.n, weight, size):
        for values in product(range(1, 1 << code.symbol_bits), repeat=weight):
            errors = patterns.astype(code.inversion.dtype)
            errors[patterns > 0] = np.tile(values, len(patterns))
            yield errors


def random_errors(code: Code, weights: Integers, rng: np.random.Generator) -> np.ndarray:
    errors = np.zeros((len(weights), code.n), code.inversion.dtype)
    missing = np.minimum(weights, code.n)
    while len(rows := np.flatnonzero(missing)):
        places = rng.integers(code.n, size=len(rows))
        missing[rows] -= errors[rows, places] == 0
        errors[rows, places] = rng.integers(1, 1 << code.symbol_bits, len(rows))
    return errors
