"""Writes the stream rules as assertions, with each core's own invariants to help prove them."""

from typing import NamedTuple

from amaranth import Cat, Value

from ..design import Design
from ..sides import StreamSide
from ..verilog.expressions import Expressions, Scope, constant
from ..verilog.memories import declared_range
from ..verilog.syntax import Net


class _Claims(NamedTuple):
    declarations: list[str]
    always: list[str]
    in_step: bool
    passes_beats_on: bool
    has_deadline: bool
    flags: bool
    tags: int


def rules_text(design: Design) -> str:
    return design.render("rules.sv", sides=[(side, _claims(side)) for side in design.streams])


def _claims(side: StreamSide) -> _Claims:
    printed, lines = side.printed, {}
    invariants = side.shell.inner.invariants

    def probe(net: Net, low: int, width: int) -> str | None:
        if net.signal is None:
            return net.name
        if net not in printed.routing.live:
            return None
        name = f"\\dut.{printed.path_of(net)} "
        lines[name] = f"(* hierconn *) wire {declared_range(net.width)}{name};"
        return name

    def wire(text: str, width: int, name: str = "") -> Net:
        name = name or f"sum{len(lines)}"
        lines[name] = f"wire {declared_range(width)}{name} = {text};"
        return Net(None, name, 0, width, {})

    scope = Scope(probe, lambda net, value: constant(value, net.width), wire)
    show = Expressions(printed.syntax, scope)
    values: dict[str, Value | None] = {
        "beats_taken": invariants.beats_taken,
        "beats_given": invariants.beats_given,
    }
    values |= {"occupied": Cat(*invariants.words, 0), "clocks_left": invariants.clocks_left}
    values["skid"] = invariants.skid if invariants.in_step else None
    link = invariants.link
    if link:
        values |= {"misframed": link.misframed, "queued": link.queued}
        values["queue"] = Cat(link.tags) if link.tags else None
    for name, value in values.items():
        if value is not None:
            width = min(len(value), 16) if name == "clocks_left" else len(value)
            wire(show.text(value, 0, width), width, name)
    wire(
        " + ".join(f"occupied[{i}]" for i in range(len(invariants.words))) or "0", 8, "words_inside"
    )
    always = [show.text(claim) for claim in invariants.always]
    return _Claims(
        declarations=list(lines.values()),
        always=always,
        in_step=invariants.in_step,
        passes_beats_on=invariants.passes_beats_on,
        has_deadline=invariants.clocks_left is not None,
        flags=bool(link and link.flags),
        tags=len(link.tags) if link else 0,
    )
