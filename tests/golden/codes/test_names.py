"""Codes as users name them: polynomial codes, shortened BCH codes, Hsiao codes and layouts."""

import ast
import graphlib
import json
import pickle
import re
from itertools import product

import galois
import numpy as np
import pytest
from helpers import ROOT, all_codewords, with_errors
from quadres import CyclicCode, LinearCode, QRCode, algorithm_1, make_decoder, to_bits, to_int
from quadres.cli import main
from quadres.golden.fields.gf2 import poly_divmod
from quadres.golden.fields.primitive import PRIMITIVE_POLYNOMIALS
from quadres.golden.fields.roots import irreducible_factors

pytestmark = pytest.mark.quick

named = LinearCode.named
HAMMING_ROWS = ["1101100", "1011010", "0111001"]


def multiples(length, generator, messages):
    """Systematic encoding, by long division."""
    shifted = [message << generator.bit_length() - 1 for message in messages]
    return to_bits([word ^ poly_divmod(word, generator)[1] for word in shifted], length)


def test_a_polynomial_code_is_the_multiples_of_its_generator(rng):
    for _ in range(30):
        degree = int(rng.integers(1, 12))
        generator = 1 << degree | int(rng.integers(1 << degree)) | 1
        code = named(f"poly-{degree + int(rng.integers(1, 10))}-{generator:x}")
        words = all_codewords(code)
        assert np.array_equal(words, multiples(code.n, generator, range(1 << code.k)))
        assert code.d == words[1:].sum(axis=1).min()


def test_the_crcs_of_the_standards():
    """The check values of "123456789", a Mode S squitter, and the distances in Koopman's tables."""
    text = int.from_bytes(b"123456789")
    for name, check in ("poly-88-11021", 0x31C3), ("poly-80-107", 0xF4):
        code = named(name)
        assert to_int(code.encode(to_bits(text, 72))[72:]) == check
    squitter = to_bits(0x8D4840D6202CC371C32CE0576098, 112)
    assert np.array_equal(named("poly-112-1fff409").encode(squitter[:88]), squitter)
    assert named("poly-112-1fff409").d == 6
    assert named("poly-128-104c11db7").proved_distance == 7


def test_a_generator_that_fits_two_codes_is_refused_with_both_names(capsys):
    assert named("24-gc75") == QRCode(24)
    assert named("26-g5b9") == named("poly-26-5b9")
    assert (named("16-g35").k, named("poly-16-35").k) == (10, 11)
    assert main(["encode", "16", "--generator", "0x35"]) == 2
    assert re.search(r"poly-16-35 .* 16-g35", capsys.readouterr().err)


def test_all_advice_on_a_generator_gives_its_multiples(caplog):
    followed = 0
    for length, generator, shorten in product((12, 16, 18, 31), range(3, 256, 2), (0, 2)):
        caplog.clear()
        try:
            CyclicCode(length, generator, shorten=shorten)
            named(f"{length}-s{shorten}-g{generator:x}")
            advice = caplog.text
        except ValueError as problem:
            advice = str(problem)
        assert "--shorten" not in advice
        for name in re.findall(r"poly-\d+-\w+", advice):
            code = named(name)
            assert np.array_equal(
                code.encode(to_bits([1], code.k)), multiples(length - shorten, generator, [1])
            )
            followed += 1
    assert followed > 900


def test_the_primitive_polynomials_and_the_factors_against_galois():
    for m, polynomial in PRIMITIVE_POLYNOMIALS.items():
        assert polynomial == int(galois.matlab_primitive_poly(2, m))
    for polynomial in 0x1FFF409, 1 << 63 | 1, 0x5B9:
        factors = galois.Poly.Int(polynomial).factors()[0]
        assert irreducible_factors(polynomial) == sorted(map(int, factors))


@pytest.mark.parametrize(
    ("name", "parent", "t"),
    [
        ("bch-78-64", 127, 2),
        ("bch-79-64", 128, 2),
        ("bch-128-72", 255, 7),
        ("bch-255-239-s127", 255, 2),
        ("bch-128-83", 511, 5),
        ("bch-120-72", 255, 6),
        ("bch-128-86", 16383, 3),
    ],
)
def test_a_bch_code_of_any_length(name, parent, t, rng):
    code = named(name)
    assert (code.n + code.shorten, code.t, named(code.key)) == (parent, t, code)
    sent, words = with_errors(code, 8, t, rng)
    for decoder in "hard", "algebraic":
        assert np.array_equal(make_decoder(decoder, code).decode(words).codeword, sent)


