"""Verifies the emitted Verilog against the reference, bit for bit and clock for clock."""

import logging
import os
import re
from collections.abc import Callable, Iterator
from dataclasses import dataclass, replace
from pathlib import Path

import numpy as np

from ..gen.bench.vectors import (
    Vectors,
    directed,
    joined,
    located_errors,
    mixed,
    noisy,
    of_weights,
    round_size,
    with_erasures,
)
from ..gen.design import Design
from ..golden.codes.catalogue import CodeLike
from ..golden.decoding.evidence import Status
from ..golden.support.arguments import shown, whole_number
from ..golden.support.options import OptionValue
from ..golden.theory.levels import as_decibels
from ..rtl_models import CoreOptions
from .formal.prove import equivalence
from .hdl.runs import check_in_loop, check_protocol
from .hdl.scoreboard import Scoreboard, WeightSummary
from .hdl.short_run import has_icarus, on_icarus
from .hdl.simulators import SIMULATORS, SimulatorError, what_cocotb_lacks, what_is_missing
from .hdl.users_verilog import design_for

_MAX_WORDS, _MAX_INTERPRETED = 10**10, 1_000_000
_SLOW_CORE = 5000  # A core that takes more clocks than this counts as slow.
# The protocol bench runs so many rounds of words, for a quick core and for a slow one.
_ROUNDS = {"verilator": (24, 4), "icarus": (24, 1), "amaranth": (6, 1)}
_LOOP_WORDS, _LOOP_CLOCKS = 100_000, 10_000_000
_STREAMED_CLOCKS = {"verilator": 15_000, "icarus": 15_000, "amaranth": 3000}
_BATCH = 20_000


@dataclass(frozen=True, kw_only=True)
class Verification:
    simulator: str
    seed: int
    cycle_bound: int
    by_weight: tuple[WeightSummary, ...]
    problems: tuple[str, ...]
    """The first wrong results, wrong times and breaches of the protocol, each with its word."""
    frame_errors: int | None = None
    """With ``ebn0_db``, the number of words that were flagged or decoded to another codeword."""
    mean_interval: float | None = None
    """Clocks between results in the compiled loop, where words come back to back."""
    max_interval: int | None = None

    @property
    def passed(self) -> bool:
        return not self.problems


def verify(
    code: CodeLike,
    *,
    arch: str | None = None,
    simulator: str | None = None,
    words: int | None = None,
    seed: int = 0,
    verilog: str | os.PathLike[str] | None = None,
    waveform: str | os.PathLike[str] | None = None,
    ebn0_db: float | None = None,
    **options: OptionValue,
) -> Verification:
    """Simulate the decoder and the encoder on random words, and on ones aimed at their corners.

    ``simulator`` is 'verilator', 'icarus' or 'amaranth'; by default the first that can run.
    ``verilog`` is a file to check instead of a fresh one. ``waveform`` is a VCD to write. With
    ``ebn0_db`` the words come from the Gaussian channel. ``options`` are those of ``CoreOptions``.

    >>> verify(7, arch="parallel", simulator="amaranth", words=20).passed
    True
    """
    design, texts = design_for(code, CoreOptions(arch, **options), verilog)
    seed = whole_number("seed", seed, 0, 2**32 - 1)
    if ebn0_db is not None and as_decibels(ebn0_db).ndim:
        raise ValueError(f"ebn0_db must be one number, not {shown(ebn0_db)}")
    if words is not None:
        words = whole_number("words", words, 1, _MAX_WORDS)
    if waveform is not None and not Path(waveform).absolute().parent.is_dir():
        raise FileNotFoundError(f"cannot write {waveform}: its folder does not exist")
    if waveform is not None and Path(waveform).is_file():
        with Path(waveform).open("rb") as file:
            if not re.match(rb"\s*(\$(comment|date|version|timescale)|$)", file.read(100)):
                raise FileExistsError(f"waveform must not replace {waveform}, which is no VCD file")

    *preferred, last = _usable(simulator, needs_verilog=bool(texts))
    settings = design, texts, words, seed, ebn0_db, waveform
    result = None
    for name in preferred:
        try:
            result = _verify_on(name, *settings)
            break
        except SimulatorError as failure:
            logging.getLogger("quadres").warning("%s cannot run here; %s", name, failure)
    result = result or _verify_on(last, *settings)
    is_unread = "amaranth" in result.simulator or (design.bus and not has_icarus())
    if result.passed and is_unread and simulator != "amaranth":
        # Some Verilog was not simulated. Its design was, so the two are proved equal.
        claims = [equivalence(side, texts.get(side.role, side.verilog)) for side in design.sides]
        problems = tuple(str(claim) for claim in claims if claim.status != Status.PROVED)
        simulator = f"{result.simulator}, and the Verilog proved equal to the design"
        return replace(
            result, simulator=result.simulator if problems else simulator, problems=problems
        )
    return result


