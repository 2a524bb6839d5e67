import logging
import re

import numpy as np
import pytest
from helpers import PAPERS_GENERATOR_73, ZERO_POLYNOMIAL_PATTERNS, extended_bch, word_with_errors_at
from quadres import LENGTHS, Code, CoreOptions, LinearCode, QRCode, architectures, presets, verify
from quadres.cli import main
from quadres.gen.bench.vectors import Vectors, with_errors
from quadres.gen.design import Design
from quadres.sim.hdl.runs import check_in_loop, check_protocol
from quadres.sim.hdl.scoreboard import Scoreboard

HARD = ("algebraic", "permutation", "parallel")
LIKE_97 = (71, 73, 79)  # Their cores have the units of 89 or 97, and take long to simulate.
EVERY_LENGTH = [pytest.param(n, marks=[pytest.mark.long] if n in LIKE_97 else []) for n in LENGTHS]


def check(result, code):
    assert result.problems == ()
    assert [row.weight for row in result.by_weight] == list(range(QRCode.named(code).t + 3))


@pytest.mark.parametrize("n", EVERY_LENGTH)
def test_algebraic_verilog_of_every_code(n, need):
    simulator = "verilator" if n > 47 else "icarus"
    need(simulator)
    result = verify(n, arch="algebraic", simulator=simulator, words=2 * (QRCode(n).t + 3))
    check(result, n)
    assert result.by_weight[0].max_cycles == 4


@pytest.mark.parametrize(
    ("code", "arch", "lanes"),
    [
        *((n, "permutation", None) for n in LENGTHS if n not in LIKE_97),
        *(pytest.param(n, "permutation", None, marks=pytest.mark.long) for n in LIKE_97),
        *((n, "parallel", None) for n in (7, 18, 23, 32)),
        *((c, "permutation", lanes) for c, lanes in (("24", 1), ("48", 25), ("80-s9", 13))),
        *((code, arch, None) for code in ("31-s5-ge309", "8-s3") for arch in HARD),
        ("42-s2", "algebraic", None),
    ],
)
def test_other_architectures_and_forms(code, arch, lanes, need):
    need("icarus")
    words = (1 if QRCode.named(code).n > 48 else 6) * (QRCode.named(code).t + 3)
    check(verify(code, arch=arch, lanes=lanes, simulator="icarus", words=words), code)


def is_short(name):
    return Code.named(name).is_short


@pytest.mark.parametrize(("number", "name"), list(enumerate(filter(is_short, presets()))))
def test_presets(number, name):
    offered = [arch for arch in architectures(name) if arch != "trellis"]
    if "permutation" not in offered:
        offered.remove("soft")  # these are long, and Amaranth's simulator is slow
    result = verify(name, arch=offered[number % len(offered)], simulator="amaranth", words=12)
    assert result.passed
    assert sum(row.words for row in result.by_weight) == 12


@pytest.mark.parametrize(
    ("code", "options"),
    [
        *((code, {}) for code in (7, 24, "ale-b", "ax100", 47, "ebch", "tiny")),
        ("dmr-emb", {"llr_bits": 3, "effort": 1}),
        (17, {"llr_bits": 8, "effort": 300}),
        pytest.param("72-s9", {"effort": 50}, marks=pytest.mark.long),
    ],
)
def test_soft_cores_on_noisy_and_extreme_frames_without_x(code, options, need):
    need("icarus")
    others = {
        "ebch": lambda: extended_bch(32, 16),
        "tiny": lambda: LinearCode(G=[[1, 1, 0], [0, 1, 1]]),
    }
    code = others[code]() if code in others else code
    assert verify(code, arch="soft", simulator="icarus", words=24, **options).problems == ()


@pytest.mark.parametrize(
    ("code", "ebn0_db", "cycles"),
    [
        (24, 4, (24, 32)),
        (48, 2.5, (48, 120)),
        pytest.param(90, 2.5, (90, 500), marks=pytest.mark.long),
        pytest.param(128, 2, (128, 4000), marks=pytest.mark.long),
    ],
)
def test_soft_cores_in_the_compiled_loop(code, ebn0_db, cycles, need):
    need("verilator")
    words = 50_000 if code == 24 else 1000
    result = verify(code, arch="soft", ebn0_db=ebn0_db, words=words)
    assert result.passed
    assert sum(row.words for row in result.by_weight) == words
    assert cycles[0] <= result.mean_interval <= cycles[1]
    assert result.max_interval <= Design(code, CoreOptions("soft")).core.interval_bound
    assert code != 24 or 70 < result.frame_errors < 140  # ML loses about 95


