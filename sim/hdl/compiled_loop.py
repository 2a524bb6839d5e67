"""Runs Verilator with no Python in the loop: words go in back to back, at its own full speed."""

import subprocess
import sysconfig
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path
from tempfile import TemporaryDirectory, TemporaryFile
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from ...gen.bench.beats import patience
from ...gen.design import Design
from ...gen.sides import StreamSide
from ...golden.kernels.threads import end_if_dropped
from .simulators import SimulatorError, pin_width, run_tool, write_sources

_BUILD = "verilator --cc --exe --build -O3 -Wno-fatal --no-timing --top-module harness"
_SECONDS_BETWEEN_LOOKS = 0.1


class Observed(NamedTuple):
    given: np.ndarray
    user: np.ndarray
    clocks: np.ndarray
    """The clocks count from the word's last beat, and are UNKNOWN if a stall held it up."""
    fault: str | None = None
    offered_at: np.ndarray | None = None
    """With words back to back, the clocks since the first word's last beat."""


def _output_of(command: list[str], given: bytes) -> bytes:
    """This runs in a pool's thread, which Ctrl-C does not reach, so it asks whether to give up."""
    with TemporaryFile() as offers, TemporaryFile() as results, TemporaryFile() as errors:
        offers.write(given)
        offers.seek(0)
        with subprocess.Popen(command, stdin=offers, stdout=results, stderr=errors) as process:
            try:
                while process.poll() is None:
                    end_if_dropped()
                    with suppress(subprocess.TimeoutExpired):
                        process.wait(_SECONDS_BETWEEN_LOOKS)
            finally:
                process.kill()
        if process.returncode:
            errors.seek(0)
            message = errors.read().decode(errors="replace")[-1000:]
            raise SimulatorError(f"the simulator failed:\n{message}")
        results.seek(0)
        return results.read()


class CompiledLoop:
    def __init__(self, design: Design, program: Path) -> None:
        self._design, self._program = design, program

    def run(self, side: StreamSide, taken: NDArray[np.uint8], seed: int) -> Observed:
        """Run from a reset, with every other register at random. ``taken`` is as in ``Traffic``."""
        size = pin_width(self._design) // 8
        (words, beats, own_size) = taken.shape
        framed, id_bits = self._design.options.framed, self._design.options.id_bits or 0
        offers = np.zeros((words, beats), [("data", "u1", (size,)), ("last", "u1"), ("id", "<u4")])
        offers["data"][..., :own_size] = taken
        # Unless it ends each word, tlast is set on every second one. On a word's other beats, tid
        # is just the opposite.
        is_last_beat = np.arange(beats) == beats - 1
        marked = (np.arange(words)[:, None] % 2 == 1) | framed
        ids = np.random.default_rng(seed).integers(1 << id_bits, size=(words, 1), dtype=np.uint32)
        offers["last"] = marked & is_last_beat
        offers["id"] = np.where(is_last_beat, ids, ~ids)
        numbers = (
            int(side.role == "encoder"),
            beats,
            side.beats_out,
            patience(self._design),
            seed % 2**30 + 1,
        )
        printed = _output_of([str(self._program), *map(str, numbers)], offers.tobytes())

        fields = [
            ("data", "u1", (size,)),
            ("last", "u1"),
            ("user", "<u2"),
            ("id", "<u4"),
            ("taken", "<i8"),
            ("given", "<i8"),
        ]
        results = np.frombuffer(printed, np.dtype(fields))
        results = results[: len(results) // side.beats_out * side.beats_out].reshape(
            -1, side.beats_out
        )
        lasts = marked[: len(results)] & (np.arange(side.beats_out) == side.beats_out - 1)
        fault = "the core hung" if len(results) < words else None
        for wrong, rule in (
            (results["last"] != lasts, "tlast did not travel with its word"),
            (results["id"] != ids[: len(results)], "tid did not travel with its word"),
            (results["user"] != results["user"][:, :1], "tuser changed within a word"),
            (results["taken"] < 0, "a result came out that belongs to no word"),
        ):
            if len(rows := np.flatnonzero(wrong[: len(results)].any(axis=1))):
                results, fault = results[: rows[0]], rule
        first = results[:, 0]
        given = results["data"][..., : side.ports["m_axis_tdata"].width // 8]
        offered_at = first["given"] - first["taken"][:1]
        return Observed(given, first["user"], first["given"] - first["taken"], fault, offered_at)


@contextmanager
def compiled_loop(design: Design, texts: dict[str, str]) -> Iterator[CompiledLoop]:
    with TemporaryDirectory(prefix="quadres-") as folder:
        scratch = Path(folder)
        write_sources(design, texts, scratch)
        (scratch / "loop.cpp").write_text(design.render("loop.cpp", width=pin_width(design)))
        program = "obj_dir/Vharness" + (sysconfig.get_config_var("EXE") or "")
        sources = ["harness.v", "decoder.v", "encoder.v", "loop.cpp"]
        run_tool([*_BUILD.split(), "-MAKEFLAGS", "OPT_FAST=-O1", *sources], scratch, program)
        yield CompiledLoop(design, scratch / program)
