import pytest
from helpers import counts
from quadres import (
    FerPoint,
    QRCode,
    hard_fer,
    load_results,
    make_decoder,
    ml_upper_bound,
    noise_sigma,
    run_fer,
)
from scipy.special import ndtr
from scipy.stats import binom


def agrees(point, truth):
    low, high = point.interval(0.9999)
    return low < truth < high and point.interval()[1] <= 1.1 * point.fer


def test_hard_decoding_meets_theorem_1_from_counting_down_to_1e_14():
    for point in run_fer(47, "hard", [2, 5.1, 8, 10.4], rare=True):
        assert agrees(point, hard_fer(QRCode(47), point.ebn0_db))


def test_ml_meets_theorem_3_where_that_is_tight():
    (point,) = run_fer(24, "ml", 9, rare=True)
    assert agrees(point, ml_upper_bound(QRCode(24), 9))
    assert point.ber == pytest.approx(point.fer / 3, rel=0.05)  # 8 of 24 bits are wrong


@pytest.mark.records
def test_the_soft_core_meets_plain_counting_near_1e_6():
    (estimate,) = run_fer(8, "soft-core", 8.3, rare=True, precision=0.05)
    (counted,) = run_fer(8, "soft-core", 8.3, min_errors=60)
    low, high = counted.interval(0.999)
    assert low < estimate.fer < high
    assert 5e-7 < estimate.fer < 2e-6


def test_the_discrete_channels():
    (flips,) = run_fer(7, "ml", p=1e-4, rare=True)
    (erasures,) = run_fer(7, "ml", channel="bec", p=1e-3, rare=True)
    assert agrees(flips, binom.sf(1, 7, 1e-4))
    assert agrees(erasures, 7e-9 * 0.999**4 + binom.sf(3, 7, 1e-3))


class Floored:
    """ML, but it also fails if the first LLR is badly wrong."""

    thread_safe, name = True, "floored"

    def __init__(self, limit):
        self.limit, self.ml = limit, make_decoder("ml", QRCode(24))

    def decode(self, llrs):
        result = self.ml.decode(llrs)
        misled = llrs[:, 0] * (1 - 2.0 * result.codeword[:, 0]) < -self.limit
        return result.message ^ misled[:, None]


def test_a_planted_floor_that_depends_on_the_scale_is_found():
    sigma = noise_sigma(QRCode(24), 9)
    floor = ndtr(-(1 + 16 * sigma**2 / 2) / sigma)
    (point,) = run_fer(24, Floored(16), 9, rare=True, precision=0.25)
    low, high = point.interval(0.999)
    assert floor > 1000 * ml_upper_bound(QRCode(24), 9)
    assert low < floor < high


class ShortList:
    """ML, but it never overrules three strong LLRs at once."""

    thread_safe, name, limit = True, "short list", 8

    def __init__(self):
        self.ml = make_decoder("ml", QRCode(48))

    def decode(self, llrs):
        result = self.ml.decode(llrs)
        overruled = (llrs * (1 - 2.0 * result.codeword) < -self.limit).sum(axis=1)
        return result.message ^ (overruled >= 3)[:, None]


def test_a_planted_floor_that_needs_three_wrong_values_is_found():
    sigma = noise_sigma(QRCode(48), 8)
    floor = binom.sf(2, 48, ndtr(-(1 + ShortList.limit * sigma**2 / 2) / sigma))
    (point,) = run_fer(48, ShortList(), 8, rare=True)
    assert floor > 100 * ml_upper_bound(QRCode(48), 8)
    assert agrees(point, floor)


@pytest.mark.records
@pytest.mark.parametrize(
    ("decoder", "exact", "seeds"), [("hard", hard_fer, 100), ("ml", ml_upper_bound, 100)]
)
def test_the_interval_covers_the_exact_value(decoder, exact, seeds):
    truth = exact(QRCode(23), 9)
    intervals = [
        run_fer(23, decoder, 9, rare=True, seed=s, workers=1)[0].interval() for s in range(seeds)
    ]
    print(covered := sum(low < truth < high for low, high in intervals), "of", seeds)
    assert covered >= 0.9 * seeds


def test_estimates_depend_on_the_seed_alone_and_resume(tmp_path):
    task, path = {"codes": 17, "decoder": "hard", "rare": True}, tmp_path / "r.csv"
    whole = counts(run_fer(ebn0_db=[3, 7.1, 9], precision=0.02, workers=3, **task))
    assert len({point.samples for point in whole}) > 1
    run_fer(ebn0_db=9, output=path, workers=1, **task)
    path.write_bytes(path.read_bytes()[:-300])
    assert counts(run_fer(ebn0_db=[3, 7.1, 9], precision=0.02, output=path, **task)) == whole
    assert set(counts(load_results(path, path))) == set(whole)


def test_an_estimate_never_adds_to_a_count(tmp_path):
    path = tmp_path / "r.csv"
    (counted,), (estimate,) = (run_fer(7, "hard", 5, rare=r, output=path) for r in (False, True))
    assert counts(load_results(path)) == counts([counted, estimate])
    assert not isinstance(estimate, FerPoint)
    assert not hasattr(estimate, "frames")
    with pytest.raises(TypeError, match="do not add"):
        counted + estimate


def test_a_point_below_the_limit_is_left_out_with_a_warning(caplog):
    assert [point.ebn0_db for point in run_fer(23, "hard", [5, 30], rare=True)] == [5]
    assert "30 dB is left out" in caplog.text
