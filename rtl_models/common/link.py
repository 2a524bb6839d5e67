"""Recovery from a lost or an extra beat, and an id for each word."""

from dataclasses import replace

from amaranth import Cat, Const, Module, Mux, Signal, Value
from amaranth.lib import data

from ...golden.support.arguments import true_or_false, whole_number
from .adapters import Adapter
from .core import MAX_BEAT
from .invariants import Invariants, LinkInvariants
from .linear import selected
from .streams import Streaming, data_fields, named, remark

MAX_ID_BITS = 32


def checked_link_options(
    beat: int | None, framed: bool, id_bits: int | None
) -> tuple[int | None, bool, int]:
    return (
        None if beat is None else whole_number("beat", beat, 1, MAX_BEAT),
        true_or_false("framed", framed),
        0 if id_bits is None else whole_number("id_bits", id_bits, 1, MAX_ID_BITS),
    )


def _with_id(layout: data.StructLayout, id_bits: int) -> data.StructLayout:
    """The id comes after ``last``, and before the fields that make up ``m_axis_tuser``."""
    fields = list(layout.members.items())
    return (
        data.StructLayout(dict([*fields[:2], ("id", id_bits), *fields[2:]])) if id_bits else layout
    )


class Link(Adapter):
    """Keeps a core in step with ``last``, and carries each word's id to its result.

    The core always gets a whole word. If ``last`` comes within a word, that beat is repeated to
    fill the word, and the result is flagged. If the stream is ``framed``, a word must also end
    with ``last``: the beats of a longer frame are dropped, and its result is flagged too. Flags and
    ids wait in a queue beside the core.
    """

    def __init__(
        self, inner: Streaming, *, framed: bool, id_bits: int, beats: tuple[int, int], words: int
    ) -> None:
        """``beats`` are those of a word and of a result. Up to ``words`` can be inside at once."""
        taken = inner.i.payload.shape()
        given = inner.o.payload.shape()
        self._framed, self._id_bits = framed, id_bits
        self._beats_in, self._beats_out = beats
        # An encoder takes a message in each beat, and has no flag to raise.
        self._flags = (framed or self._beats_in > 1) and "uncorrectable" in given.members
        self._depth = words + 1 if words and (id_bits or self._flags) else 0
        self._misframed: Value = Const(0, 1)
        self._queued: Value = Const(0, 1)
        self._tags: list[Signal] = []
        super().__init__(inner, taken=_with_id(taken, id_bits), given=_with_id(given, id_bits))

    @property
    def invariants(self) -> Invariants:
        inside = self.inner.invariants
        always = [*inside.always, self._queued <= self._depth]
        link = LinkInvariants(
            flags=self._flags, misframed=self._misframed, queued=self._queued, tags=self._tags
        )
        return replace(inside, always=always, link=link)

    def _build(self) -> Module:
        m = self._begin("The beats go on to the core, which counts them.")
        i, inner = self.i, self.inner
        has_room = Signal(init=1, name="has_room")
        # With a wide beat a soft core takes several clocks, and is ready only in the last.
        passed = named(m, inner.i.valid & inner.i.ready, "passed")
        final: Value = Const(1, 1)
        ends = inner.invariants.ends
        if self._beats_in > 1:
            is_final = ends[0] if ends else inner.invariants.beats_taken == self._beats_in - 1
            final = named(m, is_final, "final_beat")
        m.d.comb += [inner.i.payload[name].eq(i.payload[name]) for name in data_fields(i)]
        m.d.comb += inner.i.payload.last.eq(i.payload.last)
        if self._flags:
            self._frame(m, final, passed, has_room)
        else:
            m.d.comb += [inner.i.valid.eq(i.valid & has_room), i.ready.eq(inner.i.ready & has_room)]

        tag = Cat(i.payload.id if self._id_bits else [], [self._misframed] if self._flags else [])
        ends_result: Value = Const(1, 1)
        if self._beats_out > 1:
            ends_result = ends[1] if ends else inner.invariants.beats_given == self._beats_out - 1
        if self._depth:
            word_out = self.o.valid & self.o.ready & ends_result
            tag = self._through_queue(m, tag, passed & final, word_out, has_room)
        else:
            m.d.comb += has_room.eq(1)
        self._give(m, tag, ends_result)
        return m

    def _frame(self, m: Module, final: Value, passed: Value, has_room: Value) -> None:
        i, inner = self.i, self.inner
        remark(m, "A last beat that comes early is repeated, until the word is full.")
        is_early = named(m, i.valid & i.payload.last & ~final, "is_early")
        is_dropped: Value = Const(0, 1)
        if self._framed:
            remark(m, "A word's final beat is dropped unless it is the last of its frame.")
            is_dropped = named(m, i.valid & ~i.payload.last & final, "is_dropped")
        m.d.comb += [
            inner.i.valid.eq(i.valid & ~is_dropped & has_room),
            i.ready.eq(is_dropped | inner.i.ready & ~is_early & has_room),
        ]
        self._misframed = misframed = Signal(name="misframed")
        with m.If(is_dropped | passed):
            m.d.sync += misframed.eq(is_dropped | is_early)

    def _through_queue(
        self, m: Module, tag: Value, word_in: Value, word_out: Value, has_room: Signal
    ) -> Value:
        remark(m, "Each word's tag shifts into a queue, and is read at the depth of the oldest.")
        word_in, word_out = named(m, word_in, "word_in"), named(m, word_out, "word_out")
        self._tags = tags = [Signal(len(tag), name=f"tag_{slot}") for slot in range(self._depth)]
        with m.If(word_in):
            m.d.sync += [
                register.eq(newer) for register, newer in zip(tags, [tag, *tags[:-1]], strict=True)
            ]
        self._queued = queued = Signal(range(self._depth + 1), name="queued")
        with m.If(word_in != word_out):
            m.d.sync += queued.eq(queued + Cat(1, word_out.replicate(len(queued) - 1)))
        m.d.comb += has_room.eq(queued != self._depth)
        return named(m, selected(queued, [tags[0], *tags]), "oldest_tag")

    def _give(self, m: Module, tag: Value, ends_result: Value) -> None:
        remark(m, "The result. That of a word of the wrong length is flagged, and counts nothing.")
        result = self.inner.o.payload
        out = self.o.payload
        m.d.comb += [self.o.valid.eq(self.inner.o.valid), self.inner.o.ready.eq(self.o.ready)]
        for name in result.shape().members:
            value = result[name]
            if name == "last" and self._framed:
                value = ends_result
            elif name == "uncorrectable" and self._flags:
                value = value | tag[-1]
            elif name in ("errors", "cost") and self._flags:
                value = Mux(tag[-1], 0, value)
            m.d.comb += out[name].eq(value)
        if self._id_bits:
            m.d.comb += out.id.eq(tag[: self._id_bits])
