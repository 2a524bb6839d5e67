# amaranth: UnusedElaboratable=no
"""This module holds what the decoders of all architectures share: the ports, the bit layout and the
verdict."""

from abc import abstractmethod
from collections.abc import Sequence
from functools import cached_property
from typing import ClassVar, Protocol

import numpy as np
from amaranth import Cat, Const, Module, Mux, Signal, Value
from amaranth.lib import data, stream
from amaranth.lib.wiring import In, Out

from ...golden import Decoder, HardDecoder, LinearCode
from ...golden.codes.catalogue import as_code
from ...golden.decoding.evidence import Progress, Proof
from ...golden.decoding.radius import Radius
from ...golden.hard.bounded_distance import BoundedDistanceDecoder
from ...golden.hard.method import HardMethod, hard_method
from ...golden.soft.fixed_point import FixedPointDecoder
from ...golden.support.arguments import Integers
from .built import BuiltComponent
from .invariants import Invariants
from .streams import beat, decoded, remark
from .timing import Timing

MAX_BEAT = 128


class ThresholdTests(Protocol):
    """Bit i of ``hits`` says whether ``syndrome`` is near enough to the column of test i."""

    syndrome: Signal
    hits: Signal
    test_clocks: int

    @property
    def tests(self) -> Sequence[tuple[int, int]]:
        """Return (a column, the most bits in which the syndrome may differ from it)."""
        ...


