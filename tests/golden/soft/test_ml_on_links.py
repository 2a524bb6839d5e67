"""`ml` on input without reliabilities, and on the CCSDS code."""

import numpy as np
import pytest
from helpers import is_codeword, with_errors
from quadres import QRCode, make_decoder, run_fer

# Eb/N0, frame errors and frames, from the University of Kaiserslautern's Database of Channel Codes
# and ML Simulation Results (ccsds_N128_K64_ML.txt).
PUBLISHED = [(1.5, 50, 1472), (2.0, 50, 5699)]


@pytest.mark.parametrize("name", ["72", "73", "74-s5"])
def test_without_reliabilities_it_costs_what_the_plain_search_finds(name, rng):
    """A limit on nodes that is never reached keeps the hard decoder out."""
    code = QRCode.named(name)
    words = np.vstack([with_errors(code, 6, code.t + more, rng)[1] for more in range(-1, 6)])
    signs = 1 - 2.0 * words
    llrs = np.vstack(
        [signs, signs * rng.uniform(0.8, 1.2, signs.shape), signs[:3] * np.arange(code.n)]
    )
    own, plain = (make_decoder("ml", code, **o).decode(llrs) for o in ({}, {"max_nodes": 10**15}))
    costs = [(abs(llrs) * (result.codeword != (llrs < 0))).sum(axis=1) for result in (own, plain)]
    assert np.allclose(*costs)
    assert is_codeword(code, own.codeword).all()
    assert own.certified.all()
    assert np.array_equal(own.errors, (own.codeword != (llrs < 0)).sum(axis=1))
    assert own.errors.max() >= code.t + 3


@pytest.mark.parametrize(("ebn0_db", "errors", "frames"), PUBLISHED)
def test_the_ccsds_code_against_published_ml(ebn0_db, errors, frames):
    (point,) = run_fer("ccsds-ldpc-128", "ml", ebn0_db, min_errors=100)
    assert point.code == "ccsds-ldpc-128"
    assert abs(np.log(point.fer * frames / errors)) < 3 * np.sqrt(1 / errors + 1 / 100)
