# amaranth: UnusedElaboratable=no
"""The trellis core for a slow link: it takes a word in, and then makes many passes over it.

Only one word is decoded at a time. So there is one store of LLRs, a counter stands for the clocks
of the passes, and the register of the best codeword is also the output's.
"""

from amaranth import Cat, EnableInserter, Module, Mux, Signal, Value
from amaranth.lib import stream

from ...golden import TrellisDecoder
from ..common.invariants import Invariants
from ..common.llrs import in_a_byte, saturated
from ..common.pipeline import held
from ..common.streams import delay_line, named, remark
from .stages import Stages


class Compact(Stages):
    def __init__(self, model: TrellisDecoder, beat: int, max_passes: int) -> None:
        super().__init__(model, beat, max_passes, is_compact=True)
        # The passes take the clocks from 1. The changes are then counted in groups, and added up.
        decided_at = 1 + self.datapath.latency + self.passes
        self.latency = max(decided_at + 2, self._summed_at + 3)
        self.period = max(self.passes + self._beats, self.latency)

    def build(self, m: Module, i: stream.Interface, o: stream.Interface) -> Invariants:
        top, m = m, Module()
        datapath, passes = self.datapath, self.passes
        remark(top, "Everything moves, unless a result waits.")
        moving = named(top, ~o.valid | o.ready, "moving")
        top.submodules.stages = EnableInserter(moving)(m)
        m.submodules.datapath = datapath

        remark(m, "The input is closed during the passes. word_dN is high N clocks after a word.")
        is_closed = Signal()
        m.d.comb += i.ready.eq(moving & ~is_closed)
        taken = named(m, i.valid & ~is_closed, "taken")
        beats_taken, final = self._count_beats(m, taken)
        starts = named(m, taken & final, "starts")
        early = max(datapath.latency + 1, self._summed_at + 2)
        due = dict(enumerate(delay_line(m, starts, early, "word", reset=True)))
        beat_due = delay_line(m, taken, self._summed_at - 1, "beat", reset=True)

        remark(m, "The passes are counted. last_pass_dN is high N clocks after the last.")
        is_passing = Signal()
        number = Signal.like(datapath.pass_number, name="pass_number", reset_less=False)
        is_last_pass = named(m, is_passing & (number == 0), "last_pass")
        late = delay_line(m, is_last_pass, self.latency - passes, "last_pass", reset=True)
        m.d.sync += is_passing.eq(starts | is_passing & ~is_last_pass)
        with m.If(starts | is_passing & ~is_last_pass):
            m.d.sync += number.eq(number + 1)
        m.d.comb += datapath.pass_number.eq(number)
        closed_clocks = self.period - self._beats
        m.d.sync += is_closed.eq(starts | is_closed & ~late[closed_clocks - passes])
        if passes > 1:
            with m.If(due[datapath.latency]):
                m.d.sync += datapath.ending_pass.eq(0)
            with m.Elif(~datapath.ending_pass.all()):
                m.d.sync += datapath.ending_pass.eq(datapath.ending_pass + 1)
        has_metric, wait = Signal(), datapath.metric_latency
        m.d.sync += has_metric.eq(due[wait] | has_metric & ~late[wait])

        lanes, collected = self._collect(m, i.payload.data, taken)
        magnitudes = self._sum_magnitudes(m, lanes, due, beat_due)
        ceiling = self._cost_ceiling(m, collected, 1, magnitudes, due)
        codeword = Signal(self.code.n, name="best_codeword")
        is_first = due[1 + wait]
        metric, doubt = self._keep_best_pass(m, codeword, is_first, has_metric)

        remark(m, "The hard decision and tlast wait for the codeword.")
        decision = Signal(self.code.n, name="decision")
        with m.If(starts):
            m.d.sync += o.payload.last.eq(i.payload.last)
        with m.If(due[1]):
            m.d.sync += decision.eq(Cat(llr[-1] for llr in collected))
        remark(m, "A frame of zeros is flagged. Its hard decision is zeros too.")
        is_blank = Signal()
        with m.If(due[magnitudes.clock]):
            m.d.sync += is_blank.eq(~magnitudes.value.any())
        with m.If(late[-2] & is_blank):
            m.d.sync += codeword.eq(0)
        errors = self._count_changes(m, codeword, decision, doubt | is_blank)

        remark(m, "The result.")
        kept = held(m, ceiling, self.latency - 1, due, self.period, "ceiling")
        cost = in_a_byte((kept - metric)[: len(kept)])
        with m.If(late[-2]):
            m.d.sync += [o.payload.errors.eq(errors), o.payload.cost.eq(Mux(doubt, 0, cost))]
        m.d.comb += [
            o.valid.eq(late[-1]),
            o.payload.data.eq(Mux(doubt, decision, codeword)[::-1]),
            o.payload.uncorrectable.eq(doubt | is_blank),
        ]
        in_passes = [is_passing & (number == clock % passes) for clock in range(1, passes + 1)]
        words = [*in_passes, *late[1:]]
        closing = sum(late[1 : closed_clocks - passes + 1], start=is_passing)
        return Invariants(
            words=words,
            always=[beats_taken < self._beats, is_passing | (number == 0), closing == is_closed],
            beats_taken=beats_taken,
            in_step=True,
        )

    def _collect(self, m: Module, data: Value, taken: Value) -> tuple[list[Value], list[Value]]:
        remark(m, "Each LLR is saturated, and the beats shift in from the last position.")
        bits, lanes = self._model.llr_bits, self._lanes
        offered = [saturated(data[8 * lane : 8 * lane + 8], bits) for lane in range(lanes)]
        spare = range(self.code.n, self._beats * lanes)
        store: list[Value] = [*self.datapath.llrs]
        store += [Signal(bits, name=f"spare{position}", reset_less=True) for position in spare]
        with m.If(taken):
            later = [*store, *offered][lanes:]
            m.d.sync += [register.eq(llr) for register, llr in zip(store, later, strict=True)]
        return store[-lanes:], store[: self.code.n]
