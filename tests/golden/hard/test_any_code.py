"""The decoder `hard` on any code, with and without erasures, against brute force."""

from dataclasses import replace
from itertools import product
from math import comb

import numpy as np
import pytest
from helpers import all_codewords, codewords, with_errors
from quadres import HardDecoder, LinearCode, QRCode, make_decoder, prove, run_fer
from quadres.golden.hard import search_plan
from quadres.golden.hard.method import hard_method
from quadres.golden.hard.search_kernel import search_tables
from quadres.golden.hard.search_plan import search_claim


def random_code(rng, n, k):
    return LinearCode(
        G=np.hstack([np.eye(k), rng.integers(2, size=(k, n - k))])[:, rng.permutation(n)]
    )


def shuffled(name, rng):
    code = LinearCode.named(name)
    return LinearCode(H=code.H[:, rng.permutation(code.n)]).knowing(distance=code.proved_distance)


@pytest.fixture(params=["a table", "information sets"])
def either_plan(request, monkeypatch):
    steps = 0 if request.param == "a table" else 10**9
    monkeypatch.setattr(search_plan, "_STEPS_PER_LOOKUP", steps)
    monkeypatch.setattr(search_plan, "_MAX_TABLE_ENTRIES", 5000)
    yield
    search_plan.search_plan.cache_clear()
    search_tables.cache_clear()


@pytest.mark.quick
def test_random_codes_against_brute_force(either_plan, rng):
    for _ in range(25):
        k = int(rng.integers(1, 10))
        code = random_code(rng, k + int(rng.integers(1, 24)), k)
        every = all_codewords(code)
        t = (int(every[1:].sum(axis=1).min()) - 1) // 2
        words = np.vstack([with_errors(code, 15, min(w, code.n), rng)[1] for w in range(t + 3)])
        distances = (words[:, None] != every).sum(axis=2)
        for radius in None, t // 2:
            is_near = distances.min(axis=1) <= (t if radius is None else radius)
            result = HardDecoder(code, radius=radius).decode(words)
            assert np.array_equal(result.ok, is_near)
            nearest = np.where(is_near[:, None], every[distances.argmin(axis=1)], words)
            assert np.array_equal(result.codeword, nearest)
            assert np.array_equal(result.errors, distances.min(axis=1) * is_near)


@pytest.mark.parametrize("name", ["128", "bch-127-85", "bch-128-64", "73"])
def test_a_shuffled_code_gives_the_answers_of_its_own_method(name, rng):
    code = shuffled(name, rng)
    decoder = HardDecoder(code)
    assert decoder.method.name == "search"
    sent, words = with_errors(code, 12, decoder.radius, rng)
    assert np.array_equal(decoder.decode(words).codeword, sent)
    beyond = decoder.decode(with_errors(code, 3, decoder.radius + 1, rng)[1])
    assert not beyond.ok.any()


def test_a_search_that_could_stall_is_refused_and_its_advice_works(rng):
    code = shuffled("bch-127-71", rng)
    with pytest.raises(ValueError, match="a radius of 6"):
        HardDecoder(code)
    sent, words = with_errors(code, 2, 6, rng)
    assert np.array_equal(HardDecoder(code, radius=6).decode(words).codeword, sent)


def test_the_radius_may_pass_the_bch_bound(rng):
    code = LinearCode.named("bch-31-16-s11")
    assert (HardDecoder(code).radius, HardDecoder(code).label) == (3, "hard")
    code = LinearCode.named("31-g5ad")
    assert code.t < (code.d - 1) // 2 == HardDecoder(LinearCode(G=code.G)).radius
    sent, words = with_errors(code, 50, code.t + 1, rng)
    decoder = HardDecoder(code, radius=code.t + 1)
    assert np.array_equal(decoder.decode(words).codeword, sent)
    assert decoder.label == HardDecoder(LinearCode(G=code.G)).label == f"hard(radius={code.t + 1})"
    with pytest.raises(ValueError, match="within the BCH bound"):
        make_decoder("algebraic", code, radius=code.t + 1)


def test_the_proof_of_a_search_sees_a_pass_that_is_one_error_short(rng):
    code = shuffled("48", rng)
    plan = search_plan.search_plan(code, 5)
    assert search_claim(code, plan, 5).status == "proved"
    short = replace(plan.passes[-1], depth=plan.passes[-1].depth - 1)
    assert (
        search_claim(code, replace(plan, passes=(*plan.passes[:-1], short)), 5).status == "FAILED"
    )
    assert prove("poly-112-1fff409").passed


