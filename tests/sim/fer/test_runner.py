import csv
import re
from dataclasses import replace
from math import comb

import numpy as np
import pytest
from helpers import DATA, counts, extended_bch
from quadres import LinearCode
from quadres.golden import QRCode, hard_fer, make_decoder
from quadres.sim import FerPoint, load_results, run_fer
from scipy.stats import binom, binomtest


class Wrapped:
    """One of our decoders as a user's object, which takes the chain without shortcuts."""

    def __init__(self, name, code):
        self.inner = make_decoder(name, code)
        self.soft, self.decode = self.inner.soft, self.inner.decode


@pytest.mark.parametrize(
    ("code", "ebn0_db"), [(7, -3), (23, 4), ("ale-b", 5), ("dmr-emb", 3), (89, 4)]
)
def test_hard_decoding_matches_theorem_1_within_4_sigma(code, ebn0_db):
    (point,) = run_fer(code, "hard", ebn0_db, min_errors=10_000)
    assert point.fer == pytest.approx(hard_fer(QRCode.named(code), ebn0_db), rel=0.04)


@pytest.mark.parametrize(
    ("decoder", "column"), [("hard", "hard"), ("chase-bound", "algorithm2"), ("ml", "ml")]
)
def test_matches_an_independent_simulation_within_4_sigma(decoder, column):
    with (DATA / "reference_fer.csv").open() as file:
        rows = [row for row in csv.DictReader(file) if row["ebn0_db"] in ("2.0", "3.0")]
    for row in rows:
        errors, frames = int(row[f"{column}_errors"]), int(row["frames"])
        (point,) = run_fer(row["n"], decoder, row["ebn0_db"], min_errors=1000, max_frames=50_000)
        share = point.frames / (point.frames + frames)
        assert binomtest(point.frame_errors, point.frame_errors + errors, share).pvalue > 6e-5, row


def test_the_shortcuts_keep_the_counts():
    code = QRCode.named("ale-b")
    (quick,), (plain,) = (
        run_fer(code, d, 2, min_errors=20_000) for d in ("hard", Wrapped("hard", code))
    )
    assert quick.fer == pytest.approx(plain.fer, rel=0.04)
    assert quick.bit_errors == pytest.approx(plain.bit_errors, rel=0.04)
    assert quick.undetected_errors == pytest.approx(plain.undetected_errors, rel=0.08)
    for code in QRCode.named("ale-b"), QRCode(71):
        (quick,), (plain,) = (run_fer(code, d, 1.5) for d in ("ml", Wrapped("ml", code)))
        assert counts([quick]) == counts([replace(plain, decoder="ml")])


@pytest.mark.parametrize("decoder", ["hard", "chase", "chase-bound", "alp"])
def test_counts_depend_on_the_seed_alone(decoder):
    runs = [run_fer([17, 24], decoder, "2,4", workers=workers, seed=9) for workers in (1, 2, 5)]
    assert counts(runs[0]) == counts(runs[1]) == counts(runs[2])
    assert {point.frame_errors for point in runs[0]} == {100}
    assert counts(run_fer([17, 24], decoder, "2,4", seed=10)) != counts(runs[0])


def test_a_users_decoder(tmp_path):
    class FirstBits:
        def __init__(self, threshold):
            self.threshold = threshold

        def decode(self, llrs):
            return llrs[:, :4] < self.threshold

    path = tmp_path / "r.csv"
    (point,) = run_fer(7, FirstBits(0), 3, min_errors=5000, output=path)
    assert point.ber == pytest.approx(0.0655, rel=0.06)
    assert point.undetected_errors == 5000
    run_fer(7, FirstBits(1), 3, output=path)
    assert len(load_results(path)) == 2
    FirstBits.name = ""
    with pytest.raises(ValueError, match="name must be text"):
        run_fer(7, FirstBits(0), 3)


def test_intervals():
    point = FerPoint(code="7", decoder="ml", ebn0_db=1, frames=1000, frame_errors=10)
    assert point.interval() == pytest.approx(binomtest(10, 1000).proportion_ci())
    assert replace(point, frame_errors=0).interval() == pytest.approx((0, 1 - 0.025**0.001))