def test_a_full_search_after_easy_words_meets_the_interval_bound_exactly(need, rng):
    need("verilator")
    # With this effort the list takes longer than both passes of the hard core.
    design, llrs = Design(24, CoreOptions("soft", effort=60)), np.full((400, 24), 9, np.int8)
    noise = rng.choice([-7, 7], (2000, 24)).astype(np.int8)
    steps = design.core.model().decode_checked(noise)["steps"]
    llrs[3::5] = noise[np.argsort(steps)[-80:]]
    zeros, scoreboard = np.zeros((400, 24), np.uint8), Scoreboard(design)
    check_in_loop(design, {}, [lambda: Vectors(zeros[:, :12], zeros, llrs)], scoreboard)
    assert not scoreboard.problems
    assert scoreboard.intervals[2] == design.core.interval_bound


@pytest.mark.quick
def test_default_verify_on_verilator(need):
    """Verilator starts every register at random."""
    need("verilator")
    result = verify(24, arch="permutation")
    check(result, 24)
    assert result.simulator == "verilator"
    assert sum(row.words for row in result.by_weight) > 100_000


def test_the_papers_zero_polynomial_patterns_in_verilog(need, rng):
    need("icarus")
    design = Design(QRCode(73, generator=PAPERS_GENERATOR_73), CoreOptions("algebraic"))
    errors = np.array([word_with_errors_at(design.code, p) for p in ZERO_POLYNOMIAL_PATTERNS])
    scoreboard = Scoreboard(design)
    lost = check_protocol(
        design, {}, with_errors(design.code, errors, rng), "icarus", 1, scoreboard
    )
    assert (lost, scoreboard.words, scoreboard.problems) == (0, 3, [])


@pytest.mark.parametrize(
    ("pattern", "damage", "complaint"),
    [
        (r"m_axis_tuser = ", "m_axis_tuser = 8'h2 | ", "the reference gives"),
        (r"core_o_ready = m_axis_tready", "core_o_ready = 1'b1", "changed while it was stalled"),
        (r"core_i_valid = s_axis_tvalid", "core_i_valid = 1'b0", "hung"),
        (r"(m_axis_tvalid = core_o_valid) & ~rst", r"\1", "not low during reset"),
        (r"(u_core \(\s+\S+\s+)\.rst\(rst\)", r"\1.rst(1'b0)", "X or Z"),
        (
            r"(u_core \(\s+\S+\s+)\.rst\(rst\)",
            r"\1.rst(rst && $time < 25)",
            "no word|tlast|the reference",
        ),
        (r"m_axis_tlast = \w+", "m_axis_tlast = 1'b0", "tlast"),
    ],
)
def test_a_broken_core_is_caught(pattern, damage, complaint, tmp_path, capsys, need):
    need("icarus")
    broken, count = re.subn(
        pattern, damage, Design(17, CoreOptions("algebraic")).decoder.verilog, count=1
    )
    assert count == 1
    (tmp_path / "broken.v").write_text(broken)
    files = ["--verilog", str(tmp_path / "broken.v"), "--waveform", str(tmp_path / "out.vcd")]
    assert main(["verify", "17", "--sim", "icarus", "--words", "24", "--seed", "5", *files]) == 1
    printed = capsys.readouterr().out
    assert re.search(complaint, printed)
    assert re.search(r"word \d+ \(0x", printed)
    assert "seed 5" in printed
    assert "$var" in (tmp_path / "out.vcd").read_text()


def test_falls_back_to_amaranth_and_says_so(monkeypatch, caplog):
    monkeypatch.setenv("PATH", "")
    with caplog.at_level(logging.INFO):
        assert verify(7, arch="parallel").simulator.endswith("proved equal to the design")
    assert "there is no Verilog simulator" in caplog.text
    with pytest.raises(ModuleNotFoundError, match="apt-get install iverilog"):
        verify(7, simulator="icarus")


def test_without_libpython_verilator_still_runs_the_verilog(monkeypatch, need):
    need("verilator")
    monkeypatch.setattr("find_libpython.find_libpython", lambda: None)
    monkeypatch.delenv("LIBPYTHON_LOC", raising=False)
    result = verify(7, arch="parallel")
    assert result.passed
    assert result.simulator.startswith("verilator and amaranth")
    assert main(["verify", "7", "--sim", "icarus"]) == 2
