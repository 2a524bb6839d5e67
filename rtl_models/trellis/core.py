# amaranth: UnusedElaboratable=no
"""The maximum-likelihood decoder: one pipeline, in which every word takes the same time."""

import numpy as np
from amaranth import Cat, Const, Module, Mux, Signal, Value
from amaranth.lib import wiring

from ...golden import LinearCode, TrellisDecoder
from ...golden.decoding.evidence import Progress, Proof
from ...golden.kernels.compiler import Array
from ...golden.soft.fixed_point import LLRBits, Margin
from ...golden.soft.quantiser import DEFAULT_LLR_BITS, full_scale
from ...golden.support.arguments import whole_number
from ...golden.trellis.circuit import Kind
from ...golden.trellis.folding import circuit_of, why_no_circuit
from ...golden.trellis.proof import paths_claim, widths_claim
from ...golden.trellis.sections import places_in
from ..common.core import WIDEST_BEAT, LLRCore
from ..common.invariants import Invariants
from ..common.linear import negated_if, selected, weight
from ..common.llrs import in_a_byte, saturated
from ..common.pipeline import Timed, held
from ..common.streams import delay_line, delayed, named, remark
from ..common.trees import levels, masked, total
from .datapath import Datapath
from .output import OutputQueue
from .traceback import is_within

_BITS_COUNTED_AT_ONCE = 6

_DIAGRAM = """
         ┌──────────┐   ┌────────┐   ┌──────────────┐   ┌───────────┐   ┌──────┐
 LLRs ──▶│ saturate ├──▶│ signed ├──▶│ Wagner, adds ├──▶│ traceback ├──▶│ best ├─▶ codeword
         │ and hold │   │ sums   │   │ and selects  │   │           │   │ pass │
         └──────────┘   └───▲────┘   └──────────────┘   └───────────┘   └──────┘
                            └── the signs of each pass's coset leader
"""


