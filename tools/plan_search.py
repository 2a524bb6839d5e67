"""The search for the index sets of lowest degree, which `make plans` runs."""

from collections.abc import Iterator, Sequence
from dataclasses import replace
from itertools import islice
from math import comb

import numpy as np
from quadres.golden.algebraic.determinant import determinants, expand, exponents
from quadres.golden.algebraic.orbit_runs import recorded_run
from quadres.golden.algebraic.plan import IndexSets, Plan, Step
from quadres.golden.algebraic.syndromes import (
    candidates,
    known_syndromes,
    linear_equations,
    max_candidates,
    powers_of_beta,
    set_conjugates,
)
from quadres.golden.codes.quadratic_residue import QRCode
from quadres.golden.fields.error_patterns import (
    all_orbits,
    as_words,
    next_combination,
    random_patterns,
)
from quadres.golden.fields.gf2 import coset, coset_leaders
from quadres.golden.fields.roots import quadratic_residues
from quadres.golden.kernels.compiler import KernelArray, kernel, leaf_kernel
from quadres.golden.kernels.intrinsics import lowest_bit, popcount
from quadres.golden.support.arguments import Integers

# These limits are choices, which trade the time of the search against the length of the program.
_MAX_SWEEP = 11  # GF(2^m) with this m is the largest field whose elements can all be tried.
_ORBIT_LIMIT = 300_000  # With more orbits than this, sets are tried on a sample.
_MAX_GENERAL_DEGREE, _ENOUGH_SYMMETRIC = 64, 6
_SWEEP_WEIGHT = 100  # A term is evaluated about so many times.
_KEPT_PER_DEGREE = 3000
_SPARE_EQUATIONS = 4  # Each equation collapses on about one pattern in 2^m.
_BARRED = -(1 << 20)  # An entry that a determinant's terms cannot use has this exponent.


def primary_unknown(n: int, weight: int) -> list[int]:
    """Return the unknown syndromes from which the rest of S_1 ... S_2v follow by squaring."""
    missing = set(range(1, 2 * weight + 1)) - set(quadratic_residues(n))
    return coset_leaders(missing, n)


def search_plan(code: QRCode) -> Plan:
    """Return the plan of lowest degrees that works on every pattern tried. The search is seeded."""
    n, plan = code.cyclic_length, []
    for weight in range(1, code.t + 1):
        steps = tuple(_search_step(code, weight, unknown) for unknown in primary_unknown(n, weight))
        plan.append(with_recorded_limits(n, weight, steps))
    return tuple(plan)


def with_recorded_limits(n: int, weight: int, steps: tuple[Step, ...]) -> tuple[Step, ...]:
    """Once every orbit has been run, a sweep may stop early, and no last resort is needed."""
    run = recorded_run(n, weight, steps)
    if run is None or run.failures:
        return steps
    sweep = replace(steps[0], max_candidates=run.max_candidates)
    return sweep, *(replace(step, exhaustive=False) for step in steps[1:])


