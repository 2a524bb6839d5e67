"""The Chien search of a cyclic code's core: several places a clock, or all at once."""

from collections.abc import Collection

from amaranth import Cat, Module, Mux, Signal, Value
from amaranth.lib import data, wiring
from amaranth.lib.wiring import In, Out

from ...golden import CyclicCode
from ..common.linear import weight, xor_all
from ..common.streams import Stream, delay_line, delayed, named, remark, staged
from .multiplier import times_beta


class RootSearch(wiring.Component):
    """Bit l of ``errors`` is set if beta^-l is a root of the locator, and ``count`` counts those.

    The places that shortening has removed are not searched, so a root there is missed in the count.
    """

    start: Signal
    coefficients: Stream
    errors: Signal
    count: Signal

    def __init__(self, code: CyclicCode, *, rounds: int, registers: Collection[str]) -> None:
        """With one round, ``registers`` names the steps that end in one: values, roots, count."""
        self._code = code
        self._length = code.cyclic_length - code.shorten
        self._places = -(-self._length // rounds)
        self._rounds = -(-self._length // self._places)
        self._registers = {"values", "roots", "count"}
        if self._rounds == 1:
            self._registers &= set(registers)
        self.latency = len(self._registers) + (self._rounds + 1 if self._rounds > 1 else 0)
        super().__init__(
            {
                "start": In(1),
                "coefficients": In(data.ArrayLayout(code.field.m, code.t + 1)),
                "errors": Out(self._length),
                "count": Out(range(code.t + 1)),
            }
        )

    def _advanced(self, term: Value, j: int, places: int) -> Value:
        # Dividing all terms by one power of β keeps the roots, and makes the shifts half as long.
        shift = (self._code.t // 2 - j) * places
        return times_beta(term, shift, self._code.field, self._code.cyclic_length)

    def _staged(self, m: Module, value: Value, step: str, name: str) -> Signal:
        return staged(m, value, name, registered=step in self._registers)

    def _zeros(self, m: Module, terms: list[Signal]) -> Value:
        remark(m, "The locator's value at a place is the sum of its terms. A root gives zero.")
        zeros = []
        for place in range(self._places):
            value = xor_all([self._advanced(term, j, place) for j, term in enumerate(terms)])
            zeros.append(~self._staged(m, value, "values", f"value_{place}").any())
        return Cat(zeros)

    def elaborate(self, platform: object) -> Module:
        m = Module()
        if self._rounds == 1:
            self._search_at_once(m)
        else:
            self._search_in_rounds(m)
        return m

    def _search_at_once(self, m: Module) -> None:
        remark(m, "The terms of the locator.")
        terms = [named(m, value, f"term_{j}") for j, value in enumerate(self.coefficients)]
        is_root = self._staged(m, self._zeros(m, terms), "roots", "is_root")
        remark(m, "The roots are counted. There are no more of them than the locator's degree.")
        if self._code.t <= 2:
            is_odd = named(m, is_root.xor(), "is_odd")
            count = Cat(is_odd, is_root.any() & ~is_odd)
        else:
            count = weight(is_root)
        m.d.comb += self.count.eq(self._staged(m, count[: len(self.count)], "count", "roots"))
        m.d.comb += self.errors.eq(self._staged(m, is_root, "count", "found"))

    def _search_in_rounds(self, m: Module) -> None:
        places, rounds = self._places, self._rounds
        remark(m, f"The terms of the locator step on by {places} places every clock.")
        started = delay_line(m, self.start, max(rounds + 1, 4), "started")
        terms = []
        for j, value in enumerate(self.coefficients):
            terms.append(Signal(len(value), name=f"term_{j}", reset_less=True))
            m.d.sync += terms[j].eq(Mux(self.start, value, self._advanced(terms[j], j, places)))
        zeros = self._zeros(m, terms)
        if spare := places * rounds - self._length:
            # The last round runs past the word's end.
            zeros = Cat(zeros[:-spare], Mux(started[rounds + 1], 0, zeros[-spare:])[:spare])
        is_root = self._staged(m, zeros, "roots", "is_root")

        remark(m, "The roots are collected and counted.")
        in_round = self._staged(m, weight(is_root)[: len(self.count)], "count", "in_round")
        total = Signal.like(self.count, name="total", reset_less=True)
        found = Signal(places * rounds, name="found", reset_less=True)
        m.d.sync += total.eq(Mux(started[4], 0, total) + in_round)
        m.d.sync += found.eq(Cat(found[places:], delayed(m, is_root, 1, "is_root")))
        m.d.comb += [self.count.eq(total), self.errors.eq(found)]
