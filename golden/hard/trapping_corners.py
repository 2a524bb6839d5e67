"""For the benches of the trapping cores: when each word is trapped, and hard words."""

from math import comb

import numpy as np

from ..codes.information_sets import InformationSet
from ..codes.quadratic_residue import QRCode
from ..fields.error_patterns import as_words, random_patterns
from ..permutation.pattern_walk import UNTRAPPED, Cover
from ..permutation.schedule import Trap, positions_of
from ..support import shipped
from ..support.arguments import Bits, Integers
from .decoder import HardDecoder

_SAMPLED, _KEPT = 100_000, 8


def trapping_steps(code: QRCode, positions: Integers, trap: Trap, received: Bits) -> Integers:
    n, parent = code.cyclic_length, QRCode(code.cyclic_length + 1)
    by_position = np.zeros((len(received), n + 1), np.uint8)
    by_position[:, positions_of(code)] = code.invert(received)
    if not code.extended:
        by_position[:, n] = (by_position.sum(axis=1) + code.t) % 2
    words = by_position[:, parent.positions]
    result = HardDecoder(parent).decode(words)
    cover = Cover(positions, trap, parent.positions)
    steps = np.where(result.ok, 0, UNTRAPPED)
    for weight in range(1, code.t + 1):
        rows = np.flatnonzero(result.errors == weight)
        patterns = np.nonzero(result.codeword[rows] ^ words[rows])[1].reshape(-1, weight)
        steps[rows] = cover.first_steps(np.ascontiguousarray(patterns))
    return steps


def _as_errors(code: QRCode, patterns: Integers) -> Bits:
    """Return rows of positions as words, without those that the code does not send."""
    by_position = as_words(patterns, code.cyclic_length + 1)
    words = by_position[:, positions_of(code)]
    return words[
        words.sum(axis=1) >= by_position[:, :-1].sum(axis=1) + code.extended * by_position[:, -1]
    ]


def lane_limits(
    code: QRCode, information: InformationSet, lanes: int, rng: np.random.Generator
) -> list[Bits]:
    """For each lane, return errors that it just catches at the first step, and ones it misses."""
    checks, groups = np.array(information.checks), []
    for in_lane in ((), *((position,) for position in information.positions[: lanes - 1])):
        for weight in code.t, code.t + 1:
            others = checks[random_patterns(rng, 4 * _KEPT, len(checks), weight - len(in_lane))]
            patterns = np.hstack([others, np.tile(np.array(in_lane, np.int64), (len(others), 1))])
            groups.append(_as_errors(code, patterns))
    return [group for group in groups if len(group)]


def latest_trapped(code: QRCode, positions: Integers, trap: Trap, rng: np.random.Generator) -> Bits:
    """Return the slowest patterns of a sample, and first the very slowest for the default lanes."""
    size = code.cyclic_length + 1
    known = np.array([shipped.load("schedules")[str(size - 1)]["slowest"]])
    sample = random_patterns(rng, min(10 * comb(size, code.t), _SAMPLED), size, code.t)
    words = _as_errors(code, np.vstack([known, sample]))
    steps = trapping_steps(code, positions, trap, code.invert(words))
    return words[np.argsort(-steps, kind="stable")[:_KEPT]]
