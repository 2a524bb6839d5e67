import io
import shlex

import numpy as np
import pytest
from helpers import codewords
from quadres import LinearCode, QRCode, identify, make_decoder, to_bits, to_int, write_words
from quadres.cli import main


def capture(words, rng, name="hex", chance=0.02):
    write_words(file := io.BytesIO(), words ^ (rng.random(words.shape) < chance), name)
    return io.BytesIO(file.getvalue())


@pytest.mark.parametrize(
    "name", ["dmr-emb", "dmr-slot-type", "ale-b", "ax100", "dcs", "48", "hamming"]
)
def test_a_named_code_is_found(name, rng):
    code = QRCode.named(name)
    found = identify(capture(codewords(code, 60, rng), rng)).candidates
    assert any(code.name in (c.code.name, *c.same_as) for c in found[:2])


@pytest.mark.parametrize(
    ("name", "change"),
    [
        ("24", lambda words: words[:, ::-1]),
        ("24-gae3", lambda words: np.roll(words, 5, axis=1)),
        ("18-s2", lambda words: np.roll(words[:, ::-1], 3, axis=1) ^ np.arange(16) % 2),
        ("47-s8", lambda words: words ^ np.arange(39) // 3 % 2),
    ],
)
def test_a_changed_layout_is_found_and_its_command_decodes(name, change, rng, tmp_path, capsys):
    words = change(codewords(QRCode.named(name), 60, rng)).astype(np.uint8)
    (tmp_path / "my words.txt").write_bytes(capture(words, rng).getvalue())
    assert main(["identify", str(tmp_path / "my words.txt"), "-o", str(tmp_path / "x.json")]) == 0
    command = next(x for x in capsys.readouterr().out.splitlines() if "quadres decode" in x)
    result = make_decoder("hard", shlex.split(command)[2]).decode(words)
    assert result.ok.all()
    assert not result.errors.any()
    assert main(shlex.split(command)[1:]) == 0


def test_a_raw_file_shows_its_format_too(rng):
    best = identify(capture(codewords(QRCode(31), 40, rng), rng, "bitstream")).candidates[0]
    assert (best.code.n, best.format) == (31, "bitstream")


def test_nothing_fits_noise_counters_or_a_shuffled_code(rng):
    golay = codewords(QRCode(24), 80, rng)
    counter = np.unpackbits((0xA50000 + np.arange(80)).astype(">u4").view("u1")).reshape(-1, 32)[
        :, 8:
    ]
    swapped = golay[:, [1, 0, *range(2, 24)]]
    for words in rng.integers(2, size=(80, 24)), counter, golay[:, rng.permutation(24)], swapped:
        found = identify(capture(words, rng))
        assert not found.candidates
        assert not found.too_few


def test_too_few_words():
    for text in b"", b"abc23c\n", b"abc23c\n" * 50, b"000000\n" * 50:
        found = identify(io.BytesIO(text))
        assert found.too_few
        assert not found.candidates


@pytest.mark.parametrize(
    ("name", "order"),
    [
        ("23-gae3", np.roll(np.arange(23), 11)),  # the message at the low end
        ("24", np.roll(np.arange(24), 1)),  # the parity bit on top
        ("bch-63-45", np.arange(63)),
        ("sarsat-2", np.arange(38)),
        ("21-g3b3", np.arange(21)),  # found from the words alone
    ],
)
def test_one_printed_command_gives_the_messages(name, order, rng, tmp_path, capsys):
    code = QRCode.named(name)
    words = codewords(code, 60, rng)
    (tmp_path / "x").write_bytes(capture(words[:, order], rng, chance=0.003).getvalue())
    assert main(["identify", str(tmp_path / "x")]) == 0
    lines = capsys.readouterr().out.splitlines()
    assert lines[-1].strip().startswith("quadres decode")
    answers = []
    for command in (line for line in lines if "quadres decode" in line):
        assert main([*shlex.split(command)[1:], "--to", "bits"]) == 0
        answers.append([list(map(int, row)) for row in capsys.readouterr().out.split()])
    assert code.message_of(words).tolist() in answers


def test_a_stream_that_starts_in_mid_word(rng):
    bits = codewords(QRCode(23), 80, rng).ravel()[1:]
    best = identify(io.BytesIO(np.packbits(bits).tobytes()), length=23).candidates[0]
    assert (best.format, best.options, best.corrected_bits) == ("bitstream", {"skip": 22}, 0)


def test_a_layout_of_a_tiny_code_is_right_or_not_offered(rng):
    for _ in range(6):
        words = codewords(QRCode(8), 64, rng)[:, rng.permutation(8)] ^ rng.integers(2, size=8)
        for candidate in identify(capture(words, rng, chance=0)).candidates:
            assert candidate.uncorrectable == candidate.corrected_bits == 0


@pytest.mark.parametrize(
    ("name", "mask"),
    [
        ("poly-112-1fff409", 0),
        ("poly-26-5b9", 0xFC),
        ("poly-48-11021", 0x1D0F),
        ("bch-79-64", 0),
        ("secded-32", 0),
    ],
)
def test_the_most_specific_code_is_found_from_words_with_a_few_errors(name, mask, rng):
    code = LinearCode.named(name)
    words = codewords(code, 40, rng) ^ to_bits(mask, code.n)
    best = identify(capture(words, rng, chance=0.25 / code.n)).candidates[0]
    assert np.array_equal(best.code.G, code.G)
    assert to_int(best.code.inversion) == mask


def test_words_that_are_padded_at_the_end(rng):
    code = LinearCode.named("bch-63-36-s4")
    best = identify(
        capture(np.pad(codewords(code, 30, rng), ((0, 0), (0, 5))), rng, chance=0)
    ).candidates[0]
    assert np.array_equal(best.code.G, code.G)
    assert best.options == {"take": "0:59", "frame_bits": 64}


@pytest.mark.parametrize("name", ["poly-18-1f25", "poly-22-149f", "poly-49-88751"])
@pytest.mark.parametrize("errors_per_word", [0, 1.5])
def test_an_even_subcode_is_not_taken_for_a_code_that_contains_it(name, errors_per_word, rng):
    """Its words also lie in the parent, and in the extended parent with its parity bit on top."""
    code = LinearCode.named(name)
    received = capture(codewords(code, 40, rng), rng, chance=errors_per_word / code.n)
    found = identify(received).candidates
    assert np.array_equal(found[0].code.G, code.G)
    assert all(candidate.code.k <= code.k for candidate in found)
