from itertools import combinations

import galois
import numpy as np
import pytest
from helpers import all_codewords, is_codeword, recorded
from quadres import CyclicCode
from quadres.golden import (
    LENGTHS,
    SOFTWARE_LENGTHS,
    QRCode,
    make_decoder,
    presets,
    to_bits,
    to_int,
    weight_enumerator,
)
from quadres.golden.codes.quadratic_residue import generators
from quadres.golden.fields.error_patterns import as_words
from quadres.golden.fields.field import divide, multiply, multiply_portably

pytestmark = pytest.mark.quick

PUBLISHED = {
    7: (3, 0xB),
    17: (5, 0x139),
    23: (7, 0xC75),
    31: (7, 0x90C7),
    41: (9, 0x17CE7D),
    47: (11, 0x8C76EF),
    71: (11, 0xA1F0221B3),
    73: (13, 0x15D37FD975),
    79: (15, 0x98EF3D6837),
    89: (17, 0x16A6F7FDECAD),
    97: (15, 0x10B51210915A1),
}
FORMATS = recorded("wire_formats")


@pytest.mark.parametrize("n", LENGTHS)
def test_parameters_are_the_published_ones(n):
    code = QRCode(n)
    assert (code.k, code.d, code.generator) == ((n + 1) // 2, *PUBLISHED[n])
    assert (QRCode(n + 1).d, QRCode(n + 1).t) == (code.d + 1, code.t)


@pytest.mark.parametrize("n", LENGTHS + SOFTWARE_LENGTHS)
def test_encoding_is_galois_polynomial_division(n, rng):
    first, second = map(galois.Poly.Int, generators(n))
    assert int(first * second) == (1 << n) - 1
    for generator in generators(n):
        code = QRCode(n + 1, shorten=2, generator=generator)
        message = rng.integers(0, 2, code.k)
        shifted = to_int(message) << n // 2
        cyclic = shifted | int(galois.Poly.Int(shifted) % galois.Poly.Int(generator))
        assert to_int(code.encode(message)) == cyclic << 1 | cyclic.bit_count() % 2
        assert not (code.G @ code.H.T % 2).any()
        assert code.H.shape == (code.n - code.k, code.n)
        assert QRCode.named(code.name) == code


@pytest.mark.parametrize("n", LENGTHS)
def test_field_arithmetic_is_galois_polynomial_arithmetic(n, rng):
    for generator in generators(n):
        code = QRCode(n, generator=generator)
        field, modulus = code.field, galois.Poly.Int(code.field.modulus)
        assert field.beta(n) == 1
        assert int(galois.Poly.Int(generator) % modulus) == 0
        assert (2**field.m - 1) % n == 0
        assert all((2**j - 1) % n for j in range(1, field.m))
        for a, b in rng.integers(1, 1 << field.m, (20, 2)).tolist():
            product = int(galois.Poly.Int(a) * galois.Poly.Int(b) % modulus)
            assert field.multiply(a, b) == product
            assert multiply(a, b, field.constants) == product
            assert multiply_portably(a, b, field.constants) == product
            assert divide(product, b, field.constants) == a


@pytest.mark.parametrize("dtype", [bool, *np.typecodes["AllInteger"]])
def test_any_integer_dtype_and_batch_shape(dtype, rng):
    code, messages = QRCode(23), rng.integers(0, 2, (2, 3, 12))
    words = code.encode(np.asfortranarray(messages.astype(dtype)))
    assert words.shape == (2, 3, 23)
    assert np.array_equal(words, messages @ code.G % 2)
    assert code.encode(np.zeros((0, 12), dtype)).shape == (0, 23)


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (lambda: QRCode(25), "not 25. The lengths are 7, 17, 23"),
        (lambda: QRCode(23.0), "not 23.0"),
        (lambda: QRCode.named("dmr-em"), "dmr-emb"),
        (lambda: QRCode(24, shorten=12), "shorten must be a whole number from 0 to 11, not 12"),
        (lambda: QRCode(23, generator=0xC77), "0xc75 or 0xae3"),
        (lambda: QRCode(7).encode([0, 1, 2, 0]), "not 2 at index"),
        (lambda: QRCode(7).encode([0, 1, 256, 0]), "not 256"),
        (lambda: QRCode(7).encode([0, 1, -1, 0]), "not -1"),
        (lambda: QRCode(7).encode([0, 1, 0]), r"4 bits along the last axis, not shape \(3,\)"),
        (lambda: QRCode(7).encode(list("0101")), "must be bits"),
        (lambda: to_bits(16, 4), "fit in 4 bits"),
    ],
)
def test_bad_arguments_are_named(call, message):
    with pytest.raises((ValueError, TypeError), match=message):
        call()


def test_the_catalogue_is_complete():
    ours = [name for name in presets() if isinstance(CyclicCode.named(name), QRCode)]
    assert ours == [*FORMATS, "dcs", "teletext"]


def test_dcs_gives_the_published_squelch_words():
    # The octal code, under the fixed bits 100. From GopherTrunk's tests and USBRadioPlus's.
    code, words = QRCode.named("dcs"), {0o023: 0x763813, 0o431: 0x6C5919}
    # Those integers have the first bit sent at the bottom.
    sent = {tone: code.encode(to_bits(0x800 | tone, 12)) for tone in (*words, 0o047)}
    assert {tone: to_int(sent[tone][::-1]) for tone in words} == words
    # Radios know 023 inverted as 047: the one word is a rotation of the other.
    inverted, other = 1 - sent[0o023], sent[0o047]
    assert any(np.array_equal(np.roll(inverted, shift), other) for shift in range(23))


@pytest.mark.parametrize("name", FORMATS)
def test_preset_matches_the_recorded_rows_on_every_message(name):
    code, record = QRCode.named(name), FORMATS[name]
    assert (code.n, code.k, code.d) == (record["n"], record["k"], record["d"])
    zero = int(record["zero"], 16)
    expected = [zero]
    for row in record["rows"]:
        expected += [word ^ int(row, 16) ^ zero for word in expected]
    words = all_codewords(code)
    assert np.array_equal(words, to_bits(expected, code.n))
    assert is_codeword(code, words).all()
    assert weight_enumerator(code) == {int(w): count for w, count in record["weights"].items()}


@pytest.mark.parametrize("decoder", ["algebraic", "hard"])
@pytest.mark.parametrize("name", FORMATS)
def test_preset_on_every_pattern(name, decoder, rng):
    code = QRCode.named(name)
    for weight in range(1, code.t + 1 + code.extended):
        errors = as_words(np.array(list(combinations(range(code.n), weight))), code.n)
        messages = rng.integers(0, 2, (len(errors), code.k))
        result = make_decoder(decoder, code).decode(code.encode(messages) ^ errors)
        if weight > code.t:
            assert not result.ok.any()
        else:
            assert np.array_equal(result.message, messages)
            assert (result.errors == weight).all()
