# amaranth: UnusedElaboratable=no
"""What the hard cores that take a whole word share: the bit layout and the verdict."""

from amaranth import Cat, Const, Module, Mux, Signal, Value
from amaranth.lib import data

from ...golden import HardDecoder, LinearCode
from ...golden.decoding.radius import Radius
from ...golden.hard.bounded_distance import BoundedDistanceDecoder
from ...golden.hard.method import HardMethod, hard_method
from ...golden.support.arguments import Integers
from .core import Core
from .streams import remark


class DecoderCore(Core):
    """A bounded-distance decoder.

    ``i`` carries ``data`` and ``last``. ``o`` adds ``uncorrectable``, and ``errors``, the number
    of bits corrected. An uncorrectable word comes out as it went in, with ``errors`` 0.
    """

    code: LinearCode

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
        """Undo the layout. A plain code's parity position can be made to suit a trap."""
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
        """Drive the output. Values that are ``zero_unless_found`` need no further gates."""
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
