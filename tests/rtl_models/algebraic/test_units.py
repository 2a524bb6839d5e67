# amaranth: UnusedElaboratable=no
"""Each unit alone, against the reference's trace."""

from dataclasses import replace
from unittest.mock import patch

import numpy as np
import pytest
from hardware import simulate, through
from helpers import PAPERS_GENERATOR_73, ZERO_POLYNOMIAL_PATTERNS, with_errors, word_with_errors_at
from quadres.golden import LENGTHS, AlgebraicDecoder, QRCode, to_int
from quadres.golden.algebraic.determinant import determinants
from quadres.golden.algebraic.plan import IndexSets, Step, load_plan, primary_known
from quadres.golden.algebraic.syndromes import known_syndromes
from quadres.golden.fields.error_patterns import all_orbits, as_words
from quadres.rtl_models import (
    AlgebraicCore,
    BerlekampMassey,
    ChienSearch,
    MultiplyAccumulate,
    SyndromeUnit,
    UnknownSyndromeUnit,
)


def traces(code, weights, rng):
    words = [with_errors(code, 1, weight, rng)[1][0] for weight in weights]
    return [AlgebraicDecoder(code).trace(word) for word in words]


def check_unknown_syndromes(code, trace, plan=None):
    expected = [(a.weight, value) for a in trace.attempts for value in a.syndromes]
    if not any(attempt.accepted for attempt in trace.attempts):
        expected.append((0, 0))
    known = [trace.known[i] for i in primary_known(code.n)]
    beats = through(UnknownSyndromeUnit(code, plan=plan), [known], len(expected))
    assert [(beat.weight, beat.value) for beat in beats] == expected


@pytest.mark.parametrize("n", [7, 23, 97])
def test_multiplier(n, rng):
    field = QRCode(n).field
    unit, sums = MultiplyAccumulate(field), [0]

    async def testbench(ctx):
        for clock, (a, b) in enumerate(rng.integers(1 << field.m, size=(40, 2)).tolist()):
            ctx.set(unit.a, a)
            ctx.set(unit.b, b)
            ctx.set(unit.keep, clock % 3 > 0)
            sums.append(field.multiply(a, b) ^ sums[-1] * (clock % 3 > 0))
            await ctx.tick()
            assert clock < unit.LATENCY or ctx.get(unit.total) == sums[-unit.LATENCY]

    simulate(unit, testbench)


@pytest.mark.parametrize("n", LENGTHS)
def test_syndromes(n, rng):
    code = QRCode(n)
    unit = SyndromeUnit(code)

    async def testbench(ctx):
        for weight in 0, 1, code.t:
            word = with_errors(code, 1, weight, rng)[1][0]
            ctx.set(unit.word, to_int(word))
            await ctx.tick()
            known = AlgebraicDecoder(code).trace(word).known
            assert list(ctx.get(unit.syndromes)) == [known[i] for i in primary_known(n)]

    simulate(unit, testbench)


@pytest.mark.parametrize(
    ("n", "weights"),
    [
        *((7, [1, 2]), (17, range(1, 5)), (23, range(1, 6)), (31, range(1, 7))),
        *((41, [4, 5]), (47, [5, 6]), (71, [5]), (73, [6]), (79, [6]), (89, [5]), (97, [6])),
        *(pytest.param(n, [t], marks=pytest.mark.long) for n, t in ((79, 7), (89, 8), (97, 7))),
    ],
)
def test_unknown_syndromes(n, weights, rng):
    for trace in traces(QRCode(n), weights, rng):
        check_unknown_syndromes(QRCode(n), trace)


@pytest.mark.parametrize("positions", ZERO_POLYNOMIAL_PATTERNS)
def test_unknown_syndromes_of_the_papers_zero_polynomial_patterns(positions):
    code = QRCode(73, generator=PAPERS_GENERATOR_73)
    trace = AlgebraicDecoder(code).trace(word_with_errors_at(code, positions))
    assert trace.attempts[-1].roots == positions
    check_unknown_syndromes(code, trace)


def collapsing(code, weight, sets, unknown):
    words = as_words(all_orbits(code.n, weight), code.n)
    known = known_syndromes(words, code.field)
    vanishes = ~determinants(known, sets, unknown, code.field.constants).any(axis=1)
    assert vanishes.any()
    return words[vanishes][0][::-1]


def test_an_equation_that_collapses_hands_over_to_the_next():
    code, (step,) = QRCode(89), load_plan(89)[4]
    trace = AlgebraicDecoder(code).trace(collapsing(code, 5, step.matrices[0], step.unknown))
    assert trace.attempts[-1].accepted
    check_unknown_syndromes(code, trace)


def with_plan(code, plan):
    with patch("quadres.golden.algebraic.cyclic_steps.load_plan", return_value=plan):
        return AlgebraicDecoder(code)


@pytest.mark.parametrize("exhaustive", [True, False])
def test_when_every_equation_collapses(exhaustive):
    # No shipped plan needs this, since all their orbits have been run. A weaker one stands in.
    code, weak = QRCode(31), IndexSets((0, 1, 2, 7), (0, 18, 7, 1), 1)
    decoder = with_plan(code, (*load_plan(31)[:2], (Step(3, "division", (weak,), exhaustive),)))
    trace = decoder.trace(collapsing(code, 3, weak, 3))
    assert trace.attempts[-1].accepted == exhaustive
    check_unknown_syndromes(code, trace, decoder.plan)


def test_a_gcd_that_is_not_linear_gives_no_attempt(rng):
    code, (*lower, (step,)) = QRCode(47), load_plan(47)
    decoder = with_plan(code, (*lower, (replace(step, matrices=step.matrices[:1] * 2),)))
    trace = decoder.trace(with_errors(code, 1, 5, rng)[1][0])
    assert trace.attempts[-1].weight == 4
    check_unknown_syndromes(code, trace, decoder.plan)


@pytest.mark.parametrize("n", LENGTHS)
def test_locator_and_roots(n, rng):
    code = QRCode(n)
    attempts = [a for trace in traces(code, (code.t, code.t + 1), rng) for a in trace.attempts]
    beats = [{"value": s, "weight": a.weight} for a in attempts for s in a.syndromes]
    locators = through(BerlekampMassey(code), beats, len(attempts))
    assert [(tuple(l.coefficients), l.length) for l in locators] == [
        (a.locator, a.length) for a in attempts
    ]
    for out, attempt in zip(
        through(ChienSearch(code), locators, len(attempts)), attempts, strict=True
    ):
        assert out.errors == sum(1 << position for position in attempt.roots)
        assert out.consistent == (attempt.length == attempt.weight == len(attempt.roots))


@pytest.mark.parametrize("n", LENGTHS)
def test_derived_cycle_bounds_are_within_budget(n):
    core = AlgebraicCore(QRCode(n))
    assert max(core.bounds_by_weight()[:4]) <= 1500
    assert core.timing.max_latency <= {73: 10_000, 79: 30_000, 89: 200_000, 97: 60_000}.get(n, 3000)
    assert np.all(np.diff(core.bounds_by_weight()) > 0)
