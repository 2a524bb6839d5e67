import json
import os
import re
import subprocess
import sys

import pytest
from helpers import QUADRES, ROOT, lint, run
from quadres import CoreOptions, LinearCode, prove, verify
from quadres.gen import generate
from quadres.gen.design import Design
from quadres.sim.hdl.simulators import tool_environment

TOOLS = os.environ | {"PATH": os.path.dirname(sys.executable) + os.pathsep + os.environ["PATH"]}


def run_bench(folder, *flags):
    run(["iverilog", *flags, "-o", "bench", *folder.glob("*.v")], cwd=folder)
    return subprocess.run(["vvp", "-n", "bench"], cwd=folder, capture_output=True, text=True)


@pytest.mark.parametrize("scale", ["", "`timescale 1ns / 1ps\n"])
def test_it_is_clean_before_and_after_files_with_or_without_a_time_scale(scale, tmp_path, need):
    need("verilator")
    side = Design(7, CoreOptions("parallel"), "x").decoder
    ports = ", ".join(f"{p.direction} wire [{p.width - 1}:0] {p.name}" for p in side.ports.values())
    (tmp_path / "top.v").write_text(f"{scale}module top({ports});\nx_decoder u(.*);\nendmodule\n")
    (tmp_path / "x_decoder.v").write_text(side.verilog)
    for files in ("top.v", "x_decoder.v"), ("x_decoder.v", "top.v"):
        lint(tmp_path, *files)


@pytest.mark.parametrize(
    ("code", "arch", "flags"),
    [
        pytest.param(24, "algebraic", "-g2005", marks=pytest.mark.long),
        (17, "algebraic", "-g2012 -DQUADRES_ROM_AS_CASE"),
        ("ale-b", "parallel", "-g2005"),
        (17, "permutation", "-g2012"),
        pytest.param(41, "permutation", "-g2012", marks=pytest.mark.long),
        ("dmr-emb", "soft", "-g2005 -DQUADRES_ROM_AS_CASE"),
    ],
)
def test_the_plain_bench_passes_without_x(code, arch, flags, tmp_path, need):
    need("icarus")
    generate(code, tmp_path, arch=arch)
    result = run_bench(tmp_path, *flags.split())
    assert (result.returncode, result.stdout.split()[0]) == (0, "PASS")


@pytest.mark.parametrize("role", ["decoder", "encoder"])
def test_the_plain_bench_can_fail(role, tmp_path, need):
    need("icarus")
    generate(8, tmp_path)
    path = tmp_path / f"qr8_{role}.v"
    path.write_text(path.read_text().replace("m_axis_tdata = ", "m_axis_tdata = 8'h1 | "))
    result = run_bench(tmp_path)
    assert result.returncode == 1
    assert "FAIL" in result.stdout
    assert role in result.stdout


def test_two_cores_share_a_design_and_keep_their_units(tmp_path, need):
    need("icarus")
    paths = [generate(23, tmp_path, arch="algebraic", name=name)[:2] for name in ("left", "right")]
    paths = [*paths[0], *paths[1]]
    run(["iverilog", "-g2005", "-o", tmp_path / "both", *paths])
    for unit in "syndrome_unit", "unknown_syndrome_unit", "berlekamp_massey", "chien_search":
        assert f"module left_decoder_core_{unit} (" in paths[0].read_text()


@pytest.mark.parametrize(
    "arguments", ["47", "dmr-emb --arch permutation --lanes 2 --beat 3", "24 --arch soft"]
)
def test_the_command_in_the_header_gives_the_same_bytes(arguments, tmp_path):
    def generated(folder, words, seed):
        run([*QUADRES, *words, "-o", tmp_path / folder], env=os.environ | {"PYTHONHASHSEED": seed})
        return {path.name: path.read_text() for path in (tmp_path / folder).iterdir()}

    first = generated("a", ["generate", *arguments.split()], "1")
    facts = json.loads(next(text for name, text in first.items() if name.endswith(".json")))
    assert generated("b", facts["command"].split()[1:], "2") == first
    assert len(first) == 12
    for text in first.values():
        assert facts["command"] in text
        assert str(tmp_path) not in text
        assert str(ROOT) not in text


def test_the_datasheets_worked_word(tmp_path):
    *_, sheet, facts = generate("ale-a", tmp_path)
    example = json.loads(facts.read_text())["example"]
    decoded = run([*QUADRES, "decode", "ale-a"], input=example["received"]).splitlines()[1]
    assert decoded == f"{example['message']},{example['codeword']},3,ok"
    assert all(f"`{example[key]}`" in sheet.read_text() for key in ("message", "received", "tuser"))


@pytest.mark.quick
def test_the_datasheets_facts(tmp_path):
    sheet = generate("dmr-slot-type", tmp_path, arch="parallel")[-2].read_text()
    assert "with the chance 33%" in sheet
    assert "has not been measured" in sheet
    assert "not proved" in sheet
    assert "Proved" not in sheet
    *_, sheet, facts = generate("m17", tmp_path, arch="soft")
    example = json.loads(facts.read_text())["example"]
    command = [*QUADRES, "decode", "m17", "--decoder", "soft-core"]
    assert f"{example['codeword']},3,ok" in run(command, input=str(example["received"]))
    assert "| ECP5" in sheet.read_text()
    assert "rare-event estimates" in sheet.read_text()


