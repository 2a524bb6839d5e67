"""Finds error patterns that take the algebraic decoder down its rarer branches."""

from math import comb

import numpy as np

from ..codes.cyclic import CyclicCode
from ..codes.quadratic_residue import QRCode
from ..fields.error_patterns import all_orbits, as_words, random_patterns
from ..fields.gf2 import coset, null_space
from ..fields.roots import powers_of_beta
from ..support.arguments import Bits
from .determinant import determinants
from .plan import load_plan
from .syndromes import known_syndromes

_TRIED, _KEPT = 6000, 8


def branching_patterns(code: QRCode, rng: np.random.Generator) -> list[np.ndarray]:
    """For each weight and step, return patterns on which a determinant loses its leading term.

    A linear equation then collapses and hands over to the next, and Euclid's algorithm skips a
    degree. A rare branch that none of some thousands of patterns takes is left out.
    """
    n, groups = code.cyclic_length, []
    for weight, steps in enumerate(load_plan(n), 1):
        few = comb(n, weight) <= _TRIED * n * code.field.m
        patterns = all_orbits(n, weight) if few else random_patterns(rng, _TRIED, n, weight)
        known = known_syndromes(as_words(patterns, n), code.field)
        groups.append(patterns[known[:, 1] == 0][:_KEPT])  # The first discrepancy is zero.
        if steps and steps[0].method != "sweep":
            step = steps[0]
            for sets in step.matrices:
                vanishes = determinants(known, sets, step.unknown, code.field.constants)[:, -1] == 0
                patterns, known = patterns[vanishes], known[vanishes]
                groups.append(patterns[:_KEPT])
    return [group for group in groups if len(group)]


def words_of(code: QRCode, patterns: np.ndarray) -> Bits:
    n, room = code.cyclic_length, code.cyclic_length - code.shorten
    placed, waiting = [patterns[:0]], patterns
    for scale in coset(1, n):
        for shift in range(n):
            moved = (waiting * scale + shift) % n
            fits = (moved < room).all(axis=1)
            placed, waiting = [*placed, moved[fits]], waiting[~fits]
    return as_words(np.concatenate(placed), n + 1)[:, code.positions]


def patterns_with_a_zero_syndrome(code: CyclicCode, rng: np.random.Generator) -> list[Bits]:
    """For each weight up to t + 2, return errors that void a step of Berlekamp-Massey.

    A first syndrome of zero makes the locator's length jump. Words that pass every check of the
    run, but lie outside the code, try the remaining checks.
    """
    if not code.t:
        return []
    n, run = code.cyclic_length, code.roots.run
    powers = np.append(powers_of_beta(code.field, n), 0)
    terms = [powers[np.where(code.positions < n, code.positions * i % n, n)] for i in run]
    groups = []
    for weight in range(2, min(code.t + 2, code.n) + 1):
        patterns = random_patterns(rng, _TRIED, code.n, weight)
        for term in terms[:3]:
            is_zero = np.bitwise_xor.reduce(term[patterns], axis=1) == 0
            groups.append(as_words(patterns[is_zero][:_KEPT], code.n))
    checks = np.vstack([term >> bit & 1 for term in terms for bit in range(code.field.m)])
    groups.append(null_space(checks.astype(np.uint8), range(code.n))[0][:_KEPT])
    return [group for group in groups if len(group)]
