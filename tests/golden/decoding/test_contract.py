"""What every decoder promises, and the inputs on which other decoders have failed."""

import signal
import subprocess
import sys
import time

import numpy as np
import pytest
from helpers import all_codewords, codewords, is_codeword, same_answers, with_noise
from quadres.golden import (
    DECODERS,
    LENGTHS,
    SOFTWARE_LENGTHS,
    LinearCode,
    QRCode,
    make_decoder,
    to_bits,
    to_int,
)
from quadres.golden.codes.catalogue import as_code
from quadres.golden.hard.method import why_not_algebraic

GOLAY = QRCode(24)
EXAMPLES = {name: make_decoder(name, 7) for name in DECODERS}
HARD = [name for name, decoder in EXAMPLES.items() if not decoder.soft]
SOFT = [name for name, decoder in EXAMPLES.items() if decoder.soft]
FIXED_POINT = [name for name, decoder in EXAMPLES.items() if decoder.always_answers]
FLOATING = [name for name in SOFT if name not in FIXED_POINT]

# The matrix is not systematic, and has a redundant row.
MATRIX = LinearCode(G=np.triu(np.ones((9, 8), int)) @ LinearCode.named("secded-8").G % 2)
FAMILIES = {
    "quadratic-residue": [*LENGTHS, *SOFTWARE_LENGTHS, 128, "ale-b", "ax100", "dmr-emb", "48-s5"],
    "BCH": ["bch-15-7", "bch-40-16", "pocsag"],
    "polynomial": ["poly-26-5b9", "poly-18-1f25"],
    "matrix": ["secded-16", MATRIX, '{"H": ["1101100", "1011010", "0111001"], "inversion": "0x5"}'],
}


def is_served(name, code):
    if name == "algebraic":
        return why_not_algebraic(code, None) is None
    return name != "trellis" or code.n <= 32


@pytest.mark.parametrize("family", FAMILIES)
@pytest.mark.parametrize("name", DECODERS)
def test_results_are_consistent_on_every_code(name, family, rng):
    for code in map(as_code, FAMILIES[family]):
        if not is_served(name, code):
            with pytest.raises(ValueError, match=r"cannot serve|trellis needs"):
                make_decoder(name, code)
            continue
        decoder = make_decoder(name, code)
        sent, llrs = with_noise(code, 12, 8 if name == "alp" else 4.5, rng)
        llrs += np.sign(llrs) * 0.2 * (name in FIXED_POINT)  # or it would round some to zero
        decisions = (llrs < 0).astype(np.uint8)
        given = (llrs if decoder.soft else decisions).reshape(3, 4, code.n)
        before, result = given.copy(), decoder.decode(given)
        assert np.array_equal(given, before)
        assert result.ok.shape == result.errors.shape == (3, 4)
        words, ok = result.codeword.reshape(12, -1), result.ok.ravel()
        assert is_codeword(code, words[ok]).all()
        assert np.array_equal(words[~ok], decisions[~ok])
        assert np.array_equal(result.errors.ravel(), (words != decisions).sum(axis=1))
        assert np.array_equal(code.encode(result.message[result.ok]), words[ok])
        is_right = (words == sent).all(axis=1)
        if decoder.soft:
            assert is_right.sum() >= 8
        else:
            assert np.array_equal(is_right, (decisions != sent).sum(axis=1) <= decoder.radius)
        assert decoder.decode(given[0, 0]).ok.shape == ()
        assert decoder.decode(given[:0]).message.shape == (0, 4, code.k)
        assert result.steps is None or (result.steps >= 1).all()
        if decoder.has_soft_output and code.n <= 48:
            output = decoder.soft_output(given)
            assert output.shape == given.shape
            if not decoder.always_answers:
                assert np.array_equal(output < 0, result.codeword)


@pytest.mark.parametrize("name", HARD)
@pytest.mark.parametrize(
    ("code", "word", "message", "errors"),
    [
        ("24", 0x6BCA3C, 0xABC, 3),
        ("24", 0xABC23B, 0xABC, 3),
        ("24", 0x001001, 0, 2),
        ("dmr-emb", 0x0003, 0, 2),
        ("23", 0x000001, 0, 1),
        ("24", 0x00000F, None, 0),
        ("dmr-emb", 0x000E, None, 0),
        ("23", 0x00000F, 0x048, 3),
        ("dmr-slot-type", 0x00007, 0, 3),
        ("dmr-slot-type", 0x007B4, None, 0),  # one error in the parent code, on a removed bit
        ("dmr-emb", 0x9775, 0x0B, 2),
    ],
)
def test_hard_cases(name, code, word, message, errors):
    code = QRCode.named(code)
    result = make_decoder(name, code).decode(to_bits(word, code.n))
    expected = word if message is None else to_int(code.encode(to_bits(message, code.k)))
    assert (to_int(result.codeword), result.errors) == (expected, errors)
    assert result.ok == (message is not None)


@pytest.mark.parametrize(("code", "word"), [("23", 0x000C75), ("ale-a", 0x0015C7)])
def test_bit_order(code, word):
    assert to_int(QRCode.named(code).encode(to_bits(1, 12))) == word


