"""The C on an 8-bit processor, whose int has 16 bits, and the stack that its header states."""

import numpy as np
import pytest
from quadres import CoreOptions, to_int
from quadres.gen.bench.vectors import mixed
from quadres.gen.bundle.c_source import c_files
from quadres.gen.design import Design
from small_chips import AVR, CORTEX_M0, run_on_avr, sizes, stack_on_a_cortex_m0, stated_stack


def written(folder, code, arch, **options):
    design = Design(code, CoreOptions(arch, **options), "x")
    for suffix, text in c_files(design, design.core.model(), erasures=design.core.erasures).items():
        (folder / f"x{suffix}").write_text(text)
    return design


@pytest.mark.parametrize(
    ("code", "arch", "options"),
    [
        (24, "permutation", {}),
        (90, "permutation", {}),
        (24, "soft", {}),
        (48, "soft", {}),
        (24, "trellis", {}),
        ("ale-b", "soft", {"llr_bits": 8, "margin": 30}),
        (23, "trellis", {"llr_bits": 8, "margin": 30}),
        ("p25-nid", "algebraic", {}),
        ("bch-127-64", "algebraic", {}),
        ("23-g149f", "algebraic", {"radius": 2}),
        ("pocsag", "soft", {}),
    ],
)
def test_on_an_atmega328p(code, arch, options, tmp_path, need, rng):
    need("avr-gcc")
    need("simavr")
    design = written(tmp_path, code, arch, **options)
    assert sizes(AVR, tmp_path, "-std=c99", "-Wall", "-Wextra", "-Werror")[1] < 64
    received = mixed(design, 3 if code == 90 else 42, rng).received
    run, result = run_on_avr(design, received, tmp_path), design.core.model().decode(received)
    assert run.verdicts == np.where(result.ok, result.errors, 255).tolist()
    assert run.codewords == list(map(to_int, result.codeword))
    assert run.encoded_again == list(map(to_int, design.code.encode(result.message)))
    assert 20 < max(run.stack) <= stated_stack(tmp_path)


@pytest.mark.parametrize(
    ("code", "arch", "most_flash"),
    [
        (24, "permutation", 2000),
        (98, "permutation", 8000),
        (7, "soft", 3000),
        (48, "soft", 5000),
        (128, "soft", 92_000),
        ("bch-127-64", "soft", 90_000),
        ("61-g1fffffffffffffff", "algebraic", 4000),
        (32, "trellis", 30_000),
        (24, "trellis", 2500),
    ],
)
def test_on_a_cortex_m0(code, arch, most_flash, tmp_path, need):
    need("arm-none-eabi-gcc")
    written(tmp_path, code, arch, **({"margin": 4} if arch in ("soft", "trellis") else {}))
    flash, ram = sizes(CORTEX_M0, tmp_path, "-Wall", "-Wextra", "-Wconversion", "-Werror")
    stack = stack_on_a_cortex_m0(tmp_path)
    assert flash <= most_flash
    assert ram == 0
    assert stack <= stated_stack(tmp_path) <= stack + 200 + stack // 8
    assert stack <= 600 or (code, arch) != (24, "trellis")
