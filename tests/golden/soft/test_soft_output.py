"""Soft output and lists, against a list of every codeword."""

from itertools import combinations

import numpy as np
import pytest
from quadres import LinearCode, make_decoder, to_bits

pytestmark = pytest.mark.quick

# The last has a bit that is always 0, and two that are always equal.
CODES = ["24", "ale-b", "18-s3", "bch-15-7", "secded-8", "7", '{"G": ["110010", "001011"]}']


def frames_of(code, rng, count=20):
    """Gaussian noise; ties and erasures; certain bits; contradictions; and a wide range."""
    words = code.encode(rng.integers(2, size=(5 * count, code.k)))
    llrs = (2 - 4.0 * words + 2 * rng.standard_normal(words.shape)).reshape(5, count, code.n)
    llrs[1:4] = llrs[1:4].round()
    is_hit = rng.random(llrs.shape) < 0.3
    llrs[2] = np.where(is_hit[2], np.where(words.reshape(llrs.shape)[2], -np.inf, np.inf), llrs[2])
    llrs[3] = np.where(is_hit[3] | is_hit[2], np.copysign(np.inf, llrs[3]), llrs[3])
    llrs[4] *= np.where(is_hit[4], 1e6, 1)
    llrs[1, 0] = 0
    return llrs.reshape(-1, code.n)


def costs_of(words, llrs):
    return np.where(words != (llrs < 0)[:, None], abs(llrs)[:, None], 0).sum(axis=2)


def every_codeword(code):
    return code.encode(to_bits(np.arange(1 << code.k), code.k))


def max_log(words, costs):
    zero, one = (np.where(words == bit, costs[..., None], np.inf).min(axis=-2) for bit in (0, 1))
    return np.subtract(one, zero, np.zeros_like(one), where=one != zero)


@pytest.mark.parametrize("name", CODES)
@pytest.mark.parametrize("decoder", ["ml", "trellis"])
def test_soft_output_is_exact(name, decoder, rng):
    code = LinearCode.named(name)
    llrs, words = frames_of(code, rng), every_codeword(code)
    output = make_decoder(decoder, code).soft_output(llrs.reshape(4, -1, code.n))
    assert output.shape == (4, 25, code.n)
    expected = max_log(words, costs_of(words, llrs))
    assert np.allclose(output.reshape(llrs.shape), expected, rtol=1e-12, atol=1e-7)


@pytest.mark.parametrize("scale", [1e-300, 1e306])
@pytest.mark.parametrize("name", ["ml", "trellis", "osd"])
def test_the_output_has_the_scale_of_the_input(name, scale, rng):
    llrs, decoder = 3 * rng.standard_normal((9, 24)), make_decoder(name, 24)
    assert np.allclose(decoder.soft_output(llrs * scale) / scale, decoder.soft_output(llrs))


@pytest.mark.parametrize(("name", "count"), [("48", 6), ("bch-78-64", 2), ("poly-90-107", 2)])
def test_a_long_code_agrees_with_a_search_for_each_bit(name, count, rng):
    decoder = make_decoder("ml", name)
    n = decoder.code.n
    for llrs in 3 + 2 * rng.standard_normal((count, n)):
        forced = np.where(np.eye(n), np.array([np.inf, -np.inf])[:, None, None], llrs)
        zero, one = costs_of(decoder.decode(forced).codeword, np.stack([llrs, llrs]))
        assert np.allclose(decoder.soft_output(llrs), one - zero)


def test_strong_bits_do_not_make_the_search_exhaustive(rng):
    """With one limit for all bits, it would visit all 2^36 codewords."""
    llrs = 4 + rng.standard_normal(72)
    llrs[:3] = 1e9, 1e5, np.inf
    output = make_decoder("ml", 72).soft_output(llrs)
    assert np.allclose(output[:3], llrs[:3], rtol=1e-2)


@pytest.mark.parametrize("name", CODES)
@pytest.mark.parametrize("size", [1, 4, 70])
def test_a_list_is_exact(name, size, rng):
    code = LinearCode.named(name)
    llrs, words, size = frames_of(code, rng), every_codeword(code), min(size, 1 << code.k)
    found = make_decoder("ml", code).decode_list(llrs, size)
    assert np.allclose(found.cost, np.sort(costs_of(words, llrs))[:, :size], rtol=1e-13)
    assert np.allclose(found.cost, costs_of(found.codeword, llrs))
    assert not (code.invert(found.codeword) @ code.H.T % 2).any()
    assert all(len(np.unique(listed, axis=0)) == size for listed in found.codeword)


def test_the_first_neighbours_of_a_clean_word_are_the_octads():
    found = make_decoder("ml", 24).decode_list(np.ones(24), 761)
    assert found.cost.tolist() == [0] + [8] * 759 + [12]


@pytest.mark.parametrize("order", [1, 2, 3])
def test_osd_uses_the_codewords_within_its_order(order, rng):
    decoder, llrs = make_decoder("osd", 24, order=order), 1 + rng.standard_normal((30, 24))
    size = sum(len(list(combinations(range(12), flips))) for flips in range(order + 1))
    met = decoder.decode_list(llrs, size)
    assert np.array_equal(met.codeword[:, 0], decoder.decode(llrs).codeword)
    assert np.allclose(decoder.soft_output(llrs), max_log(met.codeword, met.cost))


def test_chase_uses_its_candidates_and_a_rule_for_the_other_bits(rng):
    llrs = 1.5 + rng.standard_normal((40, 24))
    outputs = make_decoder("chase", 24, flips=2).soft_output(llrs)
    cases = set()
    for frame, output in zip(llrs, outputs, strict=True):
        tests = np.tile(frame < 0, (4, 1))
        tests[:, np.argsort(abs(frame))[:2]] ^= to_bits(np.arange(4), 2) == 1
        result = make_decoder("hard", 24).decode(tests)
        words, expected = result.codeword[result.ok], frame
        if len(words):
            expected = max_log(words, costs_of(words, frame[None])[0])
            limit = np.maximum(abs(expected[np.isfinite(expected)]).max(initial=0), abs(frame))
            expected = np.where(np.isinf(expected), np.sign(expected) * limit, expected)
        cases.add(len(np.unique(words, axis=0)))
        assert np.allclose(output, expected)
    assert cases >= {1, 2}


def test_refusals():
    with pytest.raises(ValueError, match="size must be a whole number from 1 to 65536"):
        make_decoder("ml", 128).decode_list(np.zeros(128), 10**9)
    with pytest.raises(ValueError, match="from 1 to 16, not 17"):
        make_decoder("ml", 7).decode_list(np.zeros(7), 17)
    with pytest.raises(ValueError, match="at most 512 frames"):
        make_decoder("ml", 128).decode_list(np.zeros((513, 128)), 65536)
    with pytest.raises(TypeError, match="ml, trellis, osd or chase, not alp"):
        make_decoder("alp", 7).soft_output(np.zeros(7))
    with pytest.raises(ValueError, match=r"to_bits\(value, 24\)"):
        make_decoder("hard", 24).decode(0x6BCA3C)
