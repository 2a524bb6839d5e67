"""Each proof passes on the real thing, and fails on a subtle fault."""

import re
import signal
import subprocess
import sys
import time

import pytest
from quadres import CoreOptions, prove
from quadres.cli import main
from quadres.gen.design import Design
from quadres.golden.decoding.evidence import ignore_progress
from quadres.sim.formal import logic
from quadres.sim.formal.counting import wrong_lanes
from quadres.sim.formal.induction import stream_rules
from quadres.sim.hdl.exhaustive import exhaust, exhaustion_for


def damaged(design, pattern, damage):
    text, count = re.subn(pattern, damage, design.decoder.verilog, count=1)
    assert count == 1
    assert text != design.decoder.verilog
    return text


@pytest.fixture
def claim_about(tmp_path):
    def ask(code, arch, pattern, damage, **options):
        (tmp_path / "x.v").write_text(
            damaged(Design(code, CoreOptions(arch, **options)), pattern, damage)
        )
        proof = prove(code, arch=arch, verilog=tmp_path / "x.v", **options)
        assert proof.passed == (proof.claims[0].status == "proved")
        return str(proof.claims[0])

    return ask


@pytest.mark.parametrize(
    ("code", "arch", "expected"),
    [
        (24, "algebraic", "every pattern of up to 3 errors"),
        (31, "permutation", "counts as defined"),
        (18, "parallel", "every word (262,144 simulated)"),
        (18, "trellis", "paths are the 512 codewords, each once"),
        (24, "soft", "Not tried, of the Verilog"),
    ],
)
def test_a_line_for_each_claim(code, arch, expected, capsys, need):
    need("verilator")
    assert main(["prove", str(code), "--arch", arch]) == 0
    printed = capsys.readouterr().out
    assert expected in printed
    assert printed.count("equals the Amaranth design") == 2
    assert "a stalled output holds" in printed
    assert "of the method" in printed
    assert ("on time" in printed) == (arch in ("permutation", "parallel", "trellis"))


@pytest.mark.long
def test_the_golay_core_equals_the_reference_on_every_input(need):
    need("verilator")
    proof = prove(24, arch="parallel")
    assert proof.passed
    assert proof.evidence[-1].covered == 1 << 24


@pytest.mark.parametrize(
    ("code", "arch", "pattern", "damage", "named"),
    [
        (47, "permutation", r"(lane7_x4_all\d+ = )&", r"\1|", "the register u_core.*lane7"),
        (23, "algebraic", r"(instructions\[57\] = )", r"\1 4'd8 ^ ", "the memory .*instructions"),
        (
            24,
            "soft",
            r"candidate_cost < best_cost",
            "candidate_cost <= best_cost",
            "the register .*best_",
        ),
        (
            8,
            "parallel",
            r"(m_axis_tlast = )",
            r"\1s_axis_tdata == 8'h5a ^ ",
            "the output m_axis_tlast",
        ),
        (8, "parallel", r"posedge clk", "negedge clk", "the register"),
    ],
)
def test_a_difference_is_named(code, arch, pattern, damage, named, claim_about):
    assert re.match(f"FAILED.*{named}", claim_about(code, arch, pattern, damage))


def test_an_equal_rewriting_is_proved_and_a_doubt_is_no_pass(claim_about, monkeypatch):
    rewriting = 24, "soft", r"(\w+_cost) < best_cost", r"{1'b0, \1} + 1'b1 <= best_cost"
    assert claim_about(*rewriting).startswith("Proved")
    assert claim_about(8, "parallel", "endmodule", "oops").startswith("UNDECIDED")
    monkeypatch.setattr(logic, "_MAX_CONFLICTS", 1)
    assert claim_about(*rewriting).startswith("UNDECIDED")


@pytest.mark.parametrize(
    ("pattern", "damage", "rule"),
    [
        (r"(core_o_ready = m_axis_tready)", r"\1 | core_o_data == 7'h55", "a_stalled_output_holds"),
        (r"(m_axis_tvalid = core_o_valid) & ~rst", r"\1", "nothing_moves_in_reset"),
        (
            r"(m_axis_tvalid = )core_o_valid",
            r"\1(core_o_valid | s_axis_tdata == 8'h33)",
            "no_result",
        ),
        (r"(m_axis_tvalid = core_o_valid)", r"\1 & s_axis_tdata != 8'h33", "every_word_is_on_time"),
    ],
)
def test_each_stream_rule_can_fail(pattern, damage, rule):
    design = Design(7, CoreOptions("parallel"))
    verdicts = stream_rules(design, {"decoder": damaged(design, pattern, damage)})["decoder"]
    assert any(name.startswith(rule) and not holds for name, holds in verdicts.items())


def test_the_counting_proof_names_the_wrong_lane():
    design = Design(73, CoreOptions("permutation"))
    text = damaged(design, r"(lane11_x4_sum\d+ = )\^", r"\1|")
    assert wrong_lanes(design.decoder, design.decoder.shell.inner.trap, text) == [11]


def test_exhaustive_simulation_finds_one_wrong_word(need):
    need("verilator")
    design = Design(8, CoreOptions("parallel"))
    text = damaged(design, "m_axis_tdata = ", "m_axis_tdata = {7'h0, core_o_data == 8'h3} ^ ")
    assert (
        len(exhaust(design, {"decoder": text}, exhaustion_for(design), ignore_progress).problems)
        == 1
    )


def test_the_solver_gives_way_to_ctrl_c():
    # That two multipliers commute takes a SAT solver hours.
    program = """
from quadres.sim.formal.logic import FALSE, Logic
logic = Logic()
def product(a, b):
    total = [FALSE] * 32
    for i, bit in enumerate(b):
        carry = FALSE
        for j in range(i, 32):
            term = logic.both(bit, a[j - i]) if j - i < 16 else FALSE
            half = logic.differ(total[j], term)
            total[j], carry = logic.differ(half, carry), logic.choice(half, carry, term)
    return total
a, b = ([logic.variable((name, i)) for i in range(16)] for name in "ab")
miter = logic.any(map(logic.differ, product(a, b), product(b, a)))
print(flush=True)
logic.can_be_true(miter)
"""
    pipes = {"stdout": subprocess.PIPE, "stderr": subprocess.PIPE}
    with subprocess.Popen([sys.executable, "-c", program], **pipes) as process:
        try:
            process.stdout.readline()
            time.sleep(0.5)
            process.send_signal(signal.SIGINT)
            assert b"KeyboardInterrupt" in process.communicate(timeout=60)[1]
        finally:
            process.kill()
