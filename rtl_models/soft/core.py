# amaranth: UnusedElaboratable=no
"""The soft decoder: four units in a row, which work on successive words at once."""

import numpy as np
from amaranth import Module
from amaranth.lib import wiring
from numpy.typing import NDArray

from ...golden import LinearCode, SoftCoreDecoder
from ...golden.soft.core_model import Effort
from ...golden.soft.fixed_point import LLRBits, Margin
from ...golden.soft.quantiser import DEFAULT_LLR_BITS
from ...golden.support.arguments import Integers
from ..common.core import LLRCore
from ..common.invariants import Invariants
from ..common.streams import remark
from ..common.timing import Timing
from .eliminator import Eliminator
from .search import HANDOVER_CLOCKS, Search
from .sorter import Sorter
from .writer import Writer

_DIAGRAM = """
         ┌────────────┐   ┌─────────────┐   ┌──────────────────────┐ winner ┌────────┐
 LLRs ──▶│ sorter: by ├──▶│ eliminator: ├─┬▶│ search: list, box,   ├───────▶│ writer ├─▶ codeword
         │ magnitude  │   │ n - k slots │ │ │ cost tree; hard core │     ┌─▶│        │
         └────────────┘   └─────────────┘ │ └──────────────────────┘     │  └────────┘
                                          └──────── queue of sorted bits ┘
"""


class SoftCore(LLRCore):
    """Decodes LLRs by ordered statistics, with a fixed list of test patterns.

    The bits are sorted by reliability, and elimination finds the k most reliable ones that fix a
    codeword. Each pattern flips a few of those, and the codeword that changes the least total
    magnitude wins. In a long code each pattern is joined by an earlier one, by box and match. Where
    the code has a hard core, that stands behind the list: it decodes errors and erasures in two
    passes, and overrules an implausible winner. The core takes one LLR per clock, unless a search
    outlasts the next word.
    """

    summary = "takes LLRs, and comes close to maximum likelihood"
    diagram = _DIAGRAM

    def __init__(
        self,
        code: LinearCode,
        *,
        llr_bits: LLRBits = DEFAULT_LLR_BITS,
        effort: Effort = None,
        margin: Margin = None,
    ) -> None:
        self._model = model = SoftCoreDecoder(code, llr_bits=llr_bits, effort=effort, margin=margin)
        super().__init__(model.code, 1)
        self._sorter = Sorter(model)
        self._eliminator = Eliminator(model)
        self._search = Search(model)
        self._writer = Writer(model)
        steps = len(model.flip_list.steps)
        hard = self._search.hard.max_latency + HANDOVER_CLOCKS if self._search.hard else 0
        self.interval_bound = max(self.code.n, steps + self._search.latency, hard)
        """With words back to back, two results are at most this many clocks apart."""
        # A word stands still whenever one ahead of it waits for the search. Then it has its own
        # search, and a stall that is over may have left the writer a word behind.
        waits = -(-self._front_clocks // self.code.n) * (self.interval_bound - self.code.n)
        in_search = self.interval_bound - 1 + self._writer.latency
        max_latency = self._front_clocks + waits + in_search + self.code.n
        self._complete(Timing(max_latency=max_latency, max_interval=self.interval_bound))

    @property
    def _front_clocks(self) -> int:
        return self._sorter.latency + self._eliminator.latency + self.code.n

    def model(self) -> SoftCoreDecoder:
        return self._model

    def result_clocks(self, received: NDArray[np.int8]) -> Integers:
        levels = self._model.levels(received)
        steps, waits_for_hard_core, erased = self._model.work_for(levels)
        searches = np.maximum(steps + self._search.latency, self.code.n)
        if hard := self._search.hard:
            rows = np.flatnonzero(waits_for_hard_core)
            decisions = (levels[rows] < 0).astype(np.uint8)
            clocks = hard.latencies(decisions, erased[rows]) + HANDOVER_CLOCKS
            searches[rows] = np.maximum(searches[rows], clocks)
        return self._front_clocks + np.cumsum(searches) - 1 + self._writer.latency

    def most_words(self, beats: int) -> int:
        n = self.code.n
        return -(-self._front_clocks // n) + 1 + -(-self._writer.latency // n)

    def facts(self) -> dict[str, int]:
        flips, hard = self._model.flip_list, self._model.hard
        return {
            "effort": len(flips.steps),
            "guesses_a_step": 1,
            "key_bits": flips.key_bits,
            "sure_errors": hard.radius if hard else 0,
            "erasure_distance": self._model.erasure_distance,
            "interval_bound": self.interval_bound,
        }

    def _build(self, m: Module) -> Invariants:
        m.submodules.sorter = sorter = self._sorter
        m.submodules.eliminator = eliminator = self._eliminator
        m.submodules.search = search = self._search
        m.submodules.writer = writer = self._writer
        remark(m, "The four units in a row. The writer also takes each sorted bit as it passes.")
        wiring.connect(m, wiring.flipped(self.i), sorter.i)
        wiring.connect(m, sorter.o, eliminator.i)
        wiring.connect(m, eliminator.o, search.i)
        wiring.connect(m, search.o, writer.i)
        wiring.connect(m, writer.o, wiring.flipped(self.o))
        m.d.comb += writer.bits.valid.eq(eliminator.o.valid & search.i.ready)
        m.d.comb += writer.bits.payload.eq(eliminator.o.payload)
        units = self._sorter, self._eliminator, self._search, self._writer
        return Invariants(
            words=[bit for unit in units for bit in unit.words],
            always=[*self._search.always, *self._writer.always, self._sorter.index < self.code.n],
            beats_taken=self._sorter.index,
        )