@pytest.mark.parametrize("name", SOFT)
def test_llr_sign_and_soft_gain(name):
    decoder = make_decoder(name, GOLAY)
    result = decoder.decode([[4] * 24, [-4] * 24, [-1] * 4 + [4] * 20])
    # On the last frame Feldman's LP has a fractional optimum, so ALP must report a failure.
    assert result.ok.tolist() == [True, True, name != "alp"]
    assert [to_int(m) for m in result.message[result.ok]] == [0, 0xFFF, 0][: result.ok.sum()]


@pytest.mark.parametrize("name", FLOATING)
def test_scale_and_dtype_change_nothing_even_with_ties(name, rng):
    code = QRCode(31)
    decoder = make_decoder(name, code)
    llrs = (with_noise(code, 60, 2, rng)[1] * 2).round().clip(-4, 3)
    expected = decoder.decode(llrs)
    for scaled in (
        *(llrs * factor for factor in (0.1, 7e-300, 3.3e300)),
        (llrs * 32).astype(np.int8),
        (llrs * 2**61).astype(np.int64),
        llrs.astype(np.float16),
        llrs.astype(np.longdouble) / 3,
    ):
        assert same_answers(decoder.decode(scaled), expected)
    # Neither the order of the frames nor their layout in memory changes a frame's answer.
    backwards = decoder.decode(np.asfortranarray(llrs)[::-1])
    assert np.array_equal(backwards.codeword[::-1], expected.codeword)


@pytest.mark.parametrize("name", FLOATING)
def test_erasures_that_hide_a_codeword_are_a_failure(name, rng):
    code = QRCode.named("dmr-emb")
    sent = codewords(code, 300, rng)
    erased = rng.random(sent.shape) < rng.random((300, 1))
    hidden = (all_codewords(code)[1:, None] <= erased).all(axis=2).any(axis=0)
    result = make_decoder(name, code).decode(np.where(erased, 0, 1 - 2.0 * sent))
    assert 50 < hidden.sum() < 250
    assert not result.ok[hidden].any()
    assert result.certified is None or not result.certified[hidden].any()
    if name in ("ml", "osd", "ml-ip"):
        assert result.ok[~hidden].all()
        assert (result.codeword == sent)[~hidden].all()


@pytest.mark.parametrize("name", FLOATING)
def test_erasures_and_certain_bits(name):
    decoder, word = make_decoder(name, GOLAY), GOLAY.encode(to_bits(0xABC, 12))
    clean = 1 - 2.0 * word
    erased, misled = clean.copy(), clean * np.inf
    erased[[0, 2, 4]] = 0
    misled[:2] = -1e300 * clean[:2]
    result = decoder.decode([clean * np.inf, erased, misled])
    assert result.ok.all()
    assert (result.codeword == word).all()
    impossible = clean * np.inf
    impossible[5] *= -1
    assert not decoder.decode(impossible).ok


@pytest.mark.parametrize("name", SOFT)
def test_bad_llrs(name):
    decoder, llrs = make_decoder(name, GOLAY), np.ones((5, 24))
    llrs[3, 7] = np.nan
    with pytest.raises(ValueError, match="frame 3 has NaN at position 7"):
        decoder.decode(llrs)
    for bits in np.eye(24, dtype=int), np.ones(24, bool):
        with pytest.raises(ValueError, match="not bits"):
            decoder.decode(bits)
    with pytest.raises(TypeError, match="real numbers"):
        decoder.decode(np.ones(24, complex))


@pytest.mark.parametrize("name", HARD)
def test_llrs_given_to_a_hard_decoder(name):
    with pytest.raises(ValueError, match="LLRs go to a soft decoder"):
        make_decoder(name, GOLAY).decode(np.full(24, -2.5))


def test_refusals():
    with pytest.raises(ValueError, match="the decoder hard can"):
        make_decoder("algebraic", QRCode(104))
    with pytest.raises(ValueError, match="for FER runs only"):
        make_decoder("chase-bound", GOLAY)
    with pytest.raises(TypeError, match="takes the options order, not 'flips'"):
        make_decoder("osd", GOLAY, flips=2)


@pytest.mark.parametrize("name", ["ml", "ml-ip"])
def test_ctrl_c_ends_a_long_decode(name):
    program = f"""
import numpy as np
from quadres.golden import QRCode, make_decoder
decoder = make_decoder("{name}", QRCode(128))
decoder.decode(np.ones(128))
print(flush=True)
decoder.decode(np.random.default_rng(0).standard_normal((10000, 128)))  # this would take days
"""
    pipes = {"stdout": subprocess.PIPE, "stderr": subprocess.PIPE}
    with subprocess.Popen([sys.executable, "-c", program], **pipes) as process:
        try:
            process.stdout.readline()
            time.sleep(0.5)
            process.send_signal(signal.SIGINT)
            assert b"KeyboardInterrupt" in process.communicate(timeout=60)[1]
        finally:
            process.kill()
