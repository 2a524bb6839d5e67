"""Computes the syndromes that a word gives directly: its values at roots of the generator."""

from collections.abc import Sequence

from amaranth import Cat, Const, Module, Signal, Value
from amaranth.lib import data, wiring
from amaranth.lib.wiring import In, Out

from ...golden import CyclicCode, QRCode
from ...golden.algebraic.plan import primary_known
from ...golden.fields.gf2 import coset, coset_leaders
from ..common.linear import linear_map
from ..common.streams import named, remark, staged
from .multiplier import squared, times_beta


def known_layout(code: QRCode) -> data.ArrayLayout:
    return data.ArrayLayout(code.field.m, len(primary_known(code.cyclic_length)))


class SyndromeUnit(wiring.Component):
    """Computes the values of a word of the cyclic code at powers of beta.

    Bit j of ``word`` belongs to x^j.

    By default they are the primary known syndromes of a quadratic-residue code, one clock later,
    and are all zero exactly for a codeword. Otherwise they are S_i for each i of ``exponents``.
    One syndrome of each set of conjugates is summed, and the others follow by squaring.

    With several ``rounds``, the word is read at ``start``, and a part of it is summed in each
    clock. ``length`` is the number of its bits, if shortening has removed some.
    """

    start: Signal
    word: Signal
    syndromes: data.View
    latency = 1

    def __init__(
        self,
        code: CyclicCode,
        *,
        exponents: Sequence[int] | None = None,
        length: int | None = None,
        rounds: int = 1,
        registered: bool = True,
    ) -> None:
        self._code = code
        self._registered = registered
        self._exponents = exponents or primary_known(code.cyclic_length)
        length = length or code.cyclic_length
        self._bits_per_clock = -(-length // rounds)
        self.rounds = -(-length // self._bits_per_clock)
        self.latency = int(registered) if self.rounds == 1 else self.rounds + 1
        syndromes = data.ArrayLayout(code.field.m, len(self._exponents))
        ports = {"word": In(length), "syndromes": Out(syndromes)}
        super().__init__(ports if self.rounds == 1 else {"start": In(1), **ports})

    def elaborate(self, platform: object) -> Module:
        m = Module()
        n = self._code.cyclic_length
        leaders = coset_leaders(self._exponents, n)
        sums = self._at_once(m, leaders) if self.rounds == 1 else self._by_horner(m, leaders)
        remark(m, "S_2i is the square of S_i.")
        for number, index in enumerate(self._exponents):
            leader = min(coset(index, n))
            squarings = coset(leader, n).index(index)
            m.d.comb += self.syndromes[number].eq(
                squared(sums[leader], self._code.field, squarings)
            )
        return m

    def _value_at(self, index: int, bits: Value) -> Value:
        field, n = self._code.field, self._code.cyclic_length
        return linear_map(bits, [field.beta(index * j % n) for j in range(len(bits))], field.m)

    def _at_once(self, m: Module, leaders: list[int]) -> dict[int, Signal]:
        remark(m, "S_i is the sum of beta^(i * j) over the set bits j of the word.")
        return {
            i: staged(m, self._value_at(i, self.word), f"s_{i}", registered=self._registered)
            for i in leaders
        }

    def _by_horner(self, m: Module, leaders: list[int]) -> dict[int, Signal]:
        field = self._code.field
        n = self._code.cyclic_length
        bits = self._bits_per_clock
        remark(m, f"Horner's rule, on {bits} bits of the word per clock, from the top.")
        rest = Signal(bits * self.rounds, name="rest", reset_less=True)
        top = named(m, rest[-bits:], "top")
        sums = {i: Signal(field.m, name=f"s_{i}", reset_less=True) for i in leaders}
        with m.If(self.start):
            m.d.sync += [rest.eq(self.word), *(total.eq(0) for total in sums.values())]
        with m.Else():
            m.d.sync += rest.eq(Cat(Const(0, bits), rest[:-bits]))
            for i, total in sums.items():
                m.d.sync += total.eq(times_beta(total, i * bits, field, n) ^ self._value_at(i, top))
        return sums
