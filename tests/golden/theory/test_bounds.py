import csv
from math import comb

import mpmath
import numpy as np
import pytest
import scipy.stats
from count_weights import recompute_weight_enumerator
from helpers import DATA
from quadres.golden import (
    LENGTHS,
    SOFTWARE_LENGTHS,
    QRCode,
    compare_codes,
    hard_fer,
    ml_upper_bound,
    noise_sigma,
    normal_approximation,
    raw_ber,
    required_ebn0,
    sphere_packing_bound,
    tangential_sphere_bound,
    weight_enumerator,
)
from quadres.golden.theory.channels import Gaussian

pytestmark = pytest.mark.quick


def test_eb_is_not_taken_for_es():
    values = [function(QRCode(23), 4) for function in (noise_sigma, raw_ber, hard_fer)]
    assert np.allclose(values, [0.61767, 0.05273, 0.03062], atol=1e-5)


@pytest.mark.parametrize("n", [7, 23, 48, 89, 127])
@pytest.mark.parametrize("fer", [1e-2, 1e-10, 1e-30])
def test_theorems_1_and_3_against_120_digits(n, fer):
    code = QRCode(n)
    with mpmath.workdps(120):
        db = required_ebn0(hard_fer, code, fer)
        p = mpmath.ncdf(-1 / mpmath.mpf(noise_sigma(code, db)))
        exact = 1 - sum(comb(n, i) * p**i * (1 - p) ** (n - i) for i in range(code.t + 1))
        assert hard_fer(code, db) / float(exact) == pytest.approx(1, rel=1e-9)
        assert hard_fer(code, db, by_integral=True) / float(exact) == pytest.approx(1, rel=1e-8)

        db = required_ebn0(ml_upper_bound, code, fer)
        sigma, weights = mpmath.mpf(noise_sigma(code, db)), weight_enumerator(code).items()
        exact = 1 - mpmath.fprod(mpmath.ncdf(mpmath.sqrt(w) / sigma) ** a for w, a in weights if w)
        assert ml_upper_bound(code, db) / float(exact) == pytest.approx(1, rel=1e-9)
        assert float(exact) / fer == pytest.approx(1, rel=1e-6)


def test_theorems_2_and_4():
    hard = compare_codes(hard_fer, QRCode(79), QRCode(97), 1e-4)
    assert hard.gain_db == pytest.approx(0.36, abs=0.01)
    assert not hard.crossings_db
    assert compare_codes(ml_upper_bound, QRCode(71), QRCode(47)).gain_db == pytest.approx(
        0.39, abs=0.01
    )
    assert compare_codes(ml_upper_bound, QRCode(31), QRCode(23)).crossings_db[-1] == pytest.approx(
        10.85, abs=0.1
    )


def test_the_sphere_bound_lies_just_above_simulated_ml():
    with (DATA / "reference_fer.csv").open() as file:
        for row in csv.DictReader(file):
            code, db, errors = QRCode(int(row["n"])), float(row["ebn0_db"]), int(row["ml_errors"])
            ratio = tangential_sphere_bound(code, db) * int(row["frames"]) / errors
            assert 1 - 3 / errors**0.5 < ratio < 2, row
    assert ml_upper_bound(QRCode(89), 1) > 0.99 > 0.3 > tangential_sphere_bound(QRCode(89), 1)
    assert tangential_sphere_bound(QRCode(47), 11) / ml_upper_bound(
        QRCode(47), 11
    ) == pytest.approx(1, rel=1e-3)


def test_normal_approximation_against_sampled_information(rng):
    code, sigma = QRCode(128), noise_sigma(QRCode(128), 2.5)
    information = 1 - np.log2(
        1 + np.exp(-2 * (1 + sigma * rng.standard_normal(4_000_000)) / sigma**2)
    )
    margin = (128 * information.mean() - 64 + 3.5) / np.sqrt(128 * information.var())
    assert normal_approximation(code, 2.5) == pytest.approx(float(mpmath.ncdf(-margin)), rel=0.06)


@pytest.mark.parametrize("n", LENGTHS + SOFTWARE_LENGTHS)
def test_macwilliams_identity(n):
    def dual(code):
        counts, size = weight_enumerator(code), code.n
        assert sum(counts.values()) == 1 << code.k
        return [
            sum(
                a * (-1) ** i * comb(w, i) * comb(size - w, j - i)
                for w, a in counts.items()
                for i in range(min(j, w) + 1)
            )
            for j in range(size + 1)
        ]

    # The dual has the weights of the even subcode; the extended code is formally self-dual.
    for code in QRCode(n), QRCode(n + 1):
        even = [weight_enumerator(code).get(w, 0) * (w % 2 == 0) for w in range(code.n + 1)]
        assert dual(code) == [count << code.k for count in even]


@pytest.mark.parametrize(
    "n", [n if n < 89 else pytest.param(n, marks=pytest.mark.records) for n in LENGTHS]
)
def test_counting_and_gleason_give_the_shipped_enumerator(n):
    assert recompute_weight_enumerator(n) == weight_enumerator(QRCode(n))


def test_ranges():
    assert Gaussian.levels("4") == [4]
    assert Gaussian.levels("-1,2,2,3:4") == [-1, 2, 3, 4]
    assert Gaussian.levels("0:0.3:0.1") == [0, 0.1, 0.2, 0.3]
    for wrong in (
        "",
        "5:1",
        "1:5:0",
        "1:5:-1",
        "0:10:1e-9",
        "0:1:1e-320",
        "nan",
        "1e9",
        "1:2:3:4",
        "1,,2",
    ):
        with pytest.raises(ValueError, match="ebn0"):
            Gaussian.levels(wrong)


@pytest.mark.parametrize(("n", "ebn0_db"), [(7, 3), (23, 7.149), (48, 2), (128, 3)])
def test_the_sphere_packing_bound_is_a_noncentral_t_tail_below_ml(n, ebn0_db):
    code = QRCode(n)
    # The angle between a random direction and the axis follows Student's distribution.
    edge = scipy.stats.t.isf(2.0**-code.k, n - 1)
    exact = scipy.stats.nct.cdf(edge, n - 1, np.sqrt(n) / noise_sigma(code, ebn0_db))
    assert sphere_packing_bound(code, ebn0_db) == pytest.approx(exact, rel=1e-4)
    assert exact < tangential_sphere_bound(code, ebn0_db)