@pytest.mark.parametrize(
    "change",
    [
        {"codes": []},
        {"codes": [23, 103], "decoder": "algebraic"},
        {"decoder": "viterbi"},
        {"ebn0_db": []},
        {"ebn0_db": "5:1"},
        {"ebn0_db": range(10**12)},
        {"ebn0_db": np.nan},
        {"min_errors": 0},
        {"max_frames": -1},
        {"workers": 0},
        {"seed": -1},
        {"options": {"order": 2}},
        {"ebn0_db": "0:0.5:4"},
        {"channel": "bsc"},
        {"p": 0.1},
        {"ebn0_db": None, "p": 0.6},
        {"llr_bits": 4},
        {"precision": 0.1},
        {"rare": True, "precision": 0},
        {"rare": True, "max_frames": 10},
    ],
)
def test_refused_before_any_work(change, tmp_path):
    with pytest.raises((ValueError, TypeError), match=r"must|takes|needs"):
        run_fer(
            **{"codes": 23, "decoder": "hard", "ebn0_db": 1} | change, output=tmp_path / "r.csv"
        )
    assert not list(tmp_path.iterdir())


@pytest.mark.parametrize(
    ("code", "ebn0_db", "published", "within"),
    [
        # Sionna's tests, and a plot in lebidan/sbnd.
        *(
            (DATA / "hamming.alist", *row, 0.2)
            for row in [(1, 0.1253), (3, 0.02899), (5, 0.004371)]
        ),
        *(("ebch", *row, 0.12) for row in [(3, 1.36e-2), (4, 1.75e-3)]),
    ],
)
def test_ml_of_other_codes_matches_published_values(code, ebn0_db, published, within):
    code = extended_bch(32, 16) if code == "ebch" else code
    (point,) = run_fer(code, "ml", ebn0_db, min_errors=5000)
    assert point.fer == pytest.approx(published, rel=within)


def test_the_other_channels_match_closed_forms():
    def fer(code, decoder, **channel):
        return pytest.approx(run_fer(code, decoder, min_errors=10_000, **channel)[0].fer, rel=0.04)

    # The Golay code is perfect, so ML on flipped bits is hard decoding.
    assert fer(23, "hard", p=0.05) == binom.sf(3, 23, 0.05) == fer(23, "ml", p=0.05)
    # Three erasures hide a Hamming codeword in 7 ways, and four always do.
    assert fer(7, "ml", channel="bec", p=0.3) == 7 * 0.3**3 * 0.7**4 + binom.sf(3, 7, 0.3)
    assert fer(7, "hard", channel="bec", p=0.3) == binom.sf(1, 7, 0.15)
    # A repetition code under ML is maximal-ratio combining (Proakis, chapter 13).
    mu = np.sqrt((snr := 10**0.5 / 3) / (1 + snr))
    combined = ((1 - mu) / 2) ** 3 * sum(comb(2 + i, i) * ((1 + mu) / 2) ** i for i in range(3))
    assert fer(LinearCode(G=[[1, 1, 1]]), "ml", channel="rayleigh", ebn0_db=5) == combined
    raw = (1 - np.sqrt((snr := 10**0.8 * 12 / 23) / (1 + snr))) / 2
    assert fer(23, "hard", channel="rayleigh", ebn0_db=8) == binom.sf(3, 23, raw)


def test_llr_bits_quantise_for_any_soft_decoder():
    task = {"codes": 24, "ebn0_db": 3, "min_errors": 10**6, "max_frames": 100_000}
    fine, coarse, exact = (run_fer(decoder="ml", llr_bits=q, **task)[0] for q in (6, 3, None))
    assert coarse.decoder == "ml(llr_bits=3)"
    assert 1.15 < coarse.fer / exact.fer < 1.7
    assert fine.fer == pytest.approx(exact.fer, rel=0.05)


def test_several_decoders_share_out_their_options():
    points = run_fer(23, ["hard", "osd", "ml"], 1, options={"order": 1}, llr_bits=4)
    assert [p.decoder for p in points] == ["hard", "osd(order=1 llr_bits=4)", "ml(llr_bits=4)"]


def test_a_hopeless_count_says_how_long_and_names_rare(caplog):
    def stop_once_warned(point):
        if "--rare" in caplog.text:
            raise KeyboardInterrupt

    with pytest.raises(KeyboardInterrupt):
        run_fer(47, "hard", 12, min_errors=10**6, progress=stop_once_warned)
    assert re.search(r"counting will take at least [\d,.]+ (days|years)", caplog.text)
