"""The inverse-free Berlekamp-Massey algorithm for binary codes, on one multiplier.

C(x), A(x) and the latest syndromes lie in rings that pass the multiplier once in each phase, the
highest power first, so hardly any register needs a multiplexer.
"""

from amaranth import Cat, Const, Module, Mux, Signal, Value
from amaranth.lib import stream, wiring
from amaranth.lib.wiring import In, Out

from ...golden import QRCode
from ..common.streams import remark
from . import payloads
from .multiplier import MultiplyAccumulate, SerialMultiplier
from .sizing import clocks_per_product


def step_clocks(code: QRCode) -> int:
    """Return a bound on the clocks from S_3, S_5 ... to the next syndrome. Others take one."""
    pace = clocks_per_product(code)
    return (3 * (code.t + 1) + 2 * MultiplyAccumulate.LATENCY) * pace + 1


class BerlekampMassey(wiring.Component):
    """Takes S_1 ... S_2v, a beat each, and gives the locator C(x) and its length.

    Since S_2i = S_i^2, every second discrepancy is zero, and only S_3, S_5 ... need a step, of
    3t + 9 products' time. A beat of weight 0 passes straight through.
    """

    i: stream.Interface
    o: stream.Interface

    def __init__(self, code: QRCode) -> None:
        self._code = code
        super().__init__(
            {
                "i": In(stream.Signature(payloads.syndrome(code))),
                "o": Out(stream.Signature(payloads.locator(code))),
            }
        )

    def elaborate(self, platform: object) -> Module:
        m = Module()
        field = self._code.field
        t = self._code.t
        pace = clocks_per_product(self._code)
        serial = SerialMultiplier(field, pace) if pace > 1 else None
        m.submodules.multiplier = multiplier = serial or MultiplyAccumulate(field)
        tick = serial.tick if serial else Const(1)
        latency = multiplier.LATENCY
        terms = t + 1
        length = self.o.payload.length
        weight = self.o.payload.weight
        value = self.i.payload.value

        def element(name: str) -> Signal:
            return Signal(field.m, name=name, reset_less=True)

        def shift(ring: list[Signal], incoming: Value) -> None:
            m.d.sync += [r.eq(v) for r, v in zip(ring, [incoming, *ring[:-1]], strict=True)]

        # window[j] is S_(k-j).
        c, a, window = ([element(f"{name}_{j}") for j in range(terms)] for name in "cas")
        r, discrepancy, c_held = element("r"), element("discrepancy"), element("c_held")
        steps = Signal(range(t + 1))  # k is 2·steps - 1
        grows = Signal()
        starting = Signal()
        clock = Signal(range(2 * terms + latency))
        remark(
            m,
            "The locator goes out. The multiplier takes the ends of the rings, unless C "
            "is updated.",
        )
        m.d.comb += [self.o.payload.coefficients[j].eq(c[j]) for j in range(terms)]
        m.d.comb += [multiplier.a.eq(c[t]), multiplier.b.eq(window[t])]
        with m.If(tick):
            m.d.sync += clock.eq(clock + 1)

        remark(
            m,
            "The rings hold the locator C, the correction polynomial A and the latest syndromes S. "
            "A step sums the discrepancy, and sets C to r * C + discrepancy * x^2 * A. Here r is "
            "the discrepancy of the last step in which the length grew.",
        )
        with m.FSM():
            with m.State("first"):
                m.d.comb += self.i.ready.eq(1)
                m.d.comb += starting.eq(1)
                m.d.sync += [c[1].eq(value), window[0].eq(value), r.eq(value)]
                m.d.sync += [r[0].eq(value[0] | ~value.any()), length.eq(value.any()), steps.eq(1)]
                m.d.sync += weight.eq(self.i.payload.weight)
                with m.If(self.i.valid):
                    m.next = "even"
                    with m.If(self.i.payload.weight == 0):
                        m.next = "done"
            with m.State("even"):
                m.d.comb += self.i.ready.eq(1)
                with m.If(self.i.valid):
                    shift(window, value)
                    m.next = "odd"
                    with m.If(steps == weight):
                        m.next = "done"
            with m.State("odd"):
                m.d.comb += self.i.ready.eq(1)
                m.d.sync += clock.eq(0)
                with m.If(self.i.valid):
                    shift(window, value)
                    m.next = "discrepancy"
            with m.State("discrepancy"), m.If(tick):
                m.d.comb += multiplier.keep.eq(clock != 0)
                shift(c, c[t])
                shift(window, window[t])
                with m.If(clock == t):
                    m.next = "decide"
            with m.State("decide"), m.If(tick & (clock == t + latency)):
                m.d.sync += [discrepancy.eq(multiplier.total), clock.eq(0)]
                m.d.sync += grows.eq(multiplier.total.any() & (length <= steps))
                m.next = "update"
            with m.State("update"):
                # r·C_j starts on even ticks and Δ·A_(j-2) on odd ones. Their sum arrives two
                # positions later, so C shifts twice more than it is long.
                shifted = Mux(clock[1:] < t - 1, a[t - 2], 0) if t > 1 else 0
                with m.If(~clock[0]):
                    m.d.comb += multiplier.b.eq(r)
                    with m.If(tick):
                        m.d.sync += c_held.eq(c[t])
                        shift(c, multiplier.total)
                with m.Else():
                    m.d.comb += [multiplier.a.eq(shifted), multiplier.b.eq(discrepancy)]
                    m.d.comb += multiplier.keep.eq(1)
                    with m.If(tick & (clock[1:] < terms)):
                        shift(a, Mux(grows, c_held, shifted))
                with m.If(tick & (clock == 2 * terms + latency - 1)):
                    with m.If(grows):
                        m.d.sync += [length.eq(Cat(1, steps) - length), r.eq(discrepancy)]
                    m.d.sync += steps.eq(steps + 1)
                    m.next = "even"
            with m.State("done"):
                m.d.comb += self.o.valid.eq(1)
                with m.If(self.o.ready):
                    m.next = "first"
        # This stands apart from the states, so that it maps to the registers' own reset.
        with m.If(starting):
            m.d.sync += [register.eq(0) for register in (*c[2:], *a[2:], *window[1:])]
            m.d.sync += [c[0].eq(1), a[0].eq(value.any()), a[1].eq(~value.any())]
        return m
