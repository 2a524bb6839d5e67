import io

import numpy as np
import pytest
import soundfile
from helpers import Trickle, codewords, with_noise
from quadres import LinearCode, QRCode, make_decoder, to_bits, to_int, write_words
from quadres.cli import main
from quadres.formats.framing.reading import Reading
from quadres.formats.streaming import Tally, decoded
from quadres.formats.text.source import Source

pytestmark = pytest.mark.quick

CODES = ["7", "17", "23", "24", "dmr-emb", "p25-golay18", "47", "89"]


@pytest.fixture
def warnings_of():
    def decode(code, data, name, decoder="hard"):
        tally, source = Tally(), Source(io.BytesIO(data))
        list(decoded(make_decoder(decoder, code), source, Reading(format=name), tally))
        return [tally.diagnosis] if tally.diagnosis else []

    return decode


def as_file(llrs, name):
    if name in ("packed", "unpacked", "bitstream", "hex"):
        write_words(file := io.BytesIO(), llrs < 0, name)
        return file.getvalue()
    if "int" in name:
        top = np.iinfo(name.removeprefix("u")).max
        llrs = (llrs * top / 3).round().clip(-top, top)
        llrs = top + 1 - llrs if name[0] == "u" else llrs
    return (
        (llrs + 1j * llrs[::-1, ::-1] * (llrs > 1) if name == "complex64" else llrs)
        .astype(name)
        .tobytes()
    )


@pytest.mark.parametrize(("decoder", "name"), [("hard", "hex"), ("osd", "float32")])
@pytest.mark.parametrize("label", CODES)
def test_noise_is_reported_once_and_a_poor_channel_never(label, decoder, name, rng, warnings_of):
    code = QRCode.named(label)
    (warning,) = warnings_of(code, as_file(rng.normal(size=(1000, code.n)), name), name, decoder)
    assert "looks like noise" in warning
    for count in 3, 30, 100, 5000:
        assert not warnings_of(
            code, as_file(with_noise(code, count, 1, rng)[1], name), name, decoder
        )
    assert not warnings_of(code, as_file(rng.normal(size=(5, code.n)), name), name, decoder)


def test_fading_erasures_and_coarse_soft_bits_are_real_channels(rng, warnings_of):
    code = QRCode(24)
    sent, llrs = with_noise(code, 2000, 1, rng)
    gain = np.sqrt(rng.exponential(size=sent.shape))
    faded = gain * (llrs + (gain - 1) * (1 - 2.0 * sent))
    for real in (
        faded,
        np.sign(llrs),
        (1 - 2.0 * sent) * (rng.random(sent.shape) < 0.6),
        llrs.round(),
    ):
        assert not warnings_of(code, as_file(real, "float32"), "float32", "ml")


RAW = [
    "unpacked",
    "bitstream",
    "float32",
    "float64",
    "complex64",
    "int8",
    "uint8",
    "int16",
    "uint16",
]


@pytest.mark.parametrize("right", RAW)
def test_a_wrong_format_gets_the_right_one_named(right, rng, warnings_of):
    code = QRCode(23)
    data = as_file(with_noise(code, 150, 4, rng)[1], right)
    for name in RAW:
        try:
            said = warnings_of(code, data, name, "hard" if name in RAW[:2] else "ml")
        except ValueError as problem:
            said = [str(problem)]
        if (right, name) != ("bitstream", "float64") or said:  # That reading has only two words.
            assert not said if name == right else f"with: --format {right}" in said[0], (name, said)
    with pytest.raises(ValueError, match=f"with: --format {right}"):
        warnings_of(code, data, "auto")


def test_offset_soft_bits_in_text_and_in_python(rng, warnings_of):
    code = QRCode(24)
    values = (128 - 40 * with_noise(code, 4, 9, rng)[1]).astype(int)
    np.savetxt(file := io.BytesIO(), values, "%d")
    with pytest.raises(ValueError, match="--offset 128"):
        warnings_of(code, file.getvalue(), "auto", "ml")
    for array in values, values.astype(np.uint8), values.astype(float):
        with pytest.raises(ValueError, match="offset soft bits"):
            make_decoder("ml", code).decode(array)


def test_one_byte_a_line(rng, warnings_of):
    text = "".join(f"{byte:02x}\n" for byte in np.packbits(codewords(QRCode(24), 9, rng)))
    assert warnings_of(QRCode(24), text.encode(), "auto")


