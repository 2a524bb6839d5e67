"""This module runs one weight's steps on one pattern of every orbit, where the orbits are millions.

Only the steps for the true weight need running. Those for a smaller weight can lose nothing, since
a correction is accepted only if it gives a codeword. The result ships with a digest of the index
sets, and holds for no others. `tools/run_orbits.py` produces it.
"""

import hashlib
from collections.abc import Iterable
from dataclasses import dataclass, replace

import numpy as np

from ..codes.quadratic_residue import QRCode
from ..fields.error_patterns import as_words, orbits
from ..fields.roots import powers_of_beta
from ..support import shipped
from ..support.arguments import Integers
from .locator import berlekamp_massey, chien_search
from .plan import Step, primary_known
from .syndromes import candidates, set_conjugates

_BATCH = 1024  # The syndromes and sweeps of so many patterns stay in the cache.


@dataclass(frozen=True)
class OrbitRun:
    """A run holds the counts of some orbits. The counts of disjoint runs add."""

    orbits: int = 0
    patterns: int = 0
    max_candidates: int = 0
    """``max_candidates`` is the largest number of values that the first step leaves for its
    unknown."""
    failures: tuple[tuple[int, ...], ...] = ()
    """``failures`` holds the patterns that were not corrected."""

    def __add__(self, other: "OrbitRun") -> "OrbitRun":
        return OrbitRun(
            self.orbits + other.orbits,
            self.patterns + other.patterns,
            max(self.max_candidates, other.max_candidates),
            (*self.failures, *other.failures),
        )


def steps_digest(steps: Iterable[Step]) -> str:
    listed = [(step.unknown, step.method, [(s.I, s.J) for s in step.matrices]) for step in steps]
    return hashlib.sha256(repr(listed).encode()).hexdigest()[:16]


def recorded_run(n: int, weight: int, steps: tuple[Step, ...]) -> OrbitRun | None:
    """Return the shipped run of all orbits, if it is of these very index sets."""
    entry = shipped.load("orbit_runs").get(str(n), {}).get(str(weight))
    return OrbitRun(**entry["run"]) if entry and entry["digest"] == steps_digest(steps) else None


def run_orbits(
    code: QRCode, weight: int, steps: tuple[Step, ...], prefix: tuple[int, ...]
) -> OrbitRun:
    """Run the orbits whose representatives begin with ``prefix``, and return their counts."""
    patterns, sizes = orbits(code.cyclic_length, weight, prefix)
    total = OrbitRun(len(patterns), int(sizes.sum()))
    for start in range(0, len(patterns), _BATCH):
        total += run_patterns(code, steps, patterns[start : start + _BATCH])
    return total


def run_patterns(code: QRCode, steps: tuple[Step, ...], patterns: Integers) -> OrbitRun:
    """Follow the true value among each step's candidates, as far as the error positions."""
    n, field, (count, weight) = code.cyclic_length, code.field, patterns.shape
    powers = powers_of_beta(field, n)

    def true_syndromes(index: int) -> Integers:
        return np.bitwise_xor.reduce(powers[np.arange(n) * index % n][patterns], axis=1)

    syndromes = np.zeros((count, n), np.int64)
    for index in primary_known(n):
        set_conjugates(syndromes, index, true_syndromes(index), field.constants)
    corrected, max_counts = np.ones(count, np.bool_), []
    for step in steps:
        truth = true_syndromes(step.unknown)
        rows, values = candidates(syndromes, replace(step, max_candidates=None), field)
        max_counts.append(int(np.bincount(rows, minlength=1).max()))
        corrected &= np.bincount(rows[values == truth[rows]], minlength=count) > 0
        set_conjugates(syndromes, step.unknown, truth, field.constants)
    locators, lengths, _ = berlekamp_massey(syndromes, weight, code.t, field.constants)
    roots = chien_search(locators, powers, field.constants)
    corrected &= (lengths == weight) & (roots == as_words(patterns, n)).all(axis=1)
    failures = tuple(map(tuple, patterns[~corrected].tolist()))
    return OrbitRun(max_candidates=max_counts[0], failures=failures)
