"""What a core tells the benches, the datasheet and the prover about itself."""

from collections.abc import Sequence
from typing import ClassVar, Protocol

import numpy as np
from amaranth import Signal

from ...golden import Code
from ...golden.decoding.evidence import Progress, Proof
from ...golden.support.arguments import Integers
from .timing import Timing


class ThresholdTests(Protocol):
    """Bit i of ``hits`` says whether ``syndrome`` is near enough to the column of test i."""

    syndrome: Signal
    hits: Signal
    test_clocks: int

    @property
    def tests(self) -> Sequence[tuple[int, int]]: ...


class Checked:
    code: Code
    timing: Timing
    soft: ClassVar[bool]

    def bounds_by_weight(self) -> list[int]:
        """Return the greatest latency with 0 ... t errors, or nothing if they do not matter."""
        return []

    def latencies(self, received: np.ndarray) -> Integers | None:
        """Return the exact latency of each word, if that depends on the word alone and is known."""
        return np.full(len(received), self.timing.max_latency) if self.timing.is_fixed else None

    def result_clocks(self, received: np.ndarray) -> Integers | None:
        """Return each result's clock after the first word's last beat, with words back to back."""
        if self.timing.is_fixed:
            return self.timing.max_latency + self.timing.max_interval * np.arange(len(received))
        return None

    def clocks_for(self, received: np.ndarray) -> Integers | None:
        return self.result_clocks(received) if self.soft else self.latencies(received)

    @property
    def predicts_clocks(self) -> bool:
        nothing = np.zeros((0, self.code.n), np.int8 if self.soft else np.uint8)
        return self.clocks_for(nothing) is not None

    def directed_errors(self, rng: np.random.Generator) -> list[np.ndarray]:
        """Return groups of error patterns that each reach a corner of this architecture."""
        return []

    def facts(self) -> dict[str, int]:
        return {}

    def threshold_tests(self) -> ThresholdTests | None:
        """Return any logic that ``prove`` should compare with its definition."""
        return None

    def prove_method(self, sample: int, progress: Progress) -> Proof:
        """Show that the method, as configured here, corrects every pattern of up to t errors."""
        return Proof(evidence=())
