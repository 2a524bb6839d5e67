# amaranth: UnusedElaboratable=no
from itertools import combinations

import numpy as np
import pytest
from helpers import codewords, is_codeword, with_noise
from quadres import CoreOptions, QRCode, SoftCore, SoftCoreDecoder, make_decoder
from quadres.gen.design import Design
from quadres.gen.vectors import directed, joined, mixed
from quadres.golden.codes.error_patterns import as_words
from quadres.golden.soft.quantiser import quantise


@pytest.mark.parametrize(
    ("code", "options"),
    [
        (7, {}),
        ("ale-b", {}),
        ("dmr-emb", {"llr_bits": 3}),
        (47, {"llr_bits": 8}),
        (90, {"effort": 40}),
    ],
)
def test_the_kernel_equals_the_plain_version(code, options, rng):
    design = Design(code, CoreOptions("soft", **options))
    model, llrs = (
        design.core.model(),
        joined([directed(design, rng), mixed(design, 36, rng)]).received,
    )
    result = model.decode(llrs)
    assert result.ok.all() and is_codeword(design.code, result.codeword).all()
    for i, trace in enumerate(map(model.trace, llrs)):
        assert np.array_equal(trace.codeword, result.codeword[i])
        assert (trace.cost, trace.steps) == (result.cost[i], result.steps[i])


@pytest.mark.parametrize(("n", "ebn0_db"), [(24, 3.5), (48, 3), (72, 2.5)])
def test_it_loses_few_more_frames_than_ml(n, ebn0_db, rng):
    sent, llrs = with_noise(QRCode(n), 60_000, ebn0_db, rng)
    own, best = (
        (make_decoder(name, n).decode(llrs).codeword != sent).any(axis=1).sum()
        for name in ("soft-core", "ml")
    )
    assert 200 < best < own < 1.2 * best  # 0.1 dB is a factor of about 1.22 here


@pytest.mark.parametrize(
    ("n", "effort"), [(7, None), (24, None), (24, 2000), (32, None), (48, None)]
)
def test_the_errors_that_it_is_sure_to_correct(n, effort, rng):
    model = SoftCoreDecoder(code := QRCode(n), effort=effort)
    sure = model.flip_list.sure_errors(code.d, code.n - code.k)
    assert sure >= (3 if effort else 1)
    errors = as_words(np.array(list(combinations(range(n), sure))), n)
    sent = codewords(code, len(errors), rng)
    for level in 1, 15, 100:
        assert (model.decode(level * (1 - 2 * (sent ^ errors).astype(int))).codeword == sent).all()


@pytest.mark.parametrize("n", [24, 48, 98])
def test_effort_spans_a_factor_of_16_and_the_defaults_keep_their_budgets(n):
    least, default, most = (SoftCore(QRCode(n), effort=e).interval_bound for e in (1, None, 16384))
    assert most >= 16 * least and default <= {24: 64, 48: 600, 98: 4000}[n]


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
