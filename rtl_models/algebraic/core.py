# amaranth: UnusedElaboratable=no
"""The paper's decoder: the four units, and the control that joins them."""

import numpy as np
from amaranth import Cat, Const, Module, ResetInserter, Signal
from amaranth.lib import wiring

from ...golden import AlgebraicDecoder, LinearCode
from ...golden.algebraic.branches import branching_patterns, words_of
from ...golden.algebraic.proof import prove_algebraic
from ...golden.decoding.evidence import Progress, Proof
from ...golden.decoding.radius import Radius
from ...golden.hard.method import (
    PermutationMethod,
    algebraic_method,
    cyclic_method,
    why_not_algebraic,
)
from ..common.invariants import Invariants
from ..common.streams import delayed, named, remark
from ..common.timing import Timing
from ..common.word_core import DecoderCore
from .bch_core import BCHCore
from .berlekamp_massey import BerlekampMassey
from .chien import ChienSearch
from .syndrome import SyndromeUnit
from .unknown_syndrome import UnknownSyndromeUnit

_CLEAN_CLOCKS = 4
# These clocks go to the first check, to filling the program's pipeline, and to the output register.
_CONTROL_CLOCKS = 10

_DIAGRAM = """
          ┌──────────┐ known  ┌──────────────────────────┐ S_1…S_2v ┌────────────┐ C(x) ┌────────┐
 word ─⊕─▶│ syndrome ├───────▶│ unknown-syndrome unit    ├─────────▶│ Berlekamp- ├─────▶│ Chien  │
       ▲  │ unit     │        │ program ROM, registers,  │          │ Massey     │      │ search │
       │  └────┬─────┘        │ multipliers, Euclid loop │          └────────────┘      └───┬────┘
       │       ▼ all zero     └──────────────────────────┘                                  │
       │    result                                                                          │
       └────────────────────────────── error pattern, if it has v roots ────────────────────┘
"""


class AlgebraicCore(DecoderCore):
    """The units find the syndromes, the unknown syndromes, the locator and its roots.

    A codeword takes 4 clocks. For any other word the units work on successive attempts at once,
    until a correction passes the syndrome unit as a codeword or the attempts run out.
    """

    summary = "syndromes, Berlekamp-Massey and a Chien search"
    diagram = _DIAGRAM

    def __init__(self, code: LinearCode, *, radius: Radius = None) -> None:
        method = algebraic_method(self._served(code, radius), radius, "AlgebraicCore")
        assert isinstance(method, PermutationMethod)
        self._cyclic = cyclic = method.cyclic
        super().__init__(code, cyclic.positions, method=method, last_position=cyclic.cyclic_length)
        self._unknown = UnknownSyndromeUnit(cyclic)
        bounds = self._unknown.program.worst_clocks
        *self._bounds, max_latency = [_CLEAN_CLOCKS, *(b + _CONTROL_CLOCKS for b in bounds)]
        self._complete(Timing.one_at_a_time(max_latency))

    @classmethod
    def why_not(cls, code: LinearCode, radius: int | None = None) -> str | None:
        method = cyclic_method(code)
        if method and not method.has_unknown_syndromes:
            return "it needs a quadratic-residue code; make_core builds a core for any cyclic code"
        return why_not_algebraic(code, radius)

    def bounds_by_weight(self) -> list[int]:
        return self._bounds

    def model(self) -> AlgebraicDecoder:
        return AlgebraicDecoder(self.code, radius=self.radius)

    def directed_errors(self, rng: np.random.Generator) -> list[np.ndarray]:
        return [words_of(self._cyclic, group) for group in branching_patterns(self._cyclic, rng)]

    def prove_method(self, sample: int, progress: Progress) -> Proof:
        return prove_algebraic(self._cyclic, sample, progress)

    def _build(self, m: Module) -> Invariants:
        code = self._cyclic
        searching = Signal()
        remark(
            m,
            "The units in a row. Between searches they are held in reset, which drops "
            "all attempts.",
        )
        only_while_searching = ResetInserter(named(m, ~searching, "clear"))
        unknown = self._unknown
        locator = BerlekampMassey(code)
        chien = ChienSearch(code)
        m.submodules.syndrome_unit = syndrome = SyndromeUnit(code)
        m.submodules.unknown_syndrome_unit = only_while_searching(unknown)
        m.submodules.berlekamp_massey = only_while_searching(locator)
        m.submodules.chien_search = only_while_searching(chien)
        wiring.connect(m, unknown.o, locator.i)
        wiring.connect(m, locator.o, chien.i)

        word = Signal(self.i.payload.shape())
        by_position = self._by_position(word.data)
        errors = Signal(code.cyclic_length)
        weight = Signal(range(code.t + 1))
        found = Signal()
        done = Signal()
        m.d.comb += [
            syndrome.word.eq(by_position[:-1] ^ errors),
            unknown.i.valid.eq(searching),
            # The program copies these before the first attempt changes them.
            unknown.i.payload.eq(syndrome.syndromes),
        ]

        remark(
            m,
            "The control. `errors` is the latest attempt's correction, which is accepted once the "
            "corrected word has zero syndromes.",
        )
        with m.FSM() as fsm:
            with m.State("idle"):
                m.d.comb += self.i.ready.eq(1)
                with m.If(self.i.valid):
                    m.d.sync += [word.eq(self.i.payload), errors.eq(0), weight.eq(0)]
                    m.next = "syndromes"
            with m.State("syndromes"):
                m.next = "check"
            with m.State("check"):
                m.d.sync += [found.eq(1), searching.eq(1)]
                m.next = "search"
                with m.If(~syndrome.syndromes.as_value().any()):
                    m.d.sync += searching.eq(0)
                    m.next = "done"
            with m.State("search"):
                roots = chien.o.payload
                m.d.comb += chien.o.ready.eq(1)
                with m.If(chien.o.valid & (roots.weight == 0)):
                    m.d.sync += [found.eq(0), searching.eq(0)]
                    m.next = "done"
                with m.Elif(chien.o.valid & roots.consistent):
                    m.d.sync += [errors.eq(roots.errors), weight.eq(roots.weight)]
                    m.next = "syndromes"
            with m.State("done"):
                m.d.comb += done.eq(1)
                with m.If(self._can_deliver()):
                    m.next = "idle"

        wrong_parity = Const(0, 1)
        if code.extended:
            remark(m, "The parity bit is wrong if the corrected word has odd weight.")
            wrong_parity = delayed(m, by_position.xor(), 1, "parity") ^ weight[0]
        self._deliver(
            m,
            valid=done,
            word=word,
            found=found & ~(wrong_parity & (weight == code.t)),
            errors=Cat(errors, wrong_parity),
            count=weight + wrong_parity,
        )
        return Invariants(words=[fsm.state != 0, self.o.valid])


ALGEBRAIC_CLASSES = (AlgebraicCore, BCHCore)
