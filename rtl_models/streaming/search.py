"""The Chien search and Forney's formula, from the last beat of a word back to its first.

That direction starts at x^0, so a shortened code needs no jump to its first position.
"""

from collections import defaultdict

import numpy as np
from amaranth import Cat, Module, Signal, Value
from amaranth.lib import data, wiring
from amaranth.lib.memory import Memory
from amaranth.lib.wiring import In, Out

from ...golden import ReedSolomonCode
from ...golden.fields.primitive import logarithms
from ..algebraic.multiplier import field_product
from ..common.linear import linear_map, xor_all
from ..common.streams import delayed, named, remark
from ..common.trees import masked
from .beats import Beats
from .syndromes import times_power

_MAX_TABLED_BITS = 11  # The inverses in a field of up to so many bits fit one or two block RAMs.


class Search(wiring.Component):
    """After ``start``, gives the roots and the errors of one beat in each clock that ``moves``."""

    start: Signal
    moves: Signal
    coefficients: data.View
    evaluator: data.View
    roots: Signal
    errors: Signal
    """Both are of the beat that the terms stood at ``latency`` clocks ago."""

    def __init__(self, beats: Beats, degree: int) -> None:
        self._beats, size = beats, beats.code.field.m
        inversion = 2 if size <= _MAX_TABLED_BITS else 2 * len(_chain(size))
        self.latency = 3 if beats.code.symbol_bits == 1 else 3 + inversion
        super().__init__(
            {
                "start": In(1),
                "moves": In(1),
                "coefficients": In(data.ArrayLayout(size, degree + 1)),
                "evaluator": In(data.ArrayLayout(size, degree)),
                "roots": Out(beats.symbols),
                "errors": Out(beats.bits),
            }
        )

    def _terms(self, m: Module, coefficients: data.View, lowest: int, name: str) -> list[Signal]:
        beats, terms = self._beats, []
        for j, coefficient in enumerate(coefficients):
            terms.append(term := Signal(len(coefficient), name=f"{name}_{j}", reset_less=True))
            exponent = -(j + lowest) * beats.code.root_step * beats.symbols
            with m.If(self.start):
                m.d.sync += term.eq(coefficient)
            with m.Elif(self.moves):
                m.d.sync += term.eq(times_power(term, beats, exponent))
        return terms

    def elaborate(self, platform: object) -> Module:
        m, beats = Module(), self._beats
        remark(m, "The terms of the locator, at one position of the beat.")
        terms = self._terms(m, self.coefficients, 0, "term")
        if isinstance(beats.code, ReedSolomonCode):
            self._forney(m, beats.code, terms)
            return m
        remark(m, "At each position, the bits of each power of alpha are summed, and then reduced.")
        offsets = range(-beats.centre, beats.symbols - beats.centre)
        values = [self._value(m, terms, offset, f"at_{i}") for i, offset in enumerate(offsets)]
        roots = delayed(m, Cat(~value.any() for value in values), 1, "roots")
        m.d.comb += [self.roots.eq(roots), self.errors.eq(roots)]
        return m

    def _value(self, m: Module, terms: list[Signal], offset: int, name: str) -> Value:
        """Return a multiple of the locator's value, so many positions from that of the terms."""
        field, by_power = self._beats.code.field, defaultdict(list)
        # Only the zeros matter, so the powers are centred on those that need no reduction.
        middle = offset * (len(terms) - 1) // 2
        for j, term in enumerate(terms):
            for power, bit in enumerate(term):
                by_power[power - j * offset + middle].append(bit)
        sums = delayed(m, Cat(Cat(bits).xor() for bits in by_power.values()), 1, f"{name}_sums")
        images = logarithms(field).power(list(by_power)).tolist()
        return delayed(m, linear_map(sums, images, field.m), 1, name)

    def _forney(self, m: Module, code: ReedSolomonCode, terms: list[Signal]) -> None:
        remark(m, "The terms of the evaluator, with the power of z that Forney's formula needs.")
        tops = self._terms(m, self.evaluator, code.first_root + code.root_count, "top")
        remark(m, "At a root the even and the odd terms are equal. The odd ones are z * C'(z).")
        even, odd, top = (
            delayed(m, xor_all(parts), 1, name)
            for name, parts in (("even", terms[::2]), ("odd", terms[1::2]), ("top", tops))
        )
        is_root = delayed(m, even == odd, self.latency - 2, "is_root")
        remark(m, "The error is the evaluator over the odd terms.")
        inverse, top = self._inverse(m, odd), delayed(m, top, self.latency - 3, "numerator")
        value = delayed(m, field_product(m, top, inverse, code.field, "quotient"), 1, "quotient")
        images = code.to_sent[1 << np.arange(code.symbol_bits)].tolist()
        m.d.comb += self.errors.eq(
            masked(m, is_root, linear_map(value, images, len(value)), "error")
        )
        m.d.comb += self.roots.eq(delayed(m, is_root, 1, "was_root"))

    def _inverse(self, m: Module, value: Value) -> Value:
        field, tables = self._beats.code.field, logarithms(self._beats.code.field)
        if field.m <= _MAX_TABLED_BITS:
            inverses = [0, *tables.power(-tables.log[1:].astype(np.int64)).tolist()]
            attributes = {"remark": "The inverse of each element.", "rom_style": "block"}
            m.submodules.inverses = rom = Memory(
                shape=field.m, depth=len(inverses), init=inverses, attrs=attributes
            )
            port = rom.read_port()
            m.d.comb += port.addr.eq(value)
            return delayed(m, port.data, 1, "inverse")
        # The inverse is the square of a^(2^(m-1) - 1), which Itoh and Tsujii's chain gives.
        power = value
        for number, (squarings, by_itself) in enumerate(_chain(field.m)):
            squares = linear_map(
                power, tables.power(np.arange(field.m) << squarings).tolist(), field.m
            )
            left = delayed(m, squares, 1, f"squares_{number}")
            right = delayed(m, power if by_itself else value, 1, f"factor_{number}")
            power = delayed(
                m, field_product(m, left, right, field, f"power_{number}"), 1, f"power_{number}"
            )
            value = delayed(m, value, 2, f"base_{number}")
        return named(
            m, linear_map(power, tables.power(2 * np.arange(field.m)).tolist(), field.m), "inverse"
        )


def _chain(m: int) -> list[tuple[int, bool]]:
    """Each step squares the power so many times, and multiplies it by itself or by the base."""
    steps, ones = [], 1
    for bit in f"{m - 1:b}"[1:]:
        steps += [(ones, True)] + [(1, False)] * int(bit)
        ones = 2 * ones + int(bit)
    return steps
