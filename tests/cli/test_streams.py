"""`encode` and `decode` on pipes and whole files."""

import signal
import subprocess
import time

import numpy as np
import pytest
from helpers import DATA, QUADRES
from quadres import QRCode, make_decoder
from quadres.cli import main, program
from quadres.golden.soft import ml

pytestmark = pytest.mark.quick


@pytest.mark.parametrize("to", ["hex", "bits", "packed", "unpacked", "bitstream", "npy"])
@pytest.mark.parametrize(("name", "size"), [("23", 100), ("7", 3), ("dmr-emb", 70), ("47", 0)])
def test_any_file_makes_a_round_trip(name, size, to, tmp_path, rng, monkeypatch):
    monkeypatch.chdir(tmp_path)
    (tmp_path / "given").write_bytes(data := rng.bytes(size))
    assert main(f"encode {name} given --format bitstream --to {to} -o sent".split()) == 0
    if to == "unpacked":
        words = np.fromfile("sent", np.uint8).reshape(-1, (code := QRCode.named(name)).n)
        words ^= rng.permuted(np.tile(np.arange(code.n) < code.t, (len(words), 1)), axis=1)
        words.tofile("sent")
    decode = f"decode {name} sent --format {to} --trust --to bitstream -o back"
    assert main(decode.split()) == 0
    back = (tmp_path / "back").read_bytes()
    assert back[:size] == data
    assert back[size:] in (b"", b"\0", b"\0\0")
    assert main(f"{decode} --bytes {size}".split()) == 0
    assert (tmp_path / "back").read_bytes() == data


def test_an_output_called_npy_is_an_array(tmp_path):
    (tmp_path / "m").write_text("0x1\n")
    assert main(["encode", "7", str(tmp_path / "m"), "-o", str(tmp_path / "x.npy")]) == 0
    assert np.load(tmp_path / "x.npy").tolist() == [[0, 0, 0, 1, 0, 1, 1]]


def test_a_code_from_a_file(tmp_path, capsys):
    (tmp_path / "m").write_text("0x9\n")
    assert main(["encode", str(DATA / "hamming.alist"), str(tmp_path / "m")]) == 0
    (tmp_path / "c").write_text(f"{int(capsys.readouterr().out, 16) ^ 0x40:#x}\n")
    assert main(["decode", str(DATA / "hamming.alist"), str(tmp_path / "c")]) == 0
    assert capsys.readouterr().out.splitlines()[1].split(",")[::2] == ["0x9", "1"]


def test_rows_before_a_bad_line_are_printed(tmp_path, capsys):
    (tmp_path / "in").write_text("0xabc23c\n0x1230ac\n0xzz\n0xabc23c\n")
    assert main(["decode", "24", str(tmp_path / "in"), "--to", "hex"]) == 2
    printed = capsys.readouterr()
    assert printed.out == "0xabc\n0x123\n"
    assert "line 3" in printed.err


@pytest.mark.parametrize(
    ("flags", "word"),
    [
        ("", b"abc23c\r"),
        ("--format packed", b"\xab\xc2\x3c"),
        (
            "--format int8 --decoder ml",
            (5 - 10 * np.unpackbits(np.uint8([0xAB, 0xC2, 0x3C]))).tobytes(),
        ),
    ],
)
def test_each_word_is_answered_while_the_pipe_stays_open(flags, word):
    pipes = dict.fromkeys(("stdin", "stdout", "stderr"), subprocess.PIPE)
    command = ["timeout", "240", *QUADRES, "decode", "24", "--to", "hex", *flags.split()]
    with subprocess.Popen(command, bufsize=0, **pipes) as process:
        for _ in range(3):
            process.stdin.write(word)
            assert process.stdout.readline() == b"0xabc\n"
        process.send_signal(signal.SIGINT)
        assert b"Traceback" not in process.stderr.read()
        assert process.wait() == 130


@pytest.mark.parametrize("number", [signal.SIGINT, signal.SIGTERM])
def test_a_repeated_signal_gives_one_message_and_no_traceback(number):
    pipes = dict.fromkeys(("stdin", "stdout", "stderr"), subprocess.PIPE)
    with subprocess.Popen([*QUADRES, "decode", "24", "--to", "hex"], bufsize=0, **pipes) as process:
        process.stdin.write(b"0xabc23c\n")
        assert process.stdout.readline() == b"0xabc\n"
        while process.poll() is None:
            process.send_signal(number)
            time.sleep(0.005)
        assert process.returncode == 128 + number
        assert process.stderr.read() in (b"quadres: interrupted\n", b"quadres: terminated\n")


def test_ctrl_c_while_a_command_is_imported(monkeypatch, capsys):
    monkeypatch.setattr(program, "parse", lambda words: signal.raise_signal(signal.SIGINT))
    assert program.main(["codes"]) == 130
    assert capsys.readouterr().err == "quadres: interrupted\n"
    assert signal.getsignal(signal.SIGINT) is signal.default_int_handler


def test_a_slow_frame_names_max_nodes(monkeypatch, caplog, rng):
    monkeypatch.setattr(ml, "SLOW_SECONDS", 0.002)
    make_decoder("ml", 128, max_nodes=30_000_000).decode(np.sign(rng.normal(size=(2, 128))))
    assert caplog.text.count("max_nodes such as 1e7") == 1
