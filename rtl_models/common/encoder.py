# amaranth: UnusedElaboratable=no
"""The encoder of whole words."""

from amaranth import Module, Value
from amaranth.lib import stream, wiring
from amaranth.lib.wiring import In, Out

from ...golden import LinearCode, to_int
from ...golden.codes.catalogue import CodeLike, as_code
from ...golden.fields.gf2 import MAX_COLUMNS
from .adapters import BitsOut
from .invariants import Invariants
from .linear import linear_map
from .link import Link, checked_link_options
from .streams import Streaming, remark
from .streams import beat as payload_of
from .timing import Timing


def encoded(code: LinearCode, message: Value) -> Value:
    word = linear_map(message, [to_int(row) for row in code.G[::-1]], code.n)
    inversion = to_int(code.inversion)
    return word ^ inversion if inversion else word


class Encoder(wiring.Component):
    """Encodes one message each clock, with one clock of latency.

    Both streams carry ``data`` and ``last``. A stall stops the input within the same clock.
    """

    i: stream.Interface
    o: stream.Interface
    timing = Timing.fixed(1)

    def __init__(
        self,
        code: CodeLike,
        *,
        beat: int | None = None,
        framed: bool = False,
        id_bits: int | None = None,
    ) -> None:
        code = as_code(code)
        if not isinstance(code, LinearCode) or code.n > MAX_COLUMNS:
            raise ValueError(
                f"Encoder needs a binary code of at most {MAX_COLUMNS:,} bits, not {code}; "
                "StreamingEncoder takes a BCH or Reed-Solomon code"
            )
        self.code, self._adapted = code, None
        taken, given = payload_of(code.k), payload_of(code.n)
        if beat is not None or framed or id_bits is not None:
            self._adapted = adapted_encoder(code, *checked_link_options(beat, framed, id_bits))
            taken = self._adapted.i.payload.shape()
            given = self._adapted.o.payload.shape()
        super().__init__({"i": In(stream.Signature(taken)), "o": Out(stream.Signature(given))})
        self.invariants = Invariants(words=[self.o.valid], in_step=True)
        if self._adapted is not None:
            self.invariants = self._adapted.invariants

    def elaborate(self, platform: object) -> Module:
        m, code = Module(), self.code
        if self._adapted is not None:
            m.submodules.adapted = self._adapted
            wiring.connect(m, wiring.flipped(self.i), self._adapted.i)
            wiring.connect(m, self._adapted.o, wiring.flipped(self.o))
            return m
        remark(m, "The codeword is the message times the generator matrix, and is registered.")
        m.d.comb += self.i.ready.eq(~self.o.valid | self.o.ready)
        with m.If(self.i.ready):
            m.d.sync += self.o.valid.eq(self.i.valid)
        with m.If(self.i.ready & self.i.valid):
            m.d.sync += self.o.payload.data.eq(encoded(code, self.i.payload.data))
            m.d.sync += self.o.payload.last.eq(self.i.payload.last)
        return m


def adapted_encoder(code: LinearCode, beat: int | None, framed: bool, id_bits: int) -> Streaming:
    encoder = Encoder(code) if beat is None else BitsOut(Encoder(code), beat)
    if not framed and not id_bits:
        return encoder
    beats = 1, -(-code.n // (beat or code.n))
    return Link(encoder, framed=framed, id_bits=id_bits, beats=beats, words=1)
