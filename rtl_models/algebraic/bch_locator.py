"""The error locator of up to three errors, in closed form."""

from collections.abc import Collection

from amaranth import Cat, Const, Module, Mux, Signal, Value
from amaranth.lib import data, wiring
from amaranth.lib.wiring import In, Out

from ...golden import CyclicCode
from ..common.streams import named, remark, staged
from .multiplier import field_product, squared


def has_closed_form(code: CyclicCode) -> bool:
    return code.t <= (3 if code.roots.narrow_sense else 2)


def has_products(code: CyclicCode) -> bool:
    return code.t == 3 or (code.t == 2 and not code.roots.narrow_sense)


class PetersonLocator(wiring.Component):
    """Peterson's closed forms, multiplied out so that nothing is divided."""

    syndromes: data.View
    coefficients: data.View
    length: Signal
    """The locator is right only if it has this many roots."""

    def __init__(self, code: CyclicCode, registers: Collection[str]) -> None:
        self._field, self._t, self._narrow_sense = code.field, code.t, code.roots.narrow_sense
        self._after_products = has_products(code) and "products" in registers
        self._after_locator = "locator" in registers
        self.latency = self._after_products + self._after_locator
        super().__init__(
            {
                "syndromes": In(data.ArrayLayout(code.field.m, 2 * code.t)),
                "coefficients": Out(data.ArrayLayout(code.field.m, code.t + 1)),
                "length": Out(range(2 * code.t + 1)),
            }
        )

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
