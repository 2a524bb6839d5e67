"""For tests of the trapping cores: each word's step, and words that are hard to trap."""

from math import comb

import numpy as np

from ..codes.error_patterns import as_words, random_patterns
from ..codes.information_sets import InformationSet
from ..codes.quadratic_residue import QRCode
from ..kernels.compiler import Array
from ..permutation.pattern_walk import UNTRAPPED, Cover
from ..permutation.schedule import Trap, places_of
from ..support import shipped
from ..support.arguments import Bits
from .decoder import HardDecoder

_SAMPLED, _KEPT = 100_000, 8


def trapping_steps(code: QRCode, places: Array, trap: Trap, received: Bits) -> Array:
    """For each word, the first row of ``places`` that traps its errors, or UNTRAPPED."""
    n, parent = code.cyclic_length, QRCode(code.cyclic_length + 1)
    by_place = np.zeros((len(received), n + 1), np.uint8)
    by_place[:, places_of(code)] = code.invert(received)
    if not code.extended:
        by_place[:, n] = (by_place.sum(axis=1) + code.t) % 2
    words = by_place[:, parent.positions]
    result = HardDecoder(parent).decode(words)
    cover = Cover(places, trap, parent.positions)
    steps = np.where(result.ok, 0, UNTRAPPED)
    for weight in range(1, code.t + 1):
        rows = np.flatnonzero(result.errors == weight)
        patterns = np.nonzero(result.codeword[rows] ^ words[rows])[1].reshape(-1, weight)
        steps[rows] = cover.first_steps(np.ascontiguousarray(patterns))
    return steps


def _as_errors(code: QRCode, patterns: Array) -> Bits:
    """Rows of places as words. A plain code makes its parity up, and shortening drops some."""
    by_place = as_words(patterns, code.cyclic_length + 1)
    words = by_place[:, places_of(code)]
    return words[
        words.sum(axis=1) >= by_place[:, :-1].sum(axis=1) + code.extended * by_place[:, -1]
    ]


def lane_limits(
    code: QRCode, information: InformationSet, lanes: int, rng: np.random.Generator
) -> list[Bits]:
    """For each lane, errors that it only just catches at the first step, and ones with one more."""
    checks, groups = np.array(information.checks), []
    for own in ((), *((place,) for place in information.places[: lanes - 1])):
        for weight in code.t, code.t + 1:
            others = checks[random_patterns(rng, 4 * _KEPT, len(checks), weight - len(own))]
            patterns = np.hstack([others, np.tile(np.array(own, np.int64), (len(others), 1))])
            groups.append(_as_errors(code, patterns))
    return [group for group in groups if len(group)]


def latest_trapped(code: QRCode, places: Array, trap: Trap, rng: np.random.Generator) -> Bits:
    """The slowest patterns of a sample, and first the very slowest for the default lanes."""
    size = code.cyclic_length + 1
    known = np.array([shipped.load("schedules")[str(size - 1)]["slowest"]])
    sample = random_patterns(rng, min(10 * comb(size, code.t), _SAMPLED), size, code.t)
    words = _as_errors(code, np.vstack([known, sample]))
    steps = trapping_steps(code, places, trap, code.invert(words))
    return words[np.argsort(-steps, kind="stable")[:_KEPT]]
