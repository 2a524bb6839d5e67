# amaranth: UnusedElaboratable=no
from functools import reduce
from itertools import combinations

import numpy as np
import pytest
from helpers import codewords, is_codeword, with_noise
from impairments import impaired
from quadres import (
    LENGTHS,
    CoreOptions,
    CyclicCode,
    LinearCode,
    PermutationCore,
    QRCode,
    SoftCore,
    SoftCoreDecoder,
    make_decoder,
)
from quadres.gen.bench.vectors import directed, joined, mixed, with_strong_errors
from quadres.gen.design import Design
from quadres.golden.fields.error_patterns import as_words
from quadres.golden.soft.quantiser import full_scale, quantise


@pytest.mark.parametrize(
    ("code", "options"),
    [
        (7, {}),
        ("ale-b", {}),
        ("dmr-emb", {"llr_bits": 3}),
        (47, {"llr_bits": 8, "effort": 60}),
        (71, {"effort": 300}),
        ("ccsds-ldpc-128", {"effort": 100}),
    ],
)
def test_the_kernel_equals_the_plain_version(code, options, rng):
    design = Design(code, CoreOptions("soft", **options))
    model, llrs = (
        design.core.model(),
        joined([directed(design, rng), mixed(design, 28, rng)]).received,
    )
    # Frames of zeros are flagged, and saturated ones are scaled, before the search.
    llrs = llrs[llrs.any(axis=1)].clip(-full_scale(model.llr_bits), full_scale(model.llr_bits))
    result, leads = model.decode(llrs), np.empty(len(llrs), np.int64)
    assert result.ok.all()
    assert is_codeword(design.code, result.codeword).all()
    assert np.array_equal(model.search(llrs, leads)["codeword"], result.codeword)
    for i, trace in enumerate(map(model.trace, llrs)):
        assert np.array_equal(trace.codeword, result.codeword[i])
        assert (trace.cost, trace.steps, trace.lead) == (result.cost[i], result.steps[i], leads[i])


@pytest.mark.parametrize(
    ("n", "ebn0_db", "frames"),
    [
        (24, 3.5, 400_000),
        (48, 3, 60_000),
        (72, 2.5, 60_000),
        pytest.param(128, 2, 15_000, marks=pytest.mark.records),
    ],
)
def test_it_loses_few_more_frames_than_ml(n, ebn0_db, frames, rng):
    sent, llrs = with_noise(QRCode(n), frames, ebn0_db, rng)
    lost = (make_decoder("soft-core", n).decode(llrs).codeword != sent).any(axis=1).sum()
    best = (make_decoder("ml", n).decode_checked(llrs, sent)["codeword"] != sent).any(axis=1).sum()
    # 0.1 dB is a factor of about 1.22 here, and of 1.4 at length 128.
    assert 100 < best < lost < (1.4 if n == 128 else 1.2) * best


@pytest.mark.parametrize(
    ("name", "ebn0_db"), [("ccsds-tc", 6), ("bch-127-113", 5.2), ("bch-127-99", 4)]
)
def test_it_does_not_stop_too_early_on_a_code_with_few_checks(name, ebn0_db, rng):
    sent, llrs = with_noise(CyclicCode.named(name), 100_000, ebn0_db, rng)
    lost = (make_decoder("soft-core", name).decode(llrs).codeword != sent).any(axis=1).sum()
    best = make_decoder("ml", name).decode_checked(llrs, sent)["codeword"]
    # The curves are steep here, and 5-bit LLRs alone cost a factor of about 1.3.
    assert 40 < lost < 1.7 * (best != sent).any(axis=1).sum()


