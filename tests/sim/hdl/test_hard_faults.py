"""Faults of benchmarks/faults.py that the bundled bench misses: one gate in a lane's counter."""

import re

import pytest
from quadres import generate, prove, verify


@pytest.mark.parametrize(
    ("gate", "damage"),
    [
        (r"(assign lane2_x4_carry0 = [^;]*?\(lane2_x2_carry2_d1) &", r"\1 |"),
        pytest.param(
            r"(assign lane6_x4_carry0 = [^;]*?carry2_d1 & \(lane6_x2_carry0_d1) \|",
            r"\1 &",
            marks=pytest.mark.long,
        ),
    ],
)
def test_verify_and_prove_catch_it(gate, damage, tmp_path, need):
    need("verilator")
    decoder = generate(47, tmp_path, arch="permutation")[0]
    broken, count = re.subn(gate, damage, decoder.read_text())
    assert count == 1
    decoder.write_text(broken)
    core = {"code": 47, "arch": "permutation", "verilog": decoder}
    assert not verify(**core).passed
    assert prove(**core).claims[0].status == "FAILED"
