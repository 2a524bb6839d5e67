"""Verification: the emitted Verilog against the reference, bit for bit."""

import logging
import os
import re
import shutil
from dataclasses import dataclass
from pathlib import Path
from statistics import fmean
from tempfile import TemporaryDirectory

from ...gen.design import Design
from ...gen.vectors import Vector, make_vectors, patience
from ...golden import QRCode
from ...golden.support.arguments import shown, whole_number
from ...golden.support.atomic_write import replacing
from ...rtl_models import Encoder
from . import amaranth_bench as _amaranth_bench
from .protocol_bench import Job, Log
from .simulators import SIMULATORS, SimulatorError, run_under_cocotb, what_is_missing

_MOST_WORDS = 1_000_000
_SLOW_CORE = 5000  # clocks


@dataclass(frozen=True, kw_only=True)
class WeightSummary:
    weight: int
    words: int
    mismatches: int
    mean_cycles: float | None
    """From handshake to result, over the words that no stall held up."""
    max_cycles: int | None


@dataclass(frozen=True, kw_only=True)
class Verification:
    simulator: str
    seed: int
    cycle_bound: int
    by_weight: tuple[WeightSummary, ...]
    problems: tuple[str, ...]
    """Each wrong result, broken bound or breach of the protocol, with its word."""

    @property
    def passed(self) -> bool:
        return not self.problems


def verify(
    code: QRCode | str | int,
    *,
    arch: str = "algebraic",
    lanes: int | None = None,
    simulator: str | None = None,
    words: int | None = None,
    seed: int = 0,
    verilog: str | os.PathLike[str] | None = None,
    waveform: str | os.PathLike[str] | None = None,
) -> Verification:
    """Simulate the decoder and the encoder on ``words`` words with 0 to t + 2 errors.

    ``simulator`` is 'verilator', 'icarus' or 'amaranth'; by default the first that can run.
    ``verilog`` is a decoder file to check instead of a fresh one. ``waveform`` is a VCD to write.
    """
    text = None if verilog is None else Path(verilog).read_text("utf-8", errors="replace")
    design = Design(code, arch, lanes, None if text is None else _name_in(text, verilog))
    seed = whole_number("seed", seed, 0, 2**32 - 1)
    if words is not None:
        words = whole_number("words", words, 1, _MOST_WORDS)
    if waveform is not None and not Path(waveform).absolute().parent.is_dir():
        raise FileNotFoundError(f"cannot write {waveform}: its folder does not exist")

    *preferred, last = _usable(simulator, needs_verilog=text is not None)
    for name in preferred:
        try:
            return _verify_on(name, design, text, words, seed, waveform)
        except SimulatorError as failure:
            logging.getLogger("quadres").warning("%s cannot run here; %s", name, failure)
    return _verify_on(last, design, text, words, seed, waveform)


def _name_in(text: str, path: object) -> str:
    if not (match := re.search(r"^\s*module\s+(\w+)_decoder\b", text, re.MULTILINE)):
        raise ValueError(f"verilog must hold a module NAME_decoder, and {path} does not")
    return match[1]


def _usable(wish: str | None, *, needs_verilog: bool) -> list[str]:
    offered = [name for name in SIMULATORS if name != "amaranth" or not needs_verilog]
    if wish is not None and wish not in offered:
        raise ValueError(f"simulator must be one of {', '.join(offered)}, not {shown(wish)}")
    lacks = {name: what_is_missing(name) for name in offered if wish in (name, None)}
    usable = [name for name, lack in lacks.items() if not lack]
    advice = "\n".join(filter(None, lacks.values()))
    if not usable:
        raise ModuleNotFoundError(advice)
    if usable == ["amaranth"] and wish is None:
        logging.getLogger("quadres").warning(
            "falling back to Amaranth's simulator, which does not read the Verilog.\n%s",
            advice,
        )
    return usable