@pytest.mark.parametrize(("k", "ebn0_db"), [(64, 3.5), (96, 4.5)])
def test_it_does_not_stop_too_early_on_a_long_code_of_small_distance(k, ebn0_db, rng):
    """These polar codes of length 128 have the distances 8 and 4."""
    rows = reduce(np.kron, [np.array([[1, 0], [1, 1]])] * 7)
    reliabilities = [sum(2 ** (bit / 4) for bit in range(7) if i >> bit & 1) for i in range(128)]
    code = LinearCode(G=rows[np.argsort(reliabilities)[-k:]])
    sent, llrs = with_noise(code, 15_000, ebn0_db, rng)
    lost = (make_decoder("soft-core", code).decode(llrs).codeword != sent).any(axis=1).sum()
    osd = (make_decoder("osd", code, order=2).decode(llrs).codeword != sent).any(axis=1).sum()
    assert 40 < lost < 1.6 * osd


@pytest.mark.parametrize("n", [*LENGTHS, 24, 48, 90, "ale-b", "dmr-emb", "79-s20"])
def test_t_errors_among_equal_magnitudes_are_corrected(n, rng):
    """All in the basis, which the list cannot reach; all in the key; bursts; and the hard core's
    own corners."""
    model = SoftCoreDecoder(code := QRCode.named(n))
    trace, t = model.trace(np.full(code.n, 9)), code.t
    tails = trace.basis[-t - 3 :], trace.checks[-t - 3 :], [*trace.checks[-3:], *trace.basis[:t]]
    patterns = [
        chosen for positions in tails for chosen in combinations(positions, min(t, len(positions)))
    ]
    patterns += [range(start, start + t) for start in range(code.n - t + 1)]
    errors = np.vstack(
        [as_words(np.array([chosen]), code.n) for chosen in patterns]
        + [group[group.sum(axis=1) <= t] for group in PermutationCore(code).directed_errors(rng)]
    )
    sent = codewords(code, len(errors), rng)
    for level in 1, 8, 100:
        assert (model.decode(level * (1 - 2 * (sent ^ errors).astype(int))).codeword == sent).all()


@pytest.mark.parametrize("click_size", [None, 1, 2])
@pytest.mark.parametrize(
    ("n", "chance"),
    [(17, 0.03), (24, 0.02), (31, 0.03), (47, 0.03), (48, 0.04), (73, 0.04), (90, 0.05)],
)
def test_strong_errors_cost_it_no_more_than_the_hard_core(n, chance, click_size, rng):
    design = Design(n, CoreOptions("soft"))
    _, sent, llrs = with_strong_errors(
        design, 40_000 if n < 50 else 4000, chance, rng, click_size=click_size
    )
    lost = (design.core.model().decode(llrs).codeword != sent).any(axis=1).sum()
    hard = (make_decoder("hard", n).decode(llrs < 0).codeword != sent).any(axis=1).sum()
    # Noise leaves a few frames of loud clicks under the cost limit, which tells on a short code.
    assert lost <= hard * (1.02 if click_size == 2 else 1)
    assert hard > 30


@pytest.mark.parametrize("name", ["23", "pocsag", "bch-63-45", "ccsds-tc"])
@pytest.mark.parametrize("click_size", [1, 2])
def test_clicks_in_light_noise_are_left_to_the_hard_decoder(name, click_size, rng):
    """On these codes even ML makes more errors than the hard decoder there."""
    code = CyclicCode.named(name)
    sent = code.encode(rng.integers(0, 2, (20_000, code.k)))
    gains = np.where(rng.random(sent.shape) < 0.6 * code.t / code.n, -click_size, 1)
    llrs = gains * (1 - 2.0 * sent) + rng.normal(0, 0.17, sent.shape)
    lost = (make_decoder("soft-core", code).decode(llrs).codeword != sent).any(axis=1).sum()
    hard = (make_decoder("hard", code).decode(llrs < 0).codeword != sent).any(axis=1).sum()
    assert lost <= hard
    assert hard > 30


