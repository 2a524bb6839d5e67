# amaranth: UnusedElaboratable=no
"""The syndrome decoder: any code, at a radius of up to 3.

Comparing a syndrome with all columns at once, and stepping through the other errors, is the idea
of the GRAND hardware of Abbas, Tonnellier, Ercan and Gross (2020).
"""

from itertools import combinations
from math import comb

import numpy as np
from amaranth import Cat, Const, EnableInserter, Module, Mux, Signal, Value

from ...golden import LinearCode
from ...golden.decoding.evidence import Evidence, Progress, Proof
from ...golden.decoding.radius import Radius
from ...golden.fields.error_patterns import as_words
from ...golden.hard.method import SearchMethod, hard_method
from ...golden.hard.trials import MAX_TRIAL_RADIUS, catching_steps, flipped_at, trial_count
from ...golden.support.arguments import Bits, Integers
from ..common.invariants import Invariants
from ..common.streams import delayed, named, remark
from ..common.timing import Timing
from ..common.word_core import DecoderCore
from .matcher import ColumnMatcher

_SLOWEST_KEPT = 8

_DIAGRAM = """
          ┌────────────────┐   ┌──────────┐   ┌─────────────────────────┐
 word ─┬─▶│ flip the bits  ├──▶│ syndrome ├──▶│ zero, or a column of H? ├─▶ ⊕ ─▶ codeword
       │  │ of this trial  │   └──────────┘   └─────────────────────────┘   ▲
       │  └────────────────┘                                                │
       └────────────────────────────────────────────────────────────────────┘
"""


