"""The soft core's last unit: it puts the bits back in their places, with the winner's changes."""

from typing import Any

from amaranth import Cat, Module, Mux, Signal
from amaranth.lib import data, stream, wiring
from amaranth.lib.memory import Memory
from amaranth.lib.wiring import In, Out

from ...golden import SoftCoreDecoder
from ..common.linear import selected
from ..common.streams import Stream, decoded, delayed, named
from . import payloads

_WORDS_QUEUED = 4  # one collected, one searched, one written, and room to tell full from empty


class Writer(wiring.Component):
    """Builds the codeword, a bit every clock, and counts the bits that change.

    The sorted bits wait in a queue, which cannot overflow, until their word's winner comes. The
    latency runs from that handshake. The whole unit stands still while its output is stalled.
    """

    bits: Stream
    i: Stream
    o: Stream

    def __init__(self, model: SoftCoreDecoder) -> None:
        self._code = code = model.code
        self.latency = code.n + 2
        self._reduced = payloads.reduced_bit(model)
        self.words: list[Any] = []
        super().__init__(
            {
                "bits": In(wiring.Signature({"valid": Out(1), "payload": Out(self._reduced)})),
                "i": In(stream.Signature(payloads.winner(model))),
                "o": Out(stream.Signature(decoded(code.n, soft=True))),
            }
        )

    def _queue(self, m: Module, taking: Any) -> Any:
        """The oldest bit. Its winner comes many clocks later, so it is there when it is taken."""
        names = ("index", "bit", "final", "last", "is_check", "slot")
        layout = data.StructLayout({name: self._reduced.members[name] for name in names})
        depth = 1 << (_WORDS_QUEUED * self._code.n - 1).bit_length()
        m.submodules.queue = queue = Memory(
            shape=layout.size, depth=depth, init=[], attrs={"no_rw_check": 1}
        )
        tail = queue.write_port()
        head = queue.read_port()
        oldest = Signal(layout, reset_less=True)
        m.d.comb += [
            tail.en.eq(self.bits.valid),
            tail.data.eq(Cat(self.bits.payload[n] for n in names)),
        ]
        with m.If(tail.en):
            m.d.sync += tail.addr.eq(tail.addr + 1)

        # Two bits are read ahead, into the memory's own register and into `oldest`.
        waiting = Signal()
        fetched = Signal()
        loaded = Signal()
        m.d.comb += [waiting.eq(head.addr != tail.addr), head.en.eq(taking | ~loaded)]
        with m.If(head.en):
            m.d.sync += [head.addr.eq(head.addr + waiting), fetched.eq(waiting)]
            m.d.sync += [oldest.eq(head.data), loaded.eq(fetched)]
        return oldest

    def elaborate(self, platform: object) -> Module:
        m, code, out = Module(), self._code, self.o.payload
        moving = named(m, ~self.o.valid | self.o.ready, "moving")
        winner: Any = Signal(self.i.payload.shape(), reset_less=True)
        walking = Signal()
        oldest = self._queue(m, walking & moving)
        m.d.comb += self.i.ready.eq(moving & (~walking | oldest.final))
        with m.If(self.i.ready):
            m.d.sync += [walking.eq(self.i.valid), winner.eq(self.i.payload)]

        rank = Signal.like(winner.flips[0].rank)
        flipped = Cat(flip.used & (flip.rank == rank) for flip in winner.flips).any()
        in_error = named(
            m, Mux(oldest.is_check, selected(oldest.slot, winner.checks), flipped), "in_error"
        )
        cost = Mux(winner.cost[8:].any(), 255, winner.cost) if len(winner.cost) > 8 else winner.cost
        first = Signal(init=1)
        errors = Signal(range(code.n - code.k + len(winner.flips) + 1))
        m.d.comb += out.errors.eq(errors)
        with m.If(moving):
            with m.If(walking):
                m.d.sync += rank.eq(Mux(oldest.final, 0, rank + ~oldest.is_check))
            writing, changes = (
                delayed(m, walking, 1, "walking", reset=True),
                delayed(m, in_error, 1, "in_error"),
            )
            bit, cost = delayed(m, oldest, 1, "oldest"), delayed(m, cost, 1, "cost")
            m.d.sync += self.o.valid.eq(writing & bit.final)
            with m.If(writing):
                m.d.sync += [first.eq(bit.final), errors.eq(Mux(first, 0, errors) + changes)]
                m.d.sync += [out.last.eq(bit.last), out.cost.eq(cost)]
            self._write(m, walking, oldest.index, bit.bit ^ changes)
        self.words += [walking, writing & bit.final, self.o.valid]
        return m

    def _write(self, m: Module, walking: Any, index: Any, value: Any) -> None:
        """The result's bits lie far apart, so their addresses are half decoded a clock ahead."""
        n, split = self._code.n, len(index) // 2
        rows = Cat(walking & (index[split:] == row) for row in range((n - 1 >> split) + 1))
        columns = Cat(index[:split] == column for column in range(1 << split))
        rows, columns = delayed(m, rows, 1, "row"), delayed(m, columns, 1, "column")
        for place, inverted in enumerate(self._code.inversion):
            with m.If(rows[place >> split] & columns[place % (1 << split)]):
                m.d.sync += self.o.payload.data[n - 1 - place].eq(~value if inverted else value)
