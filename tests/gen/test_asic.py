"""What an ASIC flow needs: RAMs that can be replaced, constraints, and standard cells."""

import gzip
import json
import re
from collections import Counter
from pathlib import Path

import pytest
from helpers import lint, run
from quadres import CoreOptions, generate, prove, synthesize
from quadres.cli import main
from quadres.gen.design import Design
from quadres.gen.synthesis.standard_cells import NETLIST, map_to_library
from quadres.gen.verilog.memories import declared_range

OSU = Path("/usr/share/qflow/tech/osu018/osu018_stdcells.lib")


@pytest.fixture
def library(need):
    need(OSU)
    return OSU


def hostile(ram, name, rule):
    """It starts as x, and gives x wherever ``rule`` allows. Any x in its control spoils it all."""
    ports = ", ".join(
        f"{direction} {'reg' if direction == 'output' else 'wire'} {declared_range(width)}{port}"
        for port, (direction, width) in ram.ports.items()
    )
    lines = [f"module {name} ({ports});", f"reg [{ram.width - 1}:0] words [0:{ram.depth - 1}];"]
    lines.append("always @(posedge clk) if (write_enable) words[write_address] <= write_data;")
    for port in (f"read{number}" for number in range(ram.read_ports)):
        word = f"words[{port}_address]"
        collision = {"new": "write_data", "undefined": "'bx"}.get(rule, word)
        if rule == "asynchronous":
            lines.append(f"wire [{ram.width - 1}:0] word = {word}; always @* {port}_data = word;")
            continue
        collides = f"write_enable !== 1'b0 && write_address === {port}_address"
        lines.append(f"always @(posedge clk) if ({port}_enable !== 1'b0)")
        lines.append(f"{port}_data <= {collides} ? {collision} : {word};")
    return "\n".join([*lines, "endmodule\n"])


def bench_passes(design, folder, rule_of):
    rams = {f"x_{ram.suffix}": ram for ram in design.decoder.printed.rams.values()}
    models = (hostile(ram, name, rule_of(ram)) for name, ram in rams.items())
    (folder / "hostile.v").write_text("".join(models))
    command = "iverilog -o b x_tb.v x_decoder.v x_encoder.v hostile.v && (vvp b || true)"
    return "PASS" in run(command, shell=True, cwd=folder)


@pytest.mark.parametrize(
    ("code", "options", "rules"),
    [
        (17, {"arch": "algebraic"}, None),
        ("bch-40-16", {"arch": "soft", "effort": 60}, {"old", "undefined"}),
        (8, {"arch": "trellis", "beat": 4}, {"asynchronous"}),
    ],
)
def test_a_hostile_ram_that_keeps_the_rule_will_do(code, options, rules, tmp_path, need):
    need("icarus")
    need("verilator")
    generate(code, tmp_path, name="x", external_ram=True, **options)
    design = Design(code, CoreOptions(external_ram=True, **options), "x")
    listed = json.loads((tmp_path / "x.json").read_text())["rams"]
    assert rules in (None, {ram["rule"] for ram in listed})
    assert not re.search(r"\] +<=.*\n.*\bwords\b|\bwords\[", (tmp_path / "x_decoder.v").read_text())
    lint(tmp_path, "x_decoder.v", "x_ram.v")
    assert bench_passes(design, tmp_path, lambda ram: ram.rule)
    if "old" in (rules or ()):
        assert not bench_passes(design, tmp_path, lambda ram: "undefined")


def test_the_proof_holds_with_external_rams(tmp_path):
    options = {"arch": "soft", "external_ram": True}
    assert prove(7, **options).passed
    side = Design(7, CoreOptions(**options)).decoder
    wrong = side.with_rams(side.verilog).replace("if (read0_enable)", "if (1'b1)")
    (tmp_path / "x.v").write_text(wrong)
    assert "differs" in prove(7, verilog=tmp_path / "x.v", **options).claims[0].text


def test_the_bench_runs_on_a_mapped_netlist(library, tmp_path, need):
    need("icarus")
    options = {"arch": "permutation", "reset": "async-low"}
    generate(18, tmp_path, name="x", **options)
    map_to_library(Design(18, CoreOptions(**options), "x"), library, tmp_path)
    assert "always" not in (tmp_path / NETLIST).read_text()
    sources = ["x_tb.v", NETLIST, "x_encoder.v", library.with_suffix(".v")]
    run(["iverilog", "-s", "x_tb", "-o", "b", *sources], cwd=tmp_path)
    assert "PASS" in run(["vvp", "b"], cwd=tmp_path)