class SyndromeCore(DecoderCore):
    """Flips a bit or two on trial, and compares the syndrome with every column of H at once.

    It makes one trial per clock, until at most one error is left. At radius 2 it tries each bit in
    turn. At radius 3 it goes on to the pairs that are up to a third of the word apart. An
    uncorrectable word runs through all trials.
    """

    summary = "any code, at a radius of up to 3"
    diagram = _DIAGRAM

    def __init__(self, code: LinearCode, *, radius: Radius = None) -> None:
        code = self._served(code, radius)
        radius = hard_method(code, radius).radius
        method = SearchMethod(code=code, t=radius, radius=radius)
        super().__init__(code, np.arange(code.n)[::-1], method=method, last_position=code.n)
        registers = ("syndrome", "groups", "hits")
        self._matcher = ColumnMatcher(code, corrects=radius > 0, registers=registers)
        self._steps = trial_count(code.n, radius)
        self._complete(Timing.one_at_a_time(self._clocks_of(self._steps - 1)))

    @classmethod
    def why_not(cls, code: LinearCode, radius: int | None = None) -> str | None:
        if hard_method(code, radius).radius <= MAX_TRIAL_RADIUS:
            return None
        return f"it corrects at most {MAX_TRIAL_RADIUS} errors, so it needs --radius"

    def _clocks_of(self, step: int) -> int:
        return step + self._matcher.latency + 3

    def bounds_by_weight(self) -> list[int]:
        counts = [trial_count(self.code.n, weight) for weight in range(self.radius + 1)]
        return [self._clocks_of(count - 1) for count in counts]

    def latencies(self, received: Bits) -> Integers:
        fields = self.model().decode_checked(received)
        errors = (fields["codeword"] ^ received)[:, ::-1]
        steps = np.full(len(received), self._steps - 1)
        for weight in range(self.radius + 1):
            rows = np.flatnonzero(fields["ok"] & (fields["errors"] == weight))
            patterns = np.nonzero(errors[rows])[1].reshape(len(rows), weight)
            steps[rows] = catching_steps(patterns, self.code.n)
        return steps + self._clocks_of(0)

    def _patterns(self, weight: int) -> Integers:
        return np.array(list(combinations(range(self.code.n), weight)))

    def directed_errors(self, rng: np.random.Generator) -> list[Bits]:
        groups = []
        for weight in range(2, self.radius + 1):
            patterns = self._patterns(weight)
            patterns = patterns[np.argsort(catching_steps(patterns, self.code.n), kind="stable")]
            groups += [patterns[::-1][:_SLOWEST_KEPT], patterns[:_SLOWEST_KEPT]]
        return [as_words(group, self.code.n)[:, ::-1] for group in groups]

    def prove_method(self, sample: int, progress: Progress) -> Proof:
        n = self.code.n
        trials = {frozenset(flipped_at(step, n)) for step in range(self._steps)}
        evidence = []
        for weight in range(1, self.radius + 1):
            caught = sum(
                any(frozenset(part) in trials for part in combinations(pattern, weight - 1))
                for pattern in combinations(range(n), weight)
            )
            total = comb(n, weight)
            passed = caught == total and self.code.proved_distance > 2 * self.radius
            sizes = {"run": total, "covered": caught, "expected": total}
            evidence.append(Evidence(weight=weight, method="walk", **sizes, passed=passed))
        return Proof(evidence=tuple(evidence))

    def _build(self, m: Module) -> Invariants:
        trials = Module()
        matcher = self._matcher
        wait = matcher.latency + 1  # These clocks run from a trial to its verdict.
        last_clock = self._steps - 1 + matcher.latency
        word = Signal(self.i.payload.shape(), reset_less=True)
        idle = Signal(init=1)
        running = Signal()
        done = Signal()
        clock = Signal(range(last_clock + 2), reset_less=True)

        remark(m, "The received word is kept until it is corrected.")
        m.d.comb += self.i.ready.eq(idle)
        with m.If(idle):
            m.d.sync += word.eq(self.i.payload)

        flips, earlier_flips, flipped = self._trial_bits(m, idle, running, wait)
        remark(trials, "The trials are a pipeline, which stops with the first that succeeds.")
        m.submodules.trials = EnableInserter(running)(trials)
        trials.submodules.matcher = matcher
        trials.d.comb += matcher.word.eq(word.data ^ flips)
        hits = delayed(trials, matcher.hits, 1, "hits")
        any_hit = delayed(trials, matcher.any_hit, 1, "any_hit")

        remark(m, "The control, with a register for each state: idle, running and done.")
        filled = Signal(matcher.latency, reset_less=True)
        found = Signal(reset_less=True)
        succeeds = named(m, filled[-1] & (matcher.any_hit | matcher.is_codeword), "succeeds")
        ends = named(m, running & (succeeds | (clock == last_clock)), "ends")
        delivered = named(m, done & self._can_deliver(), "delivered")
        m.d.sync += [
            idle.eq(idle & ~self.i.valid | delivered),
            running.eq(idle & self.i.valid | running & ~ends),
            done.eq(ends | done & ~delivered),
        ]
        with m.If(idle):
            m.d.sync += [clock.eq(0), filled.eq(0)]
        with m.Elif(running):
            m.d.sync += [clock.eq(clock + 1), filled.eq(Cat(1, filled[:-1])), found.eq(succeeds)]

        # No trial that undoes one of its own flips can be the first to succeed.
        count = sum(flipped, any_hit)
        self._deliver(
            m, valid=done, word=word, found=found, errors=hits ^ earlier_flips, count=count
        )
        return Invariants(
            words=[~idle, self.o.valid],
            always=[idle + running + done == 1, ~running | (clock <= last_clock)],
            clocks_left=Mux(running, (last_clock + 2 - clock).as_unsigned(), done),
        )

    def _trial_bits(
        self, m: Module, idle: Value, running: Value, wait: int
    ) -> tuple[Value, Value, list[Value]]:
        """Return the bits flipped now, those of ``wait`` steps ago, and a wire for each of those.

        A ring only rotates, so its earlier state is a matter of wiring.
        """
        n = self.code.n
        if self.radius < 2:
            return Const(0, n), Const(0, n), []

        def ring(name: str, length: int, start: int) -> tuple[Value, Value]:
            marker = Signal(length, name=name, reset_less=True)
            with m.If(idle):
                m.d.sync += marker.eq(1 << start)
            with m.Elif(running):
                m.d.sync += marker.eq(marker.rotate_left(1))
            return marker, marker.rotate_right(wait)

        remark(m, "A one goes round a ring, and marks the bit to flip. The top bit marks none.")
        first, earlier_first = ring("first", n + 1, n)
        if self.radius == 2:
            return first[:n], earlier_first[:n], [~earlier_first[n]]

        remark(
            m, "From the second lap on, a shorter ring marks another bit, further ahead each lap."
        )
        second, earlier_second = ring("second", n, n - 1)
        pairs = Signal(wait + 1, name="in_later_lap", reset_less=True)
        with m.If(idle):
            m.d.sync += pairs.eq(0)
        with m.Elif(running):
            m.d.sync += pairs.eq(Cat(pairs[0] | first[n - 1], pairs[:-1]))
        return (
            first[:n] ^ Mux(pairs[0], second, 0),
            earlier_first[:n] ^ Mux(pairs[-1], earlier_second, 0),
            [~earlier_first[n], pairs[-1]],
        )