@pytest.mark.parametrize("soft", [False, True])
@pytest.mark.parametrize("has_sync", [False, True])
@pytest.mark.parametrize("kind", ["interleaved", "padded"])
def test_the_take_that_is_advised_undoes_the_frame(kind, has_sync, soft, rng, tmp_path, capsys):
    code = LinearCode.named("bch-31-21")
    words = codewords(code, 48, rng).reshape(12, 4, 31)
    frames = (
        words.transpose(0, 2, 1)
        if kind == "interleaved"
        else np.pad(words, ((0, 0), (0, 0), (0, 3)))
    )
    frames = frames.reshape(12, -1)
    if has_sync:
        frames = np.hstack([np.tile(to_bits(0x1ACFFC1D, 32), (12, 1)), frames])
    llrs = 1 - 2.0 * frames + 0.35 * rng.standard_normal(frames.shape)
    name = "float32" if soft else "unpacked"
    (tmp_path / "x").write_bytes(llrs.astype("f4").tobytes() if soft else (llrs < 0).tobytes())
    command = [
        "decode",
        code.name,
        str(tmp_path / "x"),
        "--to",
        "hex",
        "--decoder",
        "osd" if soft else "hard",
    ]
    main(
        [*command, "--format", name, *(["--sync", "1ACFFC1D", "--words", "4"] if has_sync else ())]
    )
    advice = capsys.readouterr().err.partition("with: ")[2].splitlines()[0]
    assert "--take" in advice
    assert main([*command, *advice.split()]) == 0
    printed = capsys.readouterr()
    assert "warning" not in printed.err
    assert [int(x, 16) for x in printed.out.split()] == list(
        map(to_int, code.message_of(words.reshape(48, 31)))
    )


def test_oversampling_is_named_although_no_sync_word_is_found(rng, tmp_path, capsys):
    bits = codewords(LinearCode.named("pocsag"), 50, rng).ravel()
    samples = 1 - 2.0 * bits[(np.arange(29000) / 18.375).astype(int)]
    (8000 * samples + 1000 * rng.standard_normal(29000)).astype("i2").tofile(tmp_path / "x")
    options = "--format int16 --decoder chase --sync 7CD215D8 --words 16"
    main(["decode", "pocsag", str(tmp_path / "x"), *options.split()])
    assert "several samples per symbol (about 18.4)" in capsys.readouterr().err


def test_a_recording_with_one_level_at_zero(rng, tmp_path, capsys):
    words = codewords(QRCode(24), 24, rng)
    soundfile.write(tmp_path / "x.wav", 0.9 * words.ravel(), 9600)
    command = ["decode", "24", str(tmp_path / "x.wav"), "--to", "hex"]
    main(command)
    assert "with: --offset 0.45" in capsys.readouterr().err
    main([*command, "--offset", "0.45"])
    assert [int(x, 16) for x in capsys.readouterr().out.split()] == [to_int(w[:12]) for w in words]


def statuses(code, received, decoder="hard", chunk=1 << 20, **options):
    """The messages, and which rows are marked ok. A small ``chunk`` is a live pipe."""
    name = "unpacked" if decoder == "hard" else "float32"
    source = Source(Trickle(as_file(received, name), chunk))
    reading = Reading(format=name, **options)
    batches = list(decoded(make_decoder(decoder, code), source, reading, Tally()))
    is_ok = np.concatenate([fields["ok"] & ~fields["doubtful"] for fields in batches])
    return np.vstack([fields["codeword"] for fields in batches]), is_ok


@pytest.mark.parametrize("slip", [1, -1, 2, 9])
@pytest.mark.parametrize(
    ("name", "decoder", "chunk"),
    [("23", "hard", 23), ("24", "ml", 1 << 20), ("pocsag", "hard", 1 << 20), ("47", "hard", 500)],
)
def test_a_late_slip_is_doubtful_and_the_words_before_it_are_not(name, decoder, chunk, slip, rng):
    code = LinearCode.named(name)
    sent, llrs = with_noise(code, 700, 6, rng)
    llrs[500:] = np.roll(llrs[500:], slip)
    words, is_ok = statuses(code, llrs, decoder, chunk)
    is_right = (words == sent).all(axis=1)
    assert (is_ok & ~is_right)[500:].sum() <= 32
    assert is_ok[:470][is_right[:470]].all()


@pytest.mark.parametrize("mask", [0b1, 0b100100, 0x5A3C17])
def test_a_scrambled_position_is_doubtful_and_the_others_are_not(mask, rng):
    code = QRCode(23)
    _, llrs = with_noise(code, 240, 6, rng)
    llrs[2::4] *= 1 - 2.0 * to_bits(mask, 23)
    _, is_ok = statuses(code, llrs, frame_bits=92)
    assert is_ok.reshape(-1, 4).mean(axis=0).tolist() == [1, 1, 0, 1]


def test_a_stuck_bit_and_a_few_words_are_not_doubtful(rng):
    code = LinearCode.named("bch-31-21")
    words = codewords(code, 500, rng)
    words[:, 0] = 1
    assert statuses(code, 1 - 2.0 * words)[1].all()
    assert statuses(QRCode(23), rng.normal(size=(8, 23)))[1].all()


def test_trust_turns_the_guard_off(rng, tmp_path, capsys):
    (tmp_path / "x").write_bytes(rng.bytes(2300))
    command = ["decode", "23", str(tmp_path / "x"), "--format", "bitstream"]
    assert (main(command), capsys.readouterr().out.count(",ok")) == (1, 0)
    assert (main([*command, "--trust"]), capsys.readouterr().out.count(",ok")) == (0, 800)
