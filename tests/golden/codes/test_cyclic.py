"""Cyclic codes and their decoders, against galois, brute force and the standards' own words."""

import pickle
from math import comb, erfc

import galois
import numpy as np
import pytest
from helpers import all_codewords, is_codeword, recorded, same_answers, with_errors, with_noise
from quadres import (
    CyclicCode,
    LinearCode,
    QRCode,
    architectures,
    hard_fer,
    make_decoder,
    prove,
    run_fer,
    to_bits,
    to_int,
)
from quadres.cli import main
from quadres.golden.codes.bch import errors_by_checks
from quadres.golden.fields.gf2 import poly_product
from quadres.golden.fields.roots import Roots, irreducible_factors
from quadres.golden.hard.bch_proof import bch_bound_claim


def against_galois(n, k, rng):
    ours = CyclicCode.named(f"bch-{n}-{k}")
    theirs = galois.BCH(n, d=2 * ours.t + 1)
    assert (theirs.k, int(theirs.generator_poly)) == (k, ours.generator)
    words = np.vstack([with_errors(ours, 6, min(w, n), rng)[1] for w in range(ours.t + 4)])
    decoded, errors = theirs.decode(galois.GF2(words), output="codeword", errors=True)
    result = make_decoder("hard", ours).decode(words)
    assert same_answers(result, make_decoder("algebraic", ours).decode(words))
    # galois may report success without a codeword; ours must fail then.
    succeeded = (errors >= 0) & is_codeword(ours, np.array(decoded))
    assert np.array_equal(result.ok, succeeded)
    assert np.array_equal(result.codeword[succeeded], np.array(decoded)[succeeded])


def test_bch_codes_of_length_31_against_galois(rng):
    for k in (31 - checks for checks in errors_by_checks(int.bit_length(31))):
        against_galois(31, k, rng)


@pytest.mark.long
@pytest.mark.parametrize("n", [7, 15, 63, 127])
def test_every_other_primitive_code_against_galois(n, rng):
    for k in (n - checks for checks in errors_by_checks(int.bit_length(n))):
        against_galois(n, k, rng)


@pytest.mark.parametrize("length", [9, 15, 16, 17, 21])
def test_every_cyclic_code_of_a_length_against_brute_force(length, rng):
    """A word is corrected exactly if a codeword lies within t, shortened or not."""
    n = length - 1 | 1
    generators = [1]
    for factor in irreducible_factors(1 << n | 1):
        generators += [poly_product(generator, factor) for generator in generators]
    for generator in generators[1:-1]:
        k = n + 1 - generator.bit_length()
        code = CyclicCode(length, generator, shorten=max(k - 10, int(rng.integers(min(k, 3)))))
        every = all_codewords(code)
        assert code.proved_distance <= every[1:].sum(axis=1).min()
        assert 2 * code.t < code.d
        words = np.vstack(
            [with_errors(code, 12, min(w, code.n), rng)[1] for w in range(code.t + 3)]
        )
        distances = (words[:, None] != every).sum(axis=2)
        is_near = distances.min(axis=1) <= code.t
        expected = np.where(is_near[:, None], every[distances.argmin(axis=1)], words)
        for name in "hard", "algebraic":
            result = make_decoder(name, code, radius=code.t).decode(words)
            assert np.array_equal(result.ok, is_near)
            assert np.array_equal(result.codeword, expected)


@pytest.mark.parametrize("name", ["61-g1fffffffffffffff", "bch-128-64", "121-g801", "p25-nid"])
def test_the_largest_fields_and_radii(name, rng):
    code = CyclicCode.named(name)
    sent, words = with_errors(code, 20, code.t, rng)
    for decoder in "hard", "algebraic":
        assert np.array_equal(make_decoder(decoder, code).decode(words).codeword, sent)


@pytest.mark.parametrize("entry", recorded("deployed_codes")["codes"], ids=lambda e: e["name"])
@pytest.mark.quick
def test_presets_give_the_words_of_their_standards(entry, rng):
    code = CyclicCode.named(entry["name"])
    assert [code.n, code.k, code.d, code.t] == entry["n_k_d_t"]
    decoder = make_decoder("hard", code)
    for message, word in entry["words"].items():
        sent = code.encode(to_bits(int(message, 16), code.k))
        assert to_int(sent) == int(word, 16)
        for wrong in range(code.n):  # the last bit too
            errors = np.isin(np.arange(code.n), (wrong + np.arange(code.t)) % code.n)
            result = decoder.decode(sent ^ errors)
            assert (to_int(result.message), result.errors) == (int(message, 16), code.t)
    for word in entry.get("uncorrectable", ()):
        assert not decoder.decode(to_bits(int(word, 16), code.n)).ok


