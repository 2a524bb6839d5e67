# amaranth: UnusedElaboratable=no
"""Components that change one side of any decoder or encoder. None adds any latency."""

from abc import abstractmethod
from dataclasses import replace

from amaranth import Cat, Const, Module, Mux, Signal, Value
from amaranth.lib import data, stream, wiring
from amaranth.lib.wiring import In, Out

from ...golden import to_int
from ...golden.codes.catalogue import as_linear_code
from .built import BuiltComponent
from .invariants import Invariants
from .linear import linear_map, selected
from .streams import Streaming, beat, byte_lanes, data_fields, named, remark
from .timing import Timing


class Adapter(BuiltComponent):
    i: stream.Interface
    o: stream.Interface

    def __init__(
        self,
        inner: Streaming,
        *,
        taken: data.Layout | None = None,
        given: data.Layout | None = None,
    ) -> None:
        self.inner, self.code = inner, inner.code
        taken, given = taken or inner.i.payload.shape(), given or inner.o.payload.shape()
        super().__init__({"i": In(stream.Signature(taken)), "o": Out(stream.Signature(given))})
        self._position: Value = Const(0, 1)
        self._module = self._build()

    @property
    def invariants(self) -> Invariants:
        return self.inner.invariants

    @property
    def timing(self) -> Timing:
        """The timing of the core inside. A word in several beats may take longer to come in."""
        return self.inner.timing

    @abstractmethod
    def _build(self) -> Module: ...

    def _begin(self, stage: str) -> Module:
        m = Module()
        m.submodules.inner = self.inner
        remark(m, stage)
        return m

    def _count(self, m: Module, step: Value, final: Value, name: str, size: int) -> Signal:
        counter = Signal(range(max(size, 2)), name=name)
        with m.If(step):
            m.d.sync += counter.eq(Mux(final, 0, counter + 1))
        return counter


