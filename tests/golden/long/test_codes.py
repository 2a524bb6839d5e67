"""Long BCH codes and Reed-Solomon codes against galois, Linux, reedsolo, libfec and brute force."""

import ctypes
from itertools import product
from math import gcd

import bchlib
import numpy as np
import pytest
import reedsolo
from helpers import same_answers
from hypothesis import given, settings
from hypothesis import strategies as st
from peers import Libfec, pointer
from quadres import AlgebraicDecoder, BCHCode, Code, HardDecoder, ReedSolomonCode, make_decoder
from quadres.golden import to_bits, to_int
from quadres.golden.codes.bch import errors_by_checks
from quadres.golden.fields.primitive import is_primitive
from quadres.golden.hard.pattern_proof import random_errors

pytestmark = pytest.mark.quick


def sent_and_received(code, weights, rng):
    sent = code.encode(rng.integers(0, 1 << code.symbol_bits, (len(weights), code.k)))
    return sent, sent ^ random_errors(code, np.array(weights), rng)


@pytest.mark.long
def test_the_defaults_are_those_of_galois(rng):
    import galois

    for ours, theirs in (
        (BCHCode(255, 191), galois.BCH(255, 191)),
        (ReedSolomonCode(63, 51), galois.ReedSolomon(63, 51)),
        (ReedSolomonCode(204, 188), galois.ReedSolomon(255, 239)),
    ):
        sent, received = sent_and_received(ours, np.arange(ours.t + 1), rng)
        assert np.array_equal(theirs.encode(sent[:, : ours.k]), sent)
        result = HardDecoder(ours).decode(received)
        messages, errors = theirs.decode(received, errors=True)
        assert np.array_equal(messages, result.message)
        assert np.array_equal(errors, result.errors)


@pytest.mark.parametrize(("size", "t", "field"), [(512, 8, 0x201B), (1024, 24, 0x402B)])
def test_a_sector_as_linux_encodes_and_corrects_it(size, t, field, rng):
    linux = bchlib.BCH(t, prim_poly=field)
    code = BCHCode(8 * size + linux.ecc_bits, 8 * size, field=field)
    sent, received = (np.packbits(w, axis=1) for w in sent_and_received(code, range(t + 4), rng))
    assert np.array_equal(code.encode_packed(sent[:, :size]), sent)
    result = HardDecoder(code).decode_packed(received)
    for clean, row, ok, errors in zip(sent, received, result.ok, result.errors, strict=True):
        assert linux.encode(bytes(clean[:size])) == bytes(clean[size:])
        assert linux.decode(bytes(row[:size]), bytes(row[size:])) == (errors if ok else -1)
    assert np.array_equal(result.codeword, np.where(result.ok[:, None], sent, received))


def test_dvb_as_reedsolo_has_it(rng):
    code, peer = Code.named("dvb-rs"), reedsolo.RSCodec(16, fcr=0, prim=0x11D)
    sent, received = sent_and_received(code, [3], rng)
    erased = np.arange(204) % 20 == 7
    received[0, erased] = 0
    assert peer.encode(bytes(sent[0, :188])) == bytes(sent[0])
    theirs = peer.decode(bytes(received[0]), erase_pos=np.flatnonzero(erased).tolist())[1]
    assert bytes(HardDecoder(code).decode(received[0], erased=erased).codeword) == theirs


def test_ccsds_as_libfec_has_it(rng):
    libfec = ctypes.CDLL("libfec.so.0")
    for name, encode in ("ccsds-rs", "encode_rs_ccsds"), ("ccsds-rs-conventional", "encode_rs_8"):
        for shorten in 0, 100:
            code = Code.named(f"{name}-s{shorten}" if shorten else name)
            word = sent_and_received(code, [0], rng)[0][0]
            checks = np.zeros(32, np.uint8)
            getattr(libfec, encode)(pointer(word), pointer(checks), shorten)
            assert np.array_equal(word[-32:], checks)


def test_published_vectors():
    message = to_bits(0x0039823D32618658622811F0000000000003FFF004030680258, 202)
    assert to_int(Code.named("sarsat-2g").encode(message)[202:]) == 0x492A4FC57A49  # C/S T.018
    # The generator of IEEE 802.3 clause 91, and the tables of the open modem MMDVMHost.
    assert Code.named("ethernet-kp4").generator[:6] == [1, 575, 552, 187, 230, 552]
    assert Code.named("ethernet-kp4").generator[-3:] == [128, 834, 523]
    assert Code.named("dmr-rs").generator == [1, 14, 56, 64]
    for name, first_row in {
        "p25-rs24-12": "62 44 03 25 14 16 27 03 53 04 36 47",
        "p25-rs24-16": "51 45 67 15 64 67 52 12",
        "p25-rs36-20": "74 37 34 06 02 07 44 64 26 14 26 44 54 13 77 05",
    }.items():
        code = Code.named(name)
        assert code.G[0, code.k :].tolist() == [int(symbol, 8) for symbol in first_row.split()]


@pytest.mark.parametrize("name", ["rs-6-2-fb-r3-p2", "rs-6-3-fd-r0"])
def test_every_word_of_a_tiny_code_against_brute_force(name):
    code = Code.named(name)
    words = np.array(list(product(range(8), repeat=code.n)), np.uint8)
    expected, distances = words.copy(), np.full(len(words), code.t + 1)
    for codeword in code.encode(list(product(range(8), repeat=code.k))):
        distance = (words != codeword).sum(axis=1)
        near = distance <= code.t
        expected[near], distances[near] = codeword, distance[near]
    result = HardDecoder(code).decode(words)
    assert np.array_equal(result.codeword, expected)
    assert np.array_equal(result.ok, distances <= code.t)
    assert np.array_equal(result.errors, distances * result.ok)
    assert same_answers(
        AlgebraicDecoder(code).decode(words[::97]), HardDecoder(code).decode(words[::97])
    )