def test_a_long_parent_has_the_generator_of_lin_and_costello():
    """Their table gives generators in octal."""
    assert named("bch-128-112").generator == 0o267543
    assert named("bch-128-104").generator == 0o156720665


@pytest.mark.parametrize("data_bits", [1, 4, 8, 11, 16, 26, 32, 57, 64, 100, 120])
def test_hsiao_codes(data_bits):
    code = named(f"secded-{data_bits}")
    checks = code.n - data_bits
    assert 2 ** (checks - 2) < code.n - 1 < 2 ** (checks - 1)
    assert code.d == 4
    assert (code.H.sum(axis=0) % 2).all()
    assert np.ptp(code.H.sum(axis=1)) <= 1
    message = to_bits(0x5A5A5A5A5A5A5A5A5A5A5A5A5A5A5B % (1 << data_bits), data_bits)
    assert np.array_equal(code.encode(message)[checks:], message)


def test_hsiao_codes_are_the_lightest_and_never_change():
    assert [int(named(f"secded-{k}").H.sum()) for k in (16, 32, 64)] == [
        54,
        103,
        216,
    ]  # Hsiao, 1970
    assert (
        hex(to_int(named("secded-64").encode(to_bits(0x0123456789ABCDEF, 64))))
        == "0x420123456789abcdef"
    )


@pytest.mark.parametrize(
    "matrix", [{"H": HAMMING_ROWS}, {"G": ["1011000", "0101100", "0010110", "0001011"]}]
)
@pytest.mark.parametrize("bits", [{}, {"message_bits": [3, 6, 4, 5]}])
def test_a_layout_beside_a_matrix(matrix, bits, rng):
    plain, code = (
        named(json.dumps(matrix)),
        named(json.dumps(matrix | bits | {"inversion": "0x51"})),
    )
    words = all_codewords(code)
    assert {to_int(w) ^ 0x51 for w in words} == set(map(to_int, all_codewords(plain)))
    for bit, position in enumerate(bits.get("message_bits", ())):
        assert to_int(words[1 << bit] ^ words[0]) >> position & 1
    result = make_decoder("hard", code).decode(words ^ np.eye(7, dtype=np.uint8)[2])
    assert list(map(to_int, result.message)) == list(range(16))
    assert named(json.dumps(code.layout)) == code


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ("bch-65536-65000", "65,?535"),
        ("bch-128-81", "the nearest k are 78 .* and 85"),
        ("poly-65536-7", "65,?535"),
        ("poly-128-200000000000000001", "at most 64 checks"),
        ("26 --generator 0x5B8", "constant term"),
        ("poly-10-5b9", "leave a message bit"),
        ("secded-1025", "from 1 to 1,?024"),
        ("secded-8 --shorten 1", "shorten must be left out"),
        ('{"length":26,"generator":"5b9","last_bit":[1]}', "last_bit must be left out"),
    ],
)
def test_a_name_beyond_a_limit_is_explained(arguments, message, capsys):
    assert main(["encode", *arguments.split()]) == 2
    assert re.search(message, capsys.readouterr().err)


@pytest.mark.parametrize("name", ["24", "pocsag", "poly-26-5b9", "secded-8", "ccsds-ldpc-128"])
def test_a_code_does_not_change(name):
    for code in named(name), pickle.loads(pickle.dumps(named(name).knowing())):
        for attribute in "name", "n", "G", "anything":
            with pytest.raises(AttributeError, match="does not change"):
                setattr(code, attribute, 1)
        for array in code.G, code.H, code.inversion, code.message_indices, code.columns:
            assert not array.flags.writeable


def test_names_work_everywhere():
    assert algorithm_1(17, 2) == algorithm_1(QRCode(17), 2)


def test_the_modules_of_the_codes_import_each_other_one_way():
    def imported(path):
        nodes = [n for n in ast.parse(path.read_text()).body if isinstance(n, ast.ImportFrom)]
        return {node.module for node in nodes if node.level == 1}

    graph = {path.stem: imported(path) for path in (ROOT / "golden" / "codes").glob("*.py")}
    order = list(graphlib.TopologicalSorter(graph).static_order())
    assert order.index("linear") < order.index("cyclic") < order.index("catalogue")
