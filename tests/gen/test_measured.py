"""The Verilog of every recorded core: it is the one that earned the record, and it is readable."""

import re

import pytest
from helpers import lint
from quadres import LENGTHS, CoreOptions, PermutationCore, architectures, generate, make_decoder
from quadres.cli.arguments import core_of
from quadres.cli.program import parse
from quadres.gen.datasheet import measured
from quadres.gen.design import Design

RECORDS = measured.table("cores")
UNRECORDED = [
    *(f"{code} --arch {arch}" for code in ("ale-b", "18-s3") for arch in ("algebraic", "soft")),
    "ale-b --arch parallel --beat 1 --framed --id-bits 3",
    "18-s3 --arch permutation",
    "18-s3 --arch trellis --framed --margin 2",
    "flex --arch soft --framed",
    "secded-8 --arch soft",
    "41 --arch permutation --erasures --interface axi-lite --reset low",
    "18 --arch trellis --interval 70 --margin 1 --beat 5",
    "secded-32 --latency 2 --interface plain",
    "pocsag --arch parallel --interface plain",
    "ale-b --arch syndrome --erasures --beat 8 --framed",
    "poly-24-107 --radius 0 --erasures",
]


# Each of these large cores comes from the same logic as a smaller one, which would be stale too.
LIKE_OTHERS = [f"{n} --arch soft" for n in (42, 72, 73, 74, 79, 80, 89, 97, 98, 104, 114, 128)]
LIKE_OTHERS += ["ccsds-ldpc-128 --arch soft", "31 --arch trellis", "24 --arch trellis --beat 24"]
LIKE_OTHERS += [f"{n} --arch permutation" for n in (104, 114, 128)]
LIKE_OTHERS += ["79", "97", "poly-128-104c11db7 --arch syndrome"]
CORES = [
    pytest.param(core, marks=pytest.mark.long if core in LIKE_OTHERS else ())
    for core in (*RECORDS, *UNRECORDED)
]


@pytest.fixture(scope="module", params=CORES)
def arguments(request):
    return request.param


@pytest.fixture(scope="module")
def design(arguments):
    """Printing its Verilog takes most of the time, so two tests share it."""
    options = core_of(parse(["synth", *arguments.split()]))
    return Design(options.pop("code"), CoreOptions(**options))


def test_no_record_is_stale(arguments, design):
    is_recorded = (measured.of_core(design) or {}).keys() >= {"ecp5", "proof"}
    assert is_recorded == (arguments in RECORDS), "run `make records`"


def test_lint_is_clean_and_the_text_is_readable(design, tmp_path, need):
    need("verilator")
    for side in design.sides:
        (path := tmp_path / f"{side.module}.v").write_text(text := side.verilog)
        lint(tmp_path, "--language", "1364-2005", path)
        assert re.findall(r"lint_off (\w+)", text) == ["TIMESCALEMOD", "DECLFILENAME"]
        assert not re.search(r"\breg\b[^;]*=", re.sub("//.*", "", text))
        assert set(re.findall(r"initial begin\s+([a-z_]*[a-z])", text)) <= {
            "instructions",
            "columns",
            "inverses",
            "flip_list",
            "flip_list_from_bit",
        }
        assert max(map(len, text.splitlines())) <= 120
        assert not re.search(r"\b(n|net)_?\d+\b|fsm_state (==|<=) \d", text)
        assert all(line.startswith("//") for line in re.findall(r"(.*)\nmodule ", text))
        assert ("ASSOCIATED_BUSIF s_axi" in text) != design.is_plain
        assert text.isascii()
        for paragraph in text.split("\n\n"):
            if re.search(r"^ +(always|assign)", paragraph, re.MULTILINE):
                assert re.search(r"^ +// ", paragraph, re.MULTILINE), paragraph
        assert not re.search(r"(?<!= )1'b[01]\)? [&|^?] |[&|^] 1'b[01]|~\(?1'b|if \(1'b", text)
        for word in re.findall(r"(?:instructions\w*\[\d+\] =|d\d+: page\d+_word <=).*", text):
            assert re.fullmatch(r"[^;]*;  // \w.*", word)


def test_every_default_core_has_a_record():
    for n in (*LENGTHS, 24, 32, 48):
        # The syndrome core is for other codes, since `parallel` serves these far better.
        for arch in set(architectures(n)) - {"syndrome"}:
            assert f"{n} --arch {arch}" in RECORDS


def test_claims_survive_a_new_name_but_not_a_changed_design(tmp_path, monkeypatch):
    def datasheet(folder):
        return generate("m17", tmp_path / folder, arch="permutation", name="x" * 64)[-2].read_text()

    sheet = datasheet("sound")
    assert "Proved, of the Verilog" in sheet
    assert "| ECP5 LFE5U" in sheet
    sound = PermutationCore.elaborate

    def broken(core, platform):
        m = sound(core, platform)
        m.d.sync += core.o.payload.data[5].eq(0)
        return m

    monkeypatch.setattr(PermutationCore, "elaborate", broken)
    sheet = datasheet("broken")
    assert "Proved" not in sheet
    assert "not proved" in sheet
    assert "not measured" in sheet
    assert "quadres prove m17 --arch permutation" in sheet


@pytest.mark.parametrize("arguments", measured.table("curves"))
def test_no_curve_is_stale(arguments):
    name, _, arch = arguments.split()
    model = make_decoder("soft-core" if arch == "soft" else arch, name)
    curve = measured.table("curves")[arguments]
    assert curve["model"] == model.label
    assert curve["fingerprint"] == measured.fingerprint_of(model), "run benchmarks/soft_core.py"


def test_a_model_that_changes_under_the_same_label_loses_its_curves(monkeypatch):
    assert measured.error_rates(Design(24, CoreOptions("soft")))
    monkeypatch.setattr("quadres.golden.soft.erasure_rule.GAP_RATIO", 3)
    assert not measured.error_rates(Design(24, CoreOptions("soft")))