@pytest.mark.parametrize("name", ["103", "104", "113-s7", "114", "127", "128"])
def test_the_longest_quadratic_residue_codes(name, rng):
    code = LinearCode.named(name)
    decoder = HardDecoder(code)
    assert hard_method(code).name == "permutation"
    for weight in range(code.t + 1):
        sent, words = with_errors(code, 300, weight, rng)
        assert np.array_equal(decoder.decode(words).codeword, sent)
    if code.extended:
        assert not decoder.decode(with_errors(code, 300, code.t + 1, rng)[1]).ok.any()


@pytest.mark.quick
@pytest.mark.parametrize(
    ("name", "decoder", "radius", "distance"),
    [
        ("7", "hard", None, 3),
        ("8", "algebraic", None, 4),
        ("secded-3", "hard", None, 4),
        ("poly-8-3", "hard", None, 2),
        ("17-s8", "hard", 1, 4),
        ("poly-9-139", "hard", None, 5),
    ],
)
def test_every_word_with_every_set_of_erasures(name, decoder, radius, distance):
    code = LinearCode.named(name)
    llrs = np.array(list(product((-1.0, 0.0, 1.0), repeat=code.n)))
    every = all_codewords(code)
    errors = (llrs[:, None] * (1 - 2.0 * every) < 0).sum(axis=2)
    is_within = 2 * errors.min(axis=1) + (llrs == 0).sum(axis=1) < distance
    result = make_decoder(decoder, code, radius=radius, erasures=True).decode(llrs)
    assert np.array_equal(result.ok, is_within)
    assert np.array_equal(result.codeword[is_within], every[errors.argmin(axis=1)][is_within])
    assert np.array_equal(result.errors, errors.min(axis=1) * is_within)


def on_the_bound(code, distance, rng, each, weak=0, strong=8):
    """Every (e, f) with 2e + f = d - 1, at random and within the support of a light codeword."""
    light = code.G[code.G.sum(axis=1).argmin()]
    for errors in range((distance + 1) // 2):
        erasures = distance - 1 - 2 * errors
        keys = rng.random((2 * each, code.n))
        keys[each:] -= light
        ranks = np.argsort(np.argsort(keys, axis=1), axis=1)
        sent = codewords(code, 2 * each, rng)
        llrs = np.where(ranks < errors, -strong, strong) * (1 - 2 * sent.astype(int))
        is_erased = (ranks >= errors) & (ranks < errors + erasures)
        yield sent, np.where(is_erased, weak * rng.choice([-1, 1], llrs.shape), llrs)


@pytest.mark.parametrize(
    "name",
    ["7", "18", "23", "24", "ale-b", "48", "73", "90", "104", "128", "pocsag", "bch-127-64",
     "secded-32", "poly-112-1fff409", "poly-100-104c11db7", "31-g5ad", "bch-31-1"],
)  # fmt: skip
def test_the_soft_core_corrects_all_that_the_distance_guarantees(name, rng):
    code = LinearCode.named(name)
    distance, each = code.proved_distance, 300 if code.n < 64 else 40
    for effort, strong in (1, 1), (1, 15), (None, 8):
        decoder = make_decoder("soft-core", code, effort=effort)
        for sent, llrs in on_the_bound(code, distance, rng, each, strong=strong):
            assert np.array_equal(decoder.decode_checked(llrs.astype(np.int8))["codeword"], sent)
    # With magnitude 1 in place of the erasures, only a word whose weak bits add up is lost.
    for sent, llrs in on_the_bound(code, distance, rng, each, weak=1) if code.k > 1 else ():
        words = decoder.decode_checked(llrs.astype(np.int8))["codeword"]
        assert np.array_equal(words[:each], sent[:each])


def test_three_errors_and_an_erasure_in_a_golay_word():
    llrs = np.full(24, -8)
    llrs[[10, 18, 23]], llrs[13] = 8, 0
    assert make_decoder("soft-core", 24).decode(llrs).codeword.all()


@pytest.mark.parametrize("decoder", ["hard", "algebraic"])
def test_the_erasure_channel_in_closed_form(decoder):
    code, p = QRCode(24), 0.2
    exact = sum(comb(24, f) * p**f * (1 - p) ** (24 - f) for f in range(8, 25))
    options = {"erasures": True}
    (point,) = run_fer(code, decoder, channel="bec", p=p, min_errors=3000, options=options)
    low, high = point.interval(0.999)
    assert low < exact < high
    assert (point.decoder, point.undetected_errors) == (f"{decoder}(erasures=True)", 0)