def _search_step(code: QRCode, weight: int, unknown: int) -> Step:
    n, field = code.cyclic_length, code.field
    small = field.m <= _MAX_SWEEP
    earlier = [r for r in primary_unknown(n, weight) if r < unknown]
    complete = comb(n, weight) <= _ORBIT_LIMIT * n * field.m
    rng = np.random.default_rng([n, weight])
    patterns = all_orbits(n, weight) if complete else random_patterns(rng, 50_000, n, weight)
    patterns = rng.permutation(patterns)
    syndromes = known_syndromes(as_words(patterns, n), field)
    for index in earlier:
        values = np.bitwise_xor.reduce(powers_of_beta(field, n)[patterns * index % n], axis=1)
        set_conjugates(syndromes, index, values, field.constants)

    sample = syndromes

    def failures(step: Step, batch: Integers) -> Integers:
        return batch[linear_equations(batch, step, field.constants)[:, 1] == 0]

    def nonzero() -> Iterator[IndexSets]:
        # Because S_2i = S_i², many determinants of low degree vanish for every pattern.
        known = [0, *code.residues, *(i for r in earlier for i in coset(r, n))]
        for sets in _by_rising_degree(n, weight, known, unknown):
            if determinants(syndromes[:4], sets, unknown, field.constants)[:, 1:].any():
                yield sets

    found = nonzero()
    lowest = [next(found)]
    if lowest[0].degree == 1:
        lowest += [sets for sets in islice(found, 300 if small else 20) if sets.degree == 1]
        chain: list[IndexSets] = []
        while len(syndromes):
            # Add the equation that leaves the fewest patterns collapsed, then the cheapest.
            chain.append(
                min(
                    lowest,
                    key=lambda sets: (
                        len(failures(Step(unknown, "division", (sets,)), syndromes[:2000])),
                        len(expand(n, sets, unknown).products),
                    ),
                )
            )
            lowest.remove(chain[-1])
            syndromes = failures(Step(unknown, "division", (chain[-1],)), syndromes)
        if not complete and len(chain) > 1:
            chain = _cheap_linear_equations(code, weight, unknown, earlier, sample)
        return Step(unknown, "division", tuple(chain), exhaustive=not complete)

    for second in found:
        for first in lowest[:8]:
            step = Step(unknown, "gcd", (first, second))
            if len(failures(step, syndromes[:8])) > 2:
                continue  # The two share a factor, so the second would add nothing.
            if small:
                return _as_sweep(code, weight, step, syndromes, complete)
            tried = syndromes if complete else syndromes[:5000]
            if not len(failures(step, tried)):
                cheaper = _cheaper_pairs(code, weight, step, syndromes[:4])
                return next((pair for pair in cheaper if not len(failures(pair, tried))), step)
        lowest.append(second)
    raise RuntimeError(f"no index sets for {weight} errors at length {n}")


def _cheaper_pairs(code: QRCode, weight: int, step: Step, sample: Integers) -> list[Step]:
    """Pair the first determinant with a symmetric one, if that saves a tenth of the products."""

    def products(pair: Step) -> float:
        products = sum(
            len(expand(code.cyclic_length, s, step.unknown).products) for s in pair.matrices
        )
        # Euclid's algorithm takes about this many products.
        return products + 1.5 * max(sets.degree for sets in pair.matrices) ** 2

    symmetric = _symmetric_sets(code, weight, step.unknown, sample, products(step) ** 0.5)
    pairs = sorted((replace(step, matrices=(step.matrices[0], s)) for s in symmetric), key=products)
    return [pair for pair in pairs if products(pair) < 0.9 * products(step)]


def _as_sweep(code: QRCode, weight: int, step: Step, syndromes: np.ndarray, complete: bool) -> Step:
    step = replace(step, method="sweep")
    if step.matrices[0].degree > _MAX_GENERAL_DEGREE:
        first, *others = _symmetric_sets(code, weight, step.unknown, syndromes[:4])
        pairs = (replace(step, matrices=(first, second)) for second in others)
        # If all are conjugates, they have the same roots, and a second adds nothing.
        useful = (p for p in pairs if len(candidates(syndromes[:100], p, code.field)[0]) < 110)
        step = next(useful, replace(step, matrices=(first,)))
    if not complete:
        return step
    return replace(step, max_candidates=max_candidates(syndromes, step, code.field))


def _cheap_linear_equations(
    code: QRCode, weight: int, unknown: int, earlier: list[int], sample: np.ndarray
) -> list[IndexSets]:
    """Return so many equations that hardly any orbit collapses all. No sample can show that."""
    chain: list[IndexSets] = []
    taken = np.zeros(len(sample), np.bool_)
    for sets in _symmetric_sets(code, weight, unknown, sample[:4], 1, earlier):
        collapses = determinants(sample, sets, unknown, code.field.constants)[:, 1] == 0
        # Two equations that collapse on the same pattern of the sample are not independent.
        if sets.degree == 1 and not (collapses & taken).any():
            chain.append(sets)
            taken |= collapses
        if len(chain) == _SPARE_EQUATIONS:
            break
    return chain


