# amaranth: UnusedElaboratable=no
"""The soft core's third unit: it runs the list and the hard core, and keeps the best codeword."""

from functools import reduce
from operator import or_
from typing import NamedTuple

from amaranth import Cat, Const, Module, Mux, ResetInserter, Signal, Value
from amaranth.lib import data, stream
from amaranth.lib.wiring import In, Out

from ...golden import SoftCoreDecoder, to_int
from ..common.built import BuiltComponent
from ..common.linear import xor_all
from ..common.streams import delayed, named, remark
from ..common.trees import levels, times
from ..erasures.two_passes import TwoPasses
from . import payloads
from .candidates import Candidates
from .collector import Collector
from .hard_core import hard_core_for

HANDOVER_CLOCKS = 2
"""From the clock in which a winner is offered to the first of the next word's search."""


class _Outcome(NamedTuple):
    is_due: Signal
    """Whether n clocks have passed."""
    ran_out: Signal
    is_over_limit: Signal
    is_unproved: Signal


class Search(BuiltComponent):
    """Weighs one candidate per clock, until the best codeword is cheap enough.

    The next word is collected meanwhile. If the code has a hard core, that works on the hard
    decision at the same time, and again with any erased bits complemented. It is waited for if the
    list runs out, if the best codeword is over the cost limit, or if there are erasures and the
    best codeword is not proved to be so. A word's winner comes as many clocks after its last bit as
    it takes steps, plus the latency, but never before n clocks. Easy words thus gain no head start
    that a hard one could lose, in one long gap between results.
    """

    i: stream.Interface
    o: stream.Interface

    def __init__(self, model: SoftCoreDecoder) -> None:
        self._model, self._candidates = model, Candidates(model)
        self.hard = TwoPasses(hard_core_for(model.hard.method)) if model.hard else None
        # With a margin, each candidate takes a clock more to be told from the best.
        self._clocks = self._candidates.latency + (model.margin is not None)
        self.latency = self._clocks + HANDOVER_CLOCKS
        self._full, self._busy = Signal(name="collected"), Signal(name="busy")
        self._found = Signal(name="found")
        self.words = [self._full, self._busy]
        taken = payloads.reduced_bit(model)
        given = payloads.winner(model)
        super().__init__({"i": In(stream.Signature(taken)), "o": Out(stream.Signature(given))})
        self.always = [~self._found | self._busy]
        self._module = self._build()

    def _build(self) -> Module:
        m, bit = Module(), self.i.payload
        m.submodules.collector = collector = Collector(self._model)
        m.submodules.candidates = candidates = self._candidates

        remark(
            m, "The input stops while one word is collected and another is still being searched."
        )
        # This stops thousands of registers upstream, so it is worked out a clock ahead.
        has_room, collecting_bank = Signal(init=1, name="has_room"), Signal(name="collecting_bank")
        taken = named(m, self.i.valid & has_room, "taken")
        stays_full = self._full & self._busy | taken & bit.final
        stays_busy = Mux(self._busy, ~(self.o.valid & self.o.ready), self._full)
        m.d.sync += [has_room.eq(~(stays_full & stays_busy)), self._full.eq(stays_full)]
        m.d.sync += self._busy.eq(stays_busy)
        self.always.append(has_room == ~(self._full & self._busy))
        with m.If(taken & bit.final):
            m.d.sync += collecting_bank.eq(~collecting_bank)
        m.d.comb += [
            self.i.ready.eq(has_room),
            collector.i.valid.eq(taken),
            collector.i.payload.eq(bit),
            candidates.basis.valid.eq(taken & ~bit.is_check),
            candidates.basis.address.eq(Cat(collector.rank, collecting_bank)),
            candidates.basis.column.eq(bit.column),
            candidates.basis.magnitude.eq(bit.magnitude),
        ]

        remark(m, "The word that is being searched, and the bank that holds its basis bits.")
        word = Signal(collector.word.shape(), name="word", reset_less=True)
        bank = Signal(name="searching_bank", reset_less=True)
        with m.If(~self._busy):
            m.d.sync += [word.eq(collector.word), bank.eq(~collecting_bank)]
        m.d.comb += [candidates.word.eq(word), candidates.bank.eq(bank)]
        m.d.comb += candidates.running.eq(self._busy)

        outcome = self._keep_best(m, self._cost_limits(m, word), word.rival_cost)
        is_complete = self._run_hard_core(m, word, outcome)
        remark(m, "The winner is offered.")
        m.d.comb += self.o.valid.eq(self._found & outcome.is_due & is_complete)
        return m

    def _cost_limits(self, m: Module, word: data.View) -> list[Value]:
        if self.hard is None:
            return []
        remark(m, "The cost above which the hard core overrules. It settles before it is needed.")
        weight, of_spread, of_checks = self._model.cost_limit
        clocks = levels(weight.bit_count()) + 1 + levels(of_spread.numerator.bit_count())
        assert clocks <= self._clocks
        discount = times(m, word.min_magnitude, weight, "discount")
        spread = delayed(m, (word.total - discount)[: len(word.total)], 1, "spread")
        scaled = times(m, spread, of_spread.numerator, "scaled_spread")
        limits: list[Value] = [named(m, scaled[of_spread.shift :], "cost_limit")]
        if of_checks is not None:
            assert levels(of_checks.numerator.bit_count()) <= self._clocks
            scaled = times(m, word.check_total, of_checks.numerator, "scaled_checks")
            limits.append(named(m, scaled[of_checks.shift :], "check_limit"))
        return limits

    def _keep_best(self, m: Module, limits: list[Value], rival_cost: Value) -> _Outcome:
        model = self._model
        source = self._candidates
        found = self._found
        remark(
            m, "The clocks since the search began. The first candidate and the result wait on it."
        )
        age = Signal(range(max(self._clocks, model.code.n)))
        is_due = Signal()
        m.d.sync += age.eq(Mux(self._busy, age + 1, 0))
        m.d.sync += is_due.eq(self._busy & (is_due | (age == max(model.code.n - 3, 0))))

        remark(
            m, "The best candidate so far; of equals, the first. It is compared with each bound."
        )
        wait = self._clocks - source.latency
        candidate = delayed(m, source.candidate, wait, "candidate")
        bound = delayed(m, source.bound, wait, "bound")
        final = delayed(m, source.final, wait, "final_step")
        best = Signal(source.candidate.shape(), name="best", reset_less=True)
        comparing, ran_out = Signal(name="comparing"), Signal(name="ran_out", reset_less=True)
        has_best = Signal(name="has_best", reset_less=True)
        is_over_limit = Signal(name="is_over_limit", reset_less=True)
        is_unproved = Signal(name="is_unproved", reset_less=True)
        is_better = named(m, candidate.cost < best.cost, "is_better")
        m.d.comb += self.o.payload.best.eq(best)
        m.d.sync += has_best.eq(comparing)
        with m.If(comparing):
            m.d.sync += ran_out.eq(final)
            with m.If(is_better):
                m.d.sync += best.eq(candidate)
                if limits:
                    is_over = reduce(or_, [candidate.cost > limit for limit in limits])
                    m.d.sync += is_over_limit.eq(is_over)
                    m.d.sync += is_unproved.eq(candidate.cost.shift_left(1) >= rival_cost)
            with m.If(has_best & (best.cost <= bound) | final):
                m.d.sync += [comparing.eq(0), found.eq(1)]
        with m.Elif(found):
            with m.If(self.o.valid & self.o.ready):
                m.d.sync += found.eq(0)
        with m.Else():
            m.d.sync += best.cost.eq(-1)
            m.d.sync += comparing.eq(self._busy & (age == self._clocks - 1))
        self.always.append(~comparing | self._busy & ~found)
        if model.margin is not None:
            self._keep_second(m, comparing, has_best, is_better, candidate.cost, best.cost)
        return _Outcome(is_due, ran_out, is_over_limit, is_unproved)

    def _keep_second(
        self,
        m: Module,
        comparing: Value,
        has_best: Value,
        is_better: Value,
        cost: Value,
        least: Value,
    ) -> None:
        remark(m, "The cost of the best other codeword. A codeword is known by its basis flips.")
        flips = self._candidates.candidate.flips
        by_rank = Cat(
            xor_all([flip.used & (flip.rank == rank) for flip in flips])
            for rank in range(self._model.code.k)
        )
        flipped = delayed(m, by_rank, 1, "flipped")
        best_flipped = Signal.like(flipped, name="best_flipped", reset_less=True)
        second = Signal(len(cost), name="second", reset_less=True)
        m.d.comb += self.o.payload.second.eq(second)
        with m.If(comparing):
            with m.If(is_better):
                m.d.sync += best_flipped.eq(flipped)
            with m.If(~has_best):
                m.d.sync += second.eq(-1)
            with m.Elif((flipped != best_flipped) & (cost < second)):
                m.d.sync += second.eq(Mux(is_better, least, cost))

    def _run_hard_core(self, m: Module, word: data.View, outcome: _Outcome) -> Value:
        if self.hard is None:
            return Const(1, 1)
        remark(m, "The hard core starts with the search, and is held in reset between searches.")
        hard = self.hard
        answer = self.o.payload.hard
        inversion = to_int(self._model.code.inversion)
        m.submodules.hard = ResetInserter(named(m, ~self._busy, "clear"))(hard)
        is_doubted = word.has_erasures & outcome.is_unproved
        is_consulted = named(
            m, outcome.ran_out | outcome.is_over_limit | is_doubted, "is_consulted"
        )
        m.d.comb += [
            hard.i.valid.eq(1),
            hard.i.payload.data.eq(word.decision[::-1] ^ inversion),
            hard.i.payload.erased.eq(word.weak[::-1]),
            hard.i.payload.twice.eq(word.has_erasures),
            answer.counts.eq(is_consulted & ~hard.o.payload.uncorrectable),
            answer.is_over_limit.eq(outcome.is_over_limit),
            answer.codeword.eq((hard.o.payload.data ^ inversion)[::-1]),
        ]
        return ~is_consulted | hard.o.valid
