# amaranth: UnusedElaboratable=no
"""The parallel decoder: one word every clock, for the codes that correct up to three errors."""

from dataclasses import replace
from functools import reduce
from operator import or_

import numpy as np
from amaranth import EnableInserter, Module, Signal

from ...golden import QRCode
from ...golden.decoding.evidence import Progress, Proof
from ...golden.permutation.proof import prove_cover
from ...golden.permutation.schedule import complementary_sets, lane_trap, places_of
from ..common.core import DecoderCore
from ..common.streams import delayed
from ..trapping.trap import ErrorCounter, ErrorTrap

LONGEST = 31
_GATES_PER_CLOCK = 2


class ParallelCore(DecoderCore):
    """Two traps side by side, on complementary information sets: one holds at most one error.

    Every word takes exactly ``cycle_bound`` clocks. A stall freezes the whole pipeline, and
    ``i.ready`` follows ``o.ready`` within the clock.
    """

    pipelined = True

    def __init__(self, code: QRCode) -> None:
        if code.cyclic_length > LONGEST:
            raise ValueError(f"code must be of length {LONGEST + 1} or less, not {code.name}")
        super().__init__(code, places_of(code))
        self._sets = complementary_sets(code.cyclic_length)
        self._traps = [
            ErrorTrap(s, t=code.t, lanes=len(s.places) + 1, gates_per_clock=_GATES_PER_CLOCK)
            for s in self._sets
        ]
        self._counter = ErrorCounter(code.n, t=code.t, gates_per_clock=_GATES_PER_CLOCK)
        self.cycle_bound = self._traps[0].latency + self._counter.latency + 3

    def _prove(self, sample: int, progress: Progress) -> Proof:
        # Each trap is one step, which renames its information set as the first one.
        first = self._sets[0]
        places = np.empty((len(self._sets), first.n + 1), np.int64)
        for row, information in zip(places, self._sets, strict=True):
            row[list(information.places + information.checks)] = first.places + first.checks
        proof = prove_cover(self.code, places, lane_trap(first, len(first.places) + 1), progress)
        return replace(proof, steps=None)

    def elaborate(self, platform: object) -> Module:
        m, pipeline, counter = Module(), Module(), self._counter
        m.d.comb += self.i.ready.eq(self._can_deliver())
        m.submodules.pipeline = EnableInserter(self.i.ready)(pipeline)

        by_place = self._by_place(self.i.payload.data, make_parity=True)
        by_place = delayed(pipeline, by_place, 1, "by_place")
        for number, trap in enumerate(self._traps):
            pipeline.submodules[f"trap_{number}"] = trap
            pipeline.d.comb += trap.word.eq(by_place)
        # Where both traps catch the errors, they agree.
        errors, found = Signal(len(by_place), reset_less=True), Signal(reset_less=True)
        pipeline.d.sync += errors.eq(reduce(or_, [trap.errors for trap in self._traps]))
        pipeline.d.sync += found.eq(reduce(or_, [trap.found for trap in self._traps]))
        pipeline.submodules.counter = counter
        pipeline.d.comb += counter.errors.eq(self._sent(errors))

        self._deliver(
            m,
            valid=delayed(pipeline, self.i.valid, self.cycle_bound - 1, "valid", reset=True),
            word=delayed(pipeline, self.i.payload.as_value(), self.cycle_bound - 1, "word"),
            found=delayed(pipeline, found, counter.latency, "found"),
            errors=delayed(pipeline, errors, counter.latency, "errors"),
            count=counter.count,
        )
        return m
