# amaranth: UnusedElaboratable=no
"""The streaming decoder of long BCH codes and Reed-Solomon codes."""

import numpy as np
from amaranth import Cat, Const, Module, Mux, Signal, Value
from amaranth.lib import data

from ...golden import Code, HardDecoder
from ...golden.algebraic.corners import corner_errors
from ...golden.codes.root_code import RootCode
from ...golden.decoding.evidence import Progress, Proof
from ...golden.decoding.radius import Radius
from ...golden.hard.method import hard_method
from ..algebraic.massey_locator import MasseyLocator
from ..common.core import Core
from ..common.invariants import Invariants
from ..common.linear import weight
from ..common.streams import beat as payload_of
from ..common.streams import decoded, delay_line, delayed, named, remark
from ..common.timing import Timing
from ..common.trees import levels, total
from .beats import Beats, count_claims, counted
from .outlet import OUTLET_CLOCKS, Outlet
from .search import Search
from .syndromes import Syndromes

_COUNTED_AT_ONCE = 8  # The roots among so many positions are counted in one clock.
_DIAGRAM = """
          ┌───────────┐   ┌────────────┐   ┌──────────────┐   ┌────────┐
 beats ─┬▶│ syndromes ├──▶│ Berlekamp- ├──▶│ Chien search ├──▶│ RAM of ├─┐
        │ └───────────┘   │ Massey     │   │ and Forney   ├┐  │ errors │ ▼
        │ ┌────────────┐  └────────────┘   └──────────────┘│  └────────┘ ⊕─▶ beats
        └▶│ RAM of the ├───────────────────────────────────│─────────────▲
          │ beats      │                                   └─▶ verdict
          └────────────┘
"""


