"""Where a parallel core's registers go, for the latency that was asked for."""

from collections.abc import Callable, Sequence
from typing import Annotated

from ...golden.support.arguments import whole_number
from ...golden.support.options import Option

Latency = Annotated[int | None, Option("clocks, from 0 (no register at all) to 64")]

_MAX_LATENCY = 64


def registers_within(
    latency: int | None, steps: Sequence[str], clocks_with: Callable[[list[str]], int]
) -> tuple[list[str], int]:
    """Return the steps that end in a register, by priority, and the input's registers.

    Any clocks that the steps do not need go to the input, where a tool that retimes can move them.
    """
    max_latency = (
        _MAX_LATENCY if latency is None else whole_number("latency", latency, 0, _MAX_LATENCY)
    )
    registers: list[str] = []
    for step in steps:
        if clocks_with([*registers, step]) <= max_latency:
            registers.append(step)
    return registers, 1 if latency is None else max_latency - clocks_with(registers)
