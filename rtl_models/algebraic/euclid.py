"""Euclid's algorithm on two polynomials in the register file: the one loop that data steers."""

from functools import cache

from amaranth import Cat, Const, Module, Mux, Signal, Value
from amaranth.lib import wiring
from amaranth.lib.wiring import In, Out

from ..common.streams import remark

SPARE_REGISTERS = 5
"""After the two banks come 0, 1, and the three factors of a pass."""


@cache
def euclid_clocks(first: int, second: int, latency: int) -> int:
    """Return a bound on the busy time: the longest way down from these degrees."""
    low, high = sorted((first, second))
    if low == 1:
        return 2 * latency + 6
    left = max(high - 1, low)  # These are the coefficients of the remainder.
    passed = 3 * left + euclid_clocks(*sorted((left - 1, low)), latency)
    return 2 * latency - 2 + max(passed, euclid_clocks(low - 1, high, latency))


class EuclidSequencer(wiring.Component):
    """Issues the products of Euclid's algorithm, without inverses, up to the linear remainder.

    A pass takes two degrees off the dividend A, at three products a coefficient: with p and q the
    leading coefficients of A and B, it becomes q^2 A + q p x^s B + (the next factor)
    x^(s-1) B. Register ``bank * k + i`` holds coefficient i of polynomial k. The remainder ends up
    in registers 0 and 1.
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

    def __init__(self, bank: int, result_latency: int) -> None:
        self._bank, self._wait = bank, result_latency
        degree = In(range(bank))
        address = Out(range(2 * bank + SPARE_REGISTERS))
        super().__init__(
            {"start": In(1), "first": degree, "second": degree, "was_zero": In(1), "busy": Out(1)}
            | {"a": address, "b": address, "target": address}
            | {"keep": Out(1), "write": Out(1), "test": Out(1)}
        )

    def elaborate(self, platform: object) -> Module:
        m = Module()
        zero, one, scale, lead_factor, next_factor = range(2 * self._bank, 2 * self._bank + 5)
        # The dividend is the polynomial of the higher degree; `side` says which bank holds it.
        side = Signal()
        dividend = Signal(range(self._bank))
        divisor = Signal(range(self._bank))
        level = Signal()  # With equal degrees, A is taken to have a further, leading 0.
        at = Signal.like(dividend)
        divisor_at = Signal(len(dividend) + 1)  # Its top bit is set once it runs out.
        pause = Signal(range(self._wait))
        remark(m, "The clocks until a product's result has been written.")
        with m.If(pause != 0):
            m.d.sync += pause.eq(pause - 1)
        p = Mux(level, zero, Cat(dividend, side))
        q = Cat(divisor, ~side)
        of_dividend = Cat(at, side)
        of_divisor = Mux(divisor_at[-1], zero, Cat(divisor_at[:-1], ~side))

        def issue(a: Value, b: Value, target: Value = None, *, keep: bool = False) -> None:
            m.d.comb += [self.a.eq(a), self.b.eq(b), self.keep.eq(keep)]
            if target is not None:
                m.d.comb += [self.target.eq(target), self.write.eq(1)]

        remark(
            m,
            "Each state issues one product. `dividend` and `divisor` are the degrees, "
            "`side` is the "
            "dividend's bank, and `at` and `divisor_at` are the coefficients in hand.",
        )
        with m.If(self.start):
            m.d.sync += self.busy.eq(1)
        with m.FSM():
            with m.State("idle"), m.If(self.start):
                m.d.sync += [side.eq(0), dividend.eq(self.first), divisor.eq(self.second)]
                m.next = "order"
            with m.State("order"), m.If(pause <= 4):  # The leading coefficients are written first.
                m.d.sync += level.eq(dividend == divisor)
                with m.If(dividend < divisor):
                    m.d.sync += [side.eq(~side), dividend.eq(divisor), divisor.eq(dividend)]
                m.next = "square"
            with m.State("square"):
                issue(q, q, scale)
                m.d.comb += self.test.eq(1)
                m.d.sync += [at.eq(dividend - ~level), divisor_at.eq(divisor - 1)]
                m.next = "lead"
                with m.If(divisor == 1):
                    m.next = "copy_linear"
            with m.State("lead"):
                issue(q, p, lead_factor)
                m.next = "next_of_dividend"
            with m.State("next_of_dividend"):
                issue(q, of_dividend)
                m.next = "next_of_divisor"
            with m.State("next_of_divisor"):
                issue(p, of_divisor, next_factor, keep=True)
                m.d.sync += [at.eq(at - 1), pause.eq(self._wait - 3)]
                m.next = "decide"
            with m.State("decide"), m.If(pause == 0):
                with m.If(self.was_zero):
                    m.d.sync += divisor.eq(divisor - 1)
                    m.next = "order"
                with m.Else():
                    m.d.sync += dividend.eq(at)
                    m.next = "scale"
            with m.State("scale"):
                issue(scale, of_dividend)
                m.next = "add_next"
            with m.State("add_next"):
                issue(next_factor, of_divisor, keep=True)
                m.d.sync += divisor_at.eq(divisor_at - 1)
                m.next = "add_lead"
            with m.State("add_lead"):
                issue(lead_factor, of_divisor, of_dividend, keep=True)
                m.d.sync += at.eq(at - 1)
                m.next = "scale"
                with m.If(at == 0):
                    m.d.sync += pause.eq(self._wait - 1)
                    m.next = "order"
            with m.State("copy_linear"), m.If(pause == 0):
                issue(q, one, 1)
                m.next = "copy_constant"
            with m.State("copy_constant"):
                issue(Cat(Const(0, len(divisor)), ~side), one, 0)
                m.d.sync += pause.eq(self._wait - 2)
                m.next = "drain"
            with m.State("drain"), m.If(pause == 0):
                m.d.sync += self.busy.eq(0)
                m.next = "idle"
        return m