def fields(least, most):
    def first_from(start):
        m = start.bit_length() - 1
        candidates = (1 << m | (start + i) % (1 << m) for i in range(1 << m))
        return next(filter(is_primitive, candidates))

    return (
        st.integers(least, most)
        .flatmap(lambda m: st.integers(1 << m, (2 << m) - 1))
        .map(first_from)
    )


@settings(max_examples=40)
@given(st.data(), fields(3, 16), st.integers(0, 2**32))
def test_any_reed_solomon_code_with_errors_and_erasures(data, field, seed):
    order, rng = (1 << field.bit_length() - 1) - 1, np.random.default_rng(seed)
    n = data.draw(st.integers(3, min(order, 300)))
    checks = data.draw(st.integers(1, min(n - 1, 40)))
    step = data.draw(st.integers(1, min(order - 1, 200)).filter(lambda s: gcd(s, order) == 1))
    first = data.draw(st.integers(0, min(order - 1, 200)))
    code = ReedSolomonCode(n, n - checks, field=field, first_root=first, root_step=step)
    sent, received = sent_and_received(code, rng.integers(0, code.t + 3, 30), rng)
    assert np.array_equal(Libfec(code).encode(sent[0, : code.k]), sent[0])

    erased = rng.random(sent.shape) < rng.random((30, 1)) * checks / n
    erased[:10] = False
    result = HardDecoder(code).decode(received, erased=erased)
    assert same_answers(result, AlgebraicDecoder(code).decode(received, erased=erased))

    def cost(words):
        return 2 * ((words != received) & ~erased).sum(axis=1) + erased.sum(axis=1)

    within, ok = cost(sent) <= checks, result.ok
    assert np.array_equal(result.codeword[within], sent[within])
    assert np.array_equal(code.encode(result.message[ok]), result.codeword[ok])
    assert np.array_equal(cost(result.codeword)[ok], (2 * result.errors + erased.sum(axis=1))[ok])
    assert (cost(result.codeword)[ok] <= checks).all()
    assert np.array_equal(result.codeword[~ok], received[~ok])


@settings(max_examples=30)
@given(st.data(), fields(8, 16), st.booleans(), st.integers(0, 2**32))
def test_any_bch_code(data, field, is_extended, seed):
    m, rng = field.bit_length() - 1, np.random.default_rng(seed)
    checks = data.draw(st.sampled_from([r for r, t in errors_by_checks(m).items() if t <= 14]))
    n = data.draw(st.integers(max(129, checks + 2), min((1 << m) - 1, 3000)))
    code = BCHCode(n, n - checks - is_extended, field=field)
    weights = np.arange(2 * code.t + 6) // 2
    sent, received = sent_and_received(code, weights, rng)
    result = HardDecoder(code).decode(received)
    assert same_answers(result, AlgebraicDecoder(code).decode(received))
    assert np.array_equal(result.codeword[weights <= code.t], sent[weights <= code.t])
    assert np.array_equal(code.encode(result.message[result.ok]), result.codeword[result.ok])
    assert np.array_equal((result.codeword != received).sum(axis=1), result.errors * result.ok)
    assert result.errors.max() <= code.t
    packed = HardDecoder(code).decode_packed(np.packbits(received, axis=1))
    assert np.array_equal(packed.codeword, np.packbits(result.codeword, axis=1))


@pytest.mark.parametrize("name", ["bch-4200-4096", "secded-256", "rs-40-32"])
def test_the_named_masks(name):
    code = Code.named(f"{name}-erased")
    ones = np.full(code.n, (1 << code.symbol_bits) - 1)
    assert np.array_equal(code.encode(ones[: code.k]), ones)
    assert not HardDecoder(f"{name}-stuck").decode([ones, 0 * ones]).ok.any()


def test_a_wide_memory_code_corrects_one_error_and_flags_two(rng):
    sent, received = sent_and_received(Code.named("secded-1024"), [0, 1, 2] * 100, rng)
    result = HardDecoder("secded-1024").decode(received)
    assert result.ok.tolist() == [True, True, False] * 100
    assert np.array_equal(result.codeword[result.ok], sent[result.ok])


def test_a_long_crc_is_that_of_binascii(rng):
    import binascii

    data = rng.bytes(1000)
    word = Code.named("crc-8016-11021").encode_packed(list(data))
    assert int.from_bytes(bytes(word[-2:])) == binascii.crc_hqx(data, 0)


@pytest.mark.parametrize(
    ("name", "message"),
    [
        ("rs-255-239-f11b", "0x11d"),
        ("rs-300-280-f11d", "at most 255"),
        ("bch-4200-4100", "4096"),
        ("rs-255-223-p5", "4 and 7"),
    ],
)
def test_an_impossible_code_names_the_nearest(name, message):
    with pytest.raises(ValueError, match=f"(?i){message}"):
        Code.named(name)


def test_refusals_of_decoders():
    with pytest.raises(ValueError, match="255"):
        HardDecoder("dvb-rs").decode([256] * 204)
    for decoder in "ml", "alp", "trellis", "soft-core", "chase":
        with pytest.raises(ValueError, match="bch-4200-4096"):
            make_decoder(decoder, "bch-4200-4096")
