# amaranth: UnusedElaboratable=no
"""The maximum-likelihood decoder: one pipeline, in which every word takes the same time."""

from typing import Annotated

from amaranth import Module

from ...golden import LinearCode, TrellisDecoder
from ...golden.decoding.evidence import Progress, Proof
from ...golden.soft.fixed_point import LLRBits, Margin
from ...golden.soft.quantiser import DEFAULT_LLR_BITS, full_scale
from ...golden.support.arguments import whole_number
from ...golden.support.options import Option
from ...golden.trellis.folding import circuit_of, why_no_circuit
from ...golden.trellis.proof import paths_claim, widths_claim
from ..common.core import MAX_BEAT, LLRCore
from ..common.invariants import Invariants
from ..common.timing import Timing
from .compact import Compact
from .full_rate import FullRate
from .stages import Stages

Interval = Annotated[int | None, Option("a word may take up to N clocks, for a smaller core")]
MAX_INTERVAL = 1 << 30

_DIAGRAM = """
         ┌──────────┐   ┌────────┐   ┌──────────────┐   ┌───────────┐   ┌──────┐
 LLRs ──▶│ saturate ├──▶│ signed ├──▶│ Wagner, adds ├──▶│ traceback ├──▶│ best ├─▶ codeword
         │ and hold │   │ sums   │   │ and selects  │   │           │   │ pass │
         └──────────┘   └───▲────┘   └──────────────┘   └───────────┘   └──────┘
                            └── the signs of each pass's coset leader
"""


class TrellisCore(LLRCore):
    """Decodes the saturated LLRs by exact maximum likelihood, in a fixed circuit.

    The circuit is recursive trellis decoding with Wagner's rule. It decodes one coset of a subcode
    every clock, and a word takes as many such passes as its beats or its interval leave time for.
    Every word takes the same number of clocks. A frame of zeros is flagged.
    """

    summary = "takes LLRs; exact maximum likelihood in fixed time, up to length 32"
    diagram = _DIAGRAM

    def __init__(
        self,
        code: LinearCode,
        *,
        llr_bits: LLRBits = DEFAULT_LLR_BITS,
        margin: Margin = None,
        beat: int = 1,
        interval: Interval = None,
    ) -> None:
        self._model = model = TrellisDecoder(code, llr_bits=llr_bits, margin=margin)
        super().__init__(model.code, whole_number("beat", beat, 1, MAX_BEAT))
        self._stages = stages = _smallest(model, self.beat, interval)
        self.circuit = stages.circuit
        is_pipelined = isinstance(stages, FullRate)
        self._complete(Timing.fixed(stages.latency, stages.period, is_pipelined=is_pipelined))

    @classmethod
    def why_not(cls, code: LinearCode, radius: int | None = None) -> str | None:
        limit = why_no_circuit(code)
        return limit and f"it needs {limit}"

    def model(self) -> TrellisDecoder:
        return self._model

    def facts(self) -> dict[str, int]:
        sure_errors = (self.code.proved_distance - 1) // 2
        return {
            "passes": self._stages.passes,
            "entries": self.circuit.size,
            "sure_errors": sure_errors,
            "erasure_distance": self.code.proved_distance,
            "interval_bound": self._stages.period,
        }

    def prove_method(self, sample: int, progress: Progress) -> Proof:
        tables = self._stages.datapath.tables
        widths = {
            number: min(map(len, registers)) for number, registers in tables.registers.items()
        }
        gap_widths = {
            number: min(map(len, registers)) for number, registers in tables.gap_registers.items()
        }
        top = full_scale(self._model.llr_bits)
        claims = (
            paths_claim(self.code, self.circuit),
            widths_claim(self.circuit, top, widths, gap_widths),
        )
        return Proof(evidence=(), claims=claims)

    def _build(self, m: Module) -> Invariants:
        return self._stages.build(m, self.i, self.o)


def _smallest(model: TrellisDecoder, beat: int, interval: int | None) -> Stages:
    beats = -(-model.code.n // beat)
    if interval is not None:
        passes = whole_number("interval", interval, beats, MAX_INTERVAL) - beats
        at_full_rate = len(circuit_of(model.code, beats).leaders)
        while passes >= at_full_rate:
            compact = Compact(model, beat, passes)
            if compact.period <= interval:
                return compact
            passes = compact.passes // 2
    return FullRate(model, beat)
