"""Captures as radios and instruments leave them: WAV, dumps, tables, offsets and sync words."""

import io
import shlex
import signal
import subprocess
import tracemalloc

import numpy as np
import pytest
import scipy.io
import soundfile
from helpers import QUADRES, Trickle, codewords, wait_for
from quadres import CyclicCode, read_llrs, read_words, to_bits, to_int
from quadres.cli import main
from quadres.formats.framing.sync import false_alarm_rate, tolerated_errors

pytestmark = pytest.mark.quick

GOLAY, SYNC = CyclicCode.named("golay"), to_bits(0x1ACFFC1D, 32)


def read(data, width=24, reader=read_words, **options):
    whole, trickled = (
        np.concatenate(list(reader(stream, width, **options)))
        for stream in (io.BytesIO(data), Trickle(data))
    )
    assert np.array_equal(whole, trickled)
    return whole


def wav(samples, subtype="PCM_16", **options):
    soundfile.write(file := io.BytesIO(), samples, 9600, subtype, **({"format": "WAV"} | options))
    return file.getvalue()


@pytest.mark.parametrize(
    "options",
    [
        *({"subtype": name} for name in ("PCM_U8", "PCM_16", "PCM_24", "FLOAT", "DOUBLE", "ULAW")),
        {"format": "WAVEX"},
        {"format": "RF64"},
        {"endian": "BIG"},
    ],
)
def test_wav_of_any_sample_type(options, rng):
    samples = rng.uniform(0.2, 0.9, (9, 23)) * rng.choice([-1, 1], (9, 23))
    data = wav(samples.ravel(), **options)
    assert np.allclose(read(data, 23, read_llrs), samples, atol=0.03)
    with pytest.raises(ValueError, match="format must be auto for a wav file"):
        next(read_llrs(io.BytesIO(data), 23, "int16"))
    assert np.array_equal(read(data, 23), samples < 0)


@pytest.mark.parametrize("size", [None, 0, 96, 0xFFFFFFFF])
def test_wav_with_other_chunks_or_a_wrong_length(size, rng):
    bits = rng.integers(2, size=(9, 24))
    data = wav(0.5 - bits.ravel())
    start, samples = data[:36] + b"LIST\3\0\0\0abc\0data", data[44:]
    trailer = b"id3 \x60\0\0\0" + bytes(96) if size is None else b""
    length = (len(samples) if size is None else size).to_bytes(4, "little")
    if size in (0, 96):
        with pytest.raises(ValueError, match="the header must count all samples"):
            read(start + length + samples)
    else:
        assert np.array_equal(read(start + length + samples + trailer), bits)


def decode(capsys, *words):
    status = main(["decode", *map(str, words), "--to", "hex"])
    printed = capsys.readouterr()
    return status, [int(line, 16) for line in printed.out.split()], printed.err


def test_wav_that_needs_a_demodulator(rng, tmp_path, capsys):
    symbols = 0.5 - codewords(GOLAY, 60, rng).ravel()
    (tmp_path / "x").write_bytes(wav(np.column_stack([symbols, symbols])))
    status, _, said = decode(capsys, 24, tmp_path / "x")
    assert status == 2
    assert "one channel, not 2" in said
    for samples in 2, 5, 10, 40:
        noisy = np.repeat(symbols, samples) + 0.15 * rng.standard_normal(samples * len(symbols))
        (tmp_path / "x").write_bytes(wav(noisy.clip(-1, 1)))
        for code, decoder in (24, "ml"), (23, "hard"):
            assert (
                "several samples per symbol"
                in decode(capsys, code, tmp_path / "x", "--decoder", decoder)[2]
            )


