"""The field's pipelined multiplier."""

from amaranth import Cat, Const, Module, Mux, Signal
from amaranth.lib import wiring
from amaranth.lib.wiring import In, Out

from ...golden import Field
from ..common.linear import linear_map, xor_all


class MultiplyAccumulate(wiring.Component):
    """Starts one product each clock.

    LATENCY clocks later ``total`` is a·b, plus the total before it if ``keep`` was set.
    """

    LATENCY = latency = 3

    a: Signal
    b: Signal
    keep: Signal
    total: Signal

    def __init__(self, field: Field) -> None:
        self._field = field
        m = field.m
        super().__init__({"a": In(m), "b": In(m), "keep": In(1), "total": Out(m)})

    def elaborate(self, platform: object) -> Module:
        m, width = Module(), self._field.m
        a = Signal(width, name="a_held", reset_less=True)
        b = Signal(width, name="b_held", reset_less=True)
        unreduced = Signal(2 * width - 1, reset_less=True)
        total = Signal(width, name="accumulator", reset_less=True)
        keep = Signal(2, name="keep_delayed", reset_less=True)
        rows = [Cat(Const(0, i), Mux(b[i], a, 0), Const(0, width - 1 - i)) for i in range(width)]
        reduction = [self._field.beta(i) for i in range(len(unreduced))]
        m.d.sync += [
            a.eq(self.a),
            b.eq(self.b),
            keep.eq(Cat(self.keep, keep[0])),
            unreduced.eq(xor_all(rows)),
            total.eq(linear_map(unreduced, reduction, width) ^ Mux(keep[1], total, 0)),
        ]
        m.d.comb += self.total.eq(total)
        return m
