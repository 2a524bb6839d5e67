"""This module finds the error locator from the 2t syndromes of a run of roots, in a fixed number of
clocks."""

from collections.abc import Collection

from amaranth import Cat, Const, Module, Mux, Signal, Value
from amaranth.lib import data, wiring
from amaranth.lib.wiring import In, Out

from ...golden import CyclicCode
from ..common.linear import xor_all
from ..common.streams import named, remark, staged
from .multiplier import field_product, squared

_CLOCKS_PER_STEP = 3


def has_closed_form(code: CyclicCode) -> bool:
    return code.t <= (3 if code.roots.narrow_sense else 2)


def has_products(code: CyclicCode) -> bool:
    """Return whether the closed form has a first layer of products, which a register may follow."""
    return code.t == 3 or (code.t == 2 and not code.roots.narrow_sense)


class _Locator(wiring.Component):
    start: Signal
    syndromes: data.View
    coefficients: data.View
    length: Signal
    """The locator is right only if it has this many roots."""

    latency: int
    period: int
    """``period`` is the least number of clocks from one start to the next."""

    def __init__(self, code: CyclicCode) -> None:
        self._field = code.field
        self._t = code.t
        self._narrow_sense = code.roots.narrow_sense
        super().__init__(
            {
                "start": In(1),
                "syndromes": In(data.ArrayLayout(code.field.m, 2 * code.t)),
                "coefficients": Out(data.ArrayLayout(code.field.m, code.t + 1)),
                "length": Out(range(2 * code.t + 1)),
            }
        )


class PetersonLocator(_Locator):
    """This unit uses Peterson's closed forms for up to three errors, multiplied out so that nothing
    is divided."""

    period = 1

    def __init__(self, code: CyclicCode, registers: Collection[str]) -> None:
        """``registers`` names the steps that end in one: "products" and "locator"."""
        super().__init__(code)
        self._after_products = has_products(code) and "products" in registers
        self._after_locator = "locator" in registers
        self.latency = self._after_products + self._after_locator

    def elaborate(self, platform: object) -> Module:
        m = Module()
        remark(m, "The locator's coefficients, the constant first. A zero constant is made 1.")
        s = [Const(0), *(named(m, value, f"s_{i}") for i, value in enumerate(self.syndromes, 1))]
        if self._t == 1:
            terms = [Const(1, self._field.m), s[1]] if self._narrow_sense else [_or_one(s[1]), s[2]]
        elif not self._narrow_sense:
            terms = self._two_errors_in_any_run(m, s)
        elif self._t == 2:
            terms = [_or_one(s[1]), s[2], self._product(m, s[1], s[2], "s_1_cubed") ^ s[3]]
        else:
            terms = self._three_errors(m, s)
        degree: Value = Const(0, 2)
        for j, term in enumerate(terms):
            if not isinstance(term, Const):
                term = staged(m, term, f"c_{j}", registered=self._after_locator)
            m.d.comb += self.coefficients[j].eq(term)
            if j:
                degree = Mux(term.any(), j, degree)
        m.d.comb += self.length.eq(degree)
        return m

    def _product(self, m: Module, a: Value, b: Value, name: str) -> Value:
        return field_product(m, a, b, self._field, name)

    def _kept(self, m: Module, value: Value, name: str) -> Value:
        return staged(m, value, name, registered=self._after_products)

    def _three_errors(self, m: Module, s: list[Value]) -> list[Value]:
        """Return D + D·S_1 x + E x² + (D² + S_1·E) x³, with D = S_1³ + S_3 and E = S_1²·S_3 + S_5.

        D is zero for one error or none. The locator is then (1 + S_1 x)(1 + E x²), which has as
        many roots as its degree only if E is zero, as it must be.
        """
        d = self._kept(m, self._product(m, s[1], s[2], "s_1_cubed") ^ s[3], "d")
        e = self._kept(m, self._product(m, s[2], s[3], "s_2_s_3") ^ s[5], "e")
        first = self._kept(m, s[1], "first")
        constant = named(m, _or_one(d), "constant")
        cubic = squared(d, self._field) ^ self._product(m, first, e, "s_1_e")
        return [constant, self._product(m, constant, first, "linear"), e, cubic]

    def _two_errors_in_any_run(self, m: Module, s: list[Value]) -> list[Value]:
        """Return the locator by Cramer's rule; or S_1 + S_2 x, if the determinant is zero."""
        field = self._field
        determinant = self._product(m, s[1], s[3], "s_1_s_3") ^ squared(s[2], field)
        linear = self._product(m, s[2], s[3], "s_2_s_3") ^ self._product(m, s[1], s[4], "s_1_s_4")
        quadratic = squared(s[3], field) ^ self._product(m, s[2], s[4], "s_2_s_4")
        of_two = {"determinant": determinant, "linear": linear, "quadratic": quadratic}
        two = [self._kept(m, value, name) for name, value in of_two.items()]
        one = [self._kept(m, _or_one(s[1]), "first"), self._kept(m, s[2], "second"), Const(0, 1)]
        has_two = named(m, two[0].any(), "has_two")
        return [Mux(has_two, *pair) for pair in zip(two, one, strict=True)]


