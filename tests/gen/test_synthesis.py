import subprocess

import pytest
from helpers import QUADRES
from quadres import CoreOptions, synthesize, verify
from quadres.gen.design import Design
from quadres.gen.synthesis.fpga import map_to_cells


def test_the_parallel_golay_core_is_small_and_fast():
    report = synthesize(24, arch="parallel", latency=2)  # against PedroMVillar/golay-tp2
    assert report.lut4 < 741
    assert 0 < report.flip_flops <= 112
    assert report.fmax_mhz > 68


def test_the_mapped_netlist_matches_the_reference(tmp_path, need):
    need("icarus")
    design = Design(24, CoreOptions("permutation"))
    # The ECP5's cells become their simulation models, so that Icarus needs no library.
    models = "delete =A:blackbox =A:whitebox\nread_verilog -defer +/ecp5/cells_sim.v\n"
    inline = (
        "hierarchy -top qr24_permutation_decoder\nproc\nflatten -wb\nopt_clean -purge\nsplitnets\n"
    )
    cells = map_to_cells(design, tmp_path, models + inline + "write_verilog -noattr mapped.v\n")
    assert cells["LUT4"] > 100
    result = verify(
        24, arch="permutation", simulator="icarus", words=120, verilog=tmp_path / "mapped.v"
    )
    assert result.passed
    assert sum(row.words for row in result.by_weight) > 100


def test_too_little_address_space_names_the_remedy(tmp_path):
    command = ["bash", "-c", 'ulimit -v 4000000; exec "$@"', "-", *QUADRES, "synth", "23"]
    done = subprocess.run(command, cwd=tmp_path, capture_output=True, text=True)
    assert done.returncode == 2
    assert "ulimit -v unlimited" in done.stderr
    assert "Traceback" not in done.stderr
    assert not list(tmp_path.iterdir())


@pytest.mark.parametrize("target", ["ice40", "xc7", "gates"])
@pytest.mark.quick
def test_the_other_targets(target):
    report = synthesize(8, arch="parallel", latency=1, target=target)
    # The word, its verdict of two bits, tlast and tvalid.
    assert report.flip_flops == 12
    assert 15 < report.lut4 < 300
    assert report.ram_blocks == 0
    assert target == "ice40" or report.fmax_mhz is None


def test_async_low_gives_asynchronous_flip_flops_and_latency_0_none(tmp_path):
    def flip_flops(**options):
        cells = map_to_cells(
            Design(8, CoreOptions("parallel", **options)), tmp_path, target="gates"
        )
        return {cell for cell in cells if "DFF" in cell}

    assert "$_DFF_PN0_" in flip_flops(reset="async-low")
    assert not flip_flops(latency=0)
