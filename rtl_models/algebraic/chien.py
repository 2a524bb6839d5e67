"""The Chien search. Since β is the element x, multiplying by β^j is little more than a shift."""

from amaranth import Cat, Module, Signal
from amaranth.lib import stream, wiring
from amaranth.lib.wiring import In, Out

from ...golden import QRCode
from ..common.linear import linear_map, xor_all
from ..common.streams import Stream, delayed
from . import payloads


def search_clocks(code: QRCode) -> int:
    return code.cyclic_length + 4


class ChienSearch(wiring.Component):
    """Tries one position each clock: bit l of ``errors`` is set if β^-l is a root.

    A search takes n + 4 clocks.
    """

    i: Stream
    o: Stream

    def __init__(self, code: QRCode) -> None:
        self._code = code
        super().__init__(
            {
                "i": In(stream.Signature(payloads.locator(code))),
                "o": Out(stream.Signature(payloads.roots(code))),
            }
        )

    def elaborate(self, platform: object) -> Module:
        m, field, n = Module(), self._code.field, self._code.cyclic_length
        locator, out = self.i.payload, self.o.payload
        terms = [Signal(field.m, name=f"term_{j}") for j in range(self._code.t + 1)]
        is_root = delayed(m, ~delayed(m, xor_all(terms), 1, "value").any(), 1, "is_root")
        clock = Signal(range(n + 3))
        found = Signal.like(out.weight)
        length_fits = Signal()
        m.d.comb += out.consistent.eq(length_fits & (found == out.weight))

        with m.FSM():
            with m.State("idle"):
                m.d.comb += self.i.ready.eq(1)
                with m.If(self.i.valid):
                    m.d.sync += [t.eq(c) for t, c in zip(terms, locator.coefficients, strict=True)]
                    m.d.sync += [clock.eq(0), found.eq(0), out.weight.eq(locator.weight)]
                    m.d.sync += length_fits.eq(locator.length == locator.weight)
                    m.next = "search"
            with m.State("search"):
                for j, term in enumerate(terms):
                    images = [field.beta(bit + j) for bit in range(field.m)]
                    m.d.sync += term.eq(linear_map(term, images, field.m))
                m.d.sync += clock.eq(clock + 1)
                # At clock i the terms add up to C(β^i), which is position n - i.
                with m.If(clock > 2):
                    m.d.sync += out.errors.eq(Cat(is_root, out.errors[:-1]))
                    m.d.sync += found.eq(found + is_root)
                with m.If(clock == n + 2):
                    m.next = "done"
            with m.State("done"):
                m.d.comb += self.o.valid.eq(1)
                with m.If(self.o.ready):
                    m.next = "idle"
        return m