def _or_one(value: Value) -> Value:
    return Cat(value[0] | ~value.any(), value[1:])


class MasseyLocator(_Locator):
    """This unit runs the inverse-free Berlekamp-Massey algorithm, with a multiplier for each
    coefficient.

    A step takes three clocks: the terms of the discrepancy; r * C; and the discrepancy times B.
    Here B is the correction polynomial, and r the discrepancy of the last step in which the length
    grew. In a narrow-sense code every second discrepancy is zero, and its step is left out.
    """

    def __init__(self, code: CyclicCode) -> None:
        super().__init__(code)
        self._stride = 2 if self._narrow_sense else 1
        self.latency = self.period = _CLOCKS_PER_STEP * (2 * self._t // self._stride) + 1

    def elaborate(self, platform: object) -> Module:
        m = Module()
        field = self._field
        t = self._t
        stride = self._stride

        def elements(name: str, count: int) -> list[Signal]:
            return [Signal(field.m, name=f"{name}_{j}", reset_less=True) for j in range(count)]

        # In step k, ring[j] is S_(k-j). What wraps around meets only coefficients that are zero.
        ring = elements("ring", 2 * t + 1 - stride)
        c, b, earlier = elements("c", t + 1), elements("b", t + 1), elements("earlier", t + 1)
        r = Signal(field.m, reset_less=True)
        scalar = Signal(field.m, reset_less=True)
        length = Signal.like(self.length, name="length_so_far", reset_less=True)
        k = Signal(range(2 * t + 1), reset_less=True)
        phase = Signal(_CLOCKS_PER_STEP, reset_less=True)
        may_grow = Signal(reset_less=True)

        remark(m, "The multipliers. `phase` has a bit for each clock of a step.")
        products = []
        for j in range(t + 1):
            left = named(m, Mux(phase[2], b[j], c[j]), f"left_{j}")
            right = named(m, Mux(phase[0], ring[j], scalar), f"right_{j}")
            products.append(field_product(m, left, right, field, f"product_{j}"))
            m.d.sync += earlier[j].eq(products[j])
        remark(m, "`scalar` is r in a step's second clock, and the discrepancy in its third.")
        m.d.sync += scalar.eq(Mux(phase[0], r, xor_all(earlier)))
        m.d.sync += may_grow.eq(Cat(Const(0, 1), length) < k)
        grows = named(m, may_grow & scalar.any(), "grows")

        remark(m, "A step ends by setting C to r * C + discrepancy * B, and by shifting B.")
        with m.If(self.start):
            m.d.sync += [phase.eq(1), k.eq(1), length.eq(0), r.eq(1)]
            m.d.sync += [c[j].eq(int(j == 0)) for j in range(t + 1)]
            m.d.sync += [b[j].eq(int(j == 1)) for j in range(t + 1)]
            m.d.sync += [
                register.eq(self.syndromes[-j % len(ring)]) for j, register in enumerate(ring)
            ]
        with m.Else():
            m.d.sync += phase.eq(phase.rotate_left(1))
            with m.If(phase[2]):
                m.d.sync += k.eq(k + stride)
                m.d.sync += [register.eq(ring[j - stride]) for j, register in enumerate(ring)]
                for j in range(t + 1):
                    m.d.sync += c[j].eq(earlier[j] ^ products[j])
                    m.d.sync += b[j].eq(
                        Mux(grows, c[j - stride], b[j - stride]) if j >= stride else 0
                    )
                with m.If(grows):
                    m.d.sync += [length.eq(k - length), r.eq(scalar)]
        remark(m, "The locator goes out.")
        m.d.comb += [self.coefficients[j].eq(c[j]) for j in range(t + 1)]
        m.d.comb += self.length.eq(length)
        return m