class StreamingCore(Core):
    """The word waits in a RAM while three units work on successive words at once.

    They find the syndromes, the locator by the inverse-free Berlekamp-Massey algorithm, and its
    roots by a Chien search. A Reed-Solomon code gets each error's value by Forney's formula. The
    errors wait in a second RAM until the search has ended, so the verdict is known before the first
    beat leaves, and an uncorrectable word comes out as it came in. Every word takes the same time.
    """

    summary = "streams a long BCH or Reed-Solomon code"
    diagram = _DIAGRAM
    serves_long_codes = is_streaming = True
    code: RootCode

    def __init__(
        self,
        code: Code,
        *,
        radius: Radius = None,
        beat: int | None = None,
        erasures: bool = False,
        message_only: bool = False,
    ) -> None:
        code = self._served(code, radius)
        assert isinstance(code, RootCode)
        if erasures and code.symbol_bits == 1:
            raise ValueError(
                "erasures must be left out for a streaming BCH core, since a binary code would "
                "need two passes over each word"
            )
        self.method, self.erasures = hard_method(code, radius), erasures
        self.radius, self._beats = self.method.radius, Beats.of(code, beat)
        beats = self._beats
        taken = payload_of(beats.bits, erased_bits=int(erasures))
        super().__init__(code, beats.symbols, (taken, decoded(beats.bits)))
        self._locator = MasseyLocator(
            code.field,
            code.root_count,
            is_binary=code.symbol_bits == 1,
            max_clocks=beats.of_word,
            erasures=erasures,
        )
        self._search = Search(beats, self._locator.degree)
        self._counting = 1 + levels(-(-beats.symbols // _COUNTED_AT_ONCE))
        interval = max(beats.of_word, self._locator.period)
        # A beat is registered, the syndromes are kept, and the count of roots is summed and judged.
        latency = 2 + self._locator.latency + beats.of_word + self._search.latency
        latency += self._counting + 3 + OUTLET_CLOCKS
        self._most_words = -(-(latency + beats.of_word) // interval)
        self._outlet = Outlet(
            beats, clocks=latency + interval, words=self._most_words + 1, message_only=message_only
        )
        self.beats_out = self._outlet.beats_out
        self._complete(Timing.fixed(latency, interval, is_pipelined=False))

    @classmethod
    def why_not(cls, code: Code, radius: int | None = None) -> str | None:
        if not isinstance(code, RootCode):
            return "it needs a cyclic code of up to 128 bits, or a BCH or Reed-Solomon code"
        return None if code.t else "it needs a code that corrects an error"

    def model(self) -> HardDecoder:
        return HardDecoder(self.code, radius=self.radius)

    def most_words(self, beats: int) -> int:
        return self._most_words

    def facts(self) -> dict[str, int]:
        facts = {"radius": self.radius, "interval_bound": self.timing.max_interval}
        return facts | {
            "erasure_distance": self.method.erasure_distance,
            "multipliers": 2 * self._locator.lanes,
        }

    def bounds_by_weight(self) -> list[int]:
        return [self.timing.max_latency] * (self.code.t + 1)

    def directed_errors(self, rng: np.random.Generator) -> list[np.ndarray]:
        return corner_errors(self.code, rng)

    def prove_method(self, sample: int, progress: Progress) -> Proof:
        return self.method.prove(HardDecoder(self.code), sample, progress)

    def _build(self, m: Module) -> Invariants:
        beats, i, outlet = self._beats, self.i, self._outlet
        syndromes = Syndromes(beats, erasures=self.erasures)
        m.submodules.syndromes, m.submodules.locator = syndromes, self._locator
        m.submodules.search = self._search
        remark(m, "Each beat is registered, without the padding of a word's last.")
        taken = named(m, i.valid & i.ready, "taken")
        beats_taken, is_final = counted(m, taken, beats.of_word, "beats_taken")
        bits = beats.on_the_port(i.payload.data)
        if self.code.n % beats.symbols:
            bits &= Mux(is_final, beats.mask_of_last(self.code.n), (1 << beats.bits) - 1)
        beat, valid = delayed(m, bits, 1, "beat"), delayed(m, taken, 1, "taken", reset=True)
        ended = delay_line(m, taken & is_final, 2, "ended", reset=True)
        m.d.comb += [
            syndromes.valid.eq(valid),
            syndromes.is_final.eq(ended[1]),
            syndromes.beat.eq(beat),
        ]
        if self.erasures:
            m.d.comb += syndromes.erased.eq(delayed(m, i.payload.erased, 1, "erased"))
        m.d.comb += i.ready.eq(
            outlet.store_beats(m, valid, beat) & ~self._waits(m, ended[0], is_final)
        )

        last = delayed(m, i.payload.last, 2, "last")
        is_locating, is_located, facts = self._locate(m, syndromes, ended[2], last)
        searching = self._correct(m, is_located, facts)
        return Invariants(
            words=[*ended[1:], is_locating, is_located, *searching, *outlet.words],
            always=[*count_claims(beats_taken, is_final, beats.of_word), *outlet.always],
            beats_taken=beats_taken,
            beats_given=outlet.beats_given,
            ends=(is_final, outlet.ends_result),
        )

    def _waits(self, m: Module, ends: Value, is_final: Value) -> Value:
        if self._locator.period <= self._beats.of_word:
            return Const(0, 1)
        remark(m, "The word is too short for the locator to keep up, so its final beat waits.")
        is_busy = Signal(name="is_busy")
        _, is_over = counted(m, is_busy, self._locator.period - 1, "clocks_busy")
        m.d.sync += is_busy.eq(ends | is_busy & ~is_over)
        return is_final & is_busy

    def _locate(
        self, m: Module, syndromes: Syndromes, starts: Value, last: Value
    ) -> tuple[Value, Value, data.View]:
        code, locator = self.code, self._locator
        remark(m, "The locator starts from the kept syndromes. What else is known of a word waits.")
        is_working, is_done = Signal(name="is_locating"), Signal(name="is_located")
        m.d.sync += is_working.eq(starts | is_working & ~locator.is_ending)
        m.d.sync += is_done.eq(is_working & locator.is_ending)
        m.d.comb += [locator.start.eq(~is_working), locator.syndromes.eq(syndromes.syndromes)]

        def waiting(value: Value, name: str) -> Value:
            register = Signal(len(value), name=name, reset_less=True)
            with m.If(starts):
                m.d.sync += register.eq(value)
            return register

        errors = roots = locator.length
        wrong_parity: Value = Const(0, 1)
        if code.extended:
            wrong_parity = waiting(syndromes.parity, "parity") ^ errors[0]
            errors += wrong_parity
        is_within = errors <= self.radius
        if self.erasures:
            m.d.comb += [
                locator.erasures.eq(syndromes.erasures),
                locator.erasure_count.eq(syndromes.erasure_count),
            ]
            erasures = waiting(syndromes.erasure_count, "erasure_count")
            roots, is_within = (
                errors + erasures,
                Cat(Const(0, 1), errors) + erasures < self.method.erasure_distance,
            )
        values = {
            "last": waiting(last, "ends_packet"),
            "ok": is_within,
            "errors": errors[: code.t.bit_length()],
            "roots": roots[: locator.degree.bit_length()],
            "wrong_parity": wrong_parity,
        }
        facts = Signal(
            data.StructLayout({k: len(v) for k, v in values.items()}), name="facts", reset_less=True
        )
        with m.If(is_done):
            m.d.sync += [facts[name].eq(value) for name, value in values.items()]
        return is_working, is_done, facts

    def _correct(self, m: Module, starts: Value, facts: data.View) -> list[Value]:
        beats, search, locator = self._beats, self._search, self._locator
        remark(m, "The search takes a clock for each beat.")
        is_searching = Signal(name="is_searching")
        _, is_last = counted(m, is_searching, beats.of_word, "beats_searched")
        m.d.sync += is_searching.eq(starts | is_searching & ~is_last)
        m.d.comb += [search.start.eq(starts), search.moves.eq(is_searching)]
        m.d.comb += [
            search.coefficients.eq(locator.coefficients),
            search.evaluator.eq(locator.evaluator),
        ]
        found_at = search.latency + 1
        counted_at = found_at + self._counting
        valid = delay_line(m, is_searching, counted_at, "is_searching", reset=True)
        firsts = delay_line(m, starts, counted_at + 1, "search_starts", reset=True)[1:]
        lasts = delay_line(m, is_searching & is_last, counted_at + 2, "search_ends", reset=True)
        known = delay_line(m, facts, counted_at + 1, "facts")

        remark(m, "The search begins in the padding, where a root is no error.")
        in_word = Mux(
            firsts[search.latency],
            (1 << beats.symbols) - (1 << beats.padding),
            (1 << beats.symbols) - 1,
        )
        roots = delayed(m, search.roots & in_word, 1, "roots")
        errors = roots if self.code.symbol_bits == 1 else delayed(m, search.errors, 1, "error")
        if self.code.extended:
            is_wrong = firsts[found_at] & known[found_at].wrong_parity
            errors |= Cat(Const(0, beats.padding - 1), is_wrong)
        self._outlet.store_errors(m, valid[found_at], errors, lasts[found_at])

        remark(m, "The verdict: the locator must have as many roots in the word as its length.")
        groups = [
            roots[low : low + _COUNTED_AT_ONCE] for low in range(0, len(roots), _COUNTED_AT_ONCE)
        ]
        count = total(
            m,
            [delayed(m, weight(group), 1, f"roots_{i}") for i, group in enumerate(groups)],
            "count",
        )
        found = Signal(len(facts.roots), name="found", reset_less=True)
        with m.If(valid[counted_at]):
            m.d.sync += found.eq(Mux(firsts[counted_at], 0, found) + count)
        layout = data.StructLayout({"last": 1, "ok": 1, "errors": len(facts.errors)})
        verdict, of_word = Signal(layout, name="verdict", reset_less=True), known[counted_at + 1]
        m.d.sync += [verdict.last.eq(of_word.last), verdict.errors.eq(of_word.errors)]
        m.d.sync += verdict.ok.eq(of_word.ok & (found == of_word.roots))
        self._outlet.give(m, self.o, lasts[-1], verdict)
        return [is_searching, *lasts[1:]]
