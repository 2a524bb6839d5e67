"""The proof of each decoder, and the exhaustive simulation of the short parallel cores."""

import shlex
import subprocess
from dataclasses import replace
from pathlib import Path
from tempfile import TemporaryDirectory

import numpy as np

from ...gen.design import Design
from ...golden import AlgebraicDecoder, QRCode
from ...golden.codes.quadratic_residue import as_code, require_short
from ...golden.decoding.evidence import Evidence, Progress, Proof, ignore_progress
from ...golden.kernels.threads import on_all_cores
from ...golden.permutation.decoder import lookup_steps, lookup_trap
from ...golden.permutation.proof import prove_cover
from ...golden.permutation.schedule import load_schedule
from ...golden.support.arguments import shown, whole_number
from .simulators import run_tool, what_is_missing

_LONGEST_EXHAUSTED = 24
_CHUNK = 1 << 16


def prove(
    code: QRCode | str | int,
    *,
    arch: str | None = None,
    decoder: str | None = None,
    lanes: int | None = None,
    sample: int = 100_000,
    progress: Progress = ignore_progress,
) -> Proof:
    """Show that every pattern of up to t errors is corrected.

    Give an ``arch``, or the software ``decoder`` 'hard'; by default it is the algebraic decoder.
    ``sample`` is the number of random patterns for each weight that has too many to enumerate.
    ``progress`` is called with the work done and the work in all.
    """
    code, sample = as_code(code), whole_number("sample", sample, 1, 10**9)
    if decoder not in (None, "algebraic", "hard"):
        raise ValueError(f"decoder must be algebraic or hard, not {shown(decoder)}")
    if decoder and (arch or lanes):
        raise ValueError(
            f"decoder must be left out if arch or lanes is given, not {shown(decoder)}"
        )
    if decoder == "hard":
        require_short(code, "the decoder 'hard'")
        schedule = load_schedule(code.cyclic_length)
        places = schedule.places[: lookup_steps(code.cyclic_length)]
        return prove_cover(code, places, lookup_trap(schedule.information), progress)

    design = Design(code, arch or "algebraic", lanes)
    proof = replace(
        design.core.prove_method(sample, progress), worst_cycles=design.core.cycle_bound
    )
    if not design.core.pipelined:
        return proof
    lack = what_is_missing("verilator")
    if lack or code.n > _LONGEST_EXHAUSTED:
        reason = lack or f"That is done up to length {_LONGEST_EXHAUSTED}."
        return replace(proof, notes=(f"The Verilog was not simulated on every input. {reason}",))
    every_input = exhaust(design, design.decoder_verilog, progress)
    return replace(proof, evidence=(*proof.evidence, every_input))


def exhaust(design: Design, verilog: str, progress: Progress = ignore_progress) -> Evidence:
    """Simulate a pipelined decoder's Verilog on every word, beside the reference."""
    n, reference = design.code.n, AlgebraicDecoder(design.code)
    with TemporaryDirectory(prefix="quadres-") as folder:
        scratch = Path(folder)
        (scratch / "decoder.v").write_text(verilog)
        (scratch / "main.cpp").write_text(design.render("exhaustive.cpp"))
        build = "verilator --cc --exe --build -Wno-fatal --prefix Vtop decoder.v main.cpp"
        run_tool(shlex.split(build), scratch, "obj_dir/Vtop")
        simulation = subprocess.run([scratch / "obj_dir/Vtop"], stdout=subprocess.PIPE)
    results = np.frombuffer(simulation.stdout, np.uint32)
    shifts = np.arange(n - 1, -1, -1)

    def count_equal(start: int) -> int:
        outputs = results[start : start + _CHUNK]
        expected = reference.decode(np.arange(start, start + len(outputs))[:, None] >> shifts & 1)
        tuser = expected.errors << 1 | ~expected.ok
        return int(np.sum(outputs == (tuser << 24 | expected.codeword @ (1 << shifts))))

    equal = 0
    for count in on_all_cores(count_equal, range(0, len(results), _CHUNK)):
        equal += count
        progress(equal, 1 << n)
    passed = equal == len(results) == 1 << n
    return Evidence(
        weight=None,
        method="verilog",
        run=len(results),
        covered=equal,
        expected=1 << n,
        passed=passed,
    )