@pytest.mark.long
@pytest.mark.parametrize(
    ("code", "options"),
    [
        (7, {"reset": "async-low", "beat": 2, "framed": True, "id_bits": 2, "erasures": True}),
        (7, {"arch": "algebraic", "external_ram": True, "interface": "axi-lite"}),
        ("secded-4", {"interface": "plain", "latency": 0, "message_only": True, "radius": 0}),
        (LinearCode(G=[[1, 1, 1, 0, 1, 0], [0, 1, 1, 1, 0, 1]]), {"arch": "trellis", "margin": 1}),
        ("rs-5-3-fb", {"external_ram": True}),
    ],
    ids=["link", "bus", "plain", "own-code", "streaming"],
)
def test_every_command_in_a_datasheet_runs_as_printed(code, options, tmp_path, need):
    need("icarus")
    need("verilator")
    paths = generate(code, tmp_path, name="x", **options)
    sheet = paths[-2].read_text().partition("## Code")[2]
    blocks = re.findall(r"```sh\n(.*?)```", sheet, re.DOTALL)
    commands = [*"".join(blocks).splitlines(), *re.findall(r"`(quadres [^`]*)`", sheet)]
    printed = run(["bash", "-e", "-c", "\n".join(commands)], cwd=tmp_path, env=TOOLS)
    assert ("DONE (PASS" in printed) == (options.get("interface") != "plain")
    assert "LUT4" in printed
    assert len(re.findall("^PASS", printed, re.MULTILINE)) >= 5
    for path in tmp_path.glob("x_*.v"):
        assert any(path.name in command for command in commands)


def test_the_vhdl_package(tmp_path, need):
    need("ghdl")
    generate(8, tmp_path, arch="permutation", reset="async-low", name="x")
    ports = Design(8, CoreOptions("permutation", reset="async-low")).decoder.ports.values()
    kinds = {
        p.name: f"std_logic_vector({p.width - 1} downto 0)" if p.width > 1 else "std_logic"
        for p in ports
    }
    (tmp_path / "top.vhd").write_text(
        "library ieee; use ieee.std_logic_1164.all; use work.x_pkg.all; entity top is end;\n"
        f"architecture a of top is {''.join(f'signal {n} : {k}; ' for n, k in kinds.items())}\n"
        "begin\n"
        f"u : x_decoder port map ({', '.join(f'{n} => {n}' for n in kinds)}); end;\n"
    )
    run(["ghdl", "-a", "x_pkg.vhd", "top.vhd"], cwd=tmp_path)


def test_only_its_own_unchanged_files_are_overwritten(tmp_path):
    decoder = generate(7, tmp_path, name="core")[0]
    generate(7, tmp_path, name="core")
    generate(17, tmp_path, name="core")
    assert "generate 17" in decoder.read_text()
    for text in decoder.read_text() + "// my change\n", "module mine; endmodule\n":
        decoder.write_text(text)
        before = {path: path.read_bytes() for path in tmp_path.iterdir()}
        with pytest.raises(FileExistsError, match=r"core_decoder\.v"):
            generate(7, tmp_path, name="core")
        assert {path: path.read_bytes() for path in tmp_path.iterdir()} == before


@pytest.mark.parametrize(
    "name", ["", "9lives", "a-b", "a b", "../x", "module", "ok\n", "é", "x" * 65]
)
def test_names_must_be_identifiers(name, tmp_path):
    with pytest.raises(ValueError, match="Verilog identifier"):
        generate(7, tmp_path, name=name)


def test_fusesoc_runs_every_target(tmp_path, need):
    need("icarus")
    need("verilator")
    generate(24, tmp_path / "ip", arch="parallel", name="golay")
    environment = tool_environment(tmp_path) | {"HOME": str(tmp_path)}
    environment["PATH"] += os.pathsep + os.path.dirname(sys.executable)
    for target in "sim", "lint", "lint_encoder":
        command = ["fusesoc", "--cores-root", "ip", "run", "--target", target, "quadres:fec:golay"]
        printed = run(command, cwd=tmp_path, env=environment)
        assert ("PASS" if target == "sim" else "erilator") in printed
    # After the documented install there is only pip's verilator-cli.
    as_installed = os.environ | {"HOME": str(tmp_path), "PATH": os.path.dirname(sys.executable)}
    as_installed["PATH"] += os.pathsep + os.environ["PATH"]
    assert "erilator" in run(command, cwd=tmp_path, env=as_installed)


def test_a_new_bundle_takes_the_old_ones_files_with_it(tmp_path):
    generate(7, tmp_path, name="x", interface="axi-lite")
    paths = generate(7, tmp_path, name="x", period=2.5)
    assert set(tmp_path.iterdir()) == set(paths)
    constraints = (tmp_path / "x.sdc").read_text()
    assert "2.5" in constraints
    assert not re.search(r"^\s*if\b|-quiet", constraints, re.MULTILINE)


def test_a_broken_ram_beside_the_decoder_is_seen(tmp_path, need):
    need("icarus")
    core = {"code": 7, "arch": "algebraic", "external_ram": True}
    decoder = generate(directory=tmp_path, name="x", **core)[0]
    assert prove(**core, verilog=decoder).passed
    ram = tmp_path / "x_ram.v"
    ram.write_text(re.sub(r"(\] <= )", r"\1~", ram.read_text()))
    assert not prove(**core, verilog=decoder).passed
    assert not verify(**core, verilog=decoder, simulator="icarus", words=20).passed
