"""What the decoders of all architectures share: the ports, the bit layout and the verdict."""

from abc import abstractmethod

from amaranth import Cat, Const, Module, Mux, Signal, Value
from amaranth.lib import stream, wiring
from amaranth.lib.wiring import In, Out

from ...golden import QRCode
from ...golden.decoding.evidence import Progress, Proof
from ...golden.kernels.compiler import Array
from .streams import Stream, beat, decoded


class DecoderCore(wiring.Component):
    """A bounded-distance decoder. Words leave in order, and ``last`` travels with its word.

    ``i`` carries ``data`` and ``last``. ``o`` adds ``uncorrectable``, and ``errors``, the number
    of bits corrected. An uncorrectable word comes out as it went in, with ``errors`` 0.
    """

    i: Stream
    o: Stream

    code: QRCode
    cycle_bound: int
    """No word takes more clocks from its handshake to ``o.valid``, unless ``o`` is stalled."""
    lanes: int | None = None
    """The number of tests side by side, where the architecture offers a choice."""
    pipelined = False
    """Whether it takes a word every clock. If not, it takes the next once a result is ready."""

    def __init__(self, code: QRCode, places: Array) -> None:
        """``places`` gives each index of a word its place in the unshortened, extended code."""
        self.code = code
        self._places: list[int] = places[::-1].tolist()  # by bit of ``data``
        super().__init__(
            {"i": In(stream.Signature(beat(code.n))), "o": Out(stream.Signature(decoded(code)))}
        )

    def bounds_by_weight(self) -> list[int]:
        """Like ``cycle_bound``, for a codeword with 0 ... t errors."""
        return [self.cycle_bound] * (self.code.t + 1)

    def prove_method(self, sample: int, progress: Progress) -> Proof:
        """Show that the method, as configured here, corrects every pattern of up to t errors."""
        return self._prove(sample, progress)

    @abstractmethod
    def _prove(self, sample: int, progress: Progress) -> Proof: ...

    def _by_place(self, word: Value, *, make_parity: bool = False) -> Value:
        """Undo the layout. A plain code's parity place can be made to suit a permutation trap."""
        code = self.code
        bits: list[Value] = [Const(0, 1)] * (code.cyclic_length + 1)
        for bit, (place, flip) in enumerate(zip(self._places, code.inversion[::-1], strict=True)):
            bits[place] = ~word[bit] if flip else word[bit]
        if make_parity and not code.extended:
            parity = Cat(bits).xor()
            bits[-1] = ~parity if code.t % 2 else parity
        return Cat(bits)

    def _sent(self, errors: Value) -> Value:
        return Cat(errors[place] for place in self._places)

    def _can_deliver(self) -> Value:
        return ~self.o.valid | self.o.ready

    def _deliver(
        self, m: Module, *, valid: Value, word: Value, found: Value, errors: Value, count: Value
    ) -> None:
        """Drive the output register. ``word`` is a payload of ``i``; ``errors`` is by place."""
        code, out = self.code, self.o.payload
        removed = [place for place in range(code.cyclic_length) if place not in self._places]
        ok = Signal()
        m.d.comb += ok.eq(found & ~Cat(errors[p] for p in removed).any() if removed else found)
        with m.If(self._can_deliver()):
            m.d.sync += self.o.valid.eq(valid)
        with m.If(self._can_deliver() & valid):
            m.d.sync += [
                out.data.eq(word[: code.n] ^ Mux(ok, self._sent(errors), 0)),
                out.last.eq(word[code.n]),
                out.uncorrectable.eq(~ok),
                out.errors.eq(Mux(ok, count, 0)),
            ]
