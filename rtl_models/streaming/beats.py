"""How a word is cut into beats, and a counter of them."""

from dataclasses import dataclass

from amaranth import Module, Mux, Signal, Value

from ...golden.codes.root_code import RootCode
from ...golden.support.arguments import shown, whole_number
from ..common.streams import byte_lanes

DEFAULT_BEAT, MAX_BEAT = 8, 64


@dataclass(frozen=True)
class Beats:
    """A beat is one Reed-Solomon symbol, or some bits with the earliest on top."""

    code: RootCode
    symbols: int

    @staticmethod
    def of(code: RootCode, beat: int | None) -> "Beats":
        if code.inversion[: code.k].any():
            raise ValueError(
                f"the inversion of {code.name} must lie on the checks alone for a streaming core, "
                "which has no table of masks"
            )
        if code.symbol_bits == 1:
            return Beats(
                code, whole_number("beat", DEFAULT_BEAT if beat is None else beat, 1, MAX_BEAT)
            )
        if beat is not None:
            raise ValueError(
                f"beat must be left out for a Reed-Solomon code, whose beat is one symbol, "
                f"not {shown(beat)}"
            )
        return Beats(code, 1)

    @property
    def bits(self) -> int:
        return self.symbols * self.code.symbol_bits

    @property
    def of_word(self) -> int:
        return -(-self.code.n // self.symbols)

    @property
    def of_message(self) -> int:
        return -(-self.code.k // self.symbols)

    @property
    def padding(self) -> int:
        """The bits of the last beat that follow the polynomial, with any parity bit."""
        return self.of_word * self.symbols - (self.code.n - self.code.extended)

    @property
    def centre(self) -> int:
        """Positions count from the middle of the last beat, which makes the search smallest."""
        return self.symbols // 2

    def mask_of_last(self, length: int) -> int:
        """Return the bits of its last beat that belong to something of so many symbols."""
        return (1 << self.bits) - (1 << -length % self.symbols)

    def on_the_port(self, beat: Value) -> Value:
        """Put the bytes of a beat in the order of AXI4-Stream, or take them out of it."""
        return byte_lanes(beat) if self.code.symbol_bits == 1 else beat


def counted(m: Module, steps: Value, total: int, name: str) -> tuple[Signal, Signal]:
    """Return a count from 0 to ``total`` - 1, and a register that is high at its last value."""
    count = Signal(range(max(total, 2)), name=name)
    is_last = Signal(name=f"{name}_is_last", init=total == 1)
    if total > 1:
        with m.If(steps):
            m.d.sync += [count.eq(Mux(is_last, 0, count + 1)), is_last.eq(count == total - 2)]
    else:
        m.d.comb += [count.eq(0), is_last.eq(1)]
    return count, is_last


def count_claims(count: Value, is_last: Value, total: int) -> list[Value]:
    return [count < total, is_last == (count == total - 1)]
