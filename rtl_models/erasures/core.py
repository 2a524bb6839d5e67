# amaranth: UnusedElaboratable=no
"""Makes any hard core take erasures."""

from dataclasses import replace

import numpy as np
from amaranth import Cat, Const, EnableInserter, Module, Mux, Signal, Value
from amaranth.lib import data

from ...golden import AlgebraicDecoder, HardDecoder
from ...golden.decoding.evidence import Claim, Progress, Proof, Status
from ...golden.hard.bounded_distance import BoundedDistanceDecoder
from ...golden.support.arguments import Bits
from ..common.checked import ThresholdTests
from ..common.invariants import Invariants
from ..common.pipeline import Timed, held
from ..common.streams import delay_line, delayed, named, remark
from ..common.timing import Timing
from ..common.word_core import DecoderCore
from ..trapping.trap import ErrorCounter
from .two_passes import TwoPasses

# This depth is a choice: the counters are then no slower than the permutation core's.
_GATES_PER_CLOCK = 3
_MIN_PERIOD = 2  # No two words are in successive stages of the verdict.

_DIAGRAM = """
           ┌──────────────────────┐   ┌───────────┐   ┌──────────────┐   ┌─────────────┐
 word, ─┬─▶│ as it is, then with  ├──▶│ hard core ├──▶│ the pass with├──▶│ 2e + f < d? ├─▶ codeword
 erased │  │ erased bits inverted │   └───────────┘   │ fewer changes│ ┌▶│             │
        │  └──────────────────────┘                   └──────────────┘ │ └─────────────┘
        └────────────────────────── the word waits ────────────────────┘
"""


