"""Run the algebraic decoder on one pattern of every orbit of 6, 7 and 8 errors at length 89.

    python tools/run_orbits.py [THREADS]

The state is kept in build/, so an interrupted run resumes. The result goes to
golden/data/orbit_runs.json, from which `make plans` takes each sweep's limit.
"""

import json
import sys
from dataclasses import asdict, replace
from functools import partial
from math import comb
from pathlib import Path

import numpy as np
from quadres import QRCode
from quadres.golden.algebraic.locator import berlekamp_massey, chien_search
from quadres.golden.algebraic.orbit_runs import OrbitRun, steps_digest
from quadres.golden.algebraic.plan import Step, load_plan, primary_known
from quadres.golden.algebraic.syndromes import candidates, set_conjugates
from quadres.golden.fields.error_patterns import as_words, orbit_count, orbit_prefixes, orbits
from quadres.golden.fields.roots import powers_of_beta
from quadres.golden.kernels.threads import core_count, thread_pool
from quadres.golden.support.arguments import Integers
from quadres.golden.support.atomic_write import replacing
from tables import store
from tqdm import tqdm

LENGTH, WEIGHTS = 89, (6, 7, 8)
STATES = Path(__file__).parent.parent / "build"
_BATCH = 1024  # The syndromes and sweeps of so many patterns stay in the cache.


def run_orbits(
    code: QRCode, weight: int, steps: tuple[Step, ...], prefix: tuple[int, ...]
) -> OrbitRun:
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


def run_weight(weight: int, threads: int) -> dict[str, object]:
    steps = tuple(replace(step, exhaustive=False) for step in load_plan(LENGTH)[weight - 1])
    state = STATES / f"orbits-{LENGTH}-{weight}-{steps_digest(steps)}.json"
    done, counts = json.loads(state.read_text()) if state.exists() else (0, {})
    total, expected = OrbitRun(**counts), orbit_count(LENGTH, weight)
    work = partial(run_orbits, QRCode(LENGTH), weight, steps)
    bar = tqdm(desc=f"{weight} errors", total=expected, initial=total.orbits, unit=" orbits")
    with bar, thread_pool(threads) as pool:
        for piece in pool.map(work, orbit_prefixes(LENGTH, weight)[done:]):
            done, total = done + 1, total + piece
            bar.update(piece.orbits)
            if piece.orbits:
                with replacing(state) as file:
                    file.write(json.dumps([done, asdict(total)]).encode())
    if (total.orbits, total.patterns) != (expected, comb(LENGTH, weight)):
        raise SystemExit(f"Burnside's lemma gives {expected:,} orbits, but the run is {total}")
    if total.failures:
        raise SystemExit(f"these patterns defeat the plan: {total.failures}")
    return {"digest": steps_digest(steps), "run": asdict(total)}


if __name__ == "__main__":
    STATES.mkdir(exist_ok=True)
    count = int(sys.argv[1]) if sys.argv[1:] else core_count()
    store("orbit_runs", str(LENGTH), {str(v): run_weight(v, count) for v in WEIGHTS})
