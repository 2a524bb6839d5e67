import json
import os
import re
import subprocess
import sys

import pytest
from helpers import QUADRES, ROOT, run
from quadres.gen import generate, synthesize
from quadres.gen.design import Design
from quadres.gen.synthesis import map_to_cells
from quadres.golden import LENGTHS, QRCode
from quadres.rtl_models import architectures
from quadres.sim import verify
from quadres.sim.hdl.simulators import tool_environment

EVERY_CORE = [
    (c, arch) for c in (*LENGTHS, 24, "ale-b", "18-s3") for arch in architectures(QRCode.named(c))
]


def run_bench(folder, *flags):
    run(["iverilog", *flags, "-o", "bench", *folder.glob("*.v")], cwd=folder)
    return subprocess.run(["vvp", "-n", "bench"], cwd=folder, capture_output=True, text=True)


@pytest.mark.parametrize(("code", "arch"), EVERY_CORE)
def test_lint_is_clean_with_one_waiver_and_no_initialisers(code, arch, tmp_path, need):
    need("verilator")
    for path in generate(code, tmp_path, arch=arch)[:2]:
        run(
            ["verilator", "--lint-only", "-Wall", "--language", "1364-2005", path],
            env=tool_environment(tmp_path),
        )
        text = path.read_text()
        assert re.findall(r"lint_off (\w+)", text) == ["DECLFILENAME"]
        assert not re.search(r"\breg\b[^;]*=", text)
        assert set(re.findall(r"initial begin\s+(\w+)", text)) <= {"instructions"}


@pytest.mark.parametrize("flags", ["-g2005", "-g2012", "-g2005 -DQUADRES_ROM_AS_CASE"])
@pytest.mark.parametrize(
    ("code", "arch"), [(24, "algebraic"), ("ale-b", "parallel"), (41, "permutation")]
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
    path.write_text(
        path.read_text().replace("m_axis_tdata = result[7:0]", "m_axis_tdata = result[7:0] | 8'h1")
    )
    result = run_bench(tmp_path)
    assert result.returncode == 1 and "FAIL" in result.stdout and role in result.stdout


def test_two_cores_share_a_design_and_keep_their_units(tmp_path, need):
    need("icarus")
    paths = [*generate(23, tmp_path, name="left")[:2], *generate(23, tmp_path, name="right")[:2]]
    run(["iverilog", "-g2005", "-o", tmp_path / "both", *paths])
    for unit in "syndrome_unit", "unknown_syndrome_unit", "berlekamp_massey", "chien_search":
        assert f"module left_decoder_core_{unit} (" in paths[0].read_text()


@pytest.mark.parametrize("arguments", ["47", "dmr-emb --arch permutation --lanes 2"])
def test_the_command_in_the_header_gives_the_same_bytes(arguments, tmp_path):
    def generated(folder, words, seed):
        run([*QUADRES, *words, "-o", tmp_path / folder], env=os.environ | {"PYTHONHASHSEED": seed})
        return {path.name: path.read_text() for path in (tmp_path / folder).iterdir()}

    first = generated("a", ["generate", *arguments.split()], "1")
    facts = json.loads(next(text for name, text in first.items() if name.endswith(".json")))
    assert generated("b", facts["command"].split()[1:], "2") == first and len(first) == 6
    for text in first.values():
        assert facts["command"] in text and str(tmp_path) not in text and str(ROOT) not in text


def test_the_datasheets_worked_word(tmp_path):
    *_, sheet, facts = generate("ale-a", tmp_path)
    example = json.loads(facts.read_text())["example"]
    decoded = run([*QUADRES, "decode", "ale-a"], input=example["received"]).splitlines()[1]
    assert decoded == f"{example['message']},{example['codeword']},3,ok"
    assert all(f"`{example[key]}`" in sheet.read_text() for key in ("message", "received", "tuser"))


def test_only_its_own_unchanged_files_are_overwritten(tmp_path):
    decoder = generate(7, tmp_path, name="core")[0]
    generate(17, tmp_path, name="core")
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


def test_the_parallel_golay_core_is_small_and_fast():
    report = synthesize(24, arch="parallel")
    assert report.ram_blocks == 0 and report.flip_flops > 0
    assert report.fmax_mhz / report.lut4 >= 4 * 68 / 741  # four times the best open core


def test_the_mapped_netlist_matches_the_reference(tmp_path, need):
    need("icarus")
    design = Design(24, "permutation")
    # The ECP5's cells become their simulation models, so that Icarus needs no library.
    models = "delete =A:blackbox =A:whitebox\nread_verilog -defer +/ecp5/cells_sim.v\n"
    inline = (
        "hierarchy -top qr24_permutation_decoder\nproc\nflatten -wb\nopt_clean -purge\nsplitnets\n"
    )
    cells = map_to_cells(design, tmp_path, models + inline + "write_verilog -noattr mapped.v\n")
    assert cells["LUT4"] > 100
    result = verify(24, arch="permutation", simulator="icarus", verilog=tmp_path / "mapped.v")
    assert result.passed and sum(row.words for row in result.by_weight) > 100


def test_too_little_address_space_names_the_remedy(tmp_path):
    command = ["bash", "-c", 'ulimit -v 4000000; exec "$@"', "-", *QUADRES, "generate", "23"]
    done = subprocess.run(command, cwd=tmp_path, capture_output=True, text=True)
    assert done.returncode == 2 and "ulimit -v unlimited" in done.stderr
    assert "Traceback" not in done.stderr and not list(tmp_path.iterdir())