class ErasureCore(DecoderCore):
    """Corrects errors and erasures by two passes through a hard core.

    The second pass has the f erased bits complemented, and the pass with the fewer corrections
    counts. Its codeword is accepted if it changes e other bits with 2e + f < d, and ``errors`` is
    then e. The values of the erased bits have no effect on that answer.
    """

    diagram = _DIAGRAM
    erasures = True

    def __init__(self, inner: DecoderCore) -> None:
        self.inner, code = inner, inner.code
        method = replace(inner.method, t=inner.radius)
        super().__init__(code, np.arange(code.n)[::-1], method=method, last_position=code.n)
        self.lanes = inner.lanes
        self._distance = inner.method.erasure_distance
        self._passes = TwoPasses(inner)
        self._counters = [
            ErrorCounter(code.n, t=limit, gates_per_clock=_GATES_PER_CLOCK)
            for limit in (max(inner.radius, 1), code.n)
        ]
        # The added clocks go to the word's register, the counts, the verdict and the output
        # register.
        self._verdict_clock = 1 + max(counter.latency for counter in self._counters) + 1
        # In a core of fixed timing, a word may have to wait for the second pass of the one before.
        period = inner.timing.max_interval if inner.timing.is_fixed else 0
        queued = (period or 1) + self._passes.max_latency
        self._depth = -(-(queued + 1) // (2 * period)) if period else 1
        max_latency = queued + self._verdict_clock + 1
        max_interval = 2 * period if period else max_latency
        self._complete(Timing(max_latency=max_latency, max_interval=max_interval))

    def model(self) -> BoundedDistanceDecoder:
        is_algebraic = isinstance(self.inner.model(), AlgebraicDecoder)
        build = AlgebraicDecoder if is_algebraic else HardDecoder
        return build(self.code, radius=self.radius, erasures=True)

    def facts(self) -> dict[str, int]:
        facts = super().facts() | {"erasure_distance": self._distance}
        return (
            facts | {"interval_bound": self.timing.max_interval}
            if self.inner.timing.is_fixed
            else facts
        )

    def most_words(self, beats: int) -> int:
        return self._depth + 1 + -(-self._verdict_clock // _MIN_PERIOD)

    def directed_errors(self, rng: np.random.Generator) -> list[Bits]:
        return self.inner.directed_errors(rng)

    def threshold_tests(self) -> ThresholdTests | None:
        return self.inner.threshold_tests()

    def prove_method(self, sample: int, progress: Progress) -> Proof:
        proof = self.inner.prove_method(sample, progress)
        holds = proof.passed and self._distance <= min(2 * self.radius + 2, self.method.distance)
        text = (
            f"it corrects e errors and f erasures with 2e + f < {self._distance}, since one of the "
            f"two passes then sees at most {self.radius} errors, and needs the fewer corrections"
        )
        claim = Claim("the method", Status.PROVED if holds else Status.FAILED, text)
        return replace(proof, claims=(*proof.claims, claim))

    def _build(self, m: Module) -> Invariants:
        verdict = Module()
        m.submodules.passes = passes = self._passes
        remark(m, "The verdict's pipeline moves, unless a result waits.")
        moving = named(m, self._can_deliver(), "moving")
        m.submodules.verdict = EnableInserter(moving)(verdict)
        queued = Signal(self._depth)
        decoded = Signal()
        oldest = self._queue(m, queued, leaves=decoded & moving)

        remark(verdict, "The changes outside the erasures, and the erasures, are counted.")
        best, clock = passes.o.payload, self._verdict_clock
        due = delay_line(verdict, decoded, clock, "valid", reset=True)
        remark(m, "The passes catch up during a stall, so a gap is enforced after each word.")
        m.d.comb += [
            decoded.eq(passes.o.valid & queued[0] & ~due[1]),
            passes.o.ready.eq(moving & ~due[1]),
        ]

        def later(value: Value, start: int, end: int, name: str) -> Value:
            return held(verdict, Timed(value, start), end, due, _MIN_PERIOD, name)

        changes = later(best.data ^ oldest.data, 0, 1, "changes")
        erased = later(oldest.erased, 0, 1, "erased")
        counts = []
        for name, counter, bits in zip(
            ("errors", "erasures"), self._counters, (changes & ~erased, erased), strict=True
        ):
            verdict.submodules[f"{name}_counter"] = counter
            verdict.d.comb += counter.errors.eq(bits)
            counts.append(delayed(verdict, counter.count, clock - 2 - counter.latency, name))

        remark(verdict, "The codeword is accepted if 2e + f < d.")
        has_codeword = later(~best.uncorrectable, 0, clock - 1, "has_codeword")
        is_within = Cat(Const(0, 1), counts[0]) + counts[1] < self._distance
        self._deliver(
            m,
            valid=due[-1],
            word=later(Cat(oldest.data, oldest.last), 0, clock, "word"),
            found=delayed(verdict, has_codeword & is_within, 1, "found"),
            errors=later(changes, 1, clock, "changes_waiting"),
            count=delayed(verdict, counts[0], 1, "corrected_bits"),
        )
        in_order = [queued[i] | ~queued[i + 1] for i in range(self._depth - 1)]
        return Invariants(words=[*queued, *due[1:], self.o.valid], always=in_order)

    def _queue(self, m: Module, queued: Signal, *, leaves: Value) -> data.View:
        remark(m, "The words shift into a queue. The newest goes to the passes.")
        passes, layout = self._passes, self.i.payload.shape()
        words = [Signal(layout, name=f"word{i}", reset_less=True) for i in range(self._depth)]
        is_offered = Signal()
        # A core of fixed timing keeps it. Any other is spared a second pass that would be the same.
        twice = (
            Const(1, 1)
            if self.inner.timing.is_fixed
            else Signal(name="has_erasures", reset_less=True)
        )
        taken = named(m, self.i.valid & self.i.ready, "taken")
        m.d.comb += [
            self.i.ready.eq(~queued[-1] & (~is_offered | passes.i.ready)),
            passes.i.valid.eq(is_offered),
            passes.i.payload.eq(Cat(words[0].data, words[0].erased, twice)),
        ]
        m.d.sync += is_offered.eq(taken | is_offered & ~passes.i.ready)
        with m.If(taken):
            newer = [self.i.payload, *words[:-1]]
            m.d.sync += [register.eq(source) for register, source in zip(words, newer, strict=True)]
            if isinstance(twice, Signal):
                m.d.sync += twice.eq(self.i.payload.erased.any())
        with m.If(taken != leaves):
            m.d.sync += queued.eq(Mux(taken, Cat(1, queued[:-1]), queued[1:]))
        oldest = Signal(layout, name="oldest")
        chosen = Value.cast(words[0])
        for slot in range(1, self._depth):
            chosen = Mux(queued[slot], Value.cast(words[slot]), chosen)
        m.d.comb += oldest.eq(chosen)
        return oldest
