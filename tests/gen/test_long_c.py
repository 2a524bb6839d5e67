"""The C of long codes against the reference, and one radius for `decode`, the C and the core."""

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from peers import compiled_c, pointer
from quadres import Code, CoreOptions, HardDecoder, LinearCode, verify
from quadres.gen.design import Design
from quadres.golden.algebraic.corners import corner_errors
from quadres.golden.codes.root_code import RootCode
from quadres.golden.fields.gf2 import poly_divmod
from quadres.golden.hard.pattern_proof import random_errors

CHECKED = ["-fsanitize=undefined", "-fsanitize-undefined-trap-on-error"]


def buffers(code, word):
    parts = word[: code.k], word[code.k :]
    if isinstance(code, LinearCode):
        parts = word[code.message_indices], word[code.check_indices]
    return [np.packbits(part) if code.symbol_bits == 1 else part.copy() for part in parts]


@pytest.mark.parametrize(
    ("name", "flags"),
    [
        ("bch-4200-4096-erased", []),
        ("bch-256-239", ["-DX_SMALL"]),
        ("bch-3001-2833", []),
        ("ccsds-rs-s9", []),
        ("ethernet-kp4", ["-DX_SMALL"]),
        ("rs-300-291-f1100b-r5-p2", []),
        ("p25-rs24-16", []),
        ("secded-256-stuck", []),
        ("poly-300-104c11db7", []),
        ("crc-8016-11021", []),
    ],
)
def test_it_gives_the_answers_of_the_reference(name, flags, tmp_path, rng, need):
    need("gcc")
    code = Code.named(name)
    erasures = code.symbol_bits > 1
    library = compiled_c(code, tmp_path, *CHECKED, *flags, erasures=erasures)
    errors = [random_errors(code, np.arange(200) % (code.radius + 3), rng)]
    errors = np.vstack(errors + (corner_errors(code, rng) if isinstance(code, RootCode) else []))
    sent = code.encode(rng.integers(0, 1 << code.symbol_bits, (len(errors), code.k)))
    erased = rng.random(sent.shape) < rng.random((len(sent), 1)) * (1 - code.k / code.n)
    for marks in [None, erased][: 1 + erasures]:
        result = HardDecoder(code).decode(sent ^ errors, erased=marks)
        for i, word in enumerate(sent):
            message, checks = buffers(code, word)
            written = ~checks
            library.x_checks(pointer(message), pointer(written))
            assert np.array_equal(written, checks)
            message, checks = buffers(code, word ^ errors[i])
            if marks is None:
                count = library.x_correct(pointer(message), pointer(checks))
            else:
                count = library.x_correct_erasures(*map(pointer, (message, checks, marks[i])))
            assert count == (result.errors[i] if result.ok[i] else -1)
            assert all(map(np.array_equal, (message, checks), buffers(code, result.codeword[i])))


def names_of(n, generator):
    """Return a short cyclic code under each of its names, and as a matrix."""
    codes = [Code.named(f"{family}-{n}-{generator:x}") for family in ("poly", "crc")]
    codes.append(LinearCode(H=codes[0].H, name="mine"))
    for name in f"{n}-g{generator:x}", f"bch-{n}-{codes[0].k}":
        try:
            codes.append(Code.named(name))
        except ValueError:
            continue
    return codes


CYCLIC = [
    (n, generator)
    for n in (7, 9, 15, 17, 21, 23, 31)
    for generator in range(9, 1 << min(n - 1, 13), 2)
    if poly_divmod(1 << n | 1, generator)[1] == 0
]


@settings(max_examples=4)
@given(st.sampled_from([(23, 0xC75), *CYCLIC]))
def test_decode_the_c_and_the_default_core_agree_under_every_name(tmp_path_factory, cyclic):
    rng = np.random.default_rng(0)
    for code in names_of(*cyclic):
        decoder = HardDecoder(code)
        assert Design(code, CoreOptions()).core.radius == decoder.radius
        assert verify(code, simulator="amaranth", words=15).passed

        library = compiled_c(code, tmp_path_factory.mktemp("c"))
        words = code.encode(rng.integers(0, 2, (100, code.k)))
        words ^= random_errors(code, np.arange(100) % (decoder.radius + 3), rng)
        result = decoder.decode(words)
        rows, expected = (
            np.packbits(np.pad(bits, ((0, 0), (-code.n % 8, 0))), axis=1)
            for bits in (words, result.codeword)
        )
        corrected = np.empty_like(rows)
        counts = [
            library.x_decode(pointer(a), pointer(b)) for a, b in zip(rows, corrected, strict=True)
        ]
        assert counts == np.where(result.ok, result.errors.astype(int), -1).tolist()
        assert np.array_equal(corrected, expected)
