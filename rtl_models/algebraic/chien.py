"""The Chien search. Since β is the element x, multiplying by β^j is little more than a shift."""

from amaranth import Cat, Module, Signal, Value
from amaranth.lib import stream, wiring
from amaranth.lib.wiring import In, Out

from ...golden import QRCode
from ..common.linear import xor_all
from ..common.streams import Stream, delayed, remark
from . import payloads
from .multiplier import times_beta
from .sizing import positions_a_clock


def search_clocks(code: QRCode) -> int:
    """From taking a locator to offering its roots."""
    return (code.cyclic_length + 1) // positions_a_clock(code) + 3


class ChienSearch(wiring.Component):
    """Tries one position or a few each clock: bit l of ``errors`` is set if beta^-l is a root.

    A locator of weight 0 passes straight through.
    """

    i: Stream
    o: Stream

    def __init__(self, code: QRCode) -> None:
        self._code, self.latency = code, search_clocks(code)
        super().__init__(
            {
                "i": In(stream.Signature(payloads.locator(code))),
                "o": Out(stream.Signature(payloads.roots(code))),
            }
        )

    def elaborate(self, platform: object) -> Module:
        m = Module()
        field = self._code.field
        n = self._code.cyclic_length
        locator, out = self.i.payload, self.o.payload
        terms = [Signal(field.m, name=f"term_{j}") for j in range(self._code.t + 1)]
        at_once = positions_a_clock(self._code)
        rounds = (n + 1) // at_once

        def advanced(j: int, places: int) -> Value:
            # Dividing all by one power of β keeps the roots, and makes the shifts half as long.
            shift = (j - len(terms) // 2) * places
            return times_beta(terms[j], shift, field, n)

        # In round c, test w finds C(β^i) for i = c·at_once + w, which is position n - i.
        remark(m, "The locator's value is the sum of its terms. A root is where that is zero.")
        sums = [xor_all([advanced(j, w) for j in range(len(terms))]) for w in range(at_once)]
        zeros = [~delayed(m, value, 1, f"value{w}").any() for w, value in enumerate(sums)]
        is_root = Signal(at_once)
        clock = Signal(range(rounds + 2))
        zeros[0] &= clock != 1  # i = 0 comes again as i = n
        m.d.sync += is_root.eq(Cat(zeros[::-1]))
        remark(
            m,
            "The search steps each term on to the next position, and collects and "
            "counts the roots.",
        )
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
                    with m.If(locator.weight == 0):
                        m.next = "done"
            with m.State("search"):
                m.d.sync += [term.eq(advanced(j, at_once)) for j, term in enumerate(terms)]
                m.d.sync += clock.eq(clock + 1)
                with m.If(clock[1:].any()):
                    m.d.sync += out.errors.eq(Cat(is_root, out.errors))
                    m.d.sync += found.eq(sum(is_root, found))
                with m.If(clock == rounds + 1):
                    m.next = "done"
            with m.State("done"):
                m.d.comb += self.o.valid.eq(1)
                with m.If(self.o.ready):
                    m.next = "idle"
        return m
