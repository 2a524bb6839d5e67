# amaranth: UnusedElaboratable=no
from dataclasses import replace

import numpy as np
import pytest
from helpers import lint
from quadres import CoreOptions, LinearCode, TrellisCore, make_core, prove, verify
from quadres.gen.design import Design
from quadres.golden.decoding.evidence import ignore_progress
from quadres.rtl_models.trellis.tables import Tables


@pytest.mark.parametrize(
    ("code", "options"),
    [
        (24, {"beat": 24, "margin": 0, "llr_bits": 3}),
        (23, {"beat": 5, "margin": 30, "llr_bits": 8}),
        ("ale-b", {"margin": 4}),
        pytest.param(32, {"margin": 5}, marks=pytest.mark.long),
        (7, {"beat": 128, "margin": 1000}),
        (LinearCode(G=np.ones((1, 32))), {"beat": 3, "margin": 9}),
        (LinearCode(H=np.ones((1, 11))), {"margin": 2}),
        (LinearCode(G=[[1, 0]]), {"margin": 2}),
    ],
    ids=str,
)
def test_the_verilog_gives_the_models_answers_in_fixed_time(code, options, need):
    need("icarus")
    result = verify(code, arch="trellis", simulator="icarus", words=42, **options)
    assert result.problems == ()
    assert {row.max_cycles for row in result.by_weight} - {None} == {result.cycle_bound}


@pytest.mark.parametrize(("beat", "interval", "most_latency"), [(1, 24, 51), (24, 1, 32)])
def test_golay_keeps_its_rate_and_its_latency(beat, interval, most_latency):
    core = make_core(24, "trellis", beat=beat)
    assert core.timing.max_latency <= most_latency
    assert core.timing.max_interval == interval


def test_a_register_that_is_one_bit_short_fails_the_proof(monkeypatch):
    assert TrellisCore(18).prove_method(1, ignore_progress).passed
    sound = vars(Tables)["_add"]

    def too_narrow(tables, number, table):
        entries = sound(tables, number, table)
        return replace(entries, largest=entries.largest // 2)

    monkeypatch.setattr(Tables, "_add", too_narrow)
    paths, widths = TrellisCore(18).prove_method(1, ignore_progress).claims
    assert paths.passed
    assert widths.status == "FAILED"


def test_a_longer_code_is_pointed_to_the_soft_core():
    with pytest.raises(ValueError, match="soft for code 41, not 'trellis': it needs a length of"):
        make_core(41, "trellis")


@pytest.mark.parametrize(
    ("code", "options", "passes", "period"),
    [
        (24, {"interval": 160, "margin": 3}, 128, 152),
        (24, {"interval": 39}, 16, 24),
        ("ale-b", {"interval": 100, "beat": 24, "llr_bits": 3}, 64, None),
        (17, {"interval": 10**6, "beat": 5, "framed": True, "id_bits": 2}, None, None),
        (7, {"interval": 40, "margin": 0, "message_only": True}, None, None),
        ("poly-4-3", {"interval": 40, "margin": 1}, 1, None),
    ],
)
def test_a_longer_interval_gives_a_compact_core(code, options, passes, period, need):
    need("icarus")
    facts = Design(code, CoreOptions("trellis", **options)).core.facts()
    assert facts["interval_bound"] <= options["interval"]
    assert passes in (None, facts["passes"])
    assert period in (None, facts["interval_bound"])
    assert verify(code, arch="trellis", simulator="icarus", words=32, **options).problems == ()


@pytest.mark.parametrize(
    ("code", "options"), [(24, {"interval": 160}), (8, {"interval": 30, "beat": 8})]
)
def test_the_timing_of_a_compact_core_is_proved(code, options):
    proof = prove(code, arch="trellis", **options)
    assert proof.passed
    assert any("every word is on time" in claim.text for claim in proof.claims)


def test_an_interval_that_is_shorter_than_the_beats():
    with pytest.raises(ValueError, match="interval must be a whole number from 24"):
        Design(24, CoreOptions("trellis", interval=23))


@pytest.mark.parametrize("margin", [0, 15, 31])
def test_a_margin_at_the_end_of_its_range_leaves_no_constant_comparison(margin, tmp_path, need):
    need("verilator")
    side = Design(8, CoreOptions("trellis", margin=margin, llr_bits=3)).decoder
    (path := tmp_path / f"{side.module}.v").write_text(side.verilog)
    lint(tmp_path, path)
