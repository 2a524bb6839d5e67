"""The known syndromes."""

from amaranth import Module, Signal
from amaranth.lib import data, wiring
from amaranth.lib.wiring import In, Out

from ...golden import QRCode
from ...golden.algebraic.plan import primary_known
from ..common.linear import linear_map
from ..common.streams import Stream, remark


def known_layout(code: QRCode) -> data.ArrayLayout:
    return data.ArrayLayout(code.field.m, len(primary_known(code.cyclic_length)))


class SyndromeUnit(wiring.Component):
    """The primary known syndromes of a word of the cyclic code, one clock later.

    Bit j of ``word`` belongs to x^j. The syndromes are all zero exactly for a codeword.
    """

    word: Signal
    syndromes: Stream
    latency = 1

    def __init__(self, code: QRCode) -> None:
        self._code = code
        super().__init__({"word": In(code.cyclic_length), "syndromes": Out(known_layout(code))})

    def elaborate(self, platform: object) -> Module:
        m = Module()
        n = self._code.cyclic_length
        field = self._code.field
        remark(m, "S_i is the sum of beta^(i * j) over the set bits j of the word.")
        for number, index in enumerate(primary_known(n)):
            locators = [field.beta(index * j % n) for j in range(n)]
            m.d.sync += self.syndromes[number].eq(linear_map(self.word, locators, field.m))
        return m