@pytest.mark.parametrize(
    ("length", "generator", "advice"),
    [
        (38, 0x1539, "must divide .* the polynomial code poly-38-1539"),
        (31, 0x768, r"must divide x\^31 \+ 1"),
        (255, 0x11D, "at most 128 bits, not 255"),
        (7, 0x81, "must leave a message bit"),
        (127, (1 << 127) - 1, "at most 64 checks"),
    ],
)
def test_a_wrong_generator_is_explained(length, generator, advice):
    with pytest.raises(ValueError, match=advice):
        CyclicCode(length, generator)


@pytest.mark.quick
def test_names_and_classes():
    assert type(CyclicCode(23, 0xC75)) is QRCode
    assert CyclicCode(23, 0xC75).t == 3
    for code in CyclicCode(31, 0x769, shorten=3), CyclicCode(22, 0x57), QRCode(24):
        assert CyclicCode.named(code.name) == code == pickle.loads(pickle.dumps(code))
    assert architectures("pocsag") == ["algebraic", "parallel", "syndrome", "soft", "trellis"]
    assert architectures("bch-63-45") == ["algebraic", "syndrome", "soft"]


def test_a_matrix_that_is_cyclic_keeps_its_name_and_its_encoding(rng):
    bch = CyclicCode.named("bch-127-64")
    shifts = to_bits([bch.generator << shift for shift in range(64)], 127)
    for code in LinearCode(H=bch.H, name="mine"), LinearCode(G=shifts):
        messages = rng.integers(2, size=(20, 64))
        errors = with_errors(bch, 20, 10, rng)
        decoder = make_decoder("hard", code)
        assert np.array_equal(
            decoder.decode(code.encode(messages) ^ errors[0] ^ errors[1]).message, messages
        )
        assert (decoder.code, code.d) == (code, 21)
    with pytest.raises(ValueError, match="needs a cyclic code"):
        make_decoder("algebraic", LinearCode(H=bch.H[:, rng.permutation(127)]))


def test_the_error_rate_of_bch_127_64_in_closed_form():
    p = 0.5 * erfc((64 / 127 * 10**0.4) ** 0.5)
    exact = 1 - sum(comb(127, e) * p**e * (1 - p) ** (127 - e) for e in range(11))
    low, high = run_fer("bch-127-64", "hard", 4, min_errors=20_000)[0].interval(0.999)
    assert low < exact < high
    assert round(exact, 4) == 0.0985
    assert hard_fer("bch-127-64", 4) == pytest.approx(exact)


def test_chase_and_the_soft_core_over_berlekamp_massey(rng):
    code = CyclicCode.named("bch-64-45")
    llrs = with_noise(code, 200, 2, rng)[1]
    plain = make_decoder("chase", code, hard="algebraic", early_stop=False)
    assert same_answers(make_decoder("chase", code).decode(llrs), plain.decode(llrs))
    sent, words = with_errors(code, 300, code.t, rng)
    result = make_decoder("soft-core", code, effort=1).decode(9 - 18 * words.astype(np.int8))
    assert np.array_equal(result.codeword, sent)


@pytest.mark.quick
def test_the_proof_and_a_run_that_is_one_root_too_long(capsys):
    proof = prove("bch-63-30", decoder="hard", sample=500)
    assert proof.passed
    assert [row.method for row in proof.evidence] == ["walk"] * 4 + ["sample"] * 2
    code = CyclicCode.named("bch-31-16")
    roots = code.roots
    assert bch_bound_claim(code, roots).status == "proved"
    for run in (2, 3, 4, 5, 6, 7), (1, 2, 3, 4, 5, 8):
        wrong = Roots(roots.field, roots.exponents, run, 7)
        assert bch_bound_claim(code, wrong).status == "FAILED"
    assert main(["generate", "bch-63-45", "--arch", "parallel"]) == 2
    assert "one of algebraic, syndrome, soft" in capsys.readouterr().err
