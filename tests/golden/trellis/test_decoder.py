import numpy as np
import pytest
from helpers import all_codewords, with_noise
from quadres import LinearCode, QRCode, TrellisDecoder, make_decoder
from quadres.golden.soft.quantiser import full_scale, quantise
from quadres.golden.trellis.decoder import decode_plainly
from quadres.golden.trellis.folding import circuit_of

pytestmark = pytest.mark.quick


def own_code(name):
    rng = np.random.default_rng(5)
    builders = {
        "random": lambda: LinearCode(H=rng.integers(0, 2, (13, 27))),
        "high-rate": lambda: LinearCode(H=rng.integers(0, 2, (4, 18))),
        "parity": lambda: LinearCode(H=np.ones((1, 11))),
        "repetition": lambda: LinearCode(G=np.ones((1, 32))),
        "idle-positions": lambda: LinearCode(G=[[1, 0, 0, 0, 0], [0, 1, 1, 0, 0]]),
        "two-bits": lambda: LinearCode(G=[[1, 0]]),
    }
    return builders[name]() if name in builders else QRCode.named(name)


CODES = [7, 8, 17, 18, 23, 24, 31, 32, "ale-b", "ax100", "dmr-emb", "p25-golay18", "47-s15"]
CODES += ["random", "high-rate", "parity", "repetition", "idle-positions", "two-bits"]


def awkward_frames(code, count, bits, rng):
    """Noise, ties, erasures, full scale and -128."""
    shape = count, code.n
    kinds = [
        quantise(with_noise(code, count, 1, rng)[1], bits),
        rng.integers(-1, 2, shape),
        rng.integers(-2, 3, shape) * (rng.random(shape) < 0.3),
        rng.choice([-128, 127], shape),
        rng.choice([-full_scale(bits), 0, full_scale(bits)], shape),
        rng.integers(-128, 128, shape),
        np.zeros((1, code.n)),
    ]
    return np.vstack(kinds).astype(np.int8)


@pytest.mark.parametrize("name", CODES)
def test_against_every_codeword(name, rng):
    code = own_code(name)
    every = all_codewords(code).astype(np.float32)
    for bits, margin in (5, 4), (8, 0), (3, 1):
        llrs = awkward_frames(code, 25, bits, rng)
        # `decode` would scale a saturated frame first, and flag one of zeros.
        llrs = llrs[llrs.any(axis=1)].clip(-full_scale(bits), full_scale(bits))
        saturated = llrs.astype(np.float32)
        costs = saturated @ every.T - np.minimum(saturated, 0).sum(axis=1, keepdims=True)
        best, second = np.partition(costs, 1, axis=1)[:, :2].T
        result = TrellisDecoder(code, llr_bits=bits).decode(llrs)
        changed = result.codeword != (llrs < 0)
        assert np.array_equal(code.encode(result.message), result.codeword)
        assert result.ok.all()
        assert np.array_equal((abs(saturated) * changed).sum(axis=1), best)
        assert np.array_equal(result.cost, best)
        assert np.array_equal(result.errors, changed.sum(axis=1))

        wary = TrellisDecoder(code, llr_bits=bits, margin=margin).decode(llrs)
        assert np.array_equal(wary.ok, second - best > margin)
        assert np.array_equal(wary.codeword, np.where(wary.ok[:, None], result.codeword, llrs < 0))
        assert not wary.errors[~wary.ok].any()
        assert not wary.cost[~wary.ok].any()


@pytest.mark.parametrize("name", [7, 18, 23, 32, "ale-b", "dmr-emb", "high-rate", "idle-positions"])
def test_the_kernel_and_every_folding_break_ties_alike(name, rng):
    code = own_code(name)
    llrs = awkward_frames(code, 1 if code.n == 32 else 5, 5, rng).clip(-15, 15)
    leads = np.empty(len(llrs), np.int64)
    words = TrellisDecoder(code).search(llrs, leads)["codeword"] @ (1 << np.arange(code.n))
    for passes in 1, 3, 24:
        survivors = [decode_plainly(circuit_of(code, passes), row) for row in llrs.tolist()]
        assert [(s.word, s.lead) for s in survivors] == list(zip(words, leads, strict=True))


def test_the_circuits_are_as_small_as_published_ones():
    # Recursive trellis decoding alone takes 1,745, 489 and 5,409 operations.
    for n, most in (24, 730), (18, 270), (32, 5500):
        assert circuit_of(QRCode(n)).size <= most
    assert circuit_of(QRCode(24), 24).size <= 100
    assert circuit_of(QRCode(32), 32).size <= 455


def test_codes_past_the_limits_are_refused(monkeypatch):
    with pytest.raises(ValueError, match=r"at most 32, not 41.*architecture soft"):
        make_decoder("trellis", 41)
    monkeypatch.setattr("quadres.golden.trellis.folding.MAX_ENTRIES", 500)
    with pytest.raises(ValueError, match=r"at most 500 entries.*architecture soft"):
        make_decoder("trellis", LinearCode(G=QRCode(24).G, name="too_large"))
    with pytest.raises(ValueError, match="margin must be a whole number from 0 to 1023, not -1"):
        make_decoder("trellis", 24, margin=-1)
