"""Flash pages and CCSDS frames that are built without quadres, through its commands."""

import ctypes
from pathlib import Path

import bchlib
import numpy as np
import pytest
from peers import pointer
from quadres import Code, identify
from quadres.cli import main

PAGE = ["--frame-bits", "8448", "--take", "0:4096,8240:8344,4096:8192,8344:8448"]
RAW = ["--format", "bitstream", "--to", "bitstream"]


@pytest.fixture(autouse=True)
def _in_a_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


def flash_image(sectors):
    """Linux's driver masks the checks with the complement of those of an erased sector."""
    linux = bchlib.BCH(8, m=13)
    mask = ~np.frombuffer(linux.encode(b"\xff" * 512), np.uint8)
    checks = np.array([np.frombuffer(linux.encode(bytes(s)), np.uint8) ^ mask for s in sectors])
    spare = np.full((len(sectors) // 2, 6), 255, np.uint8)
    return np.hstack([sectors.reshape(-1, 1024), spare, checks.reshape(-1, 26)])


def test_flash_pages(rng):
    sectors = rng.integers(0, 256, (24, 512), np.uint8)
    sectors[-2:] = 255
    image = flash_image(sectors)
    sectors.tofile("data")
    assert main(["encode", "bch-4200-4096-erased", "data", *PAGE, *RAW, "-o", "image"]) == 0
    assert Path("image").read_bytes() == image.tobytes()

    image[:, 700] ^= 0xFF  # A bad column is no scrambler.
    image.tofile("image")
    decode = ["decode", "bch-4200-4096", "image", "--inversion", "erased", *PAGE, *RAW, "-o", "out"]
    assert main(decode) == 0
    assert Path("out").read_bytes() == sectors.tobytes()
    image[0, 701] ^= 1
    image.tofile("image")
    assert main(decode) == 1  # The ninth error cannot be marked in a file of bytes.


def test_ccsds_frames(rng):
    data = rng.integers(0, 256, (4, 223, 2), np.uint8)
    words = np.pad(data.transpose(0, 2, 1), ((0, 0), (0, 0), (0, 32))).copy()
    for word in words.reshape(-1, 255):
        ctypes.CDLL("libfec.so.0").encode_rs_ccsds(pointer(word), pointer(word[223:]), 0)
    sequence = [1] * 8
    while len(sequence) < 8 * 510:
        sequence.append(sequence[-1] ^ sequence[-3] ^ sequence[-5] ^ sequence[-8])
    assert np.packbits(sequence)[:5].tobytes().hex() == "ff480ec09a"
    blocks = words.transpose(0, 2, 1).reshape(4, 510) ^ np.packbits(sequence)
    blocks[:, 100:132] ^= 0x5A  # This burst is 16 symbols of each word.
    Path("frames").write_bytes(b"".join(b"\x00\x1a\xcf\xfc\x1d" + bytes(b) for b in blocks))
    framing = ["--sync", "1ACFFC1D", "--interleave", "2", "--mask", "ccsds"]
    assert main(["decode", "ccsds-rs", "frames", *framing, *RAW, "-o", "out"]) == 0
    assert Path("out").read_bytes() == data.tobytes()


@pytest.mark.parametrize(
    "name", ["bch-4208-4096-f402b-i1234567", "bch-840-800-f46f", "rs-60-50-f12b-r7", "dvb-rs"]
)
def test_identify_finds_the_field_the_roots_and_the_mask(name, rng):
    code = Code.named(name)
    words = code.encode(rng.integers(0, 1 << code.symbol_bits, (12, code.k)))
    words[3, 17] ^= 1
    rows = np.packbits(words, axis=1) if code.symbol_bits == 1 else words
    Path("words").write_text("".join(bytes(row).hex() + "\n" for row in rows))
    found = identify("words").candidates[0].code
    assert (found.field, found.t, found.first_root) == (code.field, code.t, code.first_root)
    assert np.array_equal(found.inversion, code.inversion)


def test_noise_is_no_long_code(rng):
    Path("words").write_text("".join(rng.bytes(525).hex() + "\n" for _ in range(12)))
    assert not identify("words").candidates
