"""The payloads of the cores' streams, and delay lines."""

from typing import Protocol

from amaranth import Cat, Module, ShapeCastable, Signal, Value
from amaranth.lib import data, stream

from ...golden import Code
from .invariants import Invariants
from .timing import Timing


class Streaming(Protocol):
    i: stream.Interface
    o: stream.Interface

    @property
    def code(self) -> Code: ...

    @property
    def invariants(self) -> Invariants: ...

    @property
    def timing(self) -> Timing: ...


def beat(width: int, *, erased_bits: int = 0) -> data.StructLayout:
    fields = {"data": width, "last": 1}
    return data.StructLayout(fields | {"erased": erased_bits} if erased_bits else fields)


def data_fields(taken: stream.Interface) -> list[str]:
    """Return the fields of an input stream that have a bit for each bit of the word."""
    return [name for name in ("data", "erased") if name in taken.payload.shape().members]


def decoded(width: int, *, soft: bool = False) -> data.StructLayout:
    """The fields after ``last`` are ``m_axis_tuser``."""
    fields = {"data": width, "last": 1, "uncorrectable": 1, "errors": 7}
    return data.StructLayout(fields | {"cost": 8} if soft else fields)


def byte_lanes(bits: Value) -> Value:
    """Swap between the earliest byte on top and in the lowest lane. Only whole bytes move."""
    if len(bits) % 8 or len(bits) == 8:
        return bits
    return Cat(bits[low : low + 8] for low in reversed(range(0, len(bits), 8)))


def delay_line(
    m: Module, value: Value, clocks: int, name: str, *, reset: bool = False
) -> list[Value]:
    """Return the value now, and 1, 2 ... ``clocks`` clocks ago, as NAME_d1 and so on."""
    taps = [value]
    shape = value.shape() if isinstance(value.shape(), ShapeCastable) else len(value)
    for clock in range(1, clocks + 1):
        taps.append(Signal(shape, name=f"{name}_d{clock}", reset_less=not reset))
        m.d.sync += taps[-1].eq(taps[-2])
    return taps


def delayed(m: Module, value: Value, clocks: int, name: str, *, reset: bool = False) -> Value:
    return delay_line(m, value, clocks, name, reset=reset)[-1]


def named(m: Module, value: Value, name: str) -> Signal:
    """Return the value as a wire, so that the Verilog states it once."""
    wire = Signal(len(value), name=name)
    m.d.comb += wire.eq(value)
    return wire


def staged(m: Module, value: Value, name: str, *, registered: bool) -> Signal:
    """Return the value as a register, a clock later; or as a wire."""
    signal = Signal(len(value), name=name, reset_less=True)
    m.d["sync" if registered else "comb"] += signal.eq(value)
    return signal


def remark(m: Module, text: str) -> None:
    """Begin a stage. In the Verilog, what is first assigned from here on stands under this text.

    The text rides on a signal of no bits, which makes no hardware.
    """
    for domain in "comb", "sync":
        m.d[domain] += Signal(0, name="remark", attrs={"remark": text}).eq(0)
