"""The syndromes of a word that arrives beat by beat, and the locators of its erasures."""

import numpy as np
from amaranth import Cat, Module, Mux, Signal, Value
from amaranth.lib import data, wiring
from amaranth.lib.wiring import In, Out

from ...golden import ReedSolomonCode
from ...golden.fields.primitive import logarithms
from ..common.linear import linear_map
from ..common.streams import named, remark
from .beats import Beats


def times_power(value: Value, beats: Beats, exponent: int) -> Value:
    m = beats.code.field.m
    return linear_map(
        value, logarithms(beats.code.field).power(exponent + np.arange(m)).tolist(), m
    )


class Syndromes(wiring.Component):
    """Horner's rule, with one step for each beat. The result stays until that of the next word.

    The padding of the last beat counts as zeros, so every position is higher by that much.
    """

    valid: Signal
    is_final: Signal
    beat: Signal
    erased: Signal
    syndromes: data.View
    parity: Signal
    erasures: data.View
    erasure_count: Signal

    def __init__(self, beats: Beats, *, erasures: bool) -> None:
        self._beats, self._has_erasures = beats, erasures
        code = beats.code
        elements = data.ArrayLayout(code.field.m, code.root_count)
        ports = {"valid": In(1), "is_final": In(1), "beat": In(beats.bits)}
        ports |= {"syndromes": Out(elements), "parity": Out(1)}
        if erasures:
            ports |= {"erased": In(1), "erasures": Out(elements)}
            ports["erasure_count"] = Out(range(code.root_count + 2))
        super().__init__(ports)

    def _summed(self, m: Module, total: Signal, following: Value, name: str) -> Signal:
        following = named(m, following[: len(total)], f"{name}_next")
        kept = Signal(len(total), name=f"{name}_kept", reset_less=True)
        with m.If(self.valid):
            m.d.sync += total.eq(Mux(self.is_final, total.init, following))
        with m.If(self.valid & self.is_final):
            m.d.sync += kept.eq(following)
        return kept

    def elaborate(self, platform: object) -> Module:
        m, beats = Module(), self._beats
        code, field, size = beats.code, logarithms(beats.code.field), beats.code.field.m
        is_binary = code.symbol_bits == 1
        beat: Value = self.beat
        mask = code.inversion
        if isinstance(code, ReedSolomonCode) and code.dual_basis:
            remark(m, "The symbol comes in the dual basis.")
            beat = named(
                m, linear_map(beat, code.from_sent[1 << np.arange(size)].tolist(), size), "symbol"
            )
            mask = code.from_sent[mask]
        if code.extended:
            remark(
                m, "The overall parity covers all bits, and its own is no part of the polynomial."
            )
            parity = Signal(name="parity", init=int(mask.sum() % 2))
            m.d.comb += self.parity.eq(self._summed(m, parity, parity ^ beat.xor(), "parity"))
            beat = named(
                m,
                Mux(self.is_final, beat & (1 << beats.bits) - (1 << beats.padding), beat),
                "terms",
            )
        remark(m, "Each syndrome begins at the value that cancels the inversion, if there is one.")
        places = np.flatnonzero(mask[: code.n - code.extended])
        kept = {}
        for j, exponent in list(enumerate(code.root_exponents))[:: 2 if is_binary else 1]:
            first = np.bitwise_xor.reduce(
                field.product(mask[places], field.power(-exponent * (places + 1 + beats.centre)))
            )
            total = Signal(size, name=f"s_{j + 1}", init=int(first))
            images = field.power(exponent * (np.arange(beats.bits) - beats.centre)).tolist()
            term = linear_map(beat, images, size) if is_binary else beat
            following = times_power(total, beats, exponent * beats.symbols) ^ term
            kept[j] = self._summed(m, total, following, f"s_{j + 1}")
        remark(m, "The syndromes go out." + " S_2i is the square of S_i." * is_binary)
        for j in range(code.root_count):
            squarings = (j + 1 & -(j + 1)) if is_binary else 1
            odd = kept[(j + 1) // squarings - 1]
            images = field.power(squarings * np.arange(size)).tolist()
            m.d.comb += self.syndromes[j].eq(
                linear_map(odd, images, size) if squarings > 1 else odd
            )
        if self._has_erasures:
            self._list_erasures(m)
        return m

    def _list_erasures(self, m: Module) -> None:
        code = self._beats.code
        remark(
            m, "The locator of each erased symbol joins a list. The count stops at one too many."
        )
        first = int(logarithms(code.field).power(code.root_step * (code.n - 1)))
        locator = Signal(code.field.m, name="locator", init=first)
        with m.If(self.valid):
            m.d.sync += locator.eq(
                Mux(self.is_final, first, times_power(locator, self._beats, -code.root_step))
            )
        listed = Signal(len(self.erasures.as_value()), name="listed")
        count = Signal(len(self.erasure_count), name="count")
        following = Mux(self.erased, Cat(locator, listed), listed)
        m.d.comb += self.erasures.eq(self._summed(m, listed, following, "listed"))
        following = count + (self.erased & (count <= code.root_count))
        m.d.comb += self.erasure_count.eq(self._summed(m, count, following, "count"))
