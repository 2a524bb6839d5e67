# amaranth: UnusedElaboratable=no
"""One pass of the circuit, every clock."""

from amaranth import Cat, Const, Module, Signal, Value, signed
from amaranth.lib.wiring import Out

from ...golden.soft.quantiser import full_scale
from ...golden.trellis.circuit import Circuit
from ..common.built import BuiltComponent
from ..common.pipeline import Pipeline, Timed
from ..common.streams import remark
from .tables import Tables
from .traceback import Traceback, mapped


class Datapath(BuiltComponent):
    """Finds the most likely codeword of one coset of a subcode, by recursive trellis decoding.

    Each table holds the best metric of each coset on some positions, and comes from smaller tables
    a clock earlier. The choices are kept, and traced back to give the codeword. Positions are
    numbered from the first LLR. The number of the pass comes a clock before its LLRs.
    """

    metric: Signal
    """This comes after ``metric_latency`` clocks, which is earlier than the other outputs."""
    codeword: Signal
    """Bit i is position i."""
    doubt: Signal
    """Another codeword of this coset is within the margin."""

    def __init__(
        self, circuit: Circuit, llr_bits: int, margin: int | None, *, is_compact: bool = False
    ) -> None:
        self._module = m = Module()
        pipeline, n = Pipeline(m), circuit.n
        self.llrs = [
            Signal(signed(llr_bits), name=f"llr{position}", reset_less=True)
            for position in range(n)
        ]
        self.pass_number = Signal(range(len(circuit.leaders)), name="pass_number", reset_less=True)
        self.ending_pass = Signal.like(self.pass_number, name="ending_pass")
        """The pass whose codeword is coming out. A counter is cheaper than a delay line."""

        remark(m, "The leader of this pass's coset.")
        varying = [leader ^ circuit.leaders[0] for leader in circuit.leaders]
        bits = mapped(self.pass_number, varying, n)
        leader = []
        for position in range(n):
            inverted = circuit.leaders[0] >> position & 1
            if any(word >> position & 1 for word in varying):
                bit = ~bits[position] if inverted else bits[position]
                leader.append(pipeline.register(bit, -1, f"leader{position}"))
            else:
                leader.append(Timed(Const(inverted, 1), 0))

        self.tables = Tables(pipeline, circuit, self.llrs, leader, full_scale(llr_bits), is_compact)
        last = self.tables.entries[-1]
        self.metric_latency = last.clock + 1
        self.metric_offset = last.offset
        (metric,) = self.tables.metrics(len(circuit.tables) - 1, self.metric_latency)
        traceback = Traceback(pipeline, circuit, self.tables, margin)

        remark(m, "The winner, with the leader added.")
        results = [*(word for _, word in traceback.blocks), *traceback.doubts]
        self.latency = max(self.metric_latency + 1, *(result.clock for result in results))
        values = [pipeline.at(result, self.latency) for result in results]
        by_position: dict[int, Value] = {}
        for (positions, _), word in zip(traceback.blocks, values, strict=False):
            by_position |= {position: word[i] for i, position in enumerate(positions)}
        leader_now = mapped(self.ending_pass, varying, n) ^ Const(circuit.leaders[0], n)

        super().__init__({"metric": Out(len(metric)), "codeword": Out(n), "doubt": Out(1)})
        m.d.comb += [
            self.metric.eq(metric),
            self.codeword.eq(Cat(by_position[position] for position in range(n)) ^ leader_now),
            self.doubt.eq(Cat(values[len(traceback.blocks) :]).any()),
        ]
