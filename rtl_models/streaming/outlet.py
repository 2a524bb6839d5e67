"""The two RAMs in which a word and its errors wait, and the output that joins them."""

from amaranth import Cat, Module, Mux, Signal, Value
from amaranth.lib import data, stream
from amaranth.lib.memory import Memory

from ..common.linear import selected
from ..common.streams import named, remark
from .beats import Beats, count_claims, counted

OUTLET_CLOCKS = 4  # These pass from a verdict until its word's first beat is offered.
_SECTOR_BITS = 4  # The room in the RAM is judged by so many top bits of the addresses.


class Outlet:
    """Both RAMs are rings with the same addresses. A stall stops only their reading."""

    def __init__(self, beats: Beats, *, clocks: int, words: int, message_only: bool) -> None:
        """Without a stall, a beat waits at most ``clocks``. At most ``words`` are ever inside."""
        self._beats, self._words = beats, words
        self.beats_out = beats.of_message if message_only else beats.of_word
        self._length = beats.code.k if message_only else beats.code.n
        sectors = 1 << _SECTOR_BITS
        self._address_bits = max((clocks * sectors // (sectors - 2)).bit_length(), _SECTOR_BITS + 3)
        self._read_at = Signal(self._address_bits, name="read_at")
        self._rings: list[Memory] = []

    def _ring(self, m: Module, name: str, valid: Value, beat: Value, address: Value) -> None:
        attributes = {"remark": f"The {name} of the words inside."}
        ring = Memory(shape=self._beats.bits, depth=1 << len(address), init=[], attrs=attributes)
        m.submodules[f"{name}_ram"] = ring
        port = ring.write_port()
        m.d.comb += [port.en.eq(valid), port.addr.eq(address), port.data.eq(beat)]
        self._rings.append(ring)

    def store_beats(self, m: Module, valid: Value, beat: Value) -> Signal:
        remark(m, "The beats go into a ring. It is full one sector before the one that is read.")
        address, has_room = (
            Signal.like(self._read_at, name="write_at"),
            Signal(name="has_room", init=1),
        )
        self._ring(m, "beats", valid, beat, address)
        with m.If(valid):
            m.d.sync += address.eq(address + 1)
        m.d.sync += has_room.eq(
            (address[-_SECTOR_BITS:] + 1)[:_SECTOR_BITS] != self._read_at[-_SECTOR_BITS:]
        )
        return has_room

    def store_errors(self, m: Module, valid: Value, errors: Value, is_last: Value) -> None:
        remark(m, "The errors go into a ring too, each word's from its end back to its start.")
        count, size = self._beats.of_word, 1 << self._address_bits
        address = Signal(self._address_bits, name="error_at", init=count - 1)
        self._ring(m, "errors", valid, errors, address)
        with m.If(valid):
            m.d.sync += address.eq(address + Mux(is_last, (2 * count - 1) % size, size - 1))

    def give(self, m: Module, o: stream.Interface, arrives: Value, verdict: data.View) -> None:
        remark(m, "A word is read once its verdict has come. The newest verdict is in verdict_0.")
        queued = Signal(range(self._words + 1), name="queued")
        queue = [
            Signal(len(verdict.as_value()), name=f"verdict_{i}", reset_less=True)
            for i in range(self._words)
        ]
        with m.If(arrives):
            m.d.sync += [
                entry.eq(newer) for entry, newer in zip(queue, [verdict, *queue], strict=False)
            ]
        moving = named(m, ~o.valid | o.ready, "moving")
        reads = named(m, moving & queued.any(), "reads")
        position, is_last = counted(m, reads, self.beats_out, "beats_read")
        m.d.sync += queued.eq(queued + arrives - (reads & is_last))
        skipped = self._beats.of_word - self.beats_out
        with m.If(reads):
            m.d.sync += self._read_at.eq(
                self._read_at + (Mux(is_last, 1 + skipped, 1) if skipped else 1)
            )
        ports = [ring.read_port() for ring in self._rings]
        for port in ports:
            m.d.comb += [port.addr.eq(self._read_at), port.en.eq(reads)]

        remark(
            m,
            "The RAMs are slow, so a register follows them. An uncorrectable word stays as it is.",
        )
        valid = [Signal(name=f"valid_{stage}") for stage in (1, 2)] + [o.valid]
        ends = [Signal(name=f"ends_{stage}") for stage in (1, 2, 3)]
        verdicts = [
            Signal(verdict.shape(), name=f"its_verdict_{i}", reset_less=True) for i in (1, 2)
        ]
        beat, errors = (
            Signal(self._beats.bits, name=name, reset_less=True)
            for name in ("beat", "errors_of_beat")
        )
        with m.If(moving):
            m.d.sync += [
                Cat(valid).eq(Cat(queued.any(), *valid)),
                Cat(ends).eq(Cat(is_last, *ends)),
            ]
            m.d.sync += verdicts[0].eq(selected(queued, [queue[0], *queue]))
            m.d.sync += [
                verdicts[1].eq(verdicts[0]),
                beat.eq(ports[0].data),
                errors.eq(ports[1].data),
            ]
        known, out = verdicts[1], o.payload
        corrected = beat ^ Mux(known.ok, errors, 0)
        if self._length % self._beats.symbols and self._length < self._beats.code.n:
            corrected &= Mux(ends[1], self._beats.mask_of_last(self._length), (1 << len(beat)) - 1)
        corrected = named(m, corrected, "corrected")
        with m.If(moving & valid[1]):
            m.d.sync += [
                out.data.eq(self._beats.on_the_port(corrected)),
                out.last.eq(known.last & ends[1]),
                out.uncorrectable.eq(~known.ok),
                out.errors.eq(Mux(known.ok, known.errors, 0)),
            ]
        self.ends_result = ends[2]
        self._state_claims(queued, position, is_last, valid, ends)

    def _state_claims(
        self,
        queued: Signal,
        position: Value,
        is_last: Value,
        valid: list[Signal],
        ends: list[Signal],
    ) -> None:
        last = self.beats_out - 1
        self.always = [
            *count_claims(position, is_last, self.beats_out),
            (position == 0) | queued.any(),
        ]
        for holds, is_end in zip(valid, ends, strict=True):
            position = Mux(holds, Mux(position == 0, last, position - 1), position)[: len(position)]
            self.always.append(~holds | (is_end == (position == last)))
        self.beats_given = position
        self.words = [queued > i for i in range((1 << len(queued)) - 1)]
        self.words += [holds & is_end for holds, is_end in zip(valid, ends, strict=True)]