def _usable(requested: str | None, *, needs_verilog: bool) -> list[str]:
    offered = [name for name in SIMULATORS if name != "amaranth" or not needs_verilog]
    if requested is not None and requested not in offered:
        raise ValueError(f"simulator must be one of {', '.join(offered)}, not {shown(requested)}")
    lacks = {name: what_is_missing(name) for name in offered if requested in (name, None)}
    usable = [name for name, lack in lacks.items() if not lack]
    advice = "\n".join(filter(None, lacks.values()))
    if not usable:
        raise ModuleNotFoundError(advice)
    if usable == ["amaranth"] and requested is None:
        logging.getLogger("quadres").info("there is no Verilog simulator.\n%s", advice)
    return usable


def _verify_on(
    simulator: str,
    design: Design,
    texts: dict[str, str],
    words: int | None,
    seed: int,
    ebn0_db: float | None,
    waveform: str | os.PathLike[str] | None,
) -> Verification:
    scoreboard = Scoreboard(design)
    rng = np.random.default_rng(seed)
    log = logging.getLogger("quadres")
    looping, core = simulator == "verilator", design.core
    if not looping and words is not None:
        whole_number(f"words, on {simulator},", words, 1, _MAX_INTERPRETED)
    rounds, few_rounds = _ROUNDS[simulator]
    if core.soft:
        rounds = 2 * few_rounds
    elif core.timing.max_latency > _SLOW_CORE:
        rounds = few_rounds
    count = rounds * round_size(design)
    if core.is_streaming:
        count = min(count, max(_STREAMED_CLOCKS[simulator] // core.timing.max_interval, 6))
    if words is not None:
        count = min(count, words) if looping else words
    if ebn0_db is None:
        first = mixed(design, count, rng)
        if words is None and not looping and (core.soft or core.timing.max_latency <= _SLOW_CORE):
            first = joined([first, directed(design, rng, each=2)])
    else:
        first = noisy(design, count, ebn0_db, rng)

    errors, reported = 0, simulator
    if not looping or ebn0_db is None or waveform:
        log.info(
            "simulating %d words on %s, with stalls and resets", len(first.messages), simulator
        )
        if looping and what_cocotb_lacks():
            simulator, reported = "amaranth", "verilator and amaranth"
        errors = check_protocol(design, texts, first, simulator, seed, scoreboard, waveform)
    if looping and not scoreboard.problems:
        total = _default_words(design) if words is None else words - scoreboard.words
        if total > 0:
            log.info("simulating %d words back to back", total)
            errors += check_in_loop(
                design, texts, _batches(design, total, seed, ebn0_db), scoreboard
            )
    if (
        design.bus
        and not scoreboard.problems
        and has_icarus()
        and (problem := on_icarus(design, {"axil": design.bus.verilog} | texts))
    ):
        scoreboard.problems.append(f"{design.bus.module}: {problem}")
    gaps, clocks, longest = scoreboard.intervals.tolist()
    return Verification(
        simulator=reported,
        seed=seed,
        cycle_bound=core.timing.max_latency,
        by_weight=scoreboard.by_weight(),
        problems=tuple(scoreboard.problems),
        frame_errors=None if ebn0_db is None else errors,
        mean_interval=clocks / gaps if gaps else None,
        max_interval=longest if gaps else None,
    )


def _clocks_per_word(design: Design) -> float:
    core, n = design.core, design.code.n
    if core.soft:
        return n * n / 12  # A long code is slow to simulate, and its noisy frames to search.
    if core.is_streaming:
        return max(
            core.timing.max_interval, n * design.code.radius / 64
        )  # A large core is slow too.
    return max(min(core.timing.max_latency, 100_000) / 3, design.decoder.beats_in)


def _default_words(design: Design) -> int:
    return int(min(_LOOP_WORDS, _LOOP_CLOCKS / _clocks_per_word(design)))


def _batches(
    design: Design, total: int, seed: int, ebn0_db: float | None
) -> Iterator[Callable[[], Vectors]]:
    size = min(_BATCH, _BATCH * 500 // design.code.n, max(_default_words(design) // 4, 1))

    def batch(start: int) -> Vectors:
        rng = np.random.default_rng([seed, start])
        count = min(size, total - start)
        if ebn0_db is not None:
            return noisy(design, count, ebn0_db, rng)
        parts = [directed(design, rng)] if start == 0 else []
        if not design.core.soft:  # The words of full weight take the longest ways.
            slowest = of_weights(design.code, np.full(count // 2, located_errors(design)), rng)
            parts.append(with_erasures(design, slowest, rng))
        return joined([*parts, mixed(design, count, rng)]).part(slice(count))

    return (lambda start=start: batch(start) for start in range(0, total, size))