@pytest.mark.parametrize("n", [17, 24, 31, 48])
def test_strong_errors_in_fading_are_left_to_the_hard_decoder(n, rng):
    """The limit by the check bits does that, and keeps the gain in fading alone."""
    model = SoftCoreDecoder(n)
    sent = codewords(model.code, 10_000, rng)

    def lost(*kinds):
        levels = impaired(sent, model.code.t, kinds, 5, np.random.default_rng(1)).levels
        by_hard = ((levels < 0) != sent).sum(axis=1) > model.code.t
        return (model.decode_checked(levels)["codeword"] != sent).any(axis=1).sum() / by_hard.sum()

    assert lost("fading") < 0.05
    assert lost("fading", "flips") < 1
    assert lost("fading", "bursts") < 1
    assert lost("fading", "clicks") < 1.05
    model.cost_limit = model.cost_limit._replace(of_checks=None)
    assert lost("fading", "clicks") > 1.3


def test_its_margin_flags_no_more_than_the_exact_one_and_catches_most_errors(rng):
    sent, llrs = with_noise(QRCode(24), 30_000, 2.5, rng)
    model, exact = (
        make_decoder(name, 24, margin=6).decode(llrs) for name in ("soft-core", "trellis")
    )
    agrees = (exact.codeword == make_decoder("soft-core", 24).decode(llrs).codeword).all(axis=1)
    assert model.ok[exact.ok & agrees].all()
    unflagged = [
        (result.ok & (result.codeword != sent).any(axis=1)).sum() for result in (model, exact)
    ]
    assert unflagged[1] <= unflagged[0] < 2 * unflagged[1]
    assert np.array_equal(model.codeword[~model.ok], quantise(llrs, 5)[~model.ok] < 0)


@pytest.mark.parametrize(("n", "most"), [(24, 71), (48, 359), (90, 3115), (128, 17_000)])
def test_the_defaults_keep_their_budgets_of_cycles(n, most):
    assert SoftCore(QRCode(n)).interval_bound <= most


def test_the_quantiser_ignores_scale_erasures_and_certain_bits(rng):
    llrs = with_noise(QRCode(24), 200, 3, rng)[1]
    levels = quantise(llrs, 5)
    assert abs(levels).mean() == pytest.approx(15 / 1.8, rel=0.05)
    for scale in 1e-310, 7e-300, 3e300:
        assert abs(quantise(llrs * scale, 5) - levels).max() <= (scale < 1e-305)
    marked = np.hstack([llrs, np.tile([0, np.inf, -1e9], (200, 1))])
    assert np.array_equal(quantise(marked, 5), np.hstack([levels, np.tile([0, 15, -15], (200, 1))]))
    assert quantise(np.array([[0.0, 0, 0], [np.inf, 0, -np.inf], [5e-324, 0, 0]]), 5).tolist() == [
        [0, 0, 0],
        [15, 0, -15],
        [8, 0, 0],
    ]


@pytest.mark.parametrize("name", ["soft-core", "trellis"])
def test_overdriven_integers_are_scaled_and_a_dead_input_is_flagged(name, rng):
    sent, llrs = with_noise(QRCode(24), 4000, 3, rng)
    decoder, loud = make_decoder(name, 24), np.rint(40 * llrs).clip(-127, 127).astype(np.int8)
    on_floats, on_bytes = ((decoder.decode(x).codeword != sent).any(axis=1) for x in (llrs, loud))
    assert on_bytes.sum() < 1.2 * on_floats.sum()
    assert not decoder.decode(np.zeros(24)).ok


@pytest.mark.parametrize("n", [71, 72])
def test_the_search_does_not_stop_before_it_has_flipped_a_weak_basis_bit(n):
    """The weakest positions hold a lightest codeword, so the strongest of them is in the basis."""
    code, rng = QRCode(n), np.random.default_rng(1)
    found = make_decoder("osd", code).decode(1 + rng.standard_normal((20_000, n))).codeword
    lightest = found[found.sum(axis=1) == code.d]
    assert len(lightest) >= 10
    weak = [-6, -3, -2, -1, 1, 2, 2, 3, 3, 4, 4, 1][: code.d]
    llrs = np.full(lightest.shape, 9, np.int8)
    llrs[lightest == 1] = np.tile(weak, len(lightest))
    assert not SoftCoreDecoder(code).decode(llrs).codeword.any()