@pytest.mark.parametrize("form", ["bitstream", "unpacked", "bits", "hex", "int8", "text", "npy"])
def test_sync_words_at_any_bit_in_either_polarity_with_errors(form, rng):
    words, parts = codewords(GOLAY, 30, rng), []
    for number, frame in enumerate(words.reshape(10, -1)):
        marker = SYNC ^ (rng.permutation(32) < number % 4)
        parts += [rng.integers(2, size=number * 7), np.append(marker, frame) ^ number % 2]
    bits = np.concatenate(parts).astype(np.uint8)
    np.save(array := io.BytesIO(), bits)
    data = {
        "bitstream": np.packbits(bits).tobytes(),
        "unpacked": bits.tobytes(),
        "bits": (bits + 48).tobytes(),
        "hex": np.packbits(bits).tobytes().hex(" ").encode(),
        "int8": (3 - 6 * bits.astype(np.int8)).tobytes(),
        "text": ", ".join(map(str, 0.5 - bits)).encode(),
        "npy": array.getvalue(),
    }[form]
    options = {"format": form, "sync": "1ACFFC1D", "words": 3}
    if form in ("int8", "text"):
        assert np.array_equal(read(data, 24, read_llrs, **options) < 0, words)
    else:
        assert np.array_equal(read(data, **options), words)


def test_the_false_alarms_of_the_sync_rule_are_as_stated(rng):
    assert [tolerated_errors(bits) for bits in (8, 16, 24, 32, 48, 64)] == [0, 1, 1, 3, 6, 8]
    noise = io.BytesIO(rng.bytes(2_000_000))
    frames = sum(map(len, read_words(noise, 24, "bitstream", sync="1ACFFC1D", words=1)))
    assert abs(frames - 16e6 * false_alarm_rate(32, 3)) < 20
    assert false_alarm_rate(32, 3) < 3e-6


def lines(template, *columns):
    return "".join(template.format(*row) + "\n" for row in zip(*columns, strict=True)).encode()


def saved(save, array):
    save(file := io.BytesIO(), array)
    return file.getvalue()