class BitsIn(Adapter):
    """Gathers a word from beats of a few bits, the earliest on top.

    The last beat goes on to the decoder in the same clock, so a decoder that takes a word every
    clock keeps up with one beat per clock. The padding of a short last beat is ignored.
    """

    def __init__(self, inner: Streaming, bits: int, *, in_byte_lanes: bool = False) -> None:
        self._in_byte_lanes = in_byte_lanes
        self._fields = data_fields(inner.i)
        self._bits, self._beats = bits, -(-inner.code.n // bits)
        super().__init__(inner, taken=beat(bits, erased_bits=bits * ("erased" in self._fields)))

    @property
    def invariants(self) -> Invariants:
        inside = self.inner.invariants
        always = [*inside.always, self._position < self._beats]
        return replace(inside, always=always, beats_taken=self._position)

    def _build(self) -> Module:
        m = self._begin("The beats are counted, and all but the last shift into a register.")
        i, inner = self.i, self.inner
        wiring.connect(m, inner.o, wiring.flipped(self.o))
        final = Signal(name="final_beat")
        self._position = self._count(m, i.valid & i.ready, final, "beats_taken", self._beats)
        words = {}
        for field in self._fields:
            name = "earlier" if field == "data" else f"earlier_{field}"
            earlier = Signal((self._beats - 1) * self._bits, name=name)
            bits = byte_lanes(i.payload[field]) if self._in_byte_lanes else i.payload[field]
            words[field] = Cat(bits, earlier)
            with m.If(i.valid & ~final):
                m.d.sync += earlier.eq(words[field])
        m.d.comb += [
            final.eq(self._position == self._beats - 1),
            i.ready.eq(~final | inner.i.ready),
            inner.i.valid.eq(i.valid & final),
            *(inner.i.payload[field].eq(word[-self.code.n :]) for field, word in words.items()),
            inner.i.payload.last.eq(i.payload.last),
        ]
        return m


class LLRsIn(Adapter):
    """Hands the decoder the LLRs of a beat one per clock, the lowest byte first.

    A beat is taken in the clock of its last LLR. The spare bytes of a short last beat are ignored.
    """

    def __init__(self, inner: Streaming, lanes: int) -> None:
        self._lanes, self._beats = lanes, -(-inner.code.n // lanes)
        super().__init__(inner, taken=beat(8 * lanes))

    @property
    def invariants(self) -> Invariants:
        inside = self.inner.invariants
        in_step = inside.beats_taken == self._position * self._lanes + self._lane
        always = [*inside.always, in_step, self._lane < self._lanes]
        return replace(inside, always=always, beats_taken=self._position)

    def _build(self) -> Module:
        m = self._begin("Counters of the beats, and of the LLRs within a beat.")
        i, inner = self.i, self.inner
        wiring.connect(m, inner.o, wiring.flipped(self.o))
        final_beat = Signal()
        final_lane = Signal()
        self._position = self._count(m, i.valid & i.ready, final_beat, "beats_taken", self._beats)
        self._lane = self._count(m, i.valid & inner.i.ready, final_lane, "lane", self._lanes)
        last_lanes = (self.code.n - 1) % self._lanes, self._lanes - 1
        llrs = [i.payload.data[8 * lane : 8 * lane + 8] for lane in range(self._lanes)]
        m.d.comb += [
            final_beat.eq(self._position == self._beats - 1),
            final_lane.eq(self._lane == Mux(final_beat, *last_lanes)),
            i.ready.eq(inner.i.ready & final_lane),
            inner.i.valid.eq(i.valid),
            inner.i.payload.data.eq(selected(self._lane, llrs)),
            inner.i.payload.last.eq(i.payload.last),
        ]
        return m


class BitsOut(Adapter):
    """Gives a codeword as beats of a few bits, the earliest on top, with no gap between words.

    A short last beat is filled with zeros at the bottom. Only the last beat can have ``last`` set.
    """

    def __init__(self, inner: Streaming, bits: int) -> None:
        self._bits, self._beats = bits, -(-inner.code.n // bits)
        super().__init__(inner, given=beat(bits))

    @property
    def invariants(self) -> Invariants:
        inside, position = self.inner.invariants, self._position
        always = [*inside.always, position < self._beats, (position == 0) | self.o.valid]
        return replace(inside, always=always, beats_given=position)

    def _build(self) -> Module:
        m = self._begin("A counter of the beats chooses the bits that go out.")
        o = self.o
        inner = self.inner
        bits = self._bits
        wiring.connect(m, wiring.flipped(self.i), inner.i)
        final = Signal(name="final_beat")
        self._position = self._count(m, o.valid & o.ready, final, "beats_given", self._beats)
        word = Cat(Const(0, -self.code.n % bits), inner.o.payload.data)
        beats = [byte_lanes(word[low : low + bits]) for low in range(0, len(word), bits)]
        m.d.comb += [
            final.eq(self._position == self._beats - 1),
            o.valid.eq(inner.o.valid),
            o.payload.data.eq(selected(self._position, beats[::-1])),
            o.payload.last.eq(inner.o.payload.last & final),
            inner.o.ready.eq(o.ready & final),
        ]
        return m


class MessageOnly(Adapter):
    """Gives the message in place of the codeword; for an uncorrectable word, as it was received."""

    def __init__(self, inner: Streaming) -> None:
        fields = dict(inner.o.payload.shape().members)
        super().__init__(inner, given=data.StructLayout(fields | {"data": inner.code.k}))

    def _build(self) -> Module:
        m = self._begin("The message is a linear function of the codeword.")
        code, inner = as_linear_code(self.code, "message_only"), self.inner
        wiring.connect(m, wiring.flipped(self.i), inner.i)
        word, inversion = inner.o.payload.data, to_int(code.inversion)
        word = named(m, word ^ inversion, "uninverted") if inversion else word
        message = linear_map(word, [to_int(row) for row in code.message_matrix[::-1]], code.k)
        m.d.comb += [
            self.o.valid.eq(inner.o.valid),
            self.o.payload.eq(Cat(message, inner.o.payload.as_value()[code.n :])),
            inner.o.ready.eq(self.o.ready),
        ]
        return m
