"""This module runs a decoder on every pattern of each weight of errors, or on a sample where
those are too many."""

from collections.abc import Iterator
from math import comb

import numpy as np

from ..codes.error_patterns import as_words, every_pattern, random_patterns
from ..decoding.decoder import Decoder
from ..decoding.evidence import Evidence, Progress
from ..support.arguments import Bits

_MAX_PATTERNS = 1_000_000  # This limits the patterns of one weight.
_BATCH = 10_000


def decode_patterns(
    decoder: Decoder, t: int, sample: int, progress: Progress
) -> tuple[Evidence, ...]:
    code = decoder.code
    totals = {weight: comb(code.n, weight) for weight in range(1, t + 1)}
    sampled = [weight for weight, total in totals.items() if total > max(_MAX_PATTERNS, sample)]
    work = sum(sample if weight in sampled else total for weight, total in totals.items())
    rng = np.random.default_rng(0)
    evidence = []
    done = 0
    for weight, total in totals.items():
        batches = every_pattern(code.n, weight, _BATCH)
        if weight in sampled:
            batches = _random_batches(code.n, weight, sample, rng)
        run = wrong = 0
        for errors in batches:
            sent = code.encode(rng.integers(0, 2, (len(errors), code.k), np.uint8))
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


def _random_batches(n: int, weight: int, count: int, rng: np.random.Generator) -> Iterator[Bits]:
    for start in range(0, count, _BATCH):
        yield as_words(random_patterns(rng, min(_BATCH, count - start), n, weight), n)
