from itertools import combinations

import numpy as np
import pytest
from helpers import all_codewords, is_codeword, same_answers, with_noise
from quadres.golden import QRCode, chase_bound, make_decoder
from quadres.golden.fields.gf2 import row_reduce

pytestmark = pytest.mark.quick


def decode(name, code, llrs, **options):
    return make_decoder(name, code, **options).decode(llrs)


def cheapest(words, llrs):
    return words[np.argmin(words @ llrs)]


@pytest.mark.parametrize(
    "name", ["7", "17", "23", "24", "31", "ale-b", "dmr-emb", "89-s30", "128-s50"]
)
def test_ml_is_brute_force(name, rng):
    code = QRCode.named(name)
    book, llrs = all_codewords(code), with_noise(code, 300, -1, rng)[1]
    result = decode("ml", code, llrs)
    assert np.array_equal(result.codeword, book[np.argmin(llrs @ book.T, axis=1)])
    assert result.certified.all()


@pytest.mark.parametrize(
    ("n", "frames", "ebn0_db"), [(24, 100, 0), (41, 60, 1), (47, 60, 1.5), (71, 60, 2.5)]
)
def test_ml_is_the_integer_program(n, frames, ebn0_db, rng):
    code = QRCode(n)
    llrs = with_noise(code, frames, ebn0_db, rng)[1]
    assert same_answers(decode("ml", code, llrs), decode("ml-ip", code, llrs))
    assert n == 24 or not decode("acg-alp", code, llrs).ok.all()  # so the program did run


def test_ml_with_a_work_limit_certifies_only_what_is_right(rng):
    code = QRCode(89)
    llrs = with_noise(code, 200, 2, rng)[1]
    exact, limited = decode("ml", code, llrs), decode("ml", code, llrs, max_nodes=100)
    agree = (exact.codeword == limited.codeword).all(axis=1)
    assert agree[limited.certified].all()
    assert limited.certified.any()
    assert not agree.all()
    assert is_codeword(code, limited.codeword).all()


@pytest.mark.parametrize(("n", "order"), [(23, 0), (47, 1), (71, 2), (104, 2), (41, 3)])
def test_osd_is_the_textbook_algorithm(n, order, rng):
    code = QRCode(n)
    llrs = with_noise(code, 25, 0, rng)[1]
    flips = [c for size in range(order + 1) for c in combinations(range(code.k), size)]
    patterns = np.array([np.isin(np.arange(code.k), c) for c in flips], np.uint8)
    for frame, word in zip(llrs, decode("osd", code, llrs, order=order).codeword, strict=True):
        rows, basis = row_reduce(code.G, np.argsort(-abs(frame)))
        assert np.array_equal(word, cheapest((patterns ^ (frame[basis] < 0)) @ rows % 2, frame))


@pytest.mark.parametrize(
    ("name", "flips"), [("23", None), ("ale-b", None), ("47", None), ("41-s3", 7), ("73", 2)]
)
def test_chase_is_the_textbook_algorithm_however_it_is_run(name, flips, rng):
    code = QRCode.named(name)
    llrs, count = with_noise(code, 150, 2, rng)[1], flips or code.d // 2
    result = decode("chase", code, llrs, flips=flips)
    for frame, word in zip(llrs, result.codeword, strict=True):
        tests = np.tile(frame < 0, (1 << count, 1))
        tests[:, np.argsort(abs(frame))[:count]] ^= (
            np.arange(1 << count)[:, None] >> np.arange(count) & 1 > 0
        )
        found = decode("hard", code, tests)
        assert np.array_equal(
            word, cheapest(found.codeword[found.ok], frame) if found.ok.any() else frame < 0
        )
    for values in llrs, (2 * llrs).round():
        expected = decode("chase", code, values, flips=flips)
        for options in {"early_stop": False}, {"hard": "algebraic"}:
            assert same_answers(decode("chase", code, values, flips=flips, **options), expected)


def test_algorithm_2_is_a_lower_bound_frame_by_frame(rng):
    code = QRCode(47)
    sent, llrs = with_noise(code, 5000, 2, rng)
    bound, wrong = (
        chase_bound(code, sent, llrs),
        (decode("chase", code, llrs).codeword != sent).any(axis=1),
    )
    assert wrong[bound].all()
    assert 0.5 * wrong.sum() < bound.sum() < wrong.sum()
