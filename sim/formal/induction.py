"""The proof of the bundle's assertions, for all inputs and states, by k-induction over clocks."""

from functools import partial

from ...gen.bench.rules import rules_text
from ...gen.design import Design
from .logic import FALSE, TRUE, Logic
from .netlist import Bit, Cell, Clock, Netlist, read_netlists

_DEPTH = 2
_LOWERED = "async2sync\nchformal -lower\nopt_clean"


def stream_rules(design: Design, texts: dict[str, str]) -> dict[str, dict[str, bool]]:
    files = {
        f"{side.role}.v": side.with_rams(texts.get(side.role, side.verilog))
        for side in design.sides
    }
    read = "read_verilog -sv -nomem2reg {}.v\nread_verilog -formal -sv rules.sv"
    netlists = read_netlists(
        files | {"rules.sv": rules_text(design)},
        [(read.format(side.role), f"{side.module}_rules", _LOWERED) for side in design.sides],
    )
    return {
        side.role: prove_method(netlist)
        for side, netlist in zip(design.sides, netlists, strict=True)
    }


def prove_method(netlist: Netlist) -> dict[str, bool]:
    """The assertions hold in the first clocks; and after any few clocks in which they all hold."""
    failed = _violated(netlist, from_start=True) or _violated(netlist, from_start=False)
    return {
        name: name not in failed
        for name, cell in netlist.cells.items()
        if cell["type"] == "$assert"
    }


def _violated(netlist: Netlist, *, from_start: bool) -> set[str]:
    logic, clocks = Logic(), []

    def source(time: int, bit: Bit, cell: Cell | None) -> int:
        if cell and cell["type"] != "$mem_v2":  # A memory may give any word.
            if time:
                return clocks[time - 1](cell["connections"]["D"][0])
            if from_start and bit in netlist.initial:
                return TRUE if netlist.initial[bit] else FALSE
        return logic.variable((time, bit))

    def broken(kind: str, clock: Clock) -> dict[str, int]:
        return {
            name: logic.both(
                clock(cell["connections"]["EN"][0]), -clock(cell["connections"]["A"][0])
            )
            for name, cell in netlist.cells.items()
            if cell["type"] == kind
        }

    clocks += [Clock(netlist, logic, partial(source, time)) for time in range(_DEPTH + 1)]
    excluded = [literal for clock in clocks for literal in broken("$assume", clock).values()]
    violations = [broken("$assert", clock) for clock in clocks]
    if not from_start:
        excluded += [literal for earlier in violations[:-1] for literal in earlier.values()]
        violations = violations[-1:]
    allowed = -logic.any(excluded)
    if not logic.can_be_true(allowed):
        return set(violations[0])  # The premises contradict each other, and would prove anything.
    return {
        name
        for name in violations[0]
        if logic.can_be_true(
            logic.both(allowed, logic.any(at_step[name] for at_step in violations))
        )
    }
