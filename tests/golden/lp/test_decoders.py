from itertools import combinations

import numpy as np
import pytest
from helpers import same_answers, with_noise
from quadres.golden import QRCode, make_decoder
from quadres.golden.lp import simplex
from scipy.optimize import linprog

pytestmark = pytest.mark.quick


def decode(name, code, llrs, **options):
    return make_decoder(name, code, **options).decode(llrs)


@pytest.mark.parametrize("solver", ["simplex", "highs"])
@pytest.mark.parametrize("n", [7, 17, 23])
def test_alp_reaches_feldmans_optimum(n, solver, rng):
    code, rows, limits = QRCode(n), [], []
    for check in code.H:
        for size in range(1, check.sum() + 1, 2):
            for odd in combinations(np.flatnonzero(check), size):
                rows.append(2 * np.isin(np.arange(n), odd) - check.astype(int))
                limits.append(size - 1)
    llrs = with_noise(code, 25, 1, rng)[1]
    result = decode("alp", code, llrs, solver=solver)
    optima = [linprog(frame, np.array(rows), limits, bounds=(0, 1)).fun for frame in llrs]
    assert np.allclose((result.pseudocodeword * llrs).sum(axis=1), optima, atol=1e-6)
    assert 0 < result.ok.sum() < 25


@pytest.mark.parametrize("name", ["alp", "salp", "acg-alp"])
@pytest.mark.parametrize("n", [24, 47, 73])
def test_integral_results_are_ml_and_highs_agrees(name, n, rng):
    code = QRCode(n)
    llrs = with_noise(code, 200, 3, rng)[1]
    result, oracle = decode(name, code, llrs), decode(name, code, llrs[:25], solver="highs")
    assert np.array_equal(result.codeword[result.ok], decode("ml", code, llrs).codeword[result.ok])
    fractional = (result.pseudocodeword != result.pseudocodeword.round()).any(axis=1)
    assert np.array_equal(fractional, ~result.ok)
    assert np.allclose(result.pseudocodeword[:25], oracle.pseudocodeword, atol=1e-5)
    assert ((result.lp_count > 1) == (result.cut_count > 0)).all()


# lpdec with GLPK, at 3 dB.
@pytest.mark.parametrize(
    ("name", "n", "errors", "frames"),
    [
        ("alp", 23, 2974, 13185),
        ("alp", 47, 3219, 6246),
        ("acg-alp", 23, 228, 17129),
        ("acg-alp", 47, 355, 50622),
        ("acg-alp", 73, 108, 17303),
    ],
)
def test_lp_error_rates_agree_with_lpdec(name, n, errors, frames, rng):
    code = QRCode(n)
    sent, llrs = with_noise(code, frames, 3, rng)
    ours = (decode(name, code, llrs).codeword != sent).any(axis=1).sum()
    assert abs(ours - errors) < 3 * np.sqrt(ours + errors)


def test_a_users_parity_check_matrix(rng):
    code = QRCode(23)
    llrs = with_noise(code, 300, 3, rng)[1]
    all_shifts = [np.roll(code.H[0], shift) for shift in range(23)]
    assert (
        decode("alp", code, llrs, H=all_shifts).ok.sum() > decode("alp", code, llrs).ok.sum() + 20
    )
    with pytest.raises(ValueError, match="rank 11, not 10"):
        make_decoder("alp", code, H=code.H[1:])
    with pytest.raises(ValueError, match="row 0 is none"):
        make_decoder("alp", code, H=np.eye(23, dtype=int))


def test_highs_takes_over_on_numerical_trouble(rng, monkeypatch):
    code = QRCode(31)
    llrs = with_noise(code, 20, 2, rng)[1]
    expected = decode("ml-ip", code, llrs)

    def breaks_down(*arguments):
        simplex.solve_batch(*arguments)
        points, programs = arguments[4:6]
        points[::2], programs[::2] = 0.3, simplex.BREAKDOWN

    monkeypatch.setattr("quadres.golden.lp.decoders.solve_batch", breaks_down)
    assert same_answers(decode("ml-ip", code, llrs), expected)
