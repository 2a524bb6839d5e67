from dataclasses import replace
from functools import reduce
from itertools import combinations, permutations
from math import comb
from operator import xor

import numpy as np
import pytest
from helpers import (
    PAPERS_GENERATOR_73,
    ZERO_POLYNOMIAL_PATTERNS,
    recorded,
    with_errors,
    word_with_errors_at,
)
from plan_search import search_plan
from quadres.golden import LENGTHS, AlgebraicDecoder, Field, QRCode, algorithm_1, newton_locator
from quadres.golden.algebraic.determinant import determinants, exponents
from quadres.golden.algebraic.index_search import has_lone_monic_term, monomials_of
from quadres.golden.algebraic.orbit_runs import recorded_run
from quadres.golden.algebraic.plan import IndexSets, load_plan
from quadres.golden.algebraic.proof import prove_algebraic
from quadres.golden.algebraic.syndromes import candidates, known_syndromes
from quadres.golden.fields.error_patterns import all_orbits, as_words, orbit_count, random_patterns
from run_orbits import run_orbits, run_patterns

pytestmark = pytest.mark.quick

PAPERS_SETS = IndexSets((0, 1, 3, 4, 72), (0, 2, 72, 71, 70), 1)


def true_syndromes(field, n, positions):
    return [reduce(xor, (field.beta(i * p % n) for p in positions)) for i in range(n)]


@pytest.mark.parametrize("n", LENGTHS)
def test_corrects_a_thousand_words_of_full_weight(n, rng):
    code = QRCode(n)
    sent, received = with_errors(code, 1000, code.t, rng)
    result = AlgebraicDecoder(code).decode(received)
    assert np.array_equal(result.codeword, sent)
    assert (result.errors == code.t).all()


@pytest.mark.parametrize("n", LENGTHS)
def test_trace_holds_the_true_values_and_newton_agrees(n, rng):
    code = QRCode(n)
    field = code.field
    for weight in range(1, code.t + 1):
        positions = sorted(rng.permutation(n)[:weight].tolist())
        trace = AlgebraicDecoder(code).trace(word_with_errors_at(code, positions))
        s, final = true_syndromes(field, n, positions), trace.attempts[-1]
        assert trace.known == {i: s[i] for i in code.residues}
        assert final.accepted
        assert not any(attempt.accepted for attempt in trace.attempts[:-1])
        assert final.syndromes == tuple(s[1 : 2 * weight + 1])
        assert list(final.roots) == positions
        assert final.discrepancies[0] == s[1]
        assert not any(final.discrepancies[1::2])
        assert final.unknown == {index: s[index] for index in final.unknown}
        scaled = [
            field.multiply(c, final.locator[0]) for c in newton_locator(final.syndromes, field)
        ]
        assert list(final.locator) == scaled + [0] * (code.t - weight)


def test_newton_reports_a_singular_system():
    field = QRCode(47).field
    assert newton_locator(true_syndromes(field, 47, [5])[1:9], field) is None


@pytest.mark.parametrize(("n", "weight"), [(17, 2), (47, 5), (71, 5), (73, 5)])
def test_expansion_is_the_determinant_by_its_definition(n, weight, rng):
    field, step = QRCode(n).field, load_plan(n)[weight - 1][0]
    sets, x = step.matrices[0], 77
    known = known_syndromes(rng.integers(0, 2, (1, n)), field)
    s, value = [weight % 2, *known[0, 1:].tolist()], x
    for index in exponents(n, step.unknown):
        s[index], value = value, field.multiply(value, value)
    terms = (
        reduce(field.multiply, [s[(i + j) % n] for i, j in zip(sets.I, order, strict=True)])
        for order in permutations(sets.J)
    )
    polynomial = determinants(known, sets, step.unknown, field.constants)[0].tolist()
    assert reduce(lambda total, c: field.multiply(total, x) ^ c, polynomial[::-1]) == reduce(
        xor, terms
    )


@pytest.mark.parametrize(("n", "weight"), [(73, 5), (73, 6), (89, 7), (89, 8)])
def test_the_sweep_finds_the_roots_of_the_polynomial(n, weight, rng):
    field, step = QRCode(n).field, load_plan(n)[weight - 1][0]
    step = replace(step, matrices=step.matrices[:1], max_candidates=None)
    known = known_syndromes(as_words(random_patterns(rng, 12, n, weight), n), field)
    polynomials = determinants(known, step.matrices[0], step.unknown, field.constants)
    log, exp = (table.astype(int) for table in field.log_tables)
    values = np.zeros((12, len(log)), int)
    for coefficients in polynomials.T[::-1]:  # Horner's rule, at every element
        values = exp[log[values] + log] ^ coefficients[:, None]
    assert np.array_equal(np.nonzero(values == 0), candidates(known, step, field))
    assert (values == 0).any(axis=1).all()


@pytest.mark.parametrize(("weight", "orbits"), [(6, 593_572), (7, 7_038_068), (8, 72_140_197)])
def test_the_recorded_run_at_length_89_is_of_this_plan(weight, orbits):
    steps = load_plan(89)[weight - 1]
    run = recorded_run(89, weight, steps)
    assert (run.orbits, run.patterns) == (orbit_count(89, weight), comb(89, weight))
    assert run.orbits == orbits
    assert not run.failures
    assert steps[0].max_candidates == run.max_candidates
    piece = run_orbits(QRCode(89), weight, steps, (0, 1, 30, 45)[: 3 + (weight > 6)])
    assert piece.orbits > 50
    assert not piece.failures
    other = replace(steps[-1], matrices=steps[-1].matrices[1:])
    assert recorded_run(89, weight, (*steps[:-1], other)) is None


