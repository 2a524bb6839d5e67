"""The inverse-free Berlekamp-Massey algorithm, on one multiplier.

C(x), A(x) and the latest syndromes lie in shift registers that pass the multiplier once in each
phase, so no register needs a multiplexer.
"""

from amaranth import Module, Mux, Signal, Value
from amaranth.lib import stream, wiring
from amaranth.lib.wiring import In, Out

from ...golden import QRCode
from ..common.streams import Stream
from . import payloads
from .multiplier import MultiplyAccumulate


def locator_clocks(code: QRCode, weight: int) -> int:
    """A bound on the time from an attempt's first syndrome to its locator."""
    terms = code.t + 1
    iteration = 1 + terms + MultiplyAccumulate.LATENCY + 2 * terms + MultiplyAccumulate.LATENCY
    return 2 * weight * iteration + 2


class BerlekampMassey(wiring.Component):
    """Takes S_1 ... S_2v, a beat each, and gives the locator C(x) and its length ℓ.

    Each syndrome takes 3t + 10 clocks. A beat of weight 0 passes straight through.
    """

    i: Stream
    o: Stream

    def __init__(self, code: QRCode) -> None:
        self._code = code
        super().__init__(
            {
                "i": In(stream.Signature(payloads.syndrome(code))),
                "o": Out(stream.Signature(payloads.locator(code))),
            }
        )

    def elaborate(self, platform: object) -> Module:
        m, width, terms = Module(), self._code.field.m, self._code.t + 1
        m.submodules.multiplier = multiplier = MultiplyAccumulate(self._code.field)
        latency, length, weight = multiplier.LATENCY, self.o.payload.length, self.o.payload.weight

        def element(name: str) -> Signal:
            return Signal(width, name=name, reset_less=True)

        def shift(registers: list[Signal], incoming: Value) -> None:
            m.d.sync += [
                r.eq(v) for r, v in zip(registers, [*registers[1:], incoming], strict=True)
            ]

        c, a, window = ([element(f"{name}_{j}") for j in range(terms)] for name in "cas")
        r, discrepancy = element("r"), element("discrepancy")
        # Reading each register through one more holds it back a place: that multiplies A by x,
        # and makes room in the window for the new syndrome.
        a_held, s_held, c_held = element("a_held"), element("s_held"), element("c_held")
        k = Signal.like(length)
        grows = Signal()
        clock = Signal(range(2 * terms + latency))
        m.d.comb += [self.o.payload.coefficients[j].eq(c[j]) for j in range(terms)]
        m.d.comb += [multiplier.a.eq(c[0]), multiplier.b.eq(s_held)]
        m.d.sync += clock.eq(clock + 1)

        with m.FSM():
            with m.State("clear"):
                m.d.sync += [register.eq(0) for register in (*c[1:], *a[1:], *window, k, length)]
                m.d.sync += [register.eq(1) for register in (c[0], a[0], r)]
                m.next = "wait"
            with m.State("wait"):
                m.d.comb += self.i.ready.eq(1)
                m.d.sync += [clock.eq(0), a_held.eq(0), s_held.eq(self.i.payload.value)]
                with m.If(self.i.valid):
                    m.d.sync += [weight.eq(self.i.payload.weight), k.eq(k + 1)]
                    m.next = "discrepancy"
                    with m.If(self.i.payload.weight == 0):
                        m.next = "done"
            with m.State("discrepancy"):
                m.d.comb += multiplier.keep.eq(clock != 0)
                shift(c, c[0])
                shift([s_held, *window], s_held)
                with m.If(clock == terms - 1):
                    m.next = "decide"
            with m.State("decide"), m.If(clock == terms - 1 + latency):
                short = length.shift_left(1) < k
                m.d.sync += [discrepancy.eq(multiplier.total), clock.eq(0)]
                m.d.sync += grows.eq(multiplier.total.any() & short)
                m.next = "update"
            with m.State("update"):
                # r·C_j starts on even clocks and Δ·A_(j-1) on odd ones. Their sum arrives two
                # places later, so C shifts twice more than it is long.
                with m.If(~clock[0]):
                    m.d.comb += multiplier.b.eq(r)
                    m.d.sync += c_held.eq(c[0])
                    shift(c, multiplier.total)
                with m.Elif(clock < 2 * terms):
                    m.d.comb += [multiplier.a.eq(a_held), multiplier.b.eq(discrepancy)]
                    m.d.comb += multiplier.keep.eq(1)
                    shift([a_held, *a], Mux(grows, c_held, a_held))
                with m.If(clock == 2 * terms + latency - 1):
                    with m.If(grows):
                        m.d.sync += [length.eq(k - length), r.eq(discrepancy)]
                    m.next = "wait"
                    with m.If(k[1:] == weight):
                        m.next = "done"
            with m.State("done"):
                m.d.comb += self.o.valid.eq(1)
                with m.If(self.o.ready):
                    m.next = "clear"
        return m
