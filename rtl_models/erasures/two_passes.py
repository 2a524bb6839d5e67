"""Sends a word through a hard core twice. `golden/hard/two_passes.py` says why."""

import numpy as np
from amaranth import Module, Mux, Signal
from amaranth.lib import data, stream, wiring
from amaranth.lib.wiring import In, Out

from ...golden.support.arguments import Bits, Integers
from ..common.streams import named, remark
from ..common.word_core import DecoderCore


class TwoPasses(wiring.Component):
    """Decodes a word as it is and, if ``twice`` is set, again with its erased bits complemented.

    The result is that of the pass with the fewer corrections, and of equals the first. The word
    must stay on ``i`` until it is taken, which is with its last pass.
    """

    i: stream.Interface
    o: stream.Interface

    def __init__(self, core: DecoderCore) -> None:
        self.core = core
        n = core.code.n
        self.max_latency = core.timing.max_latency + core.timing.max_interval + 1
        """From the clock in which an idle unit is offered a word."""
        taken = data.StructLayout({"data": n, "erased": n, "twice": 1})
        given = core.o.payload.shape()
        super().__init__({"i": In(stream.Signature(taken)), "o": Out(stream.Signature(given))})

    def latencies(self, words: Bits, erased: Bits) -> Integers:
        core, rows = self.core, np.flatnonzero(erased.any(axis=1))
        clocks = np.asarray(core.latencies(words)) + 1
        clocks[rows] += (
            core.timing.max_interval
            if core.timing.is_fixed
            else core.latencies(words[rows] ^ erased[rows])
        )
        return clocks

    def elaborate(self, platform: object) -> Module:
        m = Module()
        m.submodules.core = core = self.core
        word = self.i.payload
        result = core.o.payload
        best = self.o.payload
        remark(m, "The passes go in. The core's `last` marks the last pass of a word.")
        is_second = Signal()
        m.d.comb += [
            core.i.valid.eq(self.i.valid),
            core.i.payload.data.eq(word.data ^ Mux(is_second, word.erased, 0)),
            core.i.payload.last.eq(is_second | ~word.twice),
            self.i.ready.eq(core.i.ready & core.i.payload.last),
        ]
        with m.If(core.i.valid & core.i.ready):
            m.d.sync += is_second.eq(~core.i.payload.last)

        remark(
            m, "The first result is kept, and the second replaces it if it corrected fewer bits."
        )
        has_first = Signal()
        bits = max(core.radius.bit_length(), 1)
        has_fewer = result.errors[:bits] < best.errors[:bits]
        is_better = named(m, ~result.uncorrectable & (best.uncorrectable | has_fewer), "is_better")
        m.d.comb += core.o.ready.eq(~self.o.valid | self.o.ready)
        with m.If(core.o.ready):
            m.d.sync += self.o.valid.eq(core.o.valid & result.last)
            with m.If(core.o.valid):
                m.d.sync += has_first.eq(~result.last)
                with m.If(~has_first | is_better):
                    m.d.sync += best.eq(result)
        return m
