# amaranth: UnusedElaboratable=no
"""The parallel decoder of a cyclic code that corrects up to two errors."""

from ...golden import BCHCode, LinearCode
from ...golden.decoding.radius import Radius
from ...golden.hard.method import BCHMethod, cyclic_method
from ..algebraic.bch_core import STEPS, BCHCore
from ..algebraic.bch_locator import has_products
from .latency import Latency, registers_within

_MAX_ERRORS_IN_CLOSED_FORM = 2
_MAX_LENGTH = 512


class ParallelBCHCore(BCHCore):
    """The units find the syndromes, the locator in closed form, and all its roots at once.

    It takes one word per clock, and every word takes the same number of clocks. A stall freezes
    the whole pipeline, and stops the input within the same clock.
    """

    serves_long_codes = True

    def __init__(self, code: LinearCode, *, latency: Latency = None, radius: Radius = None) -> None:
        self._wanted_latency = latency
        super().__init__(code, radius=radius)

    @classmethod
    def why_not(cls, code: LinearCode, radius: int | None = None) -> str | None:
        if isinstance(code, BCHCode):
            if code.t <= _MAX_ERRORS_IN_CLOSED_FORM and code.n <= _MAX_LENGTH:
                return None
            return f"it needs t of at most {_MAX_ERRORS_IN_CLOSED_FORM} and {_MAX_LENGTH} bits"
        method = cyclic_method(code)
        if not isinstance(method, BCHMethod) or method.t > _MAX_ERRORS_IN_CLOSED_FORM:
            return f"it needs a cyclic code with t of at most {_MAX_ERRORS_IN_CLOSED_FORM}"
        return super().why_not(code, radius)

    def _pipeline(self) -> tuple[list[str], int, int]:
        needed = self._last_steps()
        if self._cyclic.t:
            needed += ["syndromes", "locator", "values", "roots", "count"]
        if has_products(self._cyclic):
            needed.append("products")
        steps = [step for step in STEPS if step in needed]
        return *registers_within(self._wanted_latency, steps, len), self.code.n
