# amaranth: UnusedElaboratable=no
"""A pipelined decoder of a cyclic code within its BCH bound."""

from functools import reduce

import numpy as np
from amaranth import Cat, Const, EnableInserter, Module, Signal, Value

from ...golden import AlgebraicDecoder, BCHCode, CyclicCode, HardDecoder, LinearCode
from ...golden.algebraic.branches import patterns_with_a_zero_syndrome
from ...golden.decoding.evidence import Progress, Proof
from ...golden.decoding.radius import Radius
from ...golden.fields.gf2 import MAX_LENGTH, poly_divmod
from ...golden.fields.roots import exponents_of_roots, irreducible_factors, remainders
from ...golden.hard.method import (
    CyclicMethod,
    cyclic_method,
    short_method,
    why_not_algebraic,
    wide_cyclic_method,
)
from ...golden.support.arguments import Bits
from ..common.invariants import Invariants
from ..common.linear import linear_map
from ..common.pipeline import Timed, except_after, held
from ..common.streams import delay_line, delayed, named, remark, staged
from ..common.timing import Timing
from ..common.word_core import DecoderCore
from .bch_locator import PetersonLocator, has_closed_form
from .chien import RootSearch
from .massey_locator import MasseyLocator
from .syndrome import SyndromeUnit

STEPS = (
    "output",
    "locator",
    "roots",
    "syndromes",
    "products",
    "verdict",
    "count",
    "check",
    "values",
)
"""The steps that can end in a register, in the order in which they are given one."""

# These are choices. The first holds beside a closed form, since Berlekamp-Massey sets its own pace.
# The second is of the word's bits times the checks: a smaller sum is not worth a shift register.
_POSITIONS_PER_CLOCK = 8
_MAX_TERMS_AT_ONCE = 600

_Units = tuple[SyndromeUnit, PetersonLocator | MasseyLocator, RootSearch]

_DIAGRAM = """
          ┌───────────┐ S_1…S_2t ┌─────────┐ C(x) ┌────────┐ errors ┌─────────┐
 word ─┬─▶│ syndromes ├─────────▶│ locator ├─────▶│ Chien  ├───────▶│ verdict ├─▶ codeword
       │  └───────────┘          └─────────┘      │ search │     ┌─▶│         │
       │                                          └────────┘     │  └─────────┘
       └─────────────────────────── the word waits ──────────────┘
"""


