# amaranth: UnusedElaboratable=no
"""What the decoders of all architectures share: the ports, and which codes they serve."""

from abc import abstractmethod
from collections.abc import Sequence
from typing import ClassVar, TypeVar, cast

from amaranth import Module
from amaranth.lib import data, stream
from amaranth.lib.wiring import In, Out

from ...golden import Code, Decoder, LinearCode
from ...golden.codes.catalogue import as_code
from ...golden.fields.gf2 import MAX_CHECKS, MAX_LENGTH
from ...golden.soft.fixed_point import FixedPointDecoder
from .built import BuiltComponent
from .checked import Checked
from .invariants import Invariants
from .streams import beat, decoded
from .timing import Timing

MAX_BEAT = 128
_Code = TypeVar("_Code", bound=Code)


class Core(Checked, BuiltComponent):
    """A decoder of any architecture. Words leave in order, and ``last`` travels with its word.

    A subclass ends its constructor with ``_complete``.
    """

    i: stream.Interface
    o: stream.Interface
    code: Code
    summary: ClassVar[str]
    """What it is for, in a few words."""
    diagram: ClassVar[str] = ""
    """Its blocks, for the datasheet, which also quotes the class's docstring."""
    soft: ClassVar[bool] = False
    """Whether it takes LLRs, a byte each, rather than bits."""
    lanes: int | None = None
    """The number of tests side by side, where the architecture offers a choice."""
    serves_long_codes: ClassVar[bool] = False
    is_streaming: ClassVar[bool] = False
    """Whether a result comes in beats too."""
    beats_out = 1
    erasures: bool = False
    """Whether ``i`` also has ``erased``, which marks the bits of ``data`` that are not known."""
    invariants = Invariants(words=())

    timing: Timing

    def __init__(
        self,
        code: Code,
        symbols: int | None = None,
        payloads: tuple[data.StructLayout, data.StructLayout] | None = None,
    ) -> None:
        self.code, self.beat = code, symbols or code.n
        bits = 8 * self.beat if self.soft else self.beat
        taken, given = payloads or (
            beat(bits, erased_bits=bits * self.erasures),
            decoded(code.n, soft=self.soft),
        )
        super().__init__({"i": In(stream.Signature(taken)), "o": Out(stream.Signature(given))})

    def _complete(self, timing: Timing) -> None:
        self.timing = timing
        self._module = Module()
        self.invariants = self._build(self._module)

    @abstractmethod
    def _build(self, m: Module) -> Invariants: ...

    @classmethod
    def why_not(cls, code: LinearCode, radius: int | None = None) -> str | None:
        """Return why this class does not serve a code, at that radius or its default; or None."""
        return None

    @classmethod
    def refusal(cls, code: Code, radius: int | None = None) -> str | None:
        if not (code.is_short or cls.serves_long_codes):
            return f"it needs a binary code of at most {MAX_LENGTH} bits and {MAX_CHECKS} checks"
        return cls.why_not(cast(LinearCode, code), radius)

    @classmethod
    def _served(cls, code: _Code, radius: int | None = None) -> _Code:
        code = cast(_Code, as_code(code))
        if reason := cls.refusal(code, radius):
            raise ValueError(f"{cls.__name__} cannot serve the code {code.name}: {reason}")
        return code

    @abstractmethod
    def model(self) -> Decoder:
        """Return the software decoder that gives the same answers."""

    def most_words(self, beats: int) -> int:
        """Size a queue beside the core, for words of so many beats. Too few only slow it down."""
        return -(-self.timing.max_latency // beats) if self.timing.is_pipelined else 2


class LLRCore(Core):
    """A decoder of LLRs.

    ``o`` also has ``cost``, the sum of the magnitudes of the bits that were changed. A word that
    the margin flags is ``uncorrectable``: it comes out as its hard decision, with no bit changed.
    """

    soft = True
    code: LinearCode

    @abstractmethod
    def model(self) -> FixedPointDecoder: ...


def class_that_serves(
    classes: Sequence[type[Core]], code: Code, radius: int | None = None
) -> type[Core] | None:
    return next((core for core in classes if core.refusal(code, radius) is None), None)