def test_a_run_finds_the_patterns_that_defeat_a_lone_equation(rng):
    code, (sweep, division) = QRCode(89), load_plan(89)[7]
    lone = sweep, replace(division, matrices=division.matrices[:1])
    failures = np.array(run_patterns(code, lone, random_patterns(rng, 10_000, 89, 8)).failures)
    assert 0 < len(failures) < 30
    assert not AlgebraicDecoder(code).decode(as_words(failures, 89)[:, ::-1]).codeword.any()


@pytest.mark.parametrize("positions", ZERO_POLYNOMIAL_PATTERNS)
def test_the_papers_zero_polynomials(positions):
    papers_field = Field(0b1000010001)  # x^9 + x^4 + 1, where β is α^7
    s = true_syndromes(papers_field, 511, [7 * p for p in positions])[:73]
    assert not determinants(np.array([s]), PAPERS_SETS, 5, papers_field.constants).any()
    code = QRCode(73, generator=PAPERS_GENERATOR_73)
    # Our β can be any other root of that generator, which multiplies the positions by a residue.
    words = [word_with_errors_at(code, [q * p % 73 for p in positions]) for q in code.residues]
    result = AlgebraicDecoder(code).decode(words)
    assert not result.codeword.any()
    assert (result.errors == 4).all()


def test_step_6_refuses_the_papers_failing_sets():
    assert not has_lone_monic_term(monomials_of(73, PAPERS_SETS.I, PAPERS_SETS.J, exponents(73, 5)))


@pytest.mark.parametrize(("n", "weight", "unknown"), [(17, 2, 3), (31, 3, 3), (73, 3, 5)])
def test_algorithm_1_never_gives_the_zero_polynomial(n, weight, unknown):
    code = QRCode(n)
    known = known_syndromes(as_words(all_orbits(n, weight), n), code.field)
    polynomials = determinants(known, algorithm_1(code, weight), unknown, code.field.constants)
    assert (polynomials[:, 1:] == 1).all(axis=0).any()


def test_plans_match_the_prototypes_degrees():
    compared = 0
    for bar in recorded("index_set_degrees"):
        for step in load_plan(bar["n"])[bar["v"] - 1]:
            if step.unknown == bar["unknown"] and any(s.I == s.J for s in step.matrices):
                compared += 1  # chosen for its few products, not for its degree
            elif step.unknown == bar["unknown"]:
                # A sweep needs one determinant; its second only weeds out false candidates.
                needed = 2 if step.method == "gcd" else 1
                degrees = [sets.degree for sets in step.matrices[:needed]]
                assert all(np.less_equal(degrees, bar["degrees"][:needed])), bar
                compared += 1
    assert compared == sum(len(steps) for n in LENGTHS for steps in load_plan(n))


@pytest.mark.parametrize(
    "n", [n if n < 73 else pytest.param(n, marks=pytest.mark.records) for n in LENGTHS]
)
def test_the_search_gives_the_shipped_plan(n):
    assert search_plan(QRCode(n)) == load_plan(n)


@pytest.mark.parametrize(("n", "weight"), [(17, 4), (31, 3), (23, 4)])
def test_orbits_partition_the_patterns(n, weight):
    doublings = {pow(2, j, n) for j in range(n)}
    orbits = [
        {frozenset((a * p + b) % n for p in pattern) for a in doublings for b in range(n)}
        for pattern in all_orbits(n, weight).tolist()
    ]
    assert sum(map(len, orbits)) == comb(n, weight)
    assert len(orbits) == orbit_count(n, weight)
    assert set().union(*orbits) == set(map(frozenset, combinations(range(n), weight)))


@pytest.mark.parametrize(
    "n", [n if n < 73 else pytest.param(n, marks=pytest.mark.records) for n in LENGTHS]
)
def test_proof_by_orbits(n):
    proof = prove_algebraic(QRCode(n), sample=100_000)
    assert proof.passed
    for row in proof.evidence:
        assert (row.method, row.covered) == ("orbits", comb(n, row.weight))
        assert row.run == orbit_count(n, row.weight)


def test_proof_fails_on_a_broken_plan(monkeypatch):
    *good, (step,) = load_plan(47)
    broken = (*good, (replace(step, matrices=step.matrices[:1] * 2),))
    monkeypatch.setattr("quadres.golden.algebraic.cyclic_steps.load_plan", lambda n: broken)
    assert [row.passed for row in prove_algebraic(QRCode(47), 1).evidence] == [True] * 4 + [False]


def test_proof_fails_if_a_sweep_may_stop_too_early(monkeypatch):
    *good, (step,) = load_plan(31)
    swept = replace(step, method="sweep", max_candidates=1)
    weak = replace(swept, matrices=(IndexSets((0, 1, 2, 7), (0, 18, 7, 1), 1),))
    for last, passes in (swept, True), (weak, False):
        plan = (*good, (last,))
        monkeypatch.setattr("quadres.golden.algebraic.cyclic_steps.load_plan", lambda n, p=plan: p)
        assert prove_algebraic(QRCode(31), 1).passed == passes
