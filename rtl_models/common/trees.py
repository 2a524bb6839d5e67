"""Pipelined trees, with a clock for each level."""

from collections.abc import Callable, Sequence
from typing import Any

from amaranth import Module, Mux, Signal

from .streams import delayed


def levels(leaves: int) -> int:
    return (leaves - 1).bit_length()


def _tree(m: Module, items: Sequence[Any], join: Callable[[Any, Any], Any], name: str) -> Any:
    for level in range(1, levels(len(items)) + 1):
        pairs = [items[i : i + 2] for i in range(0, len(items), 2)]
        joined = [join(*pair) if len(pair) == 2 else pair[0] for pair in pairs]
        items = [delayed(m, item, 1, f"{name}{level}_{i}") for i, item in enumerate(joined)]
    return items[0]


def total(m: Module, terms: Sequence[Any], name: str) -> Any:
    return _tree(m, terms, lambda a, b: a + b, name)


def cheapest(m: Module, guesses: Sequence[Any], name: str) -> Any:
    """The guess of the least ``cost``; of equals, the first."""
    return _tree(m, guesses, lambda a, b: a.shape()(Mux(b.cost < a.cost, b, a)), name)


def masked(m: Module, used: Any, value: Any, name: str) -> Signal:
    """The value or zero, a clock later. On an FPGA that costs only a register's own clear input."""
    register = Signal(len(value), name=name, reset_less=True)
    with m.If(used):
        m.d.sync += register.eq(value)
    with m.Else():
        m.d.sync += register.eq(0)
    return register
