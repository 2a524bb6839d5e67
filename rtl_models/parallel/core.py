# amaranth: UnusedElaboratable=no
"""The parallel decoder: one word per clock, for the codes that correct up to three errors."""

from dataclasses import replace
from functools import reduce
from operator import or_

import numpy as np
from amaranth import EnableInserter, Module

from ...golden import LinearCode
from ...golden.decoding.evidence import Progress, Proof
from ...golden.decoding.radius import Radius
from ...golden.hard.method import PermutationMethod, cyclic_method, hard_method
from ...golden.hard.trapping_corners import lane_limits
from ...golden.permutation.proof import prove_cover
from ...golden.permutation.schedule import complementary_sets, lane_trap, positions_of
from ...golden.support.arguments import Bits
from ..common.invariants import Invariants
from ..common.streams import delay_line, delayed, named, remark
from ..common.timing import Timing
from ..common.word_core import DecoderCore
from ..trapping.trap import REGISTERS, ErrorCounter, ErrorTrap, counter_latency, trap_latency
from .bch_core import ParallelBCHCore
from .latency import Latency, registers_within
from .single_error import SingleErrorCore

_MAX_LENGTH = 31
_REGISTERS = ("output", *REGISTERS[:2], "errors", *REGISTERS[2:])
# This depth is a choice, for the highest clock rate. `benchmarks/records.py` measures what it
# gives.
_GATES_PER_CLOCK = 2

_DIAGRAM = """
          ┌─────────────────────────────────────────┐
       ┌─▶│ syndrome on the first half; all lanes   ├─┐   ┌────────┐
 word ─┤  ├─────────────────────────────────────────┤ OR─▶│ count  ├─▶ ⊕ word
       └─▶│ syndrome on the second half; all lanes  ├─┘   └────────┘
          └─────────────────────────────────────────┘
"""


class ParallelCore(DecoderCore):
    """Two traps work on complementary information sets, of which one holds at most one error.

    Every word takes the same number of clocks. A stall freezes the whole pipeline, and
    stops the input within the same clock.
    """

    summary = "one word per clock: short codes, cyclic codes up to t = 2, any code at radius 1"
    diagram = _DIAGRAM

    def __init__(self, code: LinearCode, *, latency: Latency = None, radius: Radius = None) -> None:
        method = hard_method(self._served(code, radius), radius)
        assert isinstance(method, PermutationMethod)
        self._cyclic = cyclic = method.cyclic
        super().__init__(
            code, positions_of(cyclic), method=method, last_position=cyclic.cyclic_length
        )
        self._sets = complementary_sets(cyclic.cyclic_length)
        registers, self._input_clocks = registers_within(latency, _REGISTERS, self._clocks_with)
        self._registers = registers
        shared = {"t": method.t, "gates_per_clock": _GATES_PER_CLOCK, "registers": registers}
        self._traps = [ErrorTrap(s, lanes=len(s.positions) + 1, **shared) for s in self._sets]
        self._counter = ErrorCounter(self.code.n, **shared)
        self._complete(Timing.fixed(self._clocks_with(registers) + self._input_clocks))

    def _clocks_with(self, registers: list[str]) -> int:
        t, checks = self.method.t, len(self._sets[0].checks)
        return (
            trap_latency(checks, t, _GATES_PER_CLOCK, registers)
            + counter_latency(self.code.n, t, _GATES_PER_CLOCK, registers)
            + ("errors" in registers)
            + ("output" in registers)
        )

    @classmethod
    def why_not(cls, code: LinearCode, radius: int | None = None) -> str | None:
        method = cyclic_method(code) if radius is None else hard_method(code, radius)
        if not isinstance(method, PermutationMethod) or method.cyclic.cyclic_length > _MAX_LENGTH:
            return f"it needs a quadratic-residue code of length {_MAX_LENGTH + 1} or less"
        return None

    def directed_errors(self, rng: np.random.Generator) -> list[Bits]:
        lanes = len(self._sets[0].positions) + 1
        return [group for s in self._sets for group in lane_limits(self._cyclic, s, lanes, rng)]

    def prove_method(self, sample: int, progress: Progress) -> Proof:
        # Each trap is one step, which renames its information set as the first one.
        first = self._sets[0]
        positions = np.empty((len(self._sets), first.n + 1), np.int64)
        for row, information in zip(positions, self._sets, strict=True):
            row[list(information.positions + information.checks)] = first.positions + first.checks
        proof = prove_cover(
            self._cyclic, positions, lane_trap(first, len(first.positions) + 1), progress
        )
        return replace(proof, steps=None)

    def _build(self, m: Module) -> Invariants:
        pipeline = Module()
        counter = self._counter
        remark(m, "Everything moves, unless a result waits.")
        m.d.comb += self.i.ready.eq(self._can_deliver())
        m.submodules.pipeline = EnableInserter(named(m, self._can_deliver(), "moving"))(pipeline)

        remark(
            m, "The word in the order of the extended code's positions, and what the traps find."
        )
        remark(pipeline, "The word goes to both traps.")
        by_position = named(
            m, self._by_position(self.i.payload.data, make_parity=True), "by_position"
        )
        by_position = delayed(pipeline, by_position, self._input_clocks, "by_position")
        for number, trap in enumerate(self._traps):
            pipeline.submodules[f"trap_{number}"] = trap
            pipeline.d.comb += trap.word.eq(by_position)
        # Where both traps catch the errors, they agree.
        errors = named(m, reduce(or_, [trap.errors for trap in self._traps]), "errors")
        found = named(m, reduce(or_, [trap.found for trap in self._traps]), "found")
        remark(pipeline, "The errors wait while they are counted.")
        before = int("errors" in self._registers)
        errors = delay_line(pipeline, errors, before + counter.latency, "errors")
        pipeline.submodules.counter = counter
        pipeline.d.comb += counter.errors.eq(self._sent(errors[before]))

        remark(pipeline, "The word and the verdict wait for the count.")
        registered = "output" in self._registers
        valid = delay_line(
            pipeline, self.i.valid, self.timing.max_latency - registered, "valid", reset=True
        )
        self._deliver(
            m,
            valid=valid[-1],
            word=delayed(pipeline, self.i.payload, self.timing.max_latency - registered, "word"),
            found=delayed(pipeline, found, before + counter.latency, "found"),
            errors=errors[-1],
            count=counter.count,
            registered=registered,
        )
        return Invariants(words=valid[1:] + ([self.o.valid] if registered else []), in_step=True)


PARALLEL_CLASSES = (ParallelCore, ParallelBCHCore, SingleErrorCore)