class TrellisCore(LLRCore):
    """Exact maximum-likelihood decoding of the saturated LLRs, by a fixed circuit.

    The circuit is recursive trellis decoding with Wagner's rule. It decodes one coset of a subcode
    every clock, and a word takes as many such passes as its beats leave time for. Every word takes
    the same number of clocks. A stall stops the input: ``i.ready`` follows ``o.ready`` within the
    clock.
    """

    summary = "takes LLRs; exact maximum likelihood in fixed time, up to length 32"
    diagram = _DIAGRAM
    pipelined = True

    def __init__(
        self,
        code: LinearCode,
        *,
        llr_bits: LLRBits = DEFAULT_LLR_BITS,
        margin: Margin = None,
        beat: int = 1,
    ) -> None:
        self._model = model = TrellisDecoder(code, llr_bits=llr_bits, margin=margin)
        super().__init__(model.code, whole_number("beat", beat, 1, WIDEST_BEAT))
        self._beats = -(-self.code.n // self.beat)
        self._lanes = min(self.beat, self.code.n)
        self.circuit = circuit_of(self.code, self._beats)
        self._passes = len(self.circuit.leaders)
        self._datapath = Datapath(self.circuit, model.llr_bits, model.margin)
        # Clocks count from a word's last beat. It is saturated, shifted in, and then held.
        self._collected_at = 1 + (self._beats > 1)
        self._first_pass_at = self._collected_at + (self._passes > 1)
        self._decided_at = self._first_pass_at + self._datapath.latency + self._passes
        # The output takes a clock to count in groups, and one to add them up. The cost needs the
        # magnitudes' sum, which in the smallest circuits is ready later than the codeword.
        self._summed_at = 2 + levels(self._lanes) + (self._beats > 1)
        self._output_at = max(self._decided_at + 1, self._summed_at + 3)
        self.cycle_bound = self.latency = self._output_at + 2

    @classmethod
    def why_not(cls, code: LinearCode) -> str | None:
        limit = why_no_circuit(code)
        return limit and f"it needs {limit}"

    def model(self) -> TrellisDecoder:
        return self._model

    def clocks_for(self, received: Array) -> Array:
        """The words that come back to back are a fixed number of beats apart."""
        return self.latency + self._beats * np.arange(len(received))

    def facts(self) -> dict[str, int]:
        sure_errors = (self.code.proved_distance - 1) // 2
        return {"passes": self._passes, "entries": self.circuit.size, "sure_errors": sure_errors}

    def _prove(self, sample: int, progress: Progress) -> Proof:
        tables = self._datapath.tables
        widths = {number: min(map(len, own)) for number, own in tables.registers.items()}
        gap_widths = {number: min(map(len, own)) for number, own in tables.gap_registers.items()}
        top = full_scale(self._model.llr_bits)
        claims = (
            paths_claim(self.code, self.circuit),
            widths_claim(self.circuit, top, widths, gap_widths),
        )
        return Proof(evidence=(), claims=claims)

    def elaborate(self, platform: object) -> Module:
        m = Module()
        m.submodules.datapath = self._datapath
        m.submodules.output = output = OutputQueue(
            self.o.payload.shape(), self.latency, self._beats
        )

        remark(m, "The beats of a word are counted. word_dN is high N clocks after the last.")
        wiring.connect(m, output.o, wiring.flipped(self.o))
        taken = named(m, self.i.valid & output.moving, "taken")
        beats_taken, final = Signal(range(max(self._beats, 2)), name="beats_taken"), Const(1, 1)
        if self._beats > 1:
            final = named(m, beats_taken == self._beats - 1, "final_beat")
            with m.If(taken):
                m.d.sync += beats_taken.eq(Mux(final, 0, beats_taken + 1))
        due = delay_line(m, taken & final, self._output_at, "word", reset=True)
        beat_due = delay_line(m, taken, self._summed_at - 1, "beat", reset=True)
        m.d.comb += [self.i.ready.eq(output.moving), output.taken.eq(self.i.valid & final)]
        m.d.comb += output.arrived.eq(due[-1])

        lanes, collected = self._collect(m, beat_due)
        magnitudes = self._sum_magnitudes(m, lanes, due, beat_due)
        self._start_passes(m, collected, due)
        codeword, metric, doubt = self._keep_best_pass(m, due)
        cost = self._cost(m, collected, magnitudes, metric, due)

        remark(m, "The hard decision and tlast wait for the codeword.")
        signs = Timed(Cat(llr[-1] for llr in collected), self._collected_at)
        decision = held(m, signs, self._output_at - 1, due, self._beats, "decision")
        last = held(m, Timed(self.i.payload.last, 0), self._output_at, due, self._beats, "last")

        remark(m, "The bits that change are counted in groups. A doubtful word changes none.")
        wait = self._output_at - 1 - self._decided_at
        codeword, doubt = delayed(m, codeword, wait, "codeword"), delayed(m, doubt, wait, "doubt")
        changed, counts = named(m, codeword ^ decision, "changed"), []
        for low in range(0, self.code.n, _BITS_COUNTED_AT_ONCE):
            count = weight(changed[low : low + _BITS_COUNTED_AT_ONCE])
            counts.append(masked(m, ~doubt, count, f"changes_from_{low}"))
        flagged = doubt if self._model.margin is None else delayed(m, doubt, 1, "flagged")
        result = output.result
        m.d.comb += [
            result.data.eq(delayed(m, Mux(doubt, decision, codeword), 1, "answer")[::-1]),
            result.last.eq(last),
            result.uncorrectable.eq(flagged),
            result.errors.eq(sum(counts[1:], start=counts[0])[: self.code.n.bit_length()]),
            result.cost.eq(Mux(flagged, 0, in_a_byte(cost))),
        ]
        self.invariants = Invariants(
            words=[*output.tokens, output.o.valid],
            always=[beats_taken < self._beats],
            beats_taken=beats_taken,
            in_step=True,
        )
        return m

    def _collect(self, m: Module, beat_due: list[Value]) -> tuple[list[Value], list[Value]]:
        """The LLRs of a beat, a clock after it; and those of a word, once all have come."""
        remark(m, "Each LLR is saturated.")
        data, bits = self.i.payload.data, self._model.llr_bits
        lanes = [
            delayed(m, saturated(data[8 * lane : 8 * lane + 8], bits), 1, f"lane{lane}")
            for lane in range(self._lanes)
        ]
        if self._beats == 1:
            return lanes, lanes
        remark(m, "The beats shift in from the last place.")
        places = range(self._beats * self._lanes)
        collected = [Signal(bits, name=f"collected{place}", reset_less=True) for place in places]
        with m.If(beat_due[1]):
            for register, later in zip(collected, [*collected, *lanes][self._lanes :], strict=True):
                m.d.sync += register.eq(later)
        return lanes, list(collected[: self.code.n])

    def _sum_magnitudes(
        self, m: Module, lanes: list[Value], due: list[Value], beat_due: list[Value]
    ) -> Timed:
        remark(m, "The sum of a word's magnitudes. The spare lanes of its last beat count as zero.")
        magnitudes = []
        last_lanes = self.code.n - (self._beats - 1) * self._lanes
        for lane, llr in enumerate(lanes):
            counts = Const(1, 1) if lane < last_lanes else ~due[1]
            magnitudes.append(masked(m, counts, negated_if(llr[-1], llr[:-1]), f"magnitude{lane}"))
        of_beat = total(m, magnitudes, "magnitudes")
        if self._beats == 1:
            return Timed(of_beat, self._summed_at)
        largest = self.code.n * full_scale(self._model.llr_bits)
        so_far = Signal(range(largest + 1), name="magnitudes_so_far")
        of_word = Signal.like(so_far, name="magnitudes_of_word", reset_less=True)
        with_beat = named(m, (so_far + of_beat)[: len(so_far)], "magnitudes_with_beat")
        m.d.sync += of_word.eq(with_beat)
        with m.If(due[self._summed_at - 1]):
            m.d.sync += so_far.eq(0)
        with m.Elif(beat_due[self._summed_at - 1]):
            m.d.sync += so_far.eq(with_beat)
        return Timed(of_word, self._summed_at)

    def _start_passes(self, m: Module, collected: list[Value], due: list[Value]) -> None:
        datapath = self._datapath
        if self._passes == 1:
            m.d.comb += [own.eq(llr) for own, llr in zip(datapath.llrs, collected, strict=True)]
            return
        remark(m, "A word is held while its passes are counted.")
        with m.If(due[self._collected_at]):
            m.d.sync += [own.eq(llr) for own, llr in zip(datapath.llrs, collected, strict=True)]
        following = Mux(due[self._collected_at - 1], 0, datapath.pass_number + 1)
        m.d.sync += datapath.pass_number.eq(following)

    def _keep_best_pass(self, m: Module, due: list[Value]) -> tuple[Value, Timed, Value]:
        """The codeword, its metric, and whether to doubt it. Of equal passes the first stays."""
        datapath, margin = self._datapath, self._model.margin
        remark(m, "The best pass so far. Its metric comes some clocks before its codeword.")
        metric_at = self._first_pass_at + datapath.metric_latency
        lag = datapath.latency - datapath.metric_latency
        best = Signal.like(datapath.metric, name="best_metric", reset_less=True)
        codeword = Signal(self.code.n, name="best_codeword", reset_less=True)
        is_better = Const(1, 1)
        if self._passes > 1:
            is_better = named(m, due[metric_at] | (best < datapath.metric), "is_better")
        with m.If(is_better):
            m.d.sync += best.eq(datapath.metric)
        was_better = is_better if self._passes == 1 else delayed(m, is_better, lag, "is_better")
        with m.If(was_better):
            m.d.sync += codeword.eq(datapath.codeword)
        metric = Timed(best, metric_at + self._passes)
        if margin is None:
            return codeword, metric, Const(0, 1)
        if self._passes == 1:
            return codeword, metric, delayed(m, datapath.doubt, 1, "doubt")
        remark(m, "A word is doubted if its best pass is, or if another pass is within the margin.")
        difference = delayed(m, best - datapath.metric, 1, "pass_difference")
        is_close = delayed(m, ~due[metric_at + 1] & is_within(difference, margin), lag - 1, "close")
        doubt = Signal(name="doubt", reset_less=True)
        m.d.sync += doubt.eq(is_close | Mux(was_better, datapath.doubt, doubt))
        return codeword, metric, doubt

    def _cost(
        self, m: Module, collected: list[Value], magnitudes: Timed, metric: Timed, due: list[Value]
    ) -> Value:
        """The cost in the output's clock."""
        remark(
            m,
            "The cost is half of the magnitudes' sum less the correlation. The metric is half the "
            "correlation, rounded down in each block, so the blocks with odd sums are counted.",
        )
        code, beats = self.code, self._beats
        # Some codeword agrees with k of the hard decisions, which bounds the least cost.
        width = ((code.n - code.k) * full_scale(self._model.llr_bits)).bit_length()
        blocks = [t.places for t in self.circuit.tables if t.kind == Kind.MAGNITUDE]
        is_odd = Cat(
            Cat(collected[place][0] for place in places_in(block)).xor() for block in blocks
        )
        is_odd = delayed(m, is_odd, 1, "block_is_odd")
        # The metric's constant goes in here, where it costs the least logic.
        offset = 2 * self._datapath.metric_offset
        corrections = [
            Const((offset - count) % (2 << width), width + 1) for count in range(len(blocks) + 1)
        ]
        odd_blocks = named(m, weight(is_odd), "odd_blocks")
        summed_at = self._summed_at + 1  # no earlier than the correction, which takes two clocks
        correction = delayed(m, selected(odd_blocks, corrections), 1, "correction")
        correction = held(
            m, Timed(correction, self._collected_at + 2), summed_at, due, beats, "correction"
        )
        magnitude_sum = held(m, magnitudes, summed_at, due, beats, "magnitude_sum")
        halves = (magnitude_sum + correction)[1 : width + 1]
        ceiling = Timed(delayed(m, halves, 1, "ceiling"), summed_at + 1)
        clock = self._output_at - 1
        ceiling = held(m, ceiling, clock, due, beats, "ceiling")
        best = held(m, metric, clock, due, beats, "best_metric")
        return delayed(m, (ceiling - best)[:width], 1, "cost")
