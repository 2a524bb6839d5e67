# amaranth: UnusedElaboratable=no
"""The permutation decoder: no field arithmetic, only wiring and counting."""

from functools import reduce
from operator import or_
from typing import Annotated

import numpy as np
from amaranth import Cat, Module, Mux, Signal, Value

from ...golden import LinearCode
from ...golden.decoding.evidence import Progress, Proof
from ...golden.decoding.radius import Radius
from ...golden.hard.method import PermutationMethod, cyclic_method, hard_method
from ...golden.hard.trapping_corners import lane_limits, latest_trapped, trapping_steps
from ...golden.permutation.proof import prove_schedule
from ...golden.permutation.schedule import lane_trap, lanes_and_steps, load_schedule, positions_of
from ...golden.support.arguments import Bits, Integers
from ...golden.support.options import Option
from ..common.invariants import Invariants
from ..common.streams import named, remark
from ..common.timing import Timing
from ..common.word_core import DecoderCore
from ..trapping.trap import ErrorCounter, ErrorTrap

# This depth is a choice, for few flip-flops at 150 MHz or more. `benchmarks/records.py` measures
# the rate.
_GATES_PER_CLOCK = 3


def _moved_back(word: Value, move: Integers) -> Value:
    return Cat(word[int(position)] for position in move)


def _moved(word: Value, move: Integers) -> Value:
    return _moved_back(word, np.argsort(move))


_DIAGRAM = """
         ┌───────────────────┐   ┌──────────┐   ┌───────────────┐   ┌───────────────┐
 word ──▶│ register, permuted├──▶│ syndrome ├──▶│ lanes: is its ├──▶│ errors, moved ├─▶ ⊕ word
         │ on every clock    │   └──────────┘   │ weight small? │   │ back again    │
         └───────────────────┘                  └───────────────┘   └───────────────┘
"""


