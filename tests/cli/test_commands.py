import re
import subprocess
import sys

import pytest
from helpers import QUADRES, ROOT, run
from quadres.cli import main
from quadres.cli.program import COMMANDS
from quadres.golden import DECODERS

pytestmark = pytest.mark.quick


def test_help_has_examples_and_imports_nothing_heavy(capsys):
    for command in COMMANDS:
        with pytest.raises(SystemExit):
            main([command, "--help"])
        printed = re.sub(r"-\n +", "-", capsys.readouterr().out)
        assert f"quadres {command}" in printed.partition("example:")[2]
        assert command not in ("fer", "decode") or all(name in printed for name in DECODERS)
    program = "import sys, quadres.cli.program as m; m.parse(['codes']); print(*sys.modules)"
    assert not {"numpy", "numba", "amaranth"} & set(run([sys.executable, "-c", program]).split())


def test_the_correction_reaches_the_output():
    done = subprocess.run(
        [*QUADRES, "decode", "dmr-emb"], input="0x9775\n000E\n", capture_output=True, text=True
    )
    assert (
        done.stdout
        == "message,codeword,errors,status\n0x0b,0x1774,2,ok\n0x00,0x000e,0,uncorrectable\n"
    )
    assert done.returncode == 0
    assert "ok: 1, uncorrectable: 1" in done.stderr


def test_encode_then_decode_llrs_of_the_opposite_sign(tmp_path):
    (tmp_path / "m.txt").write_text("0x1\n")
    form = ["24", "--shorten", "4", "--generator", "0xAE3"]
    assert main(["encode", *form, str(tmp_path / "m.txt"), "-o", str(tmp_path / "c.txt")]) == 0
    assert (tmp_path / "c.txt").read_text() == "0x015c7\n"
    (tmp_path / "y.csv").write_text(
        ",".join("2.5" if bit == "1" else "-2.5" for bit in f"{0x15C6:020b}")
    )
    files = [str(tmp_path / "y.csv"), "-o", str(tmp_path / "out.csv")]
    assert main(["decode", *form, *files, "--decoder", "ml", "--negate"]) == 0
    assert (tmp_path / "out.csv").read_text().splitlines()[1] == "0x01,0x015c7,1,ok"


def test_output_is_whole_or_not_at_all(tmp_path, capsys):
    (tmp_path / "in.txt").write_text("abc\n" * 10_000 + "oops\n")
    (tmp_path / "out.csv").write_text("earlier")
    assert main(["decode", "24", str(tmp_path / "in.txt"), "-o", str(tmp_path / "out.csv")]) == 2
    assert "in.txt: line 10001" in capsys.readouterr().err
    assert (tmp_path / "out.csv").read_text() == "earlier"
    assert len(list(tmp_path.iterdir())) == 2


def test_a_closed_pipe_is_no_error(tmp_path):
    (tmp_path / "in.txt").write_text("abc\n" * 100_000)
    pipes = {"stdout": subprocess.PIPE, "stderr": subprocess.PIPE}
    with subprocess.Popen([*QUADRES, "decode", "24", tmp_path / "in.txt"], **pipes) as process:
        process.stdout.readline()
        process.stdout.close()
        assert b"rror" not in process.stderr.read()


@pytest.mark.parametrize(
    ("command", "printed"),
    [
        ("codes", "liquid-hamming7"),
        ("prove 23", "9 orbits run; 2,047 patterns covered"),
        ("prove 18 --arch permutation", "needs exactly"),
        pytest.param("prove 42 --arch permutation", "needs exactly", marks=pytest.mark.long),
        ("bound 23 31 --ebn0 -1:4", "3.0619e-02"),
        ("bound 23 31 --ebn0 4", "cross at 3.19 and 10.90 dB"),
        ("bound 23 --ebn0 7.149", "-             1.3460e-09"),
        ("bound 23 --p 0.01", "7.6053e-05"),
        ("bound 89-s1 --ebn0 1", " -  "),
        ("fer 7 --decoder ml --decoder hard --ebn0 1 --ebn0 2", "7 (7,4)  ml           1"),
        ("fer 7 --decoder hard --ebn0 12 --rare", "FER, estimated"),
        ("fer 7 --decoder hard --ebn0 20 --max-frames 1e3", "< 3.68e-03"),
    ],
)
def test_commands(command, printed, capsys):
    assert main(command.split()) == 0
    assert printed in capsys.readouterr().out


@pytest.mark.parametrize(
    ("command", "message"),
    [
        ("generate 25", "7, 17, 23, 31"),
        ("generate 103 --arch algebraic", "one of permutation, soft for code 103"),
        ("generate 47 --arch parallel", "one of algebraic, permutation, soft for code 47"),
        ("generate 47 --arch algebraic --lanes 3", "left out for the algebraic"),
        ("generate 89 --arch permutation --lanes 2", "from 12 to 46, not 2"),
        ("generate 23 --generator 0x122", "generator must"),
        ("generate 7 --name 1x", "Verilog identifier"),
        ("verify 7 --words 0", "words must be"),
        ("verify 7 --sim modelsim", "verilator, icarus, amaranth"),
        ("prove 7 --decoder ml", "algebraic or hard"),
        ("decode 24 nowhere.txt", "nowhere.txt: No such file"),
        (f"decode 24 {ROOT / 'LICENSE'} --negate", "soft decoder"),
        ("fer 23 --decoder hard --ebn0 5:1", "start:stop:step"),
        ("fer 23 --decoder hard --ebn0 1 --order 1", "takes the options radius"),
        ("fer 23 --decoder hard --ebn0 0:0.5:4", "write 0:4:0.5"),
        ("plot nowhere.csv", "No such file"),
    ],
)
def test_bad_input_exits_2_with_a_message(command, message, capsys, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    assert main(command.split()) == 2
    assert message in capsys.readouterr().err
    assert not list(tmp_path.iterdir())


def test_the_shipped_list_of_codes_is_that_of_the_registry(capsys, monkeypatch):
    monkeypatch.syspath_prepend(ROOT / "tools")
    from make_code_list import LIST, print_codes

    print_codes()
    assert capsys.readouterr().out == LIST.read_text(), "run tools/make_code_list.py"


@pytest.mark.parametrize(
    "command",
    [
        "encode H.txt words.txt -o H.txt",
        "decode 7 words.txt --frame-bits 7 --take take.txt -o take.txt",
        "decode 7 words.txt -o words.txt",
        "decode 7 words.txt -o results.csv",
        "identify words.txt -o results.csv",
        "verify 7 --verilog H.txt --waveform H.txt",
    ],
)
def test_an_output_never_replaces_an_input_or_results(command, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    texts = {"H.txt": "1110100\n0111010\n1101001\n", "words.txt": "0xb\n", "take.txt": "0:7\n"}
    texts["results.csv"] = (ROOT / "tests/data/results-format-4.csv").read_text()
    for name, text in texts.items():
        (tmp_path / name).write_text(text)
    assert main(command.split()) in (1, 2)
    assert {name: (tmp_path / name).read_text() for name in texts} == texts


def test_an_option_that_would_be_dropped_is_refused(capsys):
    with pytest.raises(SystemExit, match="2"):
        main(["fer", "7", "--ebn0", "1", "--seed", "1", "--seed", "2"])
    assert main(["fer", "7", "--decoder", "hard", "--ebn0", "-10:2:10"]) == 2
    assert "start:stop:step" in capsys.readouterr().err
