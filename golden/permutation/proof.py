"""The proof that a schedule leads every pattern of up to t errors into its trap."""

from itertools import combinations
from math import comb

import numpy as np

from ..codes.quadratic_residue import LENGTHS, QRCode
from ..decoding.evidence import Evidence, Progress, Proof, ignore_progress
from ..kernels.threads import on_all_cores
from ..support.arguments import Integers
from .pattern_walk import UNTRAPPED, Cover
from .schedule import Schedule, Trap, positions_of
from .shift_proof import prove_by_record


def prove_schedule(
    code: QRCode, schedule: Schedule, steps: int, trap: Trap, sample: int, progress: Progress
) -> Proof:
    """Walk every pattern now. From length 103 that takes too long, and a recorded walk stands."""
    if code.cyclic_length in LENGTHS:
        return prove_cover(code, schedule.positions[:steps], trap, progress)
    return prove_by_record(code, schedule, trap, sample, progress)


def prove_cover(
    code: QRCode, positions: Integers, trap: Trap, progress: Progress = ignore_progress
) -> Proof:
    n, weights = code.n, range(1, code.t + 1)
    # Source n is the virtual parity bit, which the decoder of a plain code adds.
    cover = Cover(positions, trap, np.append(positions_of(code), code.cyclic_length))
    worst = 0

    def walk(task: tuple[int, tuple[int, ...]]) -> tuple[int, int, int]:
        weight, head = task
        parity = (n,) if not code.extended and (code.t - weight) % 2 else ()
        known = worst if worst < UNTRAPPED else 0
        return weight, *cover.walk(parity + head, weight - len(head), head[-1] + 1, n, known)

    tasks = [(v, head) for v in weights for head in combinations(range(n), 1 + (v > 6))]
    counts = dict.fromkeys(weights, 0)
    missed = set()
    for weight, count, latest in on_all_cores(walk, tasks):
        counts[weight] += count
        worst = max(worst, latest)
        if latest == UNTRAPPED:
            missed.add(weight)
            break
        progress(sum(counts.values()), sum(comb(n, v) for v in weights))

    evidence = tuple(
        Evidence(
            weight=v,
            method="walk",
            run=counts[v],
            covered=counts[v],
            expected=comb(n, v),
            passed=v not in missed and counts[v] == comb(n, v),
        )
        for v in weights
    )
    return Proof(evidence=evidence, steps=None if missed else worst + 1)