class PermutationCore(DecoderCore):
    """Moves the word by an automorphism each clock until a trap catches the errors.

    The errors are then moved back the short way: step i * run + j is undone by j automorphisms and
    i shifts. More ``lanes`` need fewer steps. An uncorrectable word runs through the whole
    schedule.
    """

    summary = "the least area"
    diagram = _DIAGRAM

    def __init__(
        self,
        code: LinearCode,
        *,
        lanes: Annotated[
            int | None, Option("tests side by side; more are faster", in_name="l{}")
        ] = None,
        radius: Radius = None,
    ) -> None:
        method = hard_method(self._served(code, radius), radius)
        assert isinstance(method, PermutationMethod)
        self._cyclic = code = method.cyclic
        lanes, self._steps = lanes_and_steps(code.cyclic_length, lanes)
        self.lanes = lanes
        super().__init__(code, positions_of(code), method=method, last_position=code.cyclic_length)
        self._schedule = schedule = load_schedule(code.cyclic_length, self._steps)
        self._rule = lane_trap(schedule.information, lanes)
        self.trap = ErrorTrap(
            schedule.information, t=code.t, lanes=lanes, gates_per_clock=_GATES_PER_CLOCK
        )
        self._counter = ErrorCounter(code.n, t=code.t, gates_per_clock=_GATES_PER_CLOCK)
        self._there_and_back = max(s + sum(divmod(s, schedule.run)) for s in range(self._steps))
        max_latency = self._there_and_back + self.trap.latency + self._counter.latency + 4
        self._complete(Timing.one_at_a_time(max_latency))

    @classmethod
    def why_not(cls, code: LinearCode, radius: int | None = None) -> str | None:
        method = cyclic_method(code) if radius is None else hard_method(code, radius)
        return (
            None if isinstance(method, PermutationMethod) else "it needs a quadratic-residue code"
        )

    def threshold_tests(self) -> ErrorTrap:
        return self.trap

    def latencies(self, received: Bits) -> Integers:
        steps = trapping_steps(self._cyclic, self._schedule.positions, self._rule, received)
        trapped = steps + sum(np.divmod(steps, self._schedule.run)) + self._counter.latency
        return np.where(steps < self._steps, trapped, self._steps - 1) + self.trap.latency + 4

    def directed_errors(self, rng: np.random.Generator) -> list[Bits]:
        slowest = latest_trapped(self._cyclic, self._schedule.positions, self._rule, rng)
        lanes = len(self.trap.tests)
        return [slowest, *lane_limits(self._cyclic, self._schedule.information, lanes, rng)]

    def prove_method(self, sample: int, progress: Progress) -> Proof:
        return prove_schedule(
            self._cyclic, self._schedule, self._steps, self._rule, sample, progress
        )

    def _build(self, m: Module) -> Invariants:
        code = self._cyclic
        schedule = self._schedule
        m.submodules.trap = trap = self.trap
        m.submodules.counter = counter = self._counter
        word = Signal(self.i.payload.shape(), reset_less=True)
        permuted = Signal(code.cyclic_length + 1, reset_less=True)
        errors = Signal.like(permuted)
        # Each state has a bit of its own, so that the wide multiplexers are steered straight from
        # registers.
        idle = Signal(init=1)
        loading, searching, undoing_automorphisms, undoing_shifts, done, found = (
            Signal(name=name)
            for name in (
                "loading",
                "searching",
                "undoing_automorphisms",
                "undoing_shifts",
                "done",
                "found",
            )
        )
        counting = Signal(counter.latency)

        remark(m, "The received word is kept until it is corrected.")
        m.d.comb += self.i.ready.eq(idle)
        with m.If(idle):
            m.d.sync += word.eq(self.i.payload)

        remark(
            m,
            "Each clock an automorphism moves the word: always the same, until a run ends. "
            "Then the word goes to its next cyclic shift. "
            "The word never waits, and has moved on by the time that its test comes out.",
        )
        step_in_run = Signal(range(schedule.run), reset_less=True)
        ends_run = Signal(reset_less=True)
        with m.If(~idle):
            m.d.sync += [
                step_in_run.eq(step_in_run + 1),
                ends_run.eq(step_in_run == schedule.run - 2),
            ]
            with m.If(loading):
                m.d.sync += permuted.eq(self._by_position(word.data, make_parity=True))
                m.d.sync += [step_in_run.eq(0), ends_run.eq(0)]
            with m.Elif(ends_run):
                m.d.sync += permuted.eq(_moved(permuted, schedule.next_shift))
            with m.Else():
                m.d.sync += permuted.eq(_moved(permuted, schedule.automorphism))
        m.d.comb += [trap.word.eq(permuted), counter.errors.eq(self._sent(errors))]

        remark(
            m,
            "The control, with a register for each state: idle, loading, filling the trap's "
            "pipeline, searching, undoing_automorphisms, undoing_shifts, counting, and done.",
        )
        filling = Signal(trap.latency)
        automorphisms = Signal.like(step_in_run)
        shifts = Signal(range(self._steps // schedule.run + 2))
        step = Cat(automorphisms, shifts)
        exhausted = named(m, searching & (step == self._steps - 1), "exhausted")
        trapped = named(m, searching & trap.found, "trapped")
        automorphisms_undone = named(
            m,
            trapped & (automorphisms == 0) | undoing_automorphisms & (automorphisms == 1),
            "automorphisms_undone",
        )
        shifts_undone = named(
            m,
            automorphisms_undone & (shifts == 0) | undoing_shifts & (shifts == 1),
            "shifts_undone",
        )
        delivered = named(m, done & self._can_deliver(), "delivered")
        m.d.sync += [
            idle.eq(idle & ~self.i.valid | delivered),
            loading.eq(idle & self.i.valid),
            filling.eq(Cat(loading, filling[:-1])),
            searching.eq(filling[-1] | searching & ~trap.found & ~exhausted),
            undoing_automorphisms.eq((trapped | undoing_automorphisms) & ~automorphisms_undone),
            undoing_shifts.eq((automorphisms_undone | undoing_shifts) & ~shifts_undone),
            counting.eq(Cat(shifts_undone, counting[:-1])),
            done.eq(counting[-1] | exhausted & ~trap.found | done & ~delivered),
        ]
        remark(
            m,
            "The trapped errors are moved back to their positions. {shifts, automorphisms} is the "
            "step whose test is coming out, and then what is left to undo.",
        )
        with m.If(searching):
            m.d.sync += [errors.eq(trap.errors), found.eq(trap.found)]
            with m.If(~trap.found):
                m.d.sync += step.eq(step + 1)
        with m.Elif(undoing_automorphisms):
            m.d.sync += [
                errors.eq(_moved_back(errors, schedule.automorphism)),
                automorphisms.eq(automorphisms - 1),
            ]
        with m.Elif(undoing_shifts):
            m.d.sync += [errors.eq(_moved_back(errors, schedule.shifted)), shifts.eq(shifts - 1)]
        with m.If(loading):
            m.d.sync += step.eq(0)

        self._deliver(m, valid=done, word=word, found=found, errors=errors, count=counter.count)

        # These are the clocks that are left of each phase, and of all that follow it.
        after_search = counter.latency + 1
        search = self._there_and_back + 1 + after_search
        phases = [
            (loading, search + trap.latency + 1),
            *((bit, search + trap.latency - i) for i, bit in enumerate(filling)),
            (searching, (search - step).as_unsigned()),
            (undoing_automorphisms, automorphisms + shifts + after_search),
            (undoing_shifts, shifts + after_search),
            *((bit, after_search - i) for i, bit in enumerate(counting)),
            (done, 1),
        ]
        return Invariants(
            words=[~idle, self.o.valid],
            always=[
                sum(bit for bit, _ in phases) == ~idle,
                ~filling.any() | (step == 0),
                ~searching | (step < self._steps),
                ~undoing_automorphisms | (automorphisms != 0),
                ~undoing_shifts | (shifts != 0),
            ],
            clocks_left=reduce(or_, [Mux(bit, left, 0) for bit, left in phases]),
        )