class Core(BuiltComponent):
    """This is a decoder of any architecture.

    Words leave in order, and ``last`` travels with its word.

    A subclass ends its constructor with ``_complete``.
    """

    i: stream.Interface
    o: stream.Interface

    code: LinearCode
    summary: ClassVar[str]
    """``summary`` is what it is for, in a few words."""
    diagram: ClassVar[str] = ""
    """``diagram`` holds its blocks, for the datasheet, which also quotes the class's docstring."""
    soft: ClassVar[bool] = False
    """``soft`` says whether it takes LLRs, a byte each, rather than bits."""
    lanes: int | None = None
    """``lanes`` is the number of tests side by side, where the architecture offers a choice."""
    erasures: ClassVar[bool] = False
    """``erasures`` says whether ``i`` also has ``erased``, which marks the bits of ``data`` that
    are not known."""
    invariants = Invariants(words=())

    # These repeat ``timing``: its latency, whether it is pipelined, and its interval if fixed.
    cycle_bound: int
    pipelined = False
    period: int | None = None

    def __init__(self, code: LinearCode, symbols: int | None = None) -> None:
        self.code = code
        self.beat = symbols or code.n
        """``beat`` is the number of bits or LLRs that the core takes at once."""
        taken = beat(8 * self.beat if self.soft else self.beat, erasures=self.erasures)
        given = decoded(code.n, soft=self.soft)
        super().__init__({"i": In(stream.Signature(taken)), "o": Out(stream.Signature(given))})

    def _complete(self, timing: Timing) -> None:
        """Set the timing, and build the logic."""
        self.timing = timing
        self.cycle_bound = timing.max_latency
        self.pipelined = timing.is_pipelined
        if timing.is_fixed:
            self.period = timing.max_interval
            self.latency = timing.max_latency
        self._module = Module()
        self.invariants = self._build(self._module)

    def _build(self, m: Module) -> Invariants:
        raise NotImplementedError(f"{type(self).__name__} must have _build or elaborate")

    @cached_property
    def timing(self) -> Timing:
        """A subclass may state ``cycle_bound`` and ``pipelined`` in place of this."""
        if self.pipelined or self.period:
            return Timing.fixed(self.cycle_bound, self.period or 1, is_pipelined=self.pipelined)
        return Timing.one_at_a_time(self.cycle_bound)

    @classmethod
    def offers(cls, code: LinearCode) -> bool:
        """Return whether the constructor takes this code, with no options."""
        return cls.why_not(as_code(code)) is None

    @classmethod
    def why_not(cls, code: LinearCode, radius: int | None = None) -> str | None:
        """Return why this class does not serve a code, at that radius or its default; or None."""
        return None

    @classmethod
    def class_for(cls, code: LinearCode) -> "type[Core]":
        """Return the class that builds this architecture for a code that it serves."""
        return cls

    @classmethod
    def _served(cls, code: LinearCode, radius: int | None = None) -> LinearCode:
        """Return the code, for a constructor. It is an error if the class does not serve it."""
        code = as_code(code)
        if reason := cls.why_not(code, radius):
            raise ValueError(f"{cls.__name__} cannot serve the code {code.name}: {reason}")
        return code

    @abstractmethod
    def model(self) -> Decoder:
        """Return the software decoder that gives the same answers."""

    def most_words(self, beats: int) -> int:
        """Return the words that can be inside at once, if each has that many beats and nothing
        stalls.

        A queue beside the core is sized by it. If it is too small, the core only runs slower.
        """
        return -(-self.timing.max_latency // beats) if self.timing.is_pipelined else 2

    def bounds_by_weight(self) -> list[int]:
        """Return the greatest latency with 0 ... t errors, or nothing if they do not matter."""
        return []

    def latencies(self, received: np.ndarray) -> Integers | None:
        """Return the exact latency of each word, if that depends on the word alone and is known."""
        return np.full(len(received), self.timing.max_latency) if self.timing.is_fixed else None

    def result_clocks(self, received: np.ndarray) -> Integers | None:
        """Return the clock of each result if the words come back to back, where that is known.

        The clocks count from the first word's last beat.
        """
        if self.timing.is_fixed:
            return self.timing.max_latency + self.timing.max_interval * np.arange(len(received))
        return None

    def clocks_for(self, received: np.ndarray) -> Integers | None:
        """Return ``result_clocks`` for a core that takes LLRs, and otherwise ``latencies``."""
        return self.result_clocks(received) if self.soft else self.latencies(received)

    @property
    def predicts_clocks(self) -> bool:
        nothing = np.zeros((0, self.code.n), np.int8 if self.soft else np.uint8)
        return self.clocks_for(nothing) is not None

    def directed_errors(self, rng: np.random.Generator) -> list[np.ndarray]:
        """Return groups of error patterns, as words, that each reach a corner of this
        architecture."""
        return []

    def facts(self) -> dict[str, int]:
        """Return what its datasheet should say of this architecture alone."""
        return {}

    def threshold_tests(self) -> "ThresholdTests | None":
        """Return logic of its own that ``prove`` should compare with its definition, if it has
        such."""
        return None

    def prove_method(self, sample: int, progress: Progress) -> Proof:
        """Show that the method, as configured here, corrects every pattern of up to t errors."""
        return self._prove(sample, progress)

    def _prove(self, sample: int, progress: Progress) -> Proof:
        return Proof(evidence=())


class LLRCore(Core):
    """This is a decoder of LLRs.

    ``o`` also has ``cost``, the sum of the magnitudes of the bits that were changed. A word that
    the margin flags is ``uncorrectable``: it comes out as its hard decision, with no bit changed.
    """

    soft = True

    @abstractmethod
    def model(self) -> FixedPointDecoder: ...


class DecoderCore(Core):
    """This is a bounded-distance decoder.

    ``i`` carries ``data`` and ``last``. ``o`` adds ``uncorrectable``, and ``errors``, the number
    of bits corrected. An uncorrectable word comes out as it went in, with ``errors`` 0.
    """

    def __init__(
        self,
        code: LinearCode,
        places: Integers,
        *,
        radius: Radius = None,
        method: HardMethod | None = None,
        last_position: int | None = None,
    ) -> None:
        """``places`` gives each index of a word its position in the unshortened, extended code.

        ``last_position`` is that of the parity bit, whether or not it is sent. By default it is the
        cyclic length. A ``method`` stands for the ``radius``.
        """
        self.method = method or hard_method(code, radius)
        self.radius = self.method.radius
        self._positions: list[int] = places[::-1].tolist()  # The list is by bit of ``data``.
        self._last_position = last_position or getattr(code, "cyclic_length", code.n)
        super().__init__(self.method.code)

    def model(self) -> BoundedDistanceDecoder:
        return HardDecoder(self.code, radius=self.radius)

    def facts(self) -> dict[str, int]:
        return {"radius": self.radius}

    def bounds_by_weight(self) -> list[int]:
        return [self.timing.max_latency] * (self.method.t + 1)

    def _by_position(self, word: Value, *, make_parity: bool = False) -> Value:
        """Undo the layout.

        A plain code's parity position can be made to suit a permutation trap.
        """
        inversion = self.code.inversion[::-1]
        bits: list[Value] = [Const(0, 1)] * (self._last_position + 1)
        for bit, (position, flip) in enumerate(zip(self._positions, inversion, strict=True)):
            bits[position] = ~word[bit] if flip else word[bit]
        if make_parity and self._last_position not in self._positions:
            parity = Cat(bits).xor()
            bits[-1] = ~parity if self.method.t % 2 else parity
        return Cat(bits)

    def _sent(self, errors: Value) -> Value:
        return Cat(errors[position] for position in self._positions)

    def _can_deliver(self) -> Value:
        return ~self.o.valid | self.o.ready

    def _deliver(
        self,
        m: Module,
        *,
        valid: Value,
        word: Value | data.View,
        found: Value,
        errors: Value,
        count: Value,
        registered: bool = True,
        zero_unless_found: bool = False,
    ) -> None:
        """Drive the output. ``word`` is a payload of ``i``; ``errors`` is by position.

        If ``errors`` and ``count`` are ``zero_unless_found``, they need no further gates.
        """
        code = self.code
        out = self.o.payload
        word = Value.cast(word)
        removed = [
            position for position in range(self._last_position) if position not in self._positions
        ]
        if removed:
            found &= ~Cat(errors[position] for position in removed).any()
        if self.radius < self.method.t:
            found &= count <= self.radius
        remark(m, "The result. An uncorrectable word goes out as it came in.")
        ok = Signal()
        m.d.comb += ok.eq(found)
        changes = self._sent(errors)
        if not zero_unless_found:
            changes, count = Mux(ok, changes, 0), Mux(ok, count, 0)
        result = [
            out.data.eq(word[: code.n] ^ changes),
            out.last.eq(word[code.n]),
            out.uncorrectable.eq(~ok),
            out.errors.eq(count),
        ]
        if not registered:
            m.d.comb += [self.o.valid.eq(valid), *result]
            return
        with m.If(self._can_deliver()):
            m.d.sync += self.o.valid.eq(valid)
            with m.If(valid):
                m.d.sync += result


def class_that_serves(
    classes: Sequence[type[Core]], code: LinearCode, radius: int | None = None
) -> type[Core] | None:
    """Return the first of an architecture's classes that serves a code."""
    return next((core for core in classes if core.why_not(code, radius) is None), None)
