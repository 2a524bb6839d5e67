"""Pipelines whose branches differ in length. A value knows its clock, and waits as needed."""

from collections.abc import Mapping, Sequence
from typing import NamedTuple

from amaranth import Module, Signal, Value

from .linear import selected
from .streams import delayed

_INDEX_BITS_PER_CLOCK = 4


class Timed(NamedTuple):
    value: Value
    clock: int
    """The clock in which it is valid, counted from the pipeline's input."""


class Pipeline:
    def __init__(self, m: Module) -> None:
        self.m = m
        self._taps: dict[int, list[Signal]] = {}

    def register(self, value: Value, clock: int, name: str, width: int | None = None) -> Timed:
        """``value`` is valid in ``clock``. The register may have another width than it."""
        register = Signal(width or len(value), name=name, reset_less=True)
        self.m.d.sync += register.eq(value)
        return Timed(register, clock + 1)

    def at(self, timed: Timed, clock: int) -> Value:
        """Return the value in a later clock. All who ask for one signal share one delay line."""
        if not isinstance(timed.value, Signal):
            return timed.value  # A constant needs no delay.
        taps = self._taps.setdefault(id(timed.value), [timed.value])
        while len(taps) <= clock - timed.clock:
            taps.append(Signal.like(taps[0], name=f"{taps[0].name}_d{len(taps)}", reset_less=True))
            self.m.d.sync += taps[-1].eq(taps[-2])
        return taps[clock - timed.clock]

    def aligned(self, *values: Timed) -> tuple[int, list[Value]]:
        clock = max(timed.clock for timed in values)
        return clock, [self.at(timed, clock) for timed in values]

    def look_up(self, table: Timed, index: Timed, name: str) -> Timed:
        width = len(table.value) >> len(index.value)
        for low in range(0, len(index.value), _INDEX_BITS_PER_CLOCK):
            clock, (parts, whole_index) = self.aligned(table, index)
            bits = whole_index[low : low + _INDEX_BITS_PER_CLOCK]
            items = [parts[start : start + width] for start in range(0, len(parts), width)]
            chosen = Signal(len(parts) >> len(bits), name=f"{name}{low or ''}", reset_less=True)
            for group, start in enumerate(range(0, len(items), 1 << len(bits))):
                choice = selected(bits, items[start : start + (1 << len(bits))])
                self.m.d.sync += chosen[group * width : (group + 1) * width].eq(choice)
            table = Timed(chosen, clock + 1)
        return table


def held(
    m: Module,
    value: Timed,
    clock: int,
    due: Sequence[Value] | Mapping[int, Value],
    period: int,
    name: str,
) -> Value:
    """Return a value that changes once per word, in a later clock.

    ``due[c]`` is high in each word's clock c. Words are at least ``period`` clocks apart, so one
    register does for that many clocks.
    """
    if period == 1:
        return delayed(m, value.value, clock - value.clock, name)
    latest = value.value
    for number, start in enumerate(range(value.clock, clock, period), 1):
        register = Signal(len(latest), name=f"{name}_held{number}", reset_less=True)
        with m.If(due[start]):
            m.d.sync += register.eq(latest)
        latest = register
    return latest


def except_after(m: Module, due: list[Value], clock: int, steps: int, name: str) -> Signal:
    """Low only for ``steps`` clocks after each word's ``clock``, so that a unit idles quietly."""
    waits = Signal(name=name, init=1)
    m.d.sync += waits.eq(due[clock + steps] | waits & ~due[clock])
    return waits
