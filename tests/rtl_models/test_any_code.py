"""The cores of any code, erasures, the plain interface, and the registry that offers them."""

import gc
import re

import numpy as np
import pytest
from helpers import ROOT, run
from quadres import CoreOptions, LinearCode, architectures, generate, make_core, prove, verify
from quadres.gen.design import Design
from quadres.golden.hard import trials
from quadres.rtl_models.registry import ARCHITECTURES

MATRIX = '{"G": ["1011000", "0101100", "0010110", "0001011"], "inversion": "0x5"}'
CODES = [7, 24, 47, 104, "pocsag", "bch-63-30", "bch-128-112", "bch-128-72", "poly-26-5b9", MATRIX]
CODES += ["poly-112-1fff409", "secded-8", "poly-9-3", "ccsds-ldpc-128"]


@pytest.mark.filterwarnings("ignore::amaranth.hdl.UnusedElaboratable")
@pytest.mark.parametrize("name", CODES)
def test_a_class_offers_exactly_what_its_constructor_takes(name):
    code = LinearCode.named(name)
    for arch, classes in ARCHITECTURES.items():
        for core in classes if arch != "soft" or code.n < 50 else ():
            if not core.refusal(code):
                assert core(code).code == code
            else:
                with pytest.raises(ValueError, match="needs"):
                    core(code)
        assert (arch in architectures(code)) == any(not core.refusal(code) for core in classes)
    gc.collect()  # The refused cores warn that they are unused when they are collected.


def test_the_table_of_the_manual_is_that_of_the_registry():
    text = (ROOT / "docs" / "codes.md").read_text().partition("## Which code gets which core")[2]
    rows = re.findall(r"^\|[^|]*\| `(.*?)` \| ([^;|]*)(.*)", text.partition("##")[0], re.MULTILINE)
    assert len(rows) >= 8
    for name, always, sometimes in rows:
        listed, others = (re.findall(r"`(\w+)`", cell) for cell in (always, sometimes))
        assert set(listed) <= set(architectures(name)) <= {*listed, *others, "soft", "trellis"}
        assert CoreOptions().arch_for(LinearCode.named(name)) == listed[0]


def test_a_code_without_a_default_core_is_told_its_choices():
    with pytest.raises(ValueError, match="no hard core corrects") as refusal:
        make_core("ccsds-ldpc-128")
    choices = re.findall(r"--arch (\w+) --radius (\d)", str(refusal.value))
    assert choices == [("parallel", "1"), ("syndrome", "3")]
    for arch, radius in choices:
        assert make_core("ccsds-ldpc-128", arch, radius=int(radius)).radius == int(radius)
    with pytest.raises(ValueError, match="not 'algebraic'"):
        make_core("secded-8", "algebraic")


@pytest.mark.parametrize("n", [11, 15, 23, 112, 128])
def test_the_clocks_of_the_syndrome_core(n):
    code = LinearCode(G=np.ones((1, n))) if n < 64 else LinearCode.named(f"poly-{n}-104c11db7")
    assert make_core(code, "syndrome", radius=2).timing.max_latency <= n + 10
    assert make_core(code, "syndrome", radius=3).timing.max_latency <= n * n / 2


def test_the_proof_of_the_trials_sees_one_lap_too_few(monkeypatch):
    assert prove("bch-15-5", arch="syndrome").passed
    monkeypatch.setattr(
        "quadres.rtl_models.syndrome.core.trial_count",
        lambda n, radius: trials.trial_count(n, radius) - (n + 1) * (radius == 3),
    )
    proof = make_core("bch-15-5", "syndrome").prove_method(1, print)
    assert [(row.passed, row.expected - row.covered) for row in proof.evidence[1:]] == [
        (True, 0),
        (False, 5),
    ]


@pytest.mark.parametrize(
    ("code", "options"),
    [
        ("poly-26-5b9", {"latency": 0}),
        (MATRIX, {"arch": "syndrome", "message_only": True}),
        ("poly-40-1fff409", {"radius": 2, "beat": 8, "framed": True}),
        ("poly-9-3", {"erasures": True, "id_bits": 2}),
        (47, {"arch": "parallel", "radius": 1, "latency": 6}),
        ("secded-16", {"interface": "plain", "latency": 0, "message_only": True}),
        ("ale-b", {"arch": "parallel", "interface": "plain", "latency": 3}),
        ("pocsag", {"arch": "parallel", "interface": "plain"}),
        pytest.param("bch-128-72", {}, marks=pytest.mark.long),
        (24, {"arch": "parallel", "erasures": True, "latency": 0}),
        (18, {"arch": "permutation", "erasures": True, "beat": 5, "framed": True, "radius": 1}),
        pytest.param(17, {"erasures": True}, marks=pytest.mark.long),
        ("pocsag", {"erasures": True, "message_only": True}),
        ("secded-16", {"arch": "soft"}),
    ],
)
def test_the_bench_of_the_bundle(code, options, tmp_path, need):
    need("icarus")
    generate(code, tmp_path, name="x", **options)
    assert "PASS" in run("iverilog -g2005 -o b x_*.v && vvp b", shell=True, cwd=tmp_path)


@pytest.mark.parametrize(
    ("code", "options", "simulated"),
    [
        ("secded-8", {"interface": "plain", "latency": 2}, "every word (8,192"),
        (8, {"arch": "permutation", "erasures": True, "beat": 3}, "every set of erasures (65,536"),
        ("secded-4", {"erasures": True, "framed": True, "id_bits": 1}, "every set of erasures"),
        ("poly-112-1fff409", {}, "up to 2 errors"),
    ],
)
def test_proofs(code, options, simulated, need):
    need("verilator")
    proof = prove(
        code,
        arch=CoreOptions(**options).arch_for(LinearCode.named(code)),
        **{k: v for k, v in options.items() if k != "arch"},
    )
    assert {claim.status for claim in proof.claims} == {"proved"}
    assert simulated in proof.claims[-1].text


@pytest.mark.parametrize(
    ("old", "new"), [("assign syndrome = ", "assign syndrome = 1'b1 ^ "), ("if (enable)", "if (1)")]
)
def test_a_fault_of_a_plain_port_is_found(old, new, tmp_path, need):
    need("icarus")
    options = {"interface": "plain", "latency": 1}
    text = Design("secded-8", CoreOptions(**options)).decoder.verilog
    assert old in text
    (path := tmp_path / "x.v").write_text(text.replace(old, new))
    assert not verify("secded-8", verilog=path, simulator="icarus", **options).passed


@pytest.mark.parametrize(
    ("code", "arch"),
    [(24, "parallel"), (47, "permutation"), (23, "algebraic"), ("pocsag", "algebraic")],
)
def test_erasures_take_at_most_twice_the_clocks_and_a_few(code, arch):
    plain, marked = (make_core(code, arch, erasures=flag) for flag in (False, True))
    assert marked.timing.max_latency <= 2 * plain.timing.max_latency + 10


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"interface": "plain", "arch": "algebraic"}, "one word per clock"),
        ({"interface": "plain", "arch": "parallel", "framed": True}, "framed must be left out"),
        ({"interface": "wishbone"}, "interface must be one of"),
        ({"arch": "soft", "erasures": True}, "an LLR of 0"),
        ({"erasures": "yes"}, "True or False"),
        ({"arch": "syndrome", "radius": 4}, "radius must be"),
    ],
)
def test_options_that_do_not_fit(options, message):
    with pytest.raises((ValueError, TypeError), match=message):
        Design(24, CoreOptions(**options))
