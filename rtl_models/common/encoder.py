"""The encoder."""

from amaranth import Module
from amaranth.lib import stream, wiring
from amaranth.lib.wiring import In, Out

from ...golden import LinearCode, to_int
from ..common.linear import linear_map
from .invariants import Invariants
from .streams import Stream, beat, remark


class Encoder(wiring.Component):
    """Encodes one message each clock, with one clock of latency.

    Both streams carry ``data`` and ``last``. ``i.ready`` follows ``o.ready`` within the clock.
    """

    i: Stream
    o: Stream
    invariants: Invariants

    def __init__(self, code: LinearCode) -> None:
        self.code = code
        super().__init__(
            {"i": In(stream.Signature(beat(code.k))), "o": Out(stream.Signature(beat(code.n)))}
        )

    def elaborate(self, platform: object) -> Module:
        m, code = Module(), self.code
        word = linear_map(self.i.payload.data, [to_int(row) for row in code.G[::-1]], code.n)
        inversion = to_int(code.inversion)
        remark(m, "The codeword is the message times the generator matrix, and is registered.")
        m.d.comb += self.i.ready.eq(~self.o.valid | self.o.ready)
        with m.If(self.i.ready):
            m.d.sync += self.o.valid.eq(self.i.valid)
        with m.If(self.i.ready & self.i.valid):
            m.d.sync += self.o.payload.data.eq(word ^ inversion if inversion else word)
            m.d.sync += self.o.payload.last.eq(self.i.payload.last)
        self.invariants = Invariants(words=[self.o.valid], in_step=True)
        return m