@pytest.mark.parametrize(
    "options",
    [
        {"reset": "async-low", "erasures": True, "id_bits": 2},
        {"interface": "plain", "latency": 0},
        {"interface": "plain", "latency": 1},
    ],
)
def test_opensta_reads_the_constraints_without_a_warning(options, library, tmp_path, need):
    need("sta")
    generate("secded-4", tmp_path, name="x", **options)
    map_to_library(Design("secded-4", CoreOptions(**options), "x"), library, tmp_path)
    script = f"read_liberty {library}\nread_verilog {NETLIST}\nlink_design x_decoder\nputs BEGIN\n"
    (tmp_path / "s.tcl").write_text(
        script + "read_sdc x.sdc\ncheck_setup -verbose\nreport_checks\n"
    )
    printed = run("sta -no_splash -exit s.tcl 2>&1", shell=True, cwd=tmp_path).partition("BEGIN")[2]
    assert "slack (MET)" in printed
    # The padding of a port is tied to 0, so `check_setup` finds no path to it.
    unconstrained = re.search(r"Warning: .* unconstrained endpoints.\n((?:  \S+\n)+)", printed)
    for port in unconstrained[1].split() if unconstrained else ():
        assert port in [f"m_axis_tuser[{bit}]" for bit in range(2, 8)]
    assert len(re.findall("Warning|Error", printed)) == bool(unconstrained), printed


def test_area_and_speed_in_a_library(library, tmp_path, need):
    need("sta")
    (packed := tmp_path / "my cells.lib.gz").write_bytes(gzip.compress(library.read_bytes()))
    report = synthesize(7, arch="permutation", liberty=packed)
    # The library's flip-flop has an area of 96, and its smallest gate one of 16.
    assert report.area >= 96 * report.flip_flops + 16 * report.lut4
    assert report.cells == report.flip_flops + report.lut4
    assert 200 < report.fmax_mhz < 2000
    outside = synthesize(7, arch="soft", liberty=library, external_ram=True)
    assert outside.ram_blocks > 0


def test_the_outputs_of_flip_flops_are_buffered(library, tmp_path):
    """One that drove hundreds of gates would set a clock rate that no layout has."""
    map_to_library(Design(8, CoreOptions("trellis")), library, tmp_path)
    loads = Counter(re.findall(r"\.[A-D]\(([^)']*)\)", (tmp_path / NETLIST).read_text()))
    assert 4 < max(loads.values()) <= 16


@pytest.mark.parametrize(
    ("content", "message"),
    [
        (b"", "Liberty file in text"),
        (b"\x00\x01binary", "Liberty file in text"),
        (b"\x1f\x8bbroken", "whole file"),
        (b"library (a) { cell (b) { area : 1;", "cut short"),
        (b"library (a) { cell (b) { area : 1; } }", "Yosys cannot map"),
        (None, "No such file"),
    ],
)
def test_a_bad_library_is_explained(content, message, tmp_path, capsys):
    if content is not None:
        (tmp_path / "a.lib").write_bytes(content)
    assert main(["synth", "7", "--arch", "parallel", "--liberty", str(tmp_path / "a.lib")]) == 2
    assert message in capsys.readouterr().err


@pytest.mark.parametrize(
    ("options", "paths"),
    [
        ({"arch": "permutation"}, {"s_axis_tready": ["rst"], "m_axis_tvalid": ["rst"]}),
        (
            {"arch": "parallel"},
            {"s_axis_tready": ["rst", "m_axis_tready"], "m_axis_tvalid": ["rst"]},
        ),
    ],
)
def test_the_datasheet_has_the_paths_within_a_clock(options, paths, tmp_path):
    assert Design(18, CoreOptions(**options)).decoder.paths_within_a_clock == paths
    sheet = generate(18, tmp_path, **options)[-2].read_text()
    assert "little-endian" in sheet
    assert not re.search(r"`[io]\.\w+`", sheet)
