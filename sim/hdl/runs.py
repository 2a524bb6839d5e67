"""Runs words through a design in two ways: under the protocol bench, and in the compiled loop."""

import os
import shutil
from collections.abc import Callable, Iterable
from contextlib import ExitStack
from itertools import islice
from pathlib import Path
from tempfile import TemporaryDirectory

import numpy as np

from ...gen.bench.beats import UNKNOWN, Traffic, as_integers, patience, traffic, wrong_lengths
from ...gen.bench.vectors import Vectors, round_size
from ...gen.design import Design
from ...gen.sides import StreamSide
from ...golden.kernels.threads import core_count, on_all_cores
from ...golden.support.atomic_write import replacing
from . import amaranth_bench
from .compiled_loop import Observed, compiled_loop
from .protocol_bench import Job
from .scoreboard import Scoreboard
from .simulators import (
    run_under_cocotb,
    write_sources,
)


def check_protocol(
    design: Design,
    texts: dict[str, str],
    vectors: Vectors,
    simulator: str,
    seed: int,
    scoreboard: Scoreboard,
    waveform: str | os.PathLike[str] | None = None,
) -> int:
    expected = {side.role: traffic(design, side, vectors) for side in design.streams}
    jobs = {
        side.role: Job(
            words=[as_integers(word) for word in expected[side.role].taken],
            width=side.input_bits,
            beats_out=side.beats_out,
            group=min(round_size(design), max(len(vectors.messages) // 4, 1)),
            seed=seed,
            patience=patience(design),
            framed=design.options.framed,
            wrong_lengths=wrong_lengths(design) if side.role == "decoder" else [],
            passes_beats_on=side.shell.inner.invariants.passes_beats_on,
            id_bits=design.options.id_bits or 0,
        )
        for side in design.streams
    }
    with TemporaryDirectory(prefix="quadres-") as folder:
        scratch = Path(folder)
        dump = scratch / "dump.vcd" if waveform else None
        if simulator == "amaranth":
            logs = {
                side.role: amaranth_bench.simulate(side.new_shell(), jobs[side.role], target)
                for side, target in zip(design.streams, (dump, None), strict=True)
            }
        else:
            write_sources(design, texts, scratch)
            logs = run_under_cocotb(jobs, simulator, scratch, bool(dump))
        if dump and waveform:
            with dump.open("rb") as source, replacing(Path(waveform)) as target:
                shutil.copyfileobj(source, target)
    for side in design.streams:
        results, shape = logs[side.role]["results"], expected[side.role].given.shape[1:]
        data = b"".join(
            beat.to_bytes(shape[1], "little") for beats, *_ in results for beat in beats
        )
        seen = Observed(
            np.frombuffer(data, np.uint8).reshape(-1, *shape),
            np.array([user for _, user, _ in results], int),
            np.array([UNKNOWN if clocks is None else clocks for *_, clocks in results], int),
            logs[side.role]["fault"],
        )
        scoreboard.check(side, vectors, expected[side.role], seen)
    return expected["decoder"].frame_errors


def check_in_loop(
    design: Design,
    texts: dict[str, str],
    batches: Iterable[Callable[[], Vectors]],
    scoreboard: Scoreboard,
) -> int:
    with ExitStack() as stack:
        loop = stack.enter_context(compiled_loop(design, texts))
        fresh, text = None, texts.get("decoder", design.decoder.verilog)
        if text != design.decoder.verilog and not design.core.predicts_clocks:
            # Nothing predicts this core's latency, so a user's copy must keep to a fresh one's.
            fresh = stack.enter_context(compiled_loop(design, {}))

        def run(
            task: tuple[int, Callable[[], Vectors]],
        ) -> list[tuple[StreamSide, Vectors, Traffic, Observed]]:
            (number, make), outcomes = task, []
            vectors = make()
            sides = (
                design.streams if number == 0 else design.streams[:1]
            )  # One batch tests the encoder.
            for side in sides:
                expected = traffic(design, side, vectors)
                if fresh and side.role == "decoder":
                    expected = expected._replace(
                        clocks=fresh.run(side, expected.taken, number).clocks
                    )
                outcomes.append((side, vectors, expected, loop.run(side, expected.taken, number)))
            return outcomes

        errors, tasks = 0, enumerate(batches)
        while not scoreboard.problems and (some := list(islice(tasks, 2 * core_count()))):
            for outcomes in on_all_cores(run, some):
                errors += outcomes[0][2].frame_errors
                for outcome in outcomes:
                    scoreboard.check(*outcome)
        return errors
