# amaranth: UnusedElaboratable=no
"""What the two forms of the trellis core share: the best of the passes, and its cost."""

from abc import ABC, abstractmethod
from collections.abc import Mapping

from amaranth import Cat, Const, Module, Mux, Signal, Value
from amaranth.lib import stream

from ...golden import TrellisDecoder
from ...golden.soft.quantiser import full_scale
from ...golden.trellis.circuit import Kind
from ...golden.trellis.folding import circuit_of
from ...golden.trellis.sections import positions_in
from ..common.invariants import Invariants
from ..common.linear import negated_if, selected, weight
from ..common.pipeline import Timed, held
from ..common.streams import delayed, named, remark
from ..common.trees import levels, masked, total
from .datapath import Datapath
from .traceback import is_within

_BITS_COUNTED_AT_ONCE = 6

Due = Mapping[int, Value]
"""``due[c]`` is high c clocks after a word's last beat."""


class Stages(ABC):
    """The logic around the datapath. Clocks count from a word's last beat."""

    latency: int
    period: int
    """Words are at least this many clocks apart."""

    def __init__(
        self, model: TrellisDecoder, beat: int, max_passes: int, *, is_compact: bool
    ) -> None:
        self._model = model
        self.code = model.code
        self._beats = -(-self.code.n // beat)
        self._lanes = min(beat, self.code.n)
        self.circuit = circuit_of(self.code, max_passes)
        self.passes = len(self.circuit.leaders)
        self.datapath = Datapath(self.circuit, model.llr_bits, model.margin, is_compact=is_compact)
        self._summed_at = 2 + levels(self._lanes) + (self._beats > 1)

    @abstractmethod
    def build(self, m: Module, i: stream.Interface, o: stream.Interface) -> Invariants: ...

    def _count_beats(self, m: Module, taken: Value) -> tuple[Signal, Value]:
        beats_taken = Signal(range(max(self._beats, 2)), name="beats_taken")
        if self._beats == 1:
            return beats_taken, Const(1, 1)
        final = named(m, beats_taken == self._beats - 1, "final_beat")
        with m.If(taken):
            m.d.sync += beats_taken.eq(Mux(final, 0, beats_taken + 1))
        return beats_taken, final

    def _sum_magnitudes(
        self, m: Module, lanes: list[Value], due: Due, beat_due: list[Value]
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

    def _keep_best_pass(
        self, m: Module, codeword: Signal, is_first: Value, counts: Value
    ) -> tuple[Signal, Value]:
        """Keep the best ``codeword``. Return its metric, and whether to doubt it.

        ``is_first`` marks the metric of a word's first pass, and ``counts`` that of any. Of equal
        passes the first stays.
        """
        datapath, margin = self.datapath, self._model.margin
        remark(m, "The best pass so far. Its metric comes some clocks before its codeword.")
        lag = datapath.latency - datapath.metric_latency
        # A codeword that has a reset is an output, and must never be written from unknown values.
        has_reset = not codeword.reset_less
        best = Signal.like(datapath.metric, name="best_metric", reset_less=True)
        is_better = counts
        if self.passes > 1:
            is_better = named(m, is_first | counts & (best < datapath.metric), "is_better")
        with m.If(is_better):
            m.d.sync += best.eq(datapath.metric)
        was_better = is_better
        if not isinstance(is_better, Const):
            was_better = delayed(m, is_better, lag, "is_better", reset=has_reset)
        with m.If(was_better):
            m.d.sync += codeword.eq(datapath.codeword)
        if margin is None:
            return best, Const(0, 1)
        is_close: Value = Const(0, 1)
        if self.passes > 1:
            remark(m, "A word is doubted if its best pass is, or if another is within the margin.")
            difference = delayed(m, best - datapath.metric, 1, "pass_difference")
            is_rival = delayed(m, counts & ~is_first, 1, "is_rival", reset=has_reset)
            is_close = is_rival & is_within(difference, margin)
            is_close = delayed(m, is_close, lag - 1, "close", reset=has_reset)
        doubt = Signal(name="doubt", reset_less=not has_reset)
        m.d.sync += doubt.eq(is_close | Mux(was_better, datapath.doubt, doubt))
        return best, doubt

    def _count_changes(self, m: Module, codeword: Value, decision: Value, doubt: Value) -> Value:
        remark(m, "The bits that change are counted in groups. A doubtful word changes none.")
        changed, counts = named(m, codeword ^ decision, "changed"), []
        for low in range(0, self.code.n, _BITS_COUNTED_AT_ONCE):
            count = weight(changed[low : low + _BITS_COUNTED_AT_ONCE])
            counts.append(masked(m, ~doubt, count, f"changes_from_{low}"))
        return sum(counts[1:], start=counts[0])[: self.code.n.bit_length()]

    def _cost_ceiling(
        self, m: Module, collected: list[Value], collected_at: int, magnitudes: Timed, due: Due
    ) -> Timed:
        """The cost of a codeword is this, less its metric."""
        remark(
            m,
            "The cost is half of the magnitudes' sum less the correlation. The metric is half the "
            "correlation, rounded down in each block, so the blocks with odd sums are counted.",
        )
        code, period = self.code, self.period
        # Some codeword agrees with k of the hard decisions, which bounds the least cost.
        width = ((code.n - code.k) * full_scale(self._model.llr_bits)).bit_length()
        blocks = [t.positions for t in self.circuit.tables if t.kind == Kind.MAGNITUDE]
        is_odd = Cat(
            Cat(collected[position][0] for position in positions_in(block)).xor()
            for block in blocks
        )
        is_odd = delayed(m, is_odd, 1, "block_is_odd")
        # The metric's constant goes in here, where it costs the least logic.
        offset = 2 * self.datapath.metric_offset
        corrections = [
            Const((offset - count) % (2 << width), width + 1) for count in range(len(blocks) + 1)
        ]
        odd_blocks = named(m, weight(is_odd), "odd_blocks")
        # The cost comes no earlier than the correction, which takes two clocks.
        summed_at = self._summed_at + 1
        correction = delayed(m, selected(odd_blocks, corrections), 1, "correction")
        correction = held(
            m, Timed(correction, collected_at + 2), summed_at, due, period, "correction"
        )
        magnitude_sum = held(m, magnitudes, summed_at, due, period, "magnitude_sum")
        halves = (magnitude_sum + correction)[1 : width + 1]
        return Timed(delayed(m, halves, 1, "ceiling"), summed_at + 1)
