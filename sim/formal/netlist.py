"""A design as Yosys reads it: flat, in single gates, and with no optimisation."""

import json
from collections.abc import Callable, Hashable
from graphlib import CycleError, TopologicalSorter
from itertools import count
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import NotRequired, Protocol, TypedDict

from ...gen.tools import run_yosys
from .logic import FALSE, TRUE, Undecided

# In Yosys's JSON a bit is a net's number, or the constant "0", "1", "x" or "z".
Bit = int | str


class Cell(TypedDict):
    name: str
    type: str
    parameters: dict[str, str]
    port_directions: NotRequired[dict[str, str]]
    connections: dict[str, list[Bit]]


class _Port(TypedDict):
    direction: str
    bits: list[Bit]


class _Net(TypedDict):
    bits: list[Bit]
    attributes: dict[str, str]


class _Module(TypedDict):
    ports: dict[str, _Port]
    cells: dict[str, Cell]
    netnames: dict[str, _Net]


# A `case` of constants may become a ROM, which is far quicker to compare than its gates.
_TO_GATES = (
    "proc\nflatten\n{}\nmemory_collect\nmemory_nordff\ntechmap\ndffunmap\nwrite_json {}.json"
)
_GATES = {
    "$_BUF_": lambda _, a: a,
    "$_NOT_": lambda _, a: -a,
    "$_AND_": lambda logic, a, b: logic.both(a, b),
    "$_OR_": lambda logic, a, b: -logic.both(-a, -b),
    "$_XOR_": lambda logic, a, b: logic.differ(a, b),
    "$_XNOR_": lambda logic, a, b: -logic.differ(a, b),
    "$_MUX_": lambda logic, a, b, select: logic.choice(select, b, a),
}
_unknowns = count()


class Netlist:
    def __init__(self, module: _Module) -> None:
        self.ports = module["ports"]
        self.cells = module["cells"]
        self.wires: dict[str, list[Bit]] = {
            name: net["bits"] for name, net in module["netnames"].items()
        }
        self.initial = {
            bit: value == "1"
            for net in module["netnames"].values()
            for bit, value in zip(
                net["bits"], net["attributes"].get("init", "")[::-1], strict=False
            )
            if value in "01"
        }
        self.inputs = {
            bit: (name, i)
            for name, port in self.ports.items()
            if port["direction"] == "input"
            for i, bit in enumerate(port["bits"])
        }
        self.drivers: dict[Bit, Cell] = {}
        for name, cell in self.cells.items():
            cell["name"] = name
            for pin, bits in cell["connections"].items():
                if cell.get("port_directions", {}).get(pin) == "input":
                    continue
                for bit in bits:
                    if bit in self.drivers or bit in self.inputs or isinstance(bit, str):
                        raise Undecided(f"{self.name_of(bit)} has more than one driver")
                    self.drivers[bit] = cell

    def inputs_of(self, bit: Bit) -> list[Bit]:
        cell = self.drivers.get(bit)
        if cell is None or cell["type"].startswith("$_DFF_"):
            return []
        pins = ["RD_ADDR"] if cell["type"] == "$mem_v2" else "ABS"
        return [source for pin in pins for source in cell["connections"].get(pin, ())]

    def net_in_a_loop(self) -> str | None:
        """Simulation of a loop may never settle, even if nothing depends on it."""
        try:
            TopologicalSorter({bit: self.inputs_of(bit) for bit in self.drivers}).prepare()
        except CycleError as loop:
            return min(map(self.name_of, loop.args[1]), key=lambda name: name == "a net")
        # Wires that only copy each other leave a net that nothing drives.
        used = [
            bit for driven in self.drivers for bit in self.inputs_of(driven) if isinstance(bit, int)
        ]
        undriven = set(used) - self.drivers.keys() - self.inputs.keys()
        return self.name_of(min(undriven)) if undriven else None

    def name_of(self, bit: Bit) -> str:
        return next((n for n, bits in self.wires.items() if bit in bits and n[0] != "$"), "a net")


def read_netlists(files: dict[str, str], designs: list[tuple[str, str, str]]) -> list[Netlist]:
    """Read, in one run of Yosys, each (commands to read, top module, commands once flat)."""
    script = "\ndesign -reset\n".join(
        f"{read}\nhierarchy -check -top {top}\n" + _TO_GATES.format(more, number)
        for number, (read, top, more) in enumerate(designs)
    )
    with TemporaryDirectory(prefix="quadres-") as scratch:
        for name, text in files.items():
            (Path(scratch) / name).write_bytes(text.encode())
        try:
            run_yosys(script, Path(scratch))
        except RuntimeError as failure:
            raise Undecided(
                f"Yosys cannot read it: {str(failure).strip().splitlines()[-1]}"
            ) from None
        return [
            Netlist(json.loads((Path(scratch) / f"{number}.json").read_bytes())["modules"][top])
            for number, (_, top, _) in enumerate(designs)
        ]


class Gates(Protocol):
    """Functions are literals, and a negative literal is a complement."""

    def variable(self, name: Hashable, /) -> int: ...

    def both(self, a: int, b: int, /) -> int: ...

    def differ(self, a: int, b: int, /) -> int: ...

    def choice(self, select: int, if_set: int, otherwise: int, /) -> int: ...


class Clock:
    """The value of each bit within one clock.

    ``source`` gives those that no gate drives: (the bit, its register or memory, or else None).
    An X, and a net that nothing drives, is a new variable, which can be proved equal to nothing.
    """

    def __init__(
        self, netlist: Netlist, logic: Gates, source: Callable[[Bit, Cell | None], int]
    ) -> None:
        self._netlist = netlist
        self._logic = logic
        self._source = source
        self._values: dict[Bit, int] = {"0": FALSE, "1": TRUE}

    def fix(self, bit: Bit, literal: int) -> None:
        self._values[bit] = literal

    def _known(self, bit: Bit) -> int:
        return (
            self._logic.variable(("x", next(_unknowns))) if bit in ("x", "z") else self._values[bit]
        )

    def __call__(self, wanted: Bit) -> int:
        values = self._values
        waiting = [wanted]
        entered = set()
        while waiting:
            bit = waiting[-1]
            cell = self._netlist.drivers.get(bit)
            if bit in values or isinstance(bit, str):
                waiting.pop()
            elif cell is None and bit not in self._netlist.inputs:
                values[bit] = self._known("x")
            elif cell is None or cell["type"].startswith(("$_DFF_", "$mem_v2")):
                values[bit] = self._source(bit, cell)
            elif cell["type"] not in _GATES:
                raise Undecided(f"{self._netlist.name_of(bit)} comes from a {cell['type']} cell")
            else:
                inputs = [
                    cell["connections"][pin][0] for pin in "ABS" if pin in cell["connections"]
                ]
                if not (missing := [b for b in inputs if isinstance(b, int) and b not in values]):
                    values[bit] = _GATES[cell["type"]](self._logic, *map(self._known, inputs))
                elif bit in entered:
                    raise Undecided(f"{self._netlist.name_of(bit)} is in a combinational loop")
                entered.add(bit)
                waiting += missing
        return self._known(wanted)
