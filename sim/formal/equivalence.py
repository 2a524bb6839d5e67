"""The proof that some Verilog equals the Amaranth design, register for register.

One netlist is Yosys's reading of the Verilog, and the other is Amaranth's own, so the Verilog
writer has no part in it but to suggest the pairs. Given equal inputs and equal registers, the
outputs and all the next values are shown to be equal. By induction they then stay so for ever.
A memory must have the same contents, and be written and read alike.
"""

from collections.abc import Iterator
from functools import partial
from typing import Any, NamedTuple

from ...gen.design import Side
from .logic import FALSE, Logic
from .netlist import Bit, Cell, Clock, Netlist, read_netlists


class Comparison(NamedTuple):
    differences: list[str]
    register_bits: int
    memories: int


def compare(side: Side, verilog: str) -> Comparison:
    rtlil, flat_name = side.printed.syntax.as_rtlil()
    netlists = read_netlists(
        {"design.il": rtlil, "file.v": verilog},
        [
            ("read_rtlil design.il", "top", ""),
            ("read_verilog -sv -nomem2reg file.v", side.module, ""),
        ],
    )
    miter = _Miter(netlists)
    printed, (design, file) = side.printed, netlists
    for net in filter(printed.routing.registers.__contains__, printed.routing.live):
        name = printed.path_of(net)
        bits = design.wires.get(flat_name(net), [])[net.offset : net.offset + net.width]
        miter.pair_registers(name, bits, file.wires.get(name, []))
    for unit, module in printed.modules.items():
        for memory in unit.memories:
            if memory.name in module.memory_names:
                miter.pair_memories(
                    ".".join(memory.path), printed.path(unit, module.memory_names[memory.name])
                )
    differences = list(dict.fromkeys(miter.differences()))
    return Comparison(differences, miter.compared_bits, len(miter.memories))


def _number(cell: Cell, parameter: str) -> int:
    return int(cell["parameters"][parameter], 2)