def misread_files(code, words, rng):
    """(data, the options that misread it), each with the words in it in some other way."""
    numbers, size, times = list(map(to_int, words)), -(-code.n // 8), range(100_000, 200_000, 250)
    times, llrs = times[: len(words)], (1 - 2.0 * words) * rng.uniform(0.5, 1.5, words.shape)
    return [
        (np.packbits(np.append(1, words)).tobytes(), "--format bitstream"),
        (np.packbits(words, bitorder="little").tobytes(), "--format bitstream"),
        (np.packbits(words[:, ::-1]).tobytes(), "--format bitstream"),
        (b"".join(number.to_bytes(size, "little") for number in numbers), "--format packed"),
        (np.append([1, 0, 1], words).astype(np.uint8).tobytes(), "--format bitstream"),
        (np.append(-1, llrs).astype(">f4").tobytes(), "--format float32 --decoder ml"),
        (b"time,word\n" + lines("{},{:06x}", times, numbers), ""),
        (lines("{} {:06x}", times, numbers), ""),
        (b"t,q\nRadix - UNSIGNED,UNSIGNED\n" + lines("{},{}", times, numbers), ""),
        (b"D0,D1\n" + lines("{},{}", words.ravel() * 0, words.ravel()), ""),
        (lines("{:02x}", b"".join(number.to_bytes(size) for number in numbers)), ""),
        (saved(np.savetxt, llrs.T), "--decoder ml"),
        (saved(np.save, np.ascontiguousarray(llrs.T)), "--decoder ml"),
        (saved(np.save, words.T), ""),
        (
            np.packbits(
                np.hstack([np.tile(SYNC, (len(words) // 2, 1)), words.reshape(-1, 2 * code.n)])
            ).tobytes(),
            "--format bitstream",
        ),
    ]


@pytest.mark.parametrize("name", ["23", "24", "dmr-emb"])
def test_the_options_in_a_warning_give_the_right_messages(name, rng, tmp_path, capsys):
    code, path = CyclicCode.named(name), tmp_path / "capture"
    sent = codewords(code, 4 * code.n, rng)
    words = (sent ^ (rng.random(sent.shape) < 0.004)).astype(np.uint8)
    messages = list(map(to_int, code.message_of(sent)))
    for number, (data, options) in enumerate(misread_files(code, words, rng)):
        path.write_bytes(data)
        said = decode(capsys, name, path, *options.split())[2]
        assert "with: " in said, (number, said)
        advice = shlex.split(said.partition("with: ")[2].splitlines()[0])
        status, decoded, said = decode(
            capsys,
            name,
            path,
            *advice,
            *options.partition("float32")[2].split() if "--format" in options else options.split(),
        )
        assert (status, decoded) == (0, messages), (number, advice)
        assert "warning" not in said, (number, advice)


def test_polarity_is_named_where_it_shows(rng, tmp_path, capsys):
    code = CyclicCode.named("dmr-slot-type")
    np.save(tmp_path / "x.npy", 1 - codewords(code, 50, rng))
    assert "with: --invert" in decode(capsys, code.name, tmp_path / "x.npy")[2]


def test_a_table_is_never_read_as_words_side_by_side():
    table = b"time,word\n100000,6bca3c\n100250,abc23c\n"
    for data in table, table.replace(b",", b" "), table.replace(b",", b";"):
        with pytest.raises(ValueError, match="--column must name"):
            read(data)
        for column in "word", "WORD", 2, "2":
            assert list(map(to_int, read(data, column=column))) == [0x6BCA3C, 0xABC23C]
    with pytest.raises(ValueError, match="from 1 to 2, or name just one of 'time', 'word'"):
        read(table, column="data")
    with pytest.raises(ValueError, match="line 4: a row must have 2 cells"):
        read(table + b"100500\n100750,abc23c\n", column=2)


def test_columns_of_a_square_or_a_very_wide_table(rng):
    square = rng.normal(size=(7, 7))
    matlab = saved(lambda file, array: scipy.io.savemat(file, {"y": array}), square)
    assert np.array_equal(next(read_llrs(io.BytesIO(matlab), 7, transpose=True)), square.T)
    wide = rng.normal(size=(7, 30_000)).round(3)
    text = saved(lambda file, array: np.savetxt(file, array, "%.3f", ","), wide)
    assert np.array_equal(np.vstack(list(read_llrs(io.BytesIO(text), 7, transpose=True))), wide.T)
    with pytest.raises(ValueError, match="8 rows, not 7"):
        list(read_llrs(io.BytesIO(text), 8, transpose=True))


@pytest.mark.parametrize(
    ("make", "options"),
    [
        (lambda size: wav(np.full(24 * size, 0.5)), {}),
        (
            lambda size: (b"\x1a\xcf\xfc\x1d" + bytes(96)) * size,
            {"format": "packed", "sync": "1acffc1d", "words": 8},
        ),
        (lambda size: b"0000000 00 00 00\n*\n%07o\n" % (300 * size), {}),
        (
            lambda size: b"t,w\n" + b"100000000000000000000000000000000,abc23c\n" * size,
            {"column": "w"},
        ),
        (lambda size: bytes(240 * size), {"format": "unpacked", "transpose": True}),
    ],
)
def test_memory_stays_flat(make, options):
    peaks = []
    for size in 25_000, 75_000:
        stream = Trickle(make(size), 1 << 16)
        tracemalloc.start()
        assert sum(map(len, read_words(stream, 24, **options))) >= size
        peaks.append(tracemalloc.get_traced_memory()[1])
        tracemalloc.stop()
    assert peaks[1] < 1.5 * peaks[0] + 500_000


@pytest.mark.parametrize("command", ["decode 24", "fer 24 --decoder hard --ebn0 3,20"])
def test_sigterm_leaves_no_draft_and_keeps_the_counts(command, tmp_path):
    pipes = {"stdin": subprocess.PIPE, "stderr": subprocess.PIPE}
    with subprocess.Popen(
        [*QUADRES, *command.split(), "-o", tmp_path / "x.csv"], **pipes
    ) as process:
        if command.startswith("decode"):
            wait_for(lambda: list(tmp_path.iterdir()))
        else:
            wait_for(lambda: any(b",20," in path.read_bytes() for path in tmp_path.iterdir()))
        process.send_signal(signal.SIGTERM)
        assert b"Traceback" not in process.stderr.read()
        assert process.wait() == 143
    kept = [path.name for path in tmp_path.iterdir()]
    assert kept == ([] if command.startswith("decode") else ["x.csv"])
