import logging
import re

import pytest
from helpers import PAPERS_GENERATOR_73, ZERO_POLYNOMIAL_PATTERNS
from quadres.cli import main
from quadres.gen.design import Design
from quadres.gen.vectors import Vector
from quadres.golden import LENGTHS, QRCode, presets
from quadres.sim import prove, verify
from quadres.sim.hdl.prove import exhaust
from quadres.sim.hdl.verify import judge, simulate

BUDGETS = {73: 30_000, 79: 30_000, 89: 150_000, 97: 60_000}


def check(result, code):
    assert result.problems == ()
    assert [row.weight for row in result.by_weight] == list(range(QRCode.named(code).t + 3))


@pytest.mark.parametrize("n", LENGTHS)
def test_algebraic_verilog_of_every_code(n, need):
    simulator = "verilator" if n > 41 else "icarus"
    need(simulator)
    result = verify(n, simulator=simulator, words=3 * (QRCode(n).t + 3))
    check(result, n)
    assert max(row.max_cycles for row in result.by_weight) <= BUDGETS.get(n, 3000)
    assert result.by_weight[0].max_cycles == 4


@pytest.mark.parametrize(
    ("code", "arch", "lanes"),
    [
        *((n, "permutation", None) for n in LENGTHS),
        *((n, "parallel", None) for n in (7, 8, 17, 18, 23, 31, 32)),
        *(
            (code, "permutation", lanes)
            for code, lanes in (("8", 5), ("24", 1), ("48", 25), ("80-s9", 13))
        ),
        *(("31-s5-ge309", arch, None) for arch in ("algebraic", "permutation", "parallel")),
        *(("8-s3", arch, None) for arch in ("algebraic", "permutation", "parallel")),
        ("42-s2", "algebraic", None),
    ],
)
def test_other_architectures_and_forms(code, arch, lanes, need):
    need("icarus")
    words = (2 if QRCode.named(code).n > 48 else 12) * (QRCode.named(code).t + 3)
    check(verify(code, arch=arch, lanes=lanes, simulator="icarus", words=words), code)


@pytest.mark.parametrize("arch", ["algebraic", "permutation", "parallel"])
@pytest.mark.parametrize("name", presets())
def test_presets(name, arch):
    check(verify(name, arch=arch, simulator="amaranth", words=18), name)


@pytest.mark.parametrize("simulator", ["icarus", "verilator"])
@pytest.mark.parametrize("arch", ["algebraic", "permutation", "parallel"])
def test_hard_cases_back_to_back(arch, simulator, need):
    """Verilator starts every register at random, and Icarus at X."""
    need(simulator)
    vectors = [
        Vector(0xABC, 0xABC23C, 3, 0x6BCA3C, 0xABC23C, 3 << 1),
        Vector(0, 0, 4, 0x00000F, 0x00000F, 1),
        Vector(0, 0, 0, 0, 0, 0),
    ] * 9
    design = Design(24, arch)
    logs = simulate(design, vectors, simulator, 1)
    assert (
        len(logs["decoder"]["results"]) == 27 and judge(design, vectors, logs, simulator, 1).passed
    )


def test_the_papers_zero_polynomial_patterns_in_verilog(need):
    need("icarus")
    words = [sum(1 << p for p in positions) for positions in ZERO_POLYNOMIAL_PATTERNS]
    design, vectors = (
        Design(QRCode(73, generator=PAPERS_GENERATOR_73)),
        [Vector(0, 0, 4, w, 0, 8) for w in words],
    )
    logs = simulate(design, vectors, "icarus", 1)
    assert [result[:2] for result in logs["decoder"]["results"]] == [[0, 4 << 1]] * 3


@pytest.mark.parametrize(
    ("pattern", "damage", "complaint"),
    [
        (r"\^\{term_1\[\d+\], ", "^{1'b0, ", "the reference gives"),
        (r"\.o__ready\(m_axis_tready\)", ".o__ready(1'b1)", "changed while it was stalled"),
        (r"\.i__valid\(s_axis_tvalid\)", ".i__valid(1'b0)", "hung"),
        (r"\.rst\(rst\)", ".rst(1'b0)", "X or Z"),
        (
            r"\.rst\(rst\)",
            ".rst(rst && $time < 25)",
            "belongs to no word|tlast|the reference gives",
        ),
        (r"m_axis_tlast = result\[\d+\]", "m_axis_tlast = 1'b0", "tlast"),
    ],
)
def test_a_broken_core_is_caught(pattern, damage, complaint, tmp_path, capsys, need):
    need("icarus")
    broken, count = re.subn(pattern, damage, Design(23).decoder_verilog, count=1)
    assert count == 1
    (tmp_path / "broken.v").write_text(broken)
    files = ["--verilog", str(tmp_path / "broken.v"), "--waveform", str(tmp_path / "out.vcd")]
    assert main(["verify", "23", "--sim", "icarus", "--words", "24", "--seed", "5", *files]) == 1
    printed = capsys.readouterr().out
    assert (
        re.search(complaint, printed)
        and re.search(r"word \d+ \(0x", printed)
        and "seed 5" in printed
    )
    assert "$var" in (tmp_path / "out.vcd").read_text()


def test_falls_back_to_amaranth_and_says_so(monkeypatch, caplog):
    monkeypatch.setenv("PATH", "")
    with caplog.at_level(logging.INFO):
        assert verify(7).simulator == "amaranth"
    assert "falling back to Amaranth's simulator" in caplog.text
    with pytest.raises(ModuleNotFoundError, match="apt-get install iverilog"):
        verify(7, simulator="icarus")


def test_the_golay_core_equals_the_reference_on_every_input(need):
    need("verilator")
    proof = prove(24, arch="parallel")
    assert proof.passed and proof.evidence[-1].covered == 1 << 24


def test_exhaustive_simulation_finds_one_wrong_word(need):
    need("verilator")
    design = Design(8, "parallel")
    right = "assign m_axis_tdata = result[7:0]"
    evidence = exhaust(
        design, design.decoder_verilog.replace(right, right + " ^ {7'h0, result[7:0] == 8'h3}")
    )
    assert not evidence.passed and evidence.covered == 255
