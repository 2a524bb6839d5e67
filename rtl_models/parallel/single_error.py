# amaranth: UnusedElaboratable=no
"""The parallel decoder of any code at radius 1, such as the SECDED code of a memory."""

import numpy as np
from amaranth import EnableInserter, Module

from ...golden import LinearCode
from ...golden.decoding.evidence import Progress, Proof
from ...golden.decoding.radius import Radius
from ...golden.fields.gf2 import MAX_COLUMNS
from ...golden.hard.method import SearchMethod, hard_method
from ..common.invariants import Invariants
from ..common.streams import delay_line, named, remark
from ..common.timing import Timing
from ..common.word_core import DecoderCore
from ..syndrome.matcher import ColumnMatcher
from .latency import Latency, registers_within

_REGISTERS = ("output", "syndrome", "groups")

_DIAGRAM = """
          ┌──────────┐   ┌─────────────────────────────┐
 word ─┬─▶│ syndrome ├──▶│ equal to a column of H?     ├─▶ ⊕ ─▶ codeword
       │  └──────────┘   └─────────────────────────────┘   ▲
       └───────────────────────────────────────────────────┘
"""


class SingleErrorCore(DecoderCore):
    """Compares the syndrome with every column of H at once, and corrects the bit that matches.

    Any other syndrome but zero is flagged. Every word takes the same number of clocks. A stall
    freezes the whole pipeline, and stops the input within the same clock.
    """

    diagram = _DIAGRAM
    serves_long_codes = True

    def __init__(self, code: LinearCode, *, latency: Latency = None, radius: Radius = None) -> None:
        code = self._served(code, radius)
        method = hard_method(code, radius)
        if code.is_short:
            method = SearchMethod(code=code, t=method.radius, radius=method.radius)
        super().__init__(code, np.arange(code.n)[::-1], method=method, last_position=code.n)
        self._registers, self._input_clocks = registers_within(latency, _REGISTERS, len)
        self._complete(Timing.fixed(len(self._registers) + self._input_clocks))

    @classmethod
    def why_not(cls, code: LinearCode, radius: int | None = None) -> str | None:
        if not isinstance(code, LinearCode) or code.n > MAX_COLUMNS:
            return (
                f"it needs a matrix of up to {MAX_COLUMNS:,} bits, or a BCH code of 512 at t <= 2"
            )
        if hard_method(code, radius).radius <= 1:
            return None
        return (
            "it needs a quadratic-residue code of length 32 or less, another cyclic code with t of "
            "at most 2 and up to 512 bits, or else --radius 1"
        )

    def prove_method(self, sample: int, progress: Progress) -> Proof:
        return self.method.prove(self.model(), sample, progress)

    def _build(self, m: Module) -> Invariants:
        pipeline = Module()
        remark(m, "Everything moves, unless a result waits.")
        m.d.comb += self.i.ready.eq(self._can_deliver())
        m.submodules.pipeline = EnableInserter(named(m, self._can_deliver(), "moving"))(pipeline)

        remark(pipeline, "The word waits while its syndrome is compared.")
        registered = "output" in self._registers
        matcher = ColumnMatcher(self.code, corrects=self.radius > 0, registers=self._registers)
        pipeline.submodules.matcher = matcher
        words = delay_line(pipeline, self.i.payload, self.timing.max_latency - registered, "word")
        valid = delay_line(
            pipeline, self.i.valid, self.timing.max_latency - registered, "valid", reset=True
        )
        pipeline.d.comb += matcher.word.eq(words[self._input_clocks].data)
        self._deliver(
            m,
            valid=valid[-1],
            word=words[-1],
            found=matcher.is_codeword | matcher.any_hit,
            errors=matcher.hits,
            count=matcher.any_hit,
            registered=registered,
            zero_unless_found=True,
        )
        return Invariants(words=valid[1:] + ([self.o.valid] if registered else []), in_step=True)
