"""The field's multipliers: one that starts one product per clock, and a smaller, slower one."""

from amaranth import Cat, Const, Module, Mux, Signal, Value
from amaranth.lib import wiring
from amaranth.lib.wiring import In, Out

from ...golden import Field
from ..common.linear import linear_map, xor_all
from ..common.streams import delayed, named, remark
from .sizing import product_latency

_MAX_PLAIN_WIDTH = 16  # Factors of more bits than this are split.


def _plain_product(a: Value, b: Value) -> Value:
    last = len(b) - 1
    return xor_all([Cat(Const(0, i), Mux(b[i], a, 0), Const(0, last - i)) for i in range(len(b))])


def _product(m: Module, a: Value, b: Value, name: str, clocks: int) -> Value:
    """Return a product of polynomials by Karatsuba's method. The smallest wait ``clocks``."""
    if len(a) <= _MAX_PLAIN_WIDTH:
        return delayed(m, named(m, _plain_product(a, b), name), clocks, name)
    half, width = (len(a) + 1) // 2, 2 * len(a) - 1
    low = _product(m, a[:half], b[:half], f"{name}_low", clocks)
    high = _product(m, a[half:], b[half:], f"{name}_high", clocks)
    a_halves = named(m, a[:half] ^ a[half:], f"{name}_a_halves")
    b_halves = named(m, b[:half] ^ b[half:], f"{name}_b_halves")
    middle = _product(m, a_halves, b_halves, f"{name}_both", clocks) ^ low ^ high
    return named(m, (Cat(low, Const(0, 1), high) ^ Cat(Const(0, half), middle))[:width], name)


def _reduced(value: Value, field: Field) -> Value:
    return linear_map(value, [field.beta(i) for i in range(len(value))], field.m)


def field_product(m: Module, a: Value, b: Value, field: Field, name: str) -> Signal:
    return named(m, _reduced(_product(m, a, b, f"{name}_unreduced", 0), field), name)


def squared(value: Value, field: Field, times: int = 1) -> Value:
    """Squaring is linear over GF(2), so it needs no multiplier."""
    images = [1 << bit for bit in range(field.m)]
    for _ in range(times):
        images = [field.multiply(image, image) for image in images]
    return linear_map(value, images, field.m)


def times_beta(value: Value, exponent: int, field: Field, n: int) -> Value:
    return linear_map(value, [field.beta((bit + exponent) % n) for bit in range(field.m)], field.m)


class MultiplyAccumulate(wiring.Component):
    """Each clock starts a * b. It is in ``total`` after LATENCY clocks, added to it if ``keep``."""

    LATENCY = latency = 3

    a: Signal
    b: Signal
    keep: Signal
    total: Signal

    def __init__(self, field: Field) -> None:
        self._field = field
        m = field.m
        super().__init__({"a": In(m), "b": In(m), "keep": In(1), "total": Out(m)} | self._more())

    def _more(self) -> dict[str, object]:
        return {}

    def _next_unreduced(self, m: Module, product: Value, previous: Value) -> Value:
        return product

    def elaborate(self, platform: object) -> Module:
        m, width = Module(), self._field.m
        remark(m, "The factors.")
        a, b = delayed(m, self.a, 1, "a"), delayed(m, self.b, 1, "b")
        unreduced = Signal(2 * width - 1, reset_less=True)
        total = Signal(width, name="accumulator", reset_less=True)
        remark(
            m, "Their product as polynomials. Wide factors are split in halves, by Karatsuba's way."
        )
        reduced = Signal(width)
        product = _product(m, a, b, "product", self.latency - self.LATENCY)
        m.d.sync += unreduced.eq(self._next_unreduced(m, product, reduced))
        remark(m, "The product modulo the field's polynomial, added to the total.")
        m.d.comb += reduced.eq(_reduced(unreduced, self._field))
        m.d.sync += total.eq(
            reduced ^ Mux(delayed(m, self.keep, self.latency - 1, "keep"), total, 0)
        )
        m.d.comb += self.total.eq(total)
        return m


class SquaringMultiplier(MultiplyAccumulate):
    """Starts one product per clock: a * b, or with ``square`` the square of the product before.

    Then ``total`` is that product, plus the total before it if ``keep`` was set.
    """

    square: Signal

    def __init__(self, field: Field) -> None:
        self.latency = product_latency(field)
        super().__init__(field)

    def _more(self) -> dict[str, object]:
        return {"square": In(1)}

    def _next_unreduced(self, m: Module, product: Value, previous: Value) -> Value:
        spread = Cat(Cat(previous[i], Const(0, 1)) for i in range(len(previous)))
        return Mux(delayed(m, self.square, self.latency - 2, "square"), spread, product)


class SerialMultiplier(MultiplyAccumulate):
    """Starts a product at each ``tick``, and works through a few bits of b per clock.

    Three ticks later ``total`` is a * b, plus the total before it if ``keep`` was set.
    """

    tick: Signal

    def __init__(self, field: Field, clocks: int) -> None:
        self._clocks, self.latency = clocks, self.LATENCY * clocks
        super().__init__(field)

    def _more(self) -> dict[str, object]:
        return {"tick": Out(1)}

    def elaborate(self, platform: object) -> Module:
        m = Module()
        width = self._field.m
        clocks = self._clocks
        digit = -(-width // clocks)
        remark(m, "A single one goes round, and marks the clocks of a product.")
        phase = Signal(clocks, init=1)
        m.d.sync += phase.eq(phase.rotate_left(1))
        m.d.comb += self.tick.eq(phase[-1])
        a = Signal(width, name="a_held", reset_less=True)
        b = Signal(digit * clocks, name="b_left", reset_less=True)
        product = Signal(width, reset_less=True)
        total = Signal(width, name="accumulator", reset_less=True)
        remark(m, "Horner's rule, from the top digit of b. The finished product joins the total.")
        so_far = Cat(Const(0, digit), Mux(phase[0], 0, product))
        unreduced = named(m, so_far ^ _plain_product(a, b[-digit:]), "unreduced")
        m.d.sync += [product.eq(_reduced(unreduced, self._field)), b.eq(Cat(Const(0, digit), b))]
        with m.If(self.tick):
            m.d.sync += [a.eq(self.a), b.eq(self.b)]
            keep, result = delayed(m, self.keep, 2, "keep"), delayed(m, total, 1, "total")
        with m.If(phase[0]):
            m.d.sync += total.eq(product ^ Mux(keep, total, 0))
        m.d.comb += self.total.eq(result)
        return m
