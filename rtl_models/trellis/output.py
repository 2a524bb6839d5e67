# amaranth: UnusedElaboratable=no
"""The end of a pipeline that never stops."""

from amaranth import Cat, Module, Signal, Value
from amaranth.lib import data, stream, wiring
from amaranth.lib.memory import Memory
from amaranth.lib.wiring import In, Out

from ..common.streams import named, remark


class OutputQueue(wiring.Component):
    """Offers each result a fixed number of clocks after its word was taken, not counting stalls.

    An enable on every register of the datapath would be its slowest path. So a stall stops only
    the input and a row of tokens, one for each word inside. Results that arrive early wait here.
    The input may lie across the chip, so the stall reaches it and the tokens through a register,
    one clock late. A token that runs off the end in that clock waits in `is_late`.
    """

    taken: Signal
    """A word's last beat is being taken."""
    arrived: Signal
    result: Signal
    o: stream.Interface

    def __init__(self, layout: data.Layout, word_latency: int, beats: int) -> None:
        """A result arrives two clocks before it is due. Words are at least ``beats`` apart."""
        # A result is early only if another word stood in the output register meanwhile.
        self._max_waiting = max(word_latency // beats, 1)
        self.tokens = Signal(word_latency - 1, name="tokens")
        self.moving = Signal(init=1, name="moving")
        self.is_late = Signal(name="is_late")
        ports = {"taken": In(1), "arrived": In(1), "result": In(layout)}
        super().__init__(ports | {"o": Out(stream.Signature(layout))})

    def elaborate(self, platform: object) -> Module:
        m = Module()
        remark(m, "A token moves one stage per clock, unless a result waited in the last clock.")
        stalled = named(m, self.o.valid & ~self.o.ready, "stalled")
        is_due = named(m, self.is_late | self.moving & self.tokens[-1], "is_due")
        leaves = named(m, is_due & ~stalled, "leaves")
        with m.If(self.moving):
            m.d.sync += self.tokens.eq(Cat(self.taken, self.tokens))
        m.d.sync += [
            self.moving.eq(~stalled),
            self.is_late.eq(is_due & stalled),
            self.o.valid.eq(is_due | stalled),
        ]
        oldest = self._oldest(m, leaves)
        remark(m, "The output register.")
        with m.If(leaves):
            m.d.sync += self.o.payload.eq(oldest)
        return m

    def _oldest(self, m: Module, leaves: Value) -> Value:
        remark(m, "The results that wait for their tokens.")
        if self._max_waiting == 1:
            waiting = Signal.like(self.result, name="waiting", reset_less=True)
            with m.If(self.arrived):
                m.d.sync += waiting.eq(self.result)
            return waiting
        result = Value.cast(self.result)
        depth = 1 << (self._max_waiting - 1).bit_length()
        attributes = {"remark": "A ring of results, which cannot overflow."}
        m.submodules.ring = ring = Memory(shape=len(result), depth=depth, init=[], attrs=attributes)
        tail = ring.write_port()
        head = ring.read_port(domain="comb")
        m.d.comb += [tail.en.eq(self.arrived), tail.data.eq(result)]
        with m.If(self.arrived):
            m.d.sync += tail.addr.eq(tail.addr + 1)
        with m.If(leaves):
            m.d.sync += head.addr.eq(head.addr + 1)
        return head.data
