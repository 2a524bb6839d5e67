from collections import Counter
from math import comb

import galois
import numpy as np
import pytest
from helpers import DATA, all_codewords, as_alist, extended_bch, is_codeword, with_noise
from hypothesis import given
from hypothesis import strategies as st
from hypothesis.extra.numpy import arrays
from quadres import LinearCode, QRCode, make_decoder, weight_enumerator
from quadres.formats.codes.alist import matrix_in_alist
from quadres.formats.text.source import short_text
from quadres.golden.soft.ml import most_likely_codeword

MATRICES = arrays(
    np.uint8, st.tuples(st.integers(1, 9), st.integers(2, 12)), elements=st.integers(0, 1)
)


def read_alist(path):
    return matrix_in_alist(short_text(path, 10_000))


@given(MATRICES, st.sampled_from("GH"))
def test_any_small_matrix_against_brute_force(matrix, kind):
    n, rank = matrix.shape[1], np.linalg.matrix_rank(galois.GF2(matrix))
    if not 0 < rank < n:
        with pytest.raises(ValueError, match="k of at least 1 and n - k from 1"):
            LinearCode(**{kind: matrix})
        return
    code = LinearCode(**{kind: matrix})
    book = all_codewords(code)
    assert code.k == (rank if kind == "G" else n - rank)
    assert len(np.unique(book, axis=0)) == len(book)
    assert is_codeword(code, book).all()
    assert is_codeword(code, matrix).all() if kind == "G" else np.array_equal(code.H, matrix)
    assert np.array_equal(code.encode(code.message_of(book)), book)
    assert code.d == book[1:].sum(axis=1).min()
    assert weight_enumerator(code) == Counter(book.sum(axis=1).tolist())
    llrs = np.random.default_rng(0).standard_normal((20, n))
    for name in "ml", "ml-ip":
        words = make_decoder(name, code).decode(llrs).codeword
        assert np.array_equal(words, book[np.argmin(llrs @ book.T, axis=1)])


def test_a_generator_is_used_as_given(rng):
    rows = np.array([np.roll([1, 1, 0, 1, 0, 0, 0], shift) for shift in range(4)])
    code, messages = LinearCode(G=[*rows, rows[0] ^ rows[1]]), rng.integers(0, 2, (9, 4))
    assert np.array_equal(code.encode(messages), messages @ rows % 2)
    assert not code.systematic
    result = make_decoder("osd", code).decode(1.0 - 2 * code.encode(messages))
    assert np.array_equal(result.message, messages)
    assert LinearCode(G=QRCode(23).G[:, ::-1]).message_indices.tolist() == list(range(22, 10, -1))


@pytest.mark.parametrize(("n", "k", "d"), [(32, 16, 8), (64, 36, 12), (128, 120, 4), (128, 106, 8)])
def test_bch_distances_and_weights(n, k, d):
    code = extended_bch(n, k)
    weights = weight_enumerator(code)
    assert sum(weights.values()) == 1 << k
    assert sorted(weights)[1] == d
    assert code.d in (d, None)
    assert 4 <= code.proved_distance <= d
    assert k != 120 or weights[4] == comb(128, 3) // 4


def test_a_distance_out_of_reach_is_not_guessed(rng):
    bch = extended_bch(128, 64)
    assert bch.d == 22  # by the BCH bound, which a shuffle hides
    code = LinearCode(G=bch.G[:, rng.permutation(128)])
    assert (code.d, code.t) == (None, None)
    assert 10 <= code.proved_distance <= 22


@pytest.mark.parametrize(
    ("n", "k", "ebn0_db"), [(128, 120, 4), (128, 114, 5), (90, 76, 4), (48, 24, 2)]
)
def test_ml_is_its_plain_version_on_codes_with_light_words(n, k, ebn0_db, rng):
    checks = rng.integers(0, 2, (n - k, n))
    checks[:, 1] = checks[:, 0]
    code = LinearCode(H=np.vstack([checks, checks[:3]]))
    llrs = with_noise(code, 40, ebn0_db, rng)[1]
    plain = np.array([most_likely_codeword(code, frame) for frame in llrs])
    assert np.array_equal(make_decoder("ml", code).decode(llrs).codeword, plain)
    result = make_decoder("acg-alp", code).decode(llrs)
    assert result.ok.any()
    assert np.array_equal(result.codeword[result.ok], plain[result.ok])


@pytest.mark.parametrize("name", ["23", "ale-b", "48-s5"])
def test_ml_is_its_plain_version(name, rng):
    code = QRCode.named(name)
    llrs = with_noise(code, 40, 2, rng)[1]
    plain = [most_likely_codeword(code, frame) for frame in llrs]
    assert np.array_equal(make_decoder("ml", code).decode(llrs).codeword, plain)


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ({}, "not neither"),
        ({"H": np.ones((1, 2049))}, r"2,?048 columns, not shape \(1, 2049\)"),
        ({"G": np.ones((1, 66))}, "n - k from 1 to 64, not n = 66 and k = 1"),
        ({"H": [1, 1, 1]}, "must be a matrix"),
        ({"H": [[1, 1], [1]]}, "different lengths"),
        ({"H": [[1, 2, 1]]}, "not 2 at index"),
        ({"H": "x.alist"}, "from_file"),
        ({"H": [[1, 1]], "name": "=cmd"}, "name must be a letter"),
    ],
)
def test_bad_matrices(arguments, message):
    with pytest.raises((ValueError, TypeError), match=message):
        LinearCode(**arguments)


def test_the_algebraic_decoder_refuses_other_codes():
    with pytest.raises(ValueError, match="needs a cyclic code"):
        make_decoder("algebraic", "ccsds-ldpc-128")


def test_mackays_padding(rng):
    code = LinearCode.from_file(DATA / "hamming.alist")
    assert (code.name, code.n, code.k, code.d) == ("hamming", 7, 4, 3)
    assert make_decoder("alp", code, H=DATA / "hamming.alist").label == "alp"


@given(MATRICES, st.booleans(), st.sampled_from(["utf-8", "utf-8-sig", "utf-16"]))
def test_an_alist_reads_back(scratch, matrix, padded, encoding):
    scratch.write_bytes(as_alist(matrix, padded).replace("\n", "\r\n").encode(encoding))
    assert np.array_equal(read_alist(scratch), matrix)


@given(st.data())
def test_a_damaged_alist_is_refused_or_unchanged(scratch, data):
    words = (DATA / "hamming.alist").read_text().split()
    at = data.draw(st.integers(0, len(words) - 1))
    words[at : at + 1] = data.draw(st.lists(st.text("0123456789-x", max_size=3), max_size=2))
    scratch.write_text(" ".join(words))
    try:
        matrix = read_alist(scratch)
    except ValueError:
        return
    assert np.array_equal(matrix, read_alist(DATA / "hamming.alist"))


def test_a_flip_of_a_basis_bit_beyond_the_64th():
    # The last two bits are tied together, and the cheapest way to mend them flips the very last.
    code = LinearCode(H=[[0] * 126 + [1, 1], [1] + [0] * 124 + [1, 0, 1]])
    llrs = np.r_[1.9, np.linspace(1, 1.5, 124), 1.95, 2.0, -2.1]
    assert np.array_equal(make_decoder("ml", code).decode(llrs).codeword, np.zeros(128))