class BCHCore(DecoderCore):
    """Units for the syndromes, the locator and a Chien search work on successive words at once.

    The locator comes from a closed form for up to three errors, and otherwise from the
    inverse-free Berlekamp-Massey algorithm. It is accepted if it has as many roots in the word as
    its length. Every word takes the same number of clocks. A stall freezes the whole pipeline, and
    stops the input within the same clock.
    """

    diagram = _DIAGRAM

    def __init__(self, code: LinearCode, *, radius: Radius = None) -> None:
        code = self._served(code, radius)
        method = (
            wide_cyclic_method(code, radius)
            if isinstance(code, BCHCode)
            else short_method(code, radius)
        )
        assert isinstance(method, CyclicMethod)
        self._given = code
        self._cyclic = cyclic = method.cyclic
        self._length = cyclic.cyclic_length - cyclic.shorten
        # The removed positions are not searched, so the last bit follows the others directly.
        positions = cyclic.positions.clip(max=self._length)
        super().__init__(method.code, positions, method=method, last_position=self._length)
        self._unchecked = _unchecked_factor(cyclic)
        self._has_checks = self._unchecked > 1 or cyclic.extended
        self._registers, self._input_clocks, positions_per_clock = self._pipeline()
        self._units, interval = self._make_units(positions_per_clock) if cyclic.t else (None, 1)
        latency = self._input_clocks + sum(step in self._registers for step in self._last_steps())
        latency += sum(unit.latency for unit in self._units or ())
        self._complete(Timing.fixed(latency, interval))

    @classmethod
    def why_not(cls, code: LinearCode, radius: int | None = None) -> str | None:
        method = cyclic_method(code)
        if method and method.is_algebraic and method.has_unknown_syndromes:
            return "it needs a cyclic code that is no quadratic-residue code"
        return why_not_algebraic(code, radius)

    def _pipeline(self) -> tuple[list[str], int, int]:
        return list(STEPS), 0, _POSITIONS_PER_CLOCK

    def _last_steps(self) -> list[str]:
        return ["verdict", "output", "check"] if self._has_checks else ["verdict", "output"]

    def _make_units(self, positions_per_clock: int) -> tuple[_Units, int]:
        code, registers = self._cyclic, self._registers
        if has_closed_form(code):
            locator = PetersonLocator(code, registers)
            interval = -(-self._length // positions_per_clock)
        else:
            locator = MasseyLocator(code.field, 2 * code.t, is_binary=code.roots.narrow_sense)
            interval = locator.period
        is_small = self._length * (code.n - code.k) <= _MAX_TERMS_AT_ONCE
        syndromes = SyndromeUnit(
            code,
            exponents=code.roots.run,
            length=self._length,
            rounds=1 if is_small else max(interval - 1, 1),
            registered="syndromes" in registers,
        )
        search = RootSearch(code, length=self._length, rounds=interval, registers=registers)
        return (syndromes, locator, search), interval

    def model(self) -> HardDecoder:
        return HardDecoder(self._given, radius=self.radius)

    def most_words(self, beats: int) -> int:
        return -(-self.timing.max_latency // max(beats, self.timing.max_interval))

    def facts(self) -> dict[str, int]:
        return super().facts() | {"interval_bound": self.timing.max_interval}

    def directed_errors(self, rng: np.random.Generator) -> list[Bits]:
        return patterns_with_a_zero_syndrome(self._cyclic, rng)

    def prove_method(self, sample: int, progress: Progress) -> Proof:
        if isinstance(self._given, BCHCode):
            return self.model().method.prove(HardDecoder(self._given), sample, progress)
        # The plain reference searches all of the parent code, which is too slow in a long one.
        is_short = self._cyclic.cyclic_length < MAX_LENGTH
        decoder = (AlgebraicDecoder if is_short else HardDecoder)(self.code, radius=self.method.t)
        return self.method.prove(decoder, sample, progress)

    def _build(self, m: Module) -> Invariants:
        pipeline = Module()
        code = self._cyclic
        remark(m, "Everything moves, unless a result waits.")
        moving = named(m, self._can_deliver(), "moving")
        m.submodules.pipeline = EnableInserter(moving)(pipeline)
        taken = named(m, self.i.valid & self.i.ready, "taken")
        remark(pipeline, "A bit goes along with each word, and starts each unit in its turn.")
        registered = "output" in self._registers
        last_clock = self.timing.max_latency - registered
        due = delay_line(
            pipeline,
            taken if self.timing.max_interval > 1 else self.i.valid,
            last_clock,
            "valid",
            reset=True,
        )
        if self.timing.max_interval == 1:
            m.d.comb += self.i.ready.eq(moving)
        else:
            busy = Signal()
            pipeline.d.sync += busy.eq(taken | busy & ~due[self.timing.max_interval - 1])
            m.d.comb += self.i.ready.eq(moving & ~busy)

        def later(timed: Timed, clock: int, name: str) -> Timed:
            return Timed(held(pipeline, timed, clock, due, self.timing.max_interval, name), clock)

        payload = self.i.payload.as_value()
        word = Timed(delayed(pipeline, payload, self._input_clocks, "received"), self._input_clocks)
        errors, count, length = self._locate(pipeline, word, due)
        remark(pipeline, "The word and the locator's length wait for the roots.")
        # The word's last register keeps it for a whole period, which may cover the verdict too.
        kept_until = errors.clock + (word.clock - errors.clock) % self.timing.max_interval
        word = later(word, errors.clock, "word")
        fits = Timed(count.value == later(length, errors.clock, "length").value, errors.clock)
        wrong_last_bit: Value = Const(0, 1)
        if self._has_checks:
            fits, wrong_last_bit = self._check(pipeline, word, errors, fits)
            count = later(count, fits.clock, "count")

        remark(pipeline, "The verdict. With a wrong last bit, there must be fewer than t roots.")
        is_registered = "verdict" in self._registers
        found = fits.value & ~(wrong_last_bit & (count.value == code.t))
        total = (count.value + wrong_last_bit)[: max(code.t.bit_length(), 1)]
        last_bit = staged(pipeline, wrong_last_bit, "last_bit", registered=is_registered)
        self._deliver(
            m,
            valid=due[-1],
            word=later(Timed(word.value, kept_until), last_clock, "checked_word").value,
            found=staged(pipeline, found, "found", registered=is_registered),
            errors=Cat(later(errors, last_clock, "errors").value, last_bit),
            count=staged(pipeline, total, "corrected_bits", registered=is_registered),
            registered=registered,
        )
        words = [*due[1:], self.o.valid] if registered else due[1:]
        return Invariants(words=words, in_step=True)

    def _locate(self, m: Module, word: Timed, due: list[Value]) -> tuple[Timed, Timed, Timed]:
        if self._units is None:
            nothing = Timed(Const(0, 1), word.clock)
            return Timed(Const(0, self._length), word.clock), nothing, nothing
        remark(m, "The three units in a row.")
        syndromes, locator, search = self._units
        m.submodules.syndrome_unit, m.submodules.locator_unit = syndromes, locator
        m.submodules.chien_search = search
        summed_at = word.clock + syndromes.latency
        located_at = summed_at + locator.latency
        m.d.comb += [
            syndromes.word.eq(self._by_position(word.value[: self.code.n])),
            locator.syndromes.eq(syndromes.syndromes),
            search.coefficients.eq(locator.coefficients),
        ]
        if syndromes.rounds > 1:
            waits = except_after(m, due, word.clock, syndromes.rounds, "syndromes_wait")
            m.d.comb += syndromes.start.eq(waits)
        if isinstance(locator, MasseyLocator):
            waits = except_after(m, due, summed_at, locator.latency - 1, "locator_waits")
            m.d.comb += locator.start.eq(waits)
        if search.rounds > 1:
            waits = except_after(m, due, located_at, search.rounds - 1, "search_waits")
            m.d.comb += [
                search.start.eq(waits),
                search.first_round.eq(delayed(m, waits, search.first_round_clock, "search_waits")),
                search.last_round.eq(due[located_at + search.last_round_clock]),
            ]
        end = located_at + search.latency
        return (
            Timed(search.errors, end),
            Timed(search.count, end),
            Timed(locator.length, located_at),
        )

    def _check(self, m: Module, word: Timed, errors: Timed, fits: Timed) -> tuple[Timed, Value]:
        code, is_registered = self._cyclic, "check" in self._registers
        remark(m, "The corrected word must pass the checks that its locator does not cover.")
        by_position = self._by_position(word.value[: code.n])
        corrected = named(m, by_position[: self._length] ^ errors.value, "corrected")
        passes = staged(m, fits.value, "has_its_roots", registered=is_registered)
        if degree := self._unchecked.bit_length() - 1:
            remainder = linear_map(corrected, remainders(self._unchecked, self._length), degree)
            passes &= ~staged(m, remainder, "remainder", registered=is_registered).any()
        wrong_last_bit: Value = Const(0, 1)
        if code.extended:
            summed = [code.last_bit >> position & 1 for position in range(self._length)]
            wrong_last_bit = linear_map(corrected, summed, 1) ^ by_position[-1]
            wrong_last_bit = staged(m, wrong_last_bit, "wrong_last_bit", registered=is_registered)
        return Timed(passes, word.clock + is_registered), wrong_last_bit


def _unchecked_factor(code: CyclicCode) -> int:
    """Return the factor of the generator by which a corrected word may still fail to be divisible.

    In a narrow-sense code, a locator with enough roots accounts for S_1 ... S_2t. In any other,
    it may stand for errors whose values are not 1.
    """
    roots, n = code.roots, code.cyclic_length
    if not roots.narrow_sense:
        return code.generator
    covered = [
        factor
        for factor in irreducible_factors(code.generator)
        if set(exponents_of_roots(factor, roots.field, n)) & set(roots.run)
    ]
    return reduce(lambda rest, factor: poly_divmod(rest, factor)[0], covered, code.generator)
