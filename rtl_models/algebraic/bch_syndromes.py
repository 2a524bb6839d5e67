"""The syndromes of a cyclic code's run of roots."""

from amaranth import Cat, Const, Module, Signal, Value
from amaranth.lib import data, wiring
from amaranth.lib.wiring import In, Out

from ...golden import CyclicCode
from ...golden.codes.gf2 import coset, coset_leaders
from ..common.linear import linear_map
from ..common.streams import Stream, named, remark, staged
from .multiplier import squared, times_beta


class RunSyndromes(wiring.Component):
    """The word's values at the 2t consecutive roots. Bit j of ``word`` belongs to x^j.

    One syndrome of each set of conjugates is summed, and the others follow by squaring.
    """

    start: Signal
    word: Signal
    syndromes: Stream

    def __init__(self, code: CyclicCode, *, rounds: int, registered: bool = True) -> None:
        """The word is read at ``start``, and is summed in ``rounds`` parts, a clock each."""
        self._code, self._registered = code, registered
        self._length = code.cyclic_length - code.shorten
        self._places = -(-self._length // rounds)
        self._rounds = -(-self._length // self._places)
        self.latency = int(registered) if self._rounds == 1 else self._rounds + 1
        syndromes = data.ArrayLayout(code.field.m, 2 * code.t)
        super().__init__({"start": In(1), "word": In(self._length), "syndromes": Out(syndromes)})

    def elaborate(self, platform: object) -> Module:
        m = Module()
        n = self._code.cyclic_length
        run = self._code.roots.run
        leaders = coset_leaders(run, n)
        sums = self._at_once(m, leaders) if self._rounds == 1 else self._by_horner(m, leaders)
        remark(m, "S_2i is the square of S_i.")
        for number, index in enumerate(run):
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
        field, n, places = self._code.field, self._code.cyclic_length, self._places
        remark(m, f"Horner's rule, on {places} bits of the word a clock, from the top.")
        rest = Signal(places * self._rounds, name="rest", reset_less=True)
        top = named(m, rest[-places:], "top")
        sums = {i: Signal(field.m, name=f"s_{i}", reset_less=True) for i in leaders}
        with m.If(self.start):
            m.d.sync += [rest.eq(self.word), *(total.eq(0) for total in sums.values())]
        with m.Else():
            m.d.sync += rest.eq(Cat(Const(0, places), rest[:-places]))
            for i, total in sums.items():
                m.d.sync += total.eq(
                    times_beta(total, i * places, field, n) ^ self._value_at(i, top)
                )
        return sums
