"""Frames as standards send them, against bits that each test puts in their positions itself."""

import io

import numpy as np
import pytest
from helpers import Trickle, codewords
from hypothesis import given, settings
from hypothesis import strategies as st
from quadres import LinearCode, read_llrs, read_words, to_bits, to_int
from quadres.cli import main

pytestmark = pytest.mark.quick

P25_SYNC, DMR_SYNC = to_bits(0x5575F5FF77FF, 48), to_bits(0xDFF57D75DF5D, 48)
LEVELS = {(0, 1): 3, (0, 0): 1, (1, 0): -1, (1, 1): -3}


def read(data, width, reader=read_words, **options):
    whole, trickled = (
        np.concatenate(list(reader(stream, width, **options)))
        for stream in (io.BytesIO(data), Trickle(data))
    )
    assert np.allclose(whole, trickled)
    return whole


def symbols_of(bits):
    return np.array([LEVELS[tuple(pair)] for pair in bits.reshape(-1, 2).tolist()], float)


def dmr_bursts(words, rng):
    """Data bursts, each followed by a voice burst, whose sync word is the negative."""
    parts = []
    for word in words:
        fill = rng.integers(2, size=(4, 110))
        parts += [fill[0], word[:10], DMR_SYNC, word[10:], fill[1]]
        parts += [fill[2], DMR_SYNC ^ (np.arange(48) + 1) % 2, fill[3]]
    return np.concatenate(parts)


@settings(max_examples=40, deadline=None, derandomize=True)
@given(
    seed=st.integers(0, 999),
    has_sync=st.booleans(),
    form=st.sampled_from(["unpacked", "bitstream", "bits", "int8"]),
)
def test_any_positions_of_any_frame(seed, has_sync, form):
    rng = np.random.default_rng(seed)
    width, size = int(rng.integers(3, 30)), 8 * int(rng.integers(12, 20))
    before = int(rng.integers(20)) * has_sync
    frames = rng.integers(2, size=(7, size), dtype=np.uint8)
    free = np.arange(size)
    options = {"frame_bits": size}
    if has_sync:
        frames[:, before : before + 48] = P25_SYNC
        options = {"sync": "5575F5FF77FF"}
    chosen = np.array([rng.choice(free, width, replace=False) for _ in range(3)])
    options["take"] = (chosen - (before + 48) * has_sync).ravel().tolist()
    data = {
        "unpacked": frames.tobytes(),
        "bitstream": np.packbits(frames).tobytes(),
        "bits": b"\n".join((frame + 48).tobytes() for frame in frames) + b"\n",
        "int8": (5 - 10 * frames.astype(np.int8)).tobytes(),
    }[form]
    if form == "int8":
        words = read(data, width, read_llrs, format=form, **options) < 0
    else:
        words = read(data, width, format=form, **options)
    assert np.array_equal(words, frames[:, chosen].reshape(-1, width))


def test_a_p25_nid_among_dibits_and_its_positions(rng, tmp_path, capsys):
    code = LinearCode.named("p25-nid")
    words = codewords(code, 12, rng)
    frames = [[rng.integers(2, size=30), P25_SYNC, word[:22], [1, 0], word[22:]] for word in words]
    bits = np.concatenate([part for frame in frames for part in frame]).astype(np.uint8)
    (tmp_path / "x").write_bytes((2 * bits[::2] + bits[1::2]).tobytes())
    (tmp_path / "take.txt").write_text("# The status dibit is left out.\r\n0:22\r\n24:66\r\n")
    command = f"decode p25-nid {tmp_path / 'x'} --format dibits --sync 5575F5FF77FF".split()
    assert main([*command, "--take", str(tmp_path / "take.txt"), "--positions"]) == 0
    header, *rows = [line.split(",") for line in capsys.readouterr().out.split()]
    assert header[-3:] == ["frame", "word", "bit_offset"]
    assert [int(row[1], 16) for row in rows] == list(map(to_int, words))
    assert [row[-3:] for row in rows] == [[str(i), "0", str(144 * i + 78)] for i in range(12)]
    assert main([*command, "--words", "1"]) == 1
    assert "--take 0:22,24:66" in capsys.readouterr().err


@pytest.mark.parametrize("scale", [1e-3, 1, 5000])
def test_a_dmr_slot_type_among_symbols_of_any_scale(scale, rng):
    words = codewords(LinearCode.named("dmr-slot-type"), 200, rng)
    symbols = symbols_of(dmr_bursts(words, rng))
    data = (scale * (symbols + 0.2 * rng.standard_normal(len(symbols)))).astype("f4").tobytes()
    options = {
        "format": "float32",
        "modulation": "4fsk",
        "sync": "DFF57D75DF5D",
        "take": "-58:-48,0:10",
    }
    assert np.array_equal(np.vstack(list(read_words(io.BytesIO(data), 20, **options))), words)
    assert np.array_equal(read(data[:20000], 20, read_llrs, **options)[:15] < 0, words[:15])


def test_the_llrs_of_a_symbol_are_those_of_the_nearest_levels(rng):
    bits = rng.integers(2, size=4096)
    symbols = symbols_of(bits) + 0.3 * rng.standard_normal(2048)
    llrs = read((7 * symbols).tobytes(), 2, read_llrs, format="float64", modulation="4fsk")
    for bit in 0, 1:
        nearest = [
            np.min(
                [(symbols - level) ** 2 for pair, level in LEVELS.items() if pair[bit] == value],
                axis=0,
            )
            for value in (0, 1)
        ]
        assert np.allclose(llrs[:, bit], (nearest[1] - nearest[0]) / 4, atol=0.2)


def test_random_symbols_hold_no_sync_word(rng):
    symbols = rng.choice([-3, -1, 1, 3], 1_000_000) + 0.6 * rng.standard_normal(1_000_000)
    options = {"modulation": "4fsk", "sync": "DFF57D75DF5D", "words": 1}
    assert not list(read_words(io.BytesIO(symbols.tobytes()), 20, "float64", **options))


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"take": "0:23"}, "whole words of 24 bits"),
        ({"take": "0:23,5"}, "once, not 5 twice"),
        ({"take": "-1:23"}, "no negative position without sync"),
        ({"take": "1:25"}, "needs frame_bits"),
        ({"take": "1:25", "frame_bits": 24}, "within a frame of 24"),
        ({"take": "0:999999999999"}, "within 16,777,216 bits"),
        ({"take": "0-23"}, "numbers and ranges"),
        ({"frame_bits": 10**9}, "frame_bits must be a whole number from 1 to"),
        ({"take": "0:24", "words": 1, "sync": "abcd"}, "words must be left out with take"),
    ],
)
def test_a_wrong_frame_is_refused(options, message):
    with pytest.raises(ValueError, match=message):
        list(read_words(io.BytesIO(bytes(96)), 24, "unpacked", **options))


def test_symbols_that_are_read_as_llrs_are_advised_as_4fsk(rng, tmp_path, capsys):
    words = codewords(LinearCode.named("m17"), 30, rng)
    frames = np.hstack([np.tile(DMR_SYNC, (30, 1)), words])
    symbols_of(frames).astype("f4").tofile(tmp_path / "x")
    options = f"--format float32 --decoder ml --sync {to_int(DMR_SYNC):X} --words 1".split()
    assert main(["decode", "m17", str(tmp_path / "x"), *options]) == 1
    assert "--modulation 4fsk" in capsys.readouterr().err