def _verify_on(
    simulator: str,
    design: Design,
    text: str | None,
    words: int | None,
    seed: int,
    waveform: str | os.PathLike[str] | None,
) -> Verification:
    code, bound = design.code, design.core.cycle_bound
    rounds = {"verilator": (48, 6), "icarus": (24, 1), "amaranth": (6, 1)}[simulator]
    vectors = make_vectors(code, words or rounds[bound > _SLOW_CORE] * (code.t + 3), seed)
    logging.getLogger("quadres").info("simulating %d words on %s", len(vectors), simulator)
    logs = simulate(design, vectors, simulator, seed, text, waveform)
    return judge(design, vectors, logs, simulator, seed)


def simulate(
    design: Design,
    vectors: list[Vector],
    simulator: str,
    seed: int,
    text: str | None = None,
    waveform: str | os.PathLike[str] | None = None,
) -> dict[str, Log]:
    code = design.code
    shared = {"group": code.t + 3, "seed": seed, "patience": patience(design.core.cycle_bound)}
    jobs = {
        "decoder": Job(words=[v.received for v in vectors], bits=code.n, **shared),
        "encoder": Job(words=[v.message for v in vectors], bits=code.k, **shared),
    }
    with TemporaryDirectory(prefix="quadres-") as folder:
        scratch = Path(folder)
        dump = scratch / "dump.vcd" if waveform else None
        if simulator == "amaranth":
            logs = {
                "decoder": _amaranth_bench.simulate(design.new_core(), jobs["decoder"], dump),
                "encoder": _amaranth_bench.simulate(Encoder(code), jobs["encoder"]),
            }
        else:
            text = text or design.decoder_verilog
            logs = run_under_cocotb(design, text, jobs, simulator, scratch, bool(dump))
        if dump and waveform:
            with dump.open("rb") as source, replacing(Path(waveform)) as target:
                shutil.copyfileobj(source, target)
    return logs


def judge(
    design: Design, vectors: list[Vector], logs: dict[str, Log], simulator: str, seed: int
) -> Verification:
    core, problems = design.core, []
    bounds = [*core.bounds_by_weight(), core.cycle_bound]
    seen: dict[int, list[tuple[bool, int | None]]] = {}
    for i, (vector, result) in enumerate(zip(vectors, logs["decoder"]["results"], strict=False)):
        (tdata, tuser, clocks), bound = result, bounds[min(vector.weight, len(bounds) - 1)]
        word = f"word {i} ({vector.received:#x}, {vector.weight} errors)"
        wrong = (tdata, tuser) != (vector.tdata, vector.tuser)
        if wrong:
            problems.append(
                f"{word} gave tdata {tdata:#x}, tuser {tuser:#x}; "
                f"the reference gives {vector.tdata:#x}, {vector.tuser:#x}"
            )
        elif clocks is not None and (clocks != bound if core.pipelined else clocks > bound):
            problems.append(f"{word} took {clocks} clocks, against a stated {bound}")
        seen.setdefault(vector.weight, []).append((wrong, clocks))
    for vector, (tdata, *_) in zip(vectors, logs["encoder"]["results"], strict=False):
        if tdata != vector.codeword:
            problems.append(
                f"message {vector.message:#x} gave {tdata:#x}, not {vector.codeword:#x}"
            )
    for role, log in logs.items():
        if log["fault"]:
            i = min(len(log["results"]), len(vectors) - 1)
            given = vectors[i].received if role == "decoder" else vectors[i].message
            problems.append(f"{role}, at word {i} ({given:#x}): {log['fault']}")

    def summary(weight: int) -> WeightSummary:
        timed = [clocks for _, clocks in seen[weight] if clocks is not None]
        return WeightSummary(
            weight=weight,
            words=len(seen[weight]),
            mismatches=sum(wrong for wrong, _ in seen[weight]),
            mean_cycles=fmean(timed) if timed else None,
            max_cycles=max(timed, default=None),
        )

    return Verification(
        simulator=simulator,
        seed=seed,
        cycle_bound=core.cycle_bound,
        by_weight=tuple(map(summary, sorted(seen))),
        problems=tuple(problems),
    )