class _Miter:
    """Side 0 is the design, and side 1 the file."""

    def __init__(self, netlists: list[Netlist]) -> None:
        self._netlists, self._logic = netlists, Logic()
        self._clocks = [
            Clock(n, self._logic, partial(self._source, i)) for i, n in enumerate(netlists)
        ]
        self._pair_of: list[dict[Any, tuple[Any, ...]]] = [{}, {}]  # by bit, or by memory's name
        self.memories: list[tuple[str, Cell, Cell]] = []
        self._addresses: dict[Any, list[tuple[int, ...]]] = {}
        self._assumed: dict[tuple[Any, ...], None] = {}  # pairs that the proof has relied on
        self._unpaired: list[str] = []
        self.compared_bits = 0

    def pair_registers(self, name: str, *bits: list[Bit]) -> None:
        for pair in zip(*bits, strict=False):
            cells = [
                netlist.drivers.get(bit, {"type": ""})
                for netlist, bit in zip(self._netlists, pair, strict=True)
            ]
            is_new = not any(bit in pairs for bit, pairs in zip(pair, self._pair_of, strict=True))
            if is_new and all(cell["type"].startswith("$_DFF_") for cell in cells):
                self._pair_of[0][pair[0]] = self._pair_of[1][pair[1]] = name, *pair

    def pair_memories(self, *names: str) -> None:
        cells = [
            netlist.cells.get(name) for netlist, name in zip(self._netlists, names, strict=True)
        ]
        if cells[0] and cells[1] and cells[1]["type"] == "$mem_v2":
            self._pair_of[0][names[0]] = self._pair_of[1][names[1]] = names
            self.memories.append((names[1], cells[0], cells[1]))

    def _source(self, side: int, bit: Bit, cell: Cell | None) -> int:
        if cell is None:
            return self._logic.variable(self._netlists[side].inputs[bit])
        is_memory = cell["type"] == "$mem_v2"
        pair = self._pair_of[side].get(cell["name"] if is_memory else bit)
        if pair is None:
            name = cell["name"] if is_memory else self._netlists[side].name_of(bit)
            self._unpaired.append(f"{name} holds state only in the {('design', 'file')[side]}")
            return self._logic.variable((side, bit))
        if not is_memory:
            self._assumed[pair] = None
            return self._logic.variable(pair)
        # Equal addresses read equal words.
        port, column = divmod(cell["connections"]["RD_DATA"].index(bit), _number(cell, "WIDTH"))
        address = self._pins(side, cell, "RD_ADDR", port, _number(cell, "ABITS"))
        earlier = self._addresses.setdefault(pair, [])
        same = (
            address
            if address in earlier
            else next((a for a in earlier if not self._differ(a, address)), address)
        )
        earlier += [same] * (same not in earlier)
        return self._logic.variable((pair, same, column))

    def _pins(
        self, side: int, cell: Cell, pin: str, port: int = 0, width: int = 1
    ) -> tuple[int, ...]:
        return tuple(
            map(self._clocks[side], cell["connections"][pin][port * width : (port + 1) * width])
        )

    def _differ(self, first: Any, second: Any) -> bool:
        if len(first) != len(second):
            return True
        return self._logic.can_be_true(self._logic.any(map(self._logic.differ, first, second)))

    def _register(self, side: int, bit: Bit) -> list[int]:
        """All that steers a flip-flop: its clock, its next value, and any asynchronous reset."""
        cell = self._netlists[side].drivers[bit]
        kind = cell["type"].split("_")[2]  # the clock's edge, then the reset's level and value
        pins = [self._pins(side, cell, pin)[0] for pin in "CDR"[: 2 + (len(kind) > 1)]]
        pins[0] *= 1 if kind[0] == "P" else -1
        if len(kind) == 1:
            return [*pins, FALSE, FALSE]
        return [
            *pins[:2],
            pins[2] * (1 if kind[1] == "P" else -1),
            FALSE if kind[2] == "0" else -FALSE,
        ]

    def _writes(self, side: int, cell: Cell) -> Iterator[int]:
        """For each column in turn, all that steers each port that can write it."""
        width, edges = _number(cell, "WIDTH"), cell["parameters"]["WR_CLK_POLARITY"][::-1]
        for column in range(width):
            for port in range(_number(cell, "WR_PORTS")):
                (enable,) = self._pins(side, cell, "WR_EN", port * width + column)
                if enable != FALSE:
                    address = self._pins(side, cell, "WR_ADDR", port, _number(cell, "ABITS"))
                    value = self._pins(side, cell, "WR_DATA", port * width + column)
                    yield from (
                        enable,
                        self._pins(side, cell, "WR_CLK", port)[0]
                        * (1 if edges[port] == "1" else -1),
                    )
                    yield from (self._logic.both(enable, bit) for bit in (*address, *value))

    def _memory_differs(self, design: Cell, file: Cell) -> bool:
        contents = [cell["parameters"]["INIT"] for cell in (design, file)]
        if _number(design, "WR_PORTS") and set(contents[0]) == {"0"}:
            contents[1] = contents[1].replace("x", "0")  # a RAM that is written before it is read
        return (
            contents[0] != contents[1]
            or any(
                _number(design, size) != _number(file, size) for size in ("SIZE", "WIDTH", "OFFSET")
            )
            or self._differ(list(self._writes(0, design)), list(self._writes(1, file)))
        )

    def differences(self) -> Iterator[str]:
        ports = [netlist.ports for netlist in self._netlists]
        for name in ports[0] | ports[1]:
            shapes = [
                (own[name]["direction"], len(own[name]["bits"])) if name in own else None
                for own in ports
            ]
            if shapes[0] != shapes[1]:
                yield f"the port {name} differs"
                return
            if ports[0][name]["direction"] == "output":
                values = [list(map(self._clocks[i], ports[i][name]["bits"])) for i in (0, 1)]
                if self._differ(*values):
                    yield f"the output {name} differs"
        for name, design, file in self.memories:
            if self._memory_differs(design, file):
                yield f"the memory {name} differs"
        # Comparing a pair can bring others into the proof.
        while pairs := list(self._assumed)[self.compared_bits :]:
            self.compared_bits += len(pairs)
            by_name: dict[str, tuple[list[int], list[int]]] = {}
            for name, *bits in pairs:
                for side, pins in enumerate(by_name.setdefault(name, ([], []))):
                    pins += self._register(side, bits[side])
            yield from (
                f"the register {name} differs"
                for name, pins in by_name.items()
                if self._differ(*pins)
            )
        yield from self._unpaired
