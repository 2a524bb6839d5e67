"""The proof that the algebraic decoder corrects every pattern of up to t errors."""

from math import comb

import numpy as np

from ..codes.quadratic_residue import QRCode
from ..decoding.evidence import Evidence, Progress, Proof, ignore_progress
from ..fields.error_patterns import as_words, orbit_count, orbit_prefixes, orbits, random_patterns
from ..kernels.threads import on_all_cores
from ..support.arguments import Integers
from .decoder import AlgebraicDecoder
from .orbit_runs import recorded_run
from .plan import Step
from .syndromes import known_syndromes, max_candidates

_ORBIT_LIMIT = 5_000_000  # More orbits than this would take an hour, since each needs sweeps.
_SAMPLE_BATCH = 250


def prove_algebraic(code: QRCode, sample: int, progress: Progress = ignore_progress) -> Proof:
    """Run one pattern of each orbit. Where those are too many, sample and cite the record."""
    n = code.cyclic_length
    decoder = AlgebraicDecoder(QRCode(n, generator=code.generator))
    weights = range(1, code.t + 1)
    sampled = [v for v in weights if comb(n, v) > _ORBIT_LIMIT * n * code.field.m]

    def check(task: tuple[int, tuple[int, ...]]) -> tuple[int, Integers]:
        weight, piece = task
        if weight in sampled:
            rng = np.random.default_rng([n, weight, *piece])
            patterns = random_patterns(rng, min(_SAMPLE_BATCH, sample - piece[0]), n, weight)
            sizes = np.ones(len(patterns), np.int64)
        else:
            patterns, sizes = orbits(n, weight, piece)
        result = decoder.decode(as_words(patterns, n)[:, ::-1])
        wrong = ~result.ok | result.codeword.any(axis=1)
        # Which candidates come first differs within an orbit, but their number does not.
        for step in decoder.plan[weight - 1][:1]:
            if step.max_candidates:
                known = known_syndromes(as_words(patterns, n), code.field)
                wrong |= max_candidates(known, step, code.field) > step.max_candidates
        return weight, np.array([len(patterns), sizes.sum(), wrong.sum()])

    batches = [(start,) for start in range(0, sample, _SAMPLE_BATCH)]
    tasks = [(v, p) for v in weights for p in (batches if v in sampled else orbit_prefixes(n, v))]
    goals = {v: sample if v in sampled else comb(n, v) for v in weights}
    # A sampled pattern costs as much as a whole orbit, so the progress counts it as one.
    scales = {v: n * code.field.m if v in sampled else 1 for v in weights}
    tally = {v: np.zeros(3, np.int64) for v in weights}
    for weight, counts in on_all_cores(check, tasks):
        tally[weight] += counts
        done = sum(int(tally[v][1]) * scales[v] for v in weights)
        progress(done, sum(goals[v] * scales[v] for v in weights))

    evidence, notes = [], []
    for weight in weights:
        run, covered, wrong = tally[weight].tolist()
        passed = not wrong and covered == goals[weight]
        method = "orbits"
        if weight in sampled:
            steps = decoder.plan[weight - 1]
            record = recorded_run(n, weight, steps)
            if record is None:
                method = "sample"
                passed = passed and all(map(_cannot_miss, steps))
            else:
                run, covered = record.orbits, record.patterns
                passed &= (run, covered) == (orbit_count(n, weight), comb(n, weight))
                passed &= not record.failures
                for step in steps[:1]:
                    passed &= record.max_candidates <= (step.max_candidates or 1 << code.field.m)
                notes.append(
                    f"The orbits of {weight} errors take too long to run here. Their row is the "
                    "project's recorded run, whose digest is that of these index sets, and whose "
                    f"count agrees with Burnside's lemma. {sample:,} random patterns were run now."
                )
        evidence.append(
            Evidence(
                weight=weight,
                method=method,
                run=run,
                covered=covered,
                expected=comb(n, weight),
                passed=passed,
            )
        )
    if code != decoder.code:
        notes.append(f"{code.name} is decoded through the cyclic code {decoder.code}, shown here.")
    return Proof(evidence=tuple(evidence), notes=tuple(notes))


def _cannot_miss(step: Step) -> bool:
    return (step.method == "sweep" and not step.max_candidates) or step.exhaustive