def _symmetric_sets(
    code: QRCode,
    weight: int,
    unknown: int,
    sample: Integers,
    max_power: float = np.inf,
    earlier: Sequence[int] = (),
) -> list[IndexSets]:
    """Return sets with I = J, the cheapest first. They need a tenth of the products."""
    n, found = code.cyclic_length, {}
    usable = {0, *code.residues, *(i for index in earlier for i in coset(index, n))}

    def extended(chosen: tuple[int, ...], pool: list[int]) -> Iterator[tuple[int, ...]]:
        if len(chosen) > weight:
            yield chosen
            return
        for at, i in enumerate(pool[: len(pool) + len(chosen) - weight]):
            yield from extended((*chosen, i), [j for j in pool[at + 1 :] if (i + j) % n in usable])

    for index in (i for i, power in exponents(n, unknown).items() if power <= max_power):
        usable.add(index)
        for indices in extended((), sorted(usable - {0})):
            expansion = expand(n, IndexSets(indices, indices, 0), unknown)
            sets = IndexSets(indices, indices, max(expansion.coefficients, default=0))
            if determinants(sample, sets, unknown, code.field.constants)[:, 1:].any():
                found[sets] = len(expansion.products) + _SWEEP_WEIGHT * len(expansion.coefficients)
        if len(found) >= _ENOUGH_SYMMETRIC:
            break
    return sorted(found, key=found.__getitem__)


def _by_rising_degree(n: int, weight: int, known: list[int], unknown: int) -> Iterator[IndexSets]:
    size = weight + 1
    powers = np.full(n, -1)
    powers[known] = 0
    if weight % 2 == 0:
        powers[0] = _BARRED  # S_0 could be an entry, but it is 0 here, which removes its terms.
    for index, power in exponents(n, unknown).items():
        # With entries up to x^power allowed, list the degrees from there to twice that.
        powers[index] = power
        usable = powers[np.add.outer(np.arange(n), np.arange(n)) % n] != -1
        packed = np.packbits(np.pad(usable, ((0, 0), (0, 128 - n))), axis=1, bitorder="little")
        found = np.zeros((power, _KEPT_PER_DEGREE, 2, size), np.uint8)
        counts = _enumerate(packed.view(np.int64), powers, found)
        for extra, count in enumerate(counts.tolist()):
            for rows, columns in found[extra, :count].tolist():
                yield IndexSets(tuple(rows), tuple(columns), power + extra)


@kernel
def _enumerate(usable: KernelArray, powers: KernelArray, found: KernelArray) -> KernelArray:
    n = len(powers)
    lowest = len(found)
    room = found.shape[1]
    size = found.shape[3]
    counts = np.zeros(lowest, np.int64)
    rows, columns = np.zeros(size, np.int64), np.zeros(size, np.int64)
    shared, pool = np.zeros((size, 2), np.int64), np.zeros(n, np.int64)
    best = np.zeros(1 << size, np.int64)
    # Shifting I up and J down changes nothing, so I holds 0, followed by its smallest gap.
    shared[0, 0], shared[0, 1] = usable[0, 0], usable[0, 1]
    depth = 1
    while depth and (lowest > 1 or counts[0] < room):
        rows[depth] += 1
        if rows[depth] + (size - depth) * rows[1] > n:
            depth -= 1
            continue
        for half in range(2):
            shared[depth, half] = shared[depth - 1, half] & usable[rows[depth], half]
        available = popcount(shared[depth, 0]) + popcount(shared[depth, 1])
        if available < size:
            continue
        if depth < size - 1:
            depth += 1
            rows[depth] = rows[depth - 1] + rows[1] - 1
            continue
        filled = 0
        for half in range(2):
            bits = shared[depth, half]
            while bits:
                pool[filled] = 64 * half + lowest_bit(bits)
                filled, bits = filled + 1, bits & (bits - 1)
        chosen, taken = np.arange(size), 0
        while taken < 20:  # Only a few are kept for each I, so that the sets vary.
            for j in range(size):
                columns[j] = pool[chosen[j]]
            extra = _degree(rows, columns, powers, best) - lowest
            if 0 <= extra < lowest and counts[extra] < room:
                for j in range(size):
                    found[extra, counts[extra], 0, j] = rows[j]
                    found[extra, counts[extra], 1, j] = columns[j]
                counts[extra] += 1
                if lowest == 1:
                    taken += 1
            if not next_combination(chosen, available):
                break
    return counts


@leaf_kernel
def _degree(rows: KernelArray, columns: KernelArray, powers: KernelArray, best: KernelArray) -> int:
    n = len(powers)
    for subset in range(1, len(best)):
        row = rows[popcount(subset) - 1]
        top = _BARRED
        bits = subset
        while bits:
            j = lowest_bit(bits)
            index = row + columns[j]
            top = max(top, best[subset ^ 1 << j] + powers[index - n * (index >= n)])
            bits &= bits - 1
        best[subset] = top
    return best[-1]
