# amaranth: UnusedElaboratable=no
"""The Chien search. Since β is the element x, multiplying by β^j is little more than a shift."""

from collections.abc import Collection

from amaranth import Cat, EnableInserter, Module, Mux, Signal, Value
from amaranth.lib import data, stream, wiring
from amaranth.lib.wiring import In, Out

from ...golden import CyclicCode, QRCode
from ..common.linear import weight, xor_all
from ..common.streams import delayed, named, remark, staged
from . import payloads
from .multiplier import times_beta
from .sizing import positions_per_clock


class RootSearch(wiring.Component):
    """Sets bit l of ``errors`` if beta^-l is a root of the locator, and counts those in ``count``.

    It searches the first ``length`` positions, in ``rounds`` clocks. The result is valid for one
    clock, ``latency`` clocks after ``start``. The owner counts the clocks anyway, so it drives
    ``first_round``, which clears the count, and ``last_round``, which may run past the end. They
    are due ``first_round_clock`` and ``last_round_clock`` clocks after ``start``.
    """

    start: Signal
    first_round: Signal
    last_round: Signal
    coefficients: data.View
    errors: Signal
    count: Signal

    def __init__(
        self, code: CyclicCode, *, length: int, rounds: int, registers: Collection[str]
    ) -> None:
        """``registers`` may name values, roots and count. Several rounds imply the first two."""
        self._code = code
        self._length = length
        self._positions = -(-length // rounds)
        self.rounds = -(-length // self._positions)
        self._registers = {"values", "roots", "count"} & set(registers)
        if self.rounds > 1:
            self._registers |= {"values", "roots"}
        self.latency = len(self._registers) + (self.rounds + 1 if self.rounds > 1 else 0)
        self.first_round_clock = len(self._registers) + 1
        self.last_round_clock = self.rounds + 1
        super().__init__(
            {
                "start": In(1),
                "first_round": In(1),
                "last_round": In(1),
                "coefficients": In(data.ArrayLayout(code.field.m, code.t + 1)),
                "errors": Out(length),
                "count": Out(range(code.t + 1)),
            }
        )

    def _advanced(self, term: Value, j: int, positions: int) -> Value:
        # Dividing all terms by one power of β keeps the roots, and makes the shifts half as long.
        shift = (self._code.t // 2 - j) * positions
        return times_beta(term, shift, self._code.field, self._code.cyclic_length)

    def _staged(self, m: Module, value: Value, step: str, name: str) -> Signal:
        return staged(m, value, name, registered=step in self._registers)

    def _zeros(self, m: Module, terms: list[Signal]) -> Value:
        remark(m, "The locator's value at a position is the sum of its terms. A root gives zero.")
        zeros = []
        for position in range(self._positions):
            value = xor_all([self._advanced(term, j, position) for j, term in enumerate(terms)])
            zeros.append(~self._staged(m, value, "values", f"value_{position}").any())
        return Cat(zeros)

    def _counted(self, m: Module, is_root: Value, name: str) -> Signal:
        if self._code.t <= 2 < len(is_root):
            is_odd = named(m, is_root.xor(), "is_odd")
            count = Cat(is_odd, is_root.any() & ~is_odd)
        else:
            count = weight(is_root)
        return self._staged(m, count[: len(self.count)], "count", name)

    def elaborate(self, platform: object) -> Module:
        m = Module()
        if self.rounds == 1:
            self._search_at_once(m)
        else:
            self._search_in_rounds(m)
        return m

    def _search_at_once(self, m: Module) -> None:
        remark(m, "The terms of the locator.")
        terms = [named(m, value, f"term_{j}") for j, value in enumerate(self.coefficients)]
        is_root = self._staged(m, self._zeros(m, terms), "roots", "is_root")
        remark(m, "The roots are counted. There are no more of them than the locator's degree.")
        m.d.comb += self.count.eq(self._counted(m, is_root, "roots"))
        m.d.comb += self.errors.eq(self._staged(m, is_root, "count", "found"))

    def _search_in_rounds(self, m: Module) -> None:
        positions, wait = self._positions, int("count" in self._registers)
        remark(
            m,
            f"Each clock moves the terms of the locator on by {positions} position(s).",
        )
        terms = []
        for j, value in enumerate(self.coefficients):
            terms.append(Signal(len(value), name=f"term_{j}", reset_less=True))
            m.d.sync += terms[j].eq(Mux(self.start, value, self._advanced(terms[j], j, positions)))
        zeros = self._zeros(m, terms)
        if spare := positions * self.rounds - self._length:
            zeros = Cat(zeros[:-spare], Mux(self.last_round, 0, zeros[-spare:])[:spare])
        is_root = self._staged(m, zeros, "roots", "is_root")

        remark(m, "The roots are collected and counted.")
        in_round = self._counted(m, is_root, "in_round")
        total = Signal.like(self.count, name="total", reset_less=True)
        found = Signal(positions * self.rounds, name="found", reset_less=True)
        m.d.sync += total.eq(Mux(self.first_round, 0, total) + in_round)
        m.d.sync += found.eq(Cat(found[positions:], delayed(m, is_root, wait, "is_root")))
        m.d.comb += [self.count.eq(total), self.errors.eq(found)]


def search_clocks(code: QRCode) -> int:
    return ChienSearch(code).latency


class ChienSearch(wiring.Component):
    """Tries one position or a few each clock: bit l of ``errors`` is set if beta^-l is a root.

    A locator of weight 0 passes straight through.
    """

    i: stream.Interface
    o: stream.Interface

    def __init__(self, code: QRCode) -> None:
        n = code.cyclic_length
        rounds = -(-n // positions_per_clock(code))
        self._search = RootSearch(code, length=n, rounds=rounds, registers=())
        self.latency = self._search.latency
        super().__init__(
            {
                "i": In(stream.Signature(payloads.locator(code))),
                "o": Out(stream.Signature(payloads.roots(code))),
            }
        )

    def elaborate(self, platform: object) -> Module:
        m = Module()
        locator = self.i.payload
        out = self.o.payload
        search = self._search
        remark(m, "The search starts over while it is idle, and stands still once it has ended.")
        idle = Signal(init=1)
        done = Signal()
        length_fits = Signal()
        clock = Signal(range(self.latency), reset_less=True)
        m.submodules.search = EnableInserter(named(m, ~done, "running"))(search)
        m.d.comb += [
            self.i.ready.eq(idle),
            self.o.valid.eq(done),
            search.start.eq(idle),
            search.first_round.eq(clock == search.first_round_clock - 1),
            search.last_round.eq(clock == search.last_round_clock - 1),
            search.coefficients.eq(locator.coefficients),
            out.errors.eq(search.errors),
            out.consistent.eq(length_fits & (search.count == out.weight)),
        ]
        with m.If(idle):
            m.d.sync += [clock.eq(0), out.weight.eq(locator.weight)]
            m.d.sync += length_fits.eq(locator.length == locator.weight)
            with m.If(self.i.valid):
                m.d.sync += [idle.eq(0), done.eq(locator.weight == 0)]
        with m.Elif(done):
            with m.If(self.o.ready):
                m.d.sync += [idle.eq(1), done.eq(0)]
        with m.Else():
            m.d.sync += [clock.eq(clock + 1), done.eq(clock == self.latency - 2)]
        return m
