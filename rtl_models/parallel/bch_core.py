# amaranth: UnusedElaboratable=no
"""The parallel decoder of a cyclic code that corrects up to two errors."""

from ...golden import LinearCode
from ...golden.decoding.radius import Radius
from ..algebraic.bch_core import STEPS, BCHCore
from .latency import Latency, registers_within


class ParallelBCHCore(BCHCore):
    """Syndromes, the error locator in closed form, and a Chien search of all places at once.

    It takes a word every clock, and every word takes the same number of clocks. A stall freezes
    the whole pipeline, and ``i.ready`` follows ``o.ready`` within the clock.
    """

    def __init__(self, code: LinearCode, *, latency: Latency = None, radius: Radius = None) -> None:
        super().__init__(code, radius=radius)
        registers, self._input_clocks = registers_within(latency, STEPS, self._clocks_with)
        self._clocks_with(registers)

    def _clocks_with(self, registers: list[str]) -> int:
        self._build(registers, places_a_clock=self.code.n)
        return self.latency
