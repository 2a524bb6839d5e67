# amaranth: UnusedElaboratable=no
"""The trellis core that takes one beat per clock: a word comes in while the last one is decoded."""

from amaranth import Cat, Const, Module, Mux, Signal, Value
from amaranth.lib import stream, wiring

from ...golden import TrellisDecoder
from ..common.invariants import Invariants
from ..common.llrs import in_a_byte, saturated
from ..common.pipeline import Timed, held
from ..common.streams import delay_line, delayed, named, remark
from ..common.trees import masked
from .output import OutputQueue
from .stages import Due, Stages


class FullRate(Stages):
    def __init__(self, model: TrellisDecoder, beat: int) -> None:
        self.period = -(-model.code.n // beat)
        super().__init__(model, beat, self.period, is_compact=False)
        # A beat is saturated, shifted in, and then held.
        self._collected_at = 1 + (self._beats > 1)
        self._first_pass_at = self._collected_at + (self.passes > 1)
        self._decided_at = self._first_pass_at + self.datapath.latency + self.passes
        # The output takes a clock to count in groups, and one to add them up. The cost needs the
        # magnitudes' sum, which in the smallest circuits is ready later than the codeword.
        self._output_at = max(self._decided_at + 1, self._summed_at + 3)
        self.latency = self._output_at + 2

    def build(self, m: Module, i: stream.Interface, o: stream.Interface) -> Invariants:
        m.submodules.datapath = self.datapath
        m.submodules.output = output = OutputQueue(o.payload.shape(), self.latency, self._beats)

        remark(m, "The beats of a word are counted. word_dN is high N clocks after the last.")
        wiring.connect(m, output.o, wiring.flipped(o))
        m.d.comb += i.ready.eq(output.moving)
        taken = named(m, i.valid & i.ready, "taken")
        beats_taken, final = self._count_beats(m, taken)
        due = dict(enumerate(delay_line(m, taken & final, self._output_at, "word", reset=True)))
        beat_due = delay_line(m, taken, self._summed_at - 1, "beat", reset=True)
        m.d.comb += [output.taken.eq(i.valid & final), output.arrived.eq(due[self._output_at])]

        lanes, collected = self._collect(m, i.payload.data, beat_due)
        magnitudes = self._sum_magnitudes(m, lanes, due, beat_due)
        self._start_passes(m, collected, due)
        metric_at = self._first_pass_at + self.datapath.metric_latency
        codeword = Signal(self.code.n, name="best_codeword", reset_less=True)
        metric, doubt = self._keep_best_pass(m, codeword, due[metric_at], Const(1, 1))

        def waiting(value: Timed, name: str) -> Value:
            return held(m, value, self._output_at - 1, due, self.period, name)

        ceiling = self._cost_ceiling(m, collected, self._collected_at, magnitudes, due)
        best = waiting(Timed(metric, metric_at + self.passes), "best_metric")
        cost = (waiting(ceiling, "ceiling") - best)[: len(ceiling.value)]

        remark(m, "The hard decision and tlast wait for the codeword.")
        decision = waiting(Timed(Cat(llr[-1] for llr in collected), self._collected_at), "decision")
        last = held(m, Timed(i.payload.last, 0), self._output_at, due, self.period, "last")
        wait = self._output_at - 1 - self._decided_at
        answer, doubt = delayed(m, codeword, wait, "codeword"), delayed(m, doubt, wait, "doubt")
        cost = masked(m, ~doubt, cost, "cost")
        remark(m, "A frame of zeros is flagged. Its hard decision is zeros too.")
        is_blank = delayed(m, ~magnitudes.value.any(), 1, "is_blank")
        is_blank = waiting(Timed(is_blank, magnitudes.clock + 1), "is_blank")
        answer_or_decision = masked(m, ~is_blank, Mux(doubt, decision, answer), "answer")
        flagged = delayed(m, doubt | is_blank, 1, "flagged")
        errors = self._count_changes(m, answer, decision, doubt | is_blank)
        result = output.result
        m.d.comb += [
            result.data.eq(answer_or_decision[::-1]),
            result.last.eq(last),
            result.uncorrectable.eq(flagged),
            result.errors.eq(errors),
            result.cost.eq(in_a_byte(cost)),
        ]
        # After a stall's first clock, the tokens are one stage further than they are due.
        ahead = Cat(output.tokens[1:], output.is_late)
        return Invariants(
            words=[*Mux(output.moving, output.tokens, ahead), output.o.valid],
            always=[
                beats_taken < self._beats,
                Mux(output.moving, ~output.is_late, output.o.valid),
            ],
            beats_taken=beats_taken,
            in_step=True,
            skid=~output.moving & output.tokens[0],
        )

    def _collect(
        self, m: Module, data: Value, beat_due: list[Value]
    ) -> tuple[list[Value], list[Value]]:
        remark(m, "Each LLR is saturated.")
        bits = self._model.llr_bits
        lanes = [
            delayed(m, saturated(data[8 * lane : 8 * lane + 8], bits), 1, f"lane{lane}")
            for lane in range(self._lanes)
        ]
        if self._beats == 1:
            return lanes, lanes
        remark(m, "The beats shift in from the last position.")
        positions = range(self._beats * self._lanes)
        collected = [
            Signal(bits, name=f"collected{position}", reset_less=True) for position in positions
        ]
        with m.If(beat_due[1]):
            for register, later in zip(collected, [*collected, *lanes][self._lanes :], strict=True):
                m.d.sync += register.eq(later)
        return lanes, list(collected[: self.code.n])

    def _start_passes(self, m: Module, collected: list[Value], due: Due) -> None:
        datapath = self.datapath
        if self.passes == 1:
            m.d.comb += [
                register.eq(llr) for register, llr in zip(datapath.llrs, collected, strict=True)
            ]
            return
        remark(
            m, "A word is held while its passes are counted, as they go in and as they come out."
        )
        with m.If(due[self._collected_at]):
            m.d.sync += [
                register.eq(llr) for register, llr in zip(datapath.llrs, collected, strict=True)
            ]
        for number, start in (
            (datapath.pass_number, self._collected_at),
            (datapath.ending_pass, self._first_pass_at + datapath.latency),
        ):
            # The count stops at the last pass, so that nothing toggles between words.
            with m.If(due[start - 1]):
                m.d.sync += number.eq(0)
            with m.Elif(~number.all()):
                m.d.sync += number.eq(number + 1)
