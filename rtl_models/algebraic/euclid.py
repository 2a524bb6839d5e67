"""Euclid's algorithm on two polynomials in the register file: the one loop that data steers."""

from amaranth import Cat, Const, Module, Mux, Signal
from amaranth.lib import wiring
from amaranth.lib.wiring import In, Out

from .assembler import RESULT_LATENCY


def euclid_clocks(first: int, second: int) -> int:
    """A bound on the busy time. Each pass lowers one degree, at two clocks a coefficient."""
    degrees = [*range(2, first + 1), *range(2, second + 1)]
    return sum(2 * degree + 2 * RESULT_LATENCY + 2 for degree in degrees) + 2 * RESULT_LATENCY + 4


class EuclidSequencer(wiring.Component):
    """Issues the products of Euclid's algorithm, without inverses, up to the linear remainder.

    Register ``bank·p + i`` holds coefficient i of polynomial p; the next two hold 0 and 1.
    The remainder ends up in registers 0 and 1.
    """

    start: Signal
    first: Signal
    second: Signal
    was_zero: Signal
    busy: Signal
    a: Signal
    b: Signal
    target: Signal
    keep: Signal
    write: Signal
    test: Signal

    def __init__(self, bank: int) -> None:
        self._bank = bank
        degree, address = In(range(bank)), Out(range(2 * bank + 2))
        super().__init__(
            {"start": In(1), "first": degree, "second": degree, "was_zero": In(1), "busy": Out(1)}
            | {"a": address, "b": address, "target": address}
            | {"keep": Out(1), "write": Out(1), "test": Out(1)}
        )

    def elaborate(self, platform: object) -> Module:
        m, zero, one = Module(), 2 * self._bank, 2 * self._bank + 1
        # The dividend is the polynomial of the higher degree; `side` says which bank holds it.
        side = Signal()
        dividend = Signal(range(self._bank))
        divisor = Signal(range(self._bank))
        at = Signal.like(dividend)
        divisor_at = Signal(len(dividend) + 1)  # its top bit is set once it runs out
        pause = Signal(range(RESULT_LATENCY))
        with m.If(pause != 0):
            m.d.sync += pause.eq(pause - 1)

        m.d.comb += self.busy.eq(1)
        with m.FSM():
            with m.State("idle"):
                m.d.comb += self.busy.eq(0)
                with m.If(self.start):
                    m.d.sync += [side.eq(0), dividend.eq(self.first), divisor.eq(self.second)]
                    m.next = "order"
            with m.State("order"), m.If(pause == 0):
                with m.If(dividend < divisor):
                    m.d.sync += [side.eq(~side), dividend.eq(divisor), divisor.eq(dividend)]
                m.next = "test"
            with m.State("test"):
                m.d.comb += [self.a.eq(Cat(divisor, ~side)), self.b.eq(one), self.test.eq(1)]
                m.d.sync += pause.eq(RESULT_LATENCY - 1)
                with m.If(divisor == 1):
                    # The same product moves the remainder's leading coefficient into place.
                    m.d.comb += [self.write.eq(1), self.target.eq(1)]
                    m.next = "copy"
                with m.Else():
                    m.next = "decide"
            with m.State("decide"), m.If(pause == 0):
                with m.If(self.was_zero):
                    m.d.sync += divisor.eq(divisor - 1)
                    m.next = "test"
                with m.Else():
                    m.d.sync += [at.eq(dividend - 1), divisor_at.eq(divisor - 1)]
                    m.next = "scale"
            with m.State("scale"):
                m.d.comb += [self.a.eq(Cat(divisor, ~side)), self.b.eq(Cat(at, side))]
                m.next = "add"
            with m.State("add"):
                m.d.comb += [
                    self.a.eq(Cat(dividend, side)),
                    self.b.eq(Mux(divisor_at[-1], zero, Cat(divisor_at[:-1], ~side))),
                    self.target.eq(Cat(at, side)),
                    self.keep.eq(1),
                    self.write.eq(1),
                ]
                m.d.sync += [at.eq(at - 1), divisor_at.eq(divisor_at - 1)]
                m.next = "scale"
                with m.If(at == 0):
                    m.d.sync += [dividend.eq(dividend - 1), pause.eq(RESULT_LATENCY - 2)]
                    m.next = "order"
            with m.State("copy"):
                constant_term = Cat(Const(0, len(divisor)), ~side)
                m.d.comb += [self.a.eq(constant_term), self.b.eq(one), self.write.eq(1)]
                m.next = "drain"
            with m.State("drain"), m.If(pause == 0):
                m.next = "idle"
        return m
