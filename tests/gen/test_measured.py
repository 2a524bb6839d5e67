"""A claim in a datasheet belongs to the Verilog that earned it."""

import pytest
from quadres import LENGTHS, CoreOptions, PermutationCore, architectures, generate
from quadres.cli.arguments import core_of
from quadres.cli.program import parse
from quadres.gen import measured
from quadres.gen.design import Design

RECORDS = measured.table("cores")


@pytest.mark.parametrize("arguments", RECORDS)
def test_no_record_is_stale(arguments):
    options = core_of(parse(["synth", *arguments.split()]))
    record = measured.of_core(Design(options.pop("code"), CoreOptions(**options)))
    assert record.keys() >= {"ecp5", "proof"}, "run `make records`"


def test_every_default_core_has_a_record():
    for n in (*LENGTHS, 24, 32, 48):
        for arch in architectures(n):
            assert f"{n} --arch {arch}".removesuffix(" --arch algebraic") in RECORDS


def test_claims_survive_a_new_name_but_not_a_changed_design(tmp_path, monkeypatch):
    def datasheet(folder):
        return generate("m17", tmp_path / folder, arch="permutation", name="x" * 64)[-2].read_text()

    sheet = datasheet("sound")
    assert "Proved, of the Verilog" in sheet and "| ECP5 LFE5U" in sheet
    sound = PermutationCore.elaborate

    def broken(core, platform):
        m = sound(core, platform)
        m.d.sync += core.o.payload.data[5].eq(0)
        return m

    monkeypatch.setattr(PermutationCore, "elaborate", broken)
    sheet = datasheet("broken")
    assert "Proved" not in sheet and "not proved" in sheet and "not measured" in sheet
    assert "quadres prove m17 --arch permutation" in sheet
