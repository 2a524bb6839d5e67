# amaranth: UnusedElaboratable=no
"""The stage before the search: it gathers a word's check bits while the last word is searched."""

from amaranth import Cat, Const, Module, Mux, Signal, Value
from amaranth.lib import data, wiring
from amaranth.lib.wiring import In, Out

from ...golden import SoftCoreDecoder
from ...golden.soft.erasure_rule import GAP_RATIO
from ..common.linear import at_most
from ..common.streams import named, remark
from ..common.trees import one_hot
from . import payloads


class Collector(wiring.Component):
    """Sums the syndrome, and keeps the check bits' magnitudes and the hard decision.

    The bits come from the least to the most reliable. `word` is complete after the final one, and
    stays until the next word begins. `rank` is that of the next basis bit.
    """

    i: wiring.PureInterface
    word: data.View
    rank: Signal

    def __init__(self, model: SoftCoreDecoder) -> None:
        self._model = model
        taken = wiring.Signature({"valid": Out(1), "payload": Out(payloads.reduced_bit(model))})
        rank = payloads.flips(model).elem_shape["rank"].width
        super().__init__({"i": In(taken), "word": Out(payloads.word(model)), "rank": Out(rank)})

    def elaborate(self, platform: object) -> Module:
        m = Module()
        bit = self.i.payload
        code = self._model.code
        word = Signal(payloads.word(self._model), name="next", reset_less=True)
        remark(
            m, "The syndrome, the check bits' magnitudes and their sum, and the basis bits' count."
        )
        m.d.comb += self.word.eq(word)
        first = Signal(init=1)
        slots = range(code.n - code.k)
        in_slot = named(m, Cat(bit.is_check & (bit.slot == slot) for slot in slots), "in_slot")
        with m.If(self.i.valid):
            column = Mux(bit.bit, Mux(bit.is_check, in_slot, bit.column), 0)
            magnitude = Mux(bit.is_check, bit.magnitude, 0)
            m.d.sync += [
                word.syndrome.eq(Mux(first, 0, word.syndrome) ^ column),
                word.check_total.eq(Mux(first, 0, word.check_total) + magnitude),
                self.rank.eq(Mux(bit.final, 0, self.rank + ~bit.is_check)),
                first.eq(bit.final),
            ]
            for slot in slots:
                with m.If(in_slot[slot]):
                    m.d.sync += word.magnitude[slot].eq(bit.magnitude)

        remark(m, "The last check bits to come are the most reliable, and are the key.")
        key = Value.cast(word.key)
        with m.If(self.i.valid & bit.is_check):
            m.d.sync += key.eq(Cat(key, bit.slot, bit.magnitude)[-len(key) :])

        remark(m, "For the hard core: the least magnitude, the sum of all, and the hard decision.")
        with m.If(self.i.valid & first):
            m.d.sync += word.min_magnitude.eq(bit.magnitude)
        with m.If(self.i.valid):
            m.d.sync += word.total.eq(Mux(first, 0, word.total) + bit.magnitude)
        for index, is_here in enumerate(one_hot(m, self.i.valid, bit.index, code.n, "index")):
            with m.If(is_here):
                m.d.sync += word.decision[index].eq(bit.bit)
                if self._model.hard:
                    m.d.sync += word.weak[index].eq(bit.is_weak)
        if self._model.hard:
            self._judge_erasures(m, word, first)
        return m

    def _judge_erasures(self, m: Module, word: data.View, first: Value) -> None:
        remark(m, "The weak bits are erasures if the next is over a quarter of the strongest.")
        bit, distance = self.i.payload, self._model.erasure_distance
        follows_weak = Signal(reset_less=True)
        after_weak = Signal(len(bit.magnitude), reset_less=True)
        # A one shifts along, and is at the top while the d-th bit is awaited.
        awaited = Signal(distance - 1, reset_less=True)
        shift = GAP_RATIO.bit_length() - 1
        quarter = Cat(bit.magnitude[shift:], Const(0, shift))
        with m.If(self.i.valid):
            m.d.sync += [follows_weak.eq(bit.is_weak), awaited.eq(Cat(0, awaited[:-1]))]
            with m.If(first):
                m.d.sync += [after_weak.eq(0), awaited.eq(1)]
            with m.Elif(follows_weak):
                m.d.sync += after_weak.eq(bit.magnitude)
            # Only in a repetition code can the bit after the weak ones be the last.
            latest = after_weak
            if distance == self._model.code.n:
                latest = Mux(follows_weak, bit.magnitude, after_weak)
            m.d.sync += word.has_erasures.eq(~at_most(latest, quarter))
            with m.If(awaited[-1]):
                m.d.sync += word.rival_cost.eq(word.total + bit.magnitude)
