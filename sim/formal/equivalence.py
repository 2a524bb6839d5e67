"""The proof that some Verilog equals the Amaranth design, register for register.

One netlist is Yosys's reading of the Verilog, and the other is Amaranth's own, so the Verilog
writer has no part in it but to suggest the pairs. Given equal inputs and equal registers, the
outputs and all the next values are shown to be equal. By induction they then stay so for ever.
A memory must have the same contents, and be written and read alike.
"""

from collections.abc import Callable, Iterator, Sequence
from functools import partial
from itertools import zip_longest
from typing import NamedTuple

from ...gen.sides import Side
from ...gen.verilog.memories import ROM_MACRO
from ...gen.verilog.syntax import Net
from .logic import FALSE, TRUE, Logic
from .netlist import Bit, Cell, Clock, Netlist, read_netlists
from .subset import checked
from .tokens import OutsideSubset

_MAX_ROM_AS_GATES = 64  # A ROM of up to so many words is compared as gates.


class Comparison(NamedTuple):
    differences: list[str]
    register_bits: int
    memories: int


def compare(side: Side, verilog: str) -> Comparison:
    """Compare with and without QUADRES_ROM_AS_CASE. A file outside the subset is Undecided."""
    is_edited = verilog != side.verilog
    verilog = side.with_rams(verilog)
    settings = (False, True) if ROM_MACRO in verilog else (False,)
    lines = [checked(verilog, rom_as_case=setting) for setting in settings]
    rtlil, flat_name = side.printed.syntax.as_rtlil()
    design, *netlists = read_netlists(
        {"design.il": rtlil, "file.v": verilog},
        [("read_rtlil design.il", "top", "")]
        + [(read_command("file.v", rom_as_case=setting), side.module, "") for setting in settings],
    )
    comparisons = []
    for line_of, netlist in zip(lines, netlists, strict=True):
        if name := netlist.net_in_a_loop():
            line = line_of.get(name.rpartition(".")[2], 1)
            raise OutsideSubset(line, f"{name} is in a combinational loop")
        comparisons.append(_compare_netlists(side, flat_name, [design, netlist], is_edited))
    first, last = comparisons[0], comparisons[-1]
    only_as_case = [text for text in last.differences if text not in first.differences]
    differences = first.differences + [f"with {ROM_MACRO}, {text}" for text in only_as_case]
    return first._replace(differences=differences)


def read_command(file: str, *, rom_as_case: bool = False) -> str:
    """Yosys reads the file as it is. The attributes that would stop the flattening are removed."""
    macro = f" -D{ROM_MACRO}" if rom_as_case else ""
    return (
        f"read_verilog -nomem2reg{macro} {file}\n"
        "setattr -unset keep_hierarchy\nsetattr -mod -unset keep_hierarchy"
    )


def _compare_netlists(
    side: Side, flat_name: Callable[[Net], str], netlists: list[Netlist], is_edited: bool
) -> Comparison:
    miter = _Miter(netlists)
    printed = side.printed
    (design, file) = netlists
    for net in filter(printed.routing.registers.__contains__, printed.routing.live):
        name = printed.path_of(net)
        bits = design.wires.get(flat_name(net), [])[net.offset : net.offset + net.width]
        miter.pair_registers(name, bits, file.wires.get(name, []))
        if is_edited and net.signal.reset_less:
            miter.may_be_x.add(name)
    for unit, module in printed.modules.items():
        for memory in unit.memories:
            if memory.name in module.memory_names:
                miter.pair_memories(
                    ".".join(memory.path), printed.path(unit, module.path_to(memory))
                )
    differences = list(dict.fromkeys(miter.differences()))
    return Comparison(differences, miter.compared_bits, len(miter.memories))


def _is_rom(cell: Cell, *, whole: bool) -> bool:
    """A ``whole`` one has a word at every address. In a file, any other can read x."""
    if _number(cell, "WR_PORTS") or _number(cell, "OFFSET") or "x" in _words(cell):
        return False
    return not whole or _number(cell, "SIZE") == 1 << _number(cell, "ABITS")


def _words(cell: Cell) -> str:
    """Return a ROM's bits from address 0, without the last zeros, which it reads past its end."""
    return cell["parameters"]["INIT"][::-1].rstrip("0")


def _number(cell: Cell, parameter: str) -> int:
    return int(cell["parameters"][parameter], 2)


class _Miter:
    """Side 0 is the design, and side 1 the file."""

    def __init__(self, netlists: list[Netlist]) -> None:
        self._netlists, self._logic = netlists, Logic()
        self._clocks = [
            Clock(n, self._logic, partial(self._source, i)) for i, n in enumerate(netlists)
        ]
        # The key is a bit, or the name of a memory.
        self._pair_of: list[dict[Bit, tuple[Bit, ...]]] = [{}, {}]
        self.memories: list[tuple[str, Cell, Cell]] = []
        self._addresses: dict[tuple[Bit, ...], list[tuple[int, ...]]] = {}
        self._reads: list[set[tuple[tuple[Bit, ...], tuple[int, ...]]]] = [set(), set()]
        self._assumed: dict[tuple[Bit, ...], None] = {}  # The proof has relied on these pairs.
        self._unpaired: list[str] = []
        self.compared_bits = 0
        self.may_be_x: set[str] = set()
        """Registers that the file may read only where the design does."""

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
        elif cells[0] and not _number(cells[0], "WR_PORTS"):
            self._pair_unnamed_rom(names[1], cells[0])

    def _pair_unnamed_rom(self, name: str, design: Cell) -> None:
        """A ROM that the file writes as a `case` has no name, and is known by its words."""
        for cell in self._netlists[1].cells.values():
            if cell["type"] != "$mem_v2" or not _is_rom(cell, whole=True):
                continue
            if (_words(cell), _number(cell, "WIDTH")) == (_words(design), _number(design, "WIDTH")):
                pair = self._pair_of[1].setdefault(cell["name"], (design["name"], name))
                self._pair_of[0][design["name"]] = pair
                return
        if _number(design, "SIZE") > _MAX_ROM_AS_GATES:
            self._unpaired.append(f"the memory {name} differs")

    def _as_gates(self, side: int, bit: Bit, cell: Cell) -> int:
        width = _number(cell, "WIDTH")
        address_bits = _number(cell, "ABITS")
        port, column = divmod(cell["connections"]["RD_DATA"].index(bit), width)
        literals = [TRUE if value == "1" else FALSE for value in _words(cell)[column::width]]
        for select in self._pins(side, cell, "RD_ADDR", port, address_bits):
            pairs = zip_longest(literals[1::2], literals[::2], fillvalue=FALSE)
            literals = [self._logic.choice(select, *pair) for pair in pairs]
        return literals[0] if literals else FALSE

    def _source(self, side: int, bit: Bit, cell: Cell | None) -> int:
        if cell is None:
            return self._logic.variable(self._netlists[side].inputs[bit])
        is_memory = cell["type"] == "$mem_v2"
        pair = self._pair_of[side].get(cell["name"] if is_memory else bit)
        is_small = is_memory and _number(cell, "SIZE") <= _MAX_ROM_AS_GATES
        if pair is None and is_small and _is_rom(cell, whole=side == 1):
            return self._as_gates(side, bit, cell)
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
        if same not in earlier:
            earlier += [same]
        self._reads[side].add((pair, same))
        return self._logic.variable((pair, same, column))

    def _pins(
        self, side: int, cell: Cell, pin: str, port: int = 0, width: int = 1
    ) -> tuple[int, ...]:
        return tuple(
            map(self._clocks[side], cell["connections"][pin][port * width : (port + 1) * width])
        )

    def _differ(self, first: Sequence[int], second: Sequence[int]) -> bool:
        if len(first) != len(second):
            return True
        return self._logic.can_be_true(self._logic.any(map(self._logic.differ, first, second)))

    def _register(self, side: int, bit: Bit) -> list[int]:
        cell = self._netlists[side].drivers[bit]
        # The clock's edge comes first, and then the reset's level and value.
        kind = cell["type"].split("_")[2]
        (clock,) = self._pins(side, cell, "C")
        (value,) = self._pins(side, cell, "D")
        if kind[0] != "P":
            clock = -clock
        if len(kind) == 1:
            return [clock, value, FALSE, FALSE]
        (reset,) = self._pins(side, cell, "R")
        if kind[1] != "P":
            reset = -reset
        return [clock, value, reset, FALSE if kind[2] == "0" else TRUE]

    def _writes(self, side: int, cell: Cell) -> Iterator[int]:
        width = _number(cell, "WIDTH")
        edges = cell["parameters"]["WR_CLK_POLARITY"][::-1]
        for column in range(width):
            for port in range(_number(cell, "WR_PORTS")):
                (enable,) = self._pins(side, cell, "WR_EN", port * width + column)
                if enable != FALSE:
                    address = self._pins(side, cell, "WR_ADDR", port, _number(cell, "ABITS"))
                    value = self._pins(side, cell, "WR_DATA", port * width + column)
                    (clock,) = self._pins(side, cell, "WR_CLK", port)
                    yield enable
                    yield clock if edges[port] == "1" else -clock
                    yield from (self._logic.both(enable, bit) for bit in (*address, *value))

    def _memory_differs(self, design: Cell, file: Cell) -> bool:
        contents = [cell["parameters"]["INIT"] for cell in (design, file)]
        if _number(design, "WR_PORTS") and set(contents[0]) == {"0"}:
            # A RAM is taken to be written before it is read.
            contents[1] = contents[1].replace("x", "0")
        return (
            contents[0] != contents[1]
            or any(
                _number(design, size) != _number(file, size) for size in ("SIZE", "WIDTH", "OFFSET")
            )
            or self._differ(list(self._writes(0, design)), list(self._writes(1, file)))
        )

    def _needless_reads(self, subject: str, bits: list[list[Bit]]) -> Iterator[str]:
        """Logic such as r ^ r is zero in hardware, but x in simulation until r has been written."""
        if not self.may_be_x:
            return
        design, file = (self._registers_behind(side, of_side) for side, of_side in enumerate(bits))
        for name in sorted((file - design) & self.may_be_x):
            yield f"{subject} also reads {name}, which in simulation may be x"

    def _registers_behind(self, side: int, bits: list[Bit]) -> set[str]:
        seen = set(bits)
        waiting = list(bits)
        while waiting:
            unseen = set(self._netlists[side].inputs_of(waiting.pop())) - seen
            seen |= unseen
            waiting += unseen
        return {str(self._pair_of[side][bit][0]) for bit in seen if bit in self._pair_of[side]}

    def differences(self) -> Iterator[str]:
        ports = [netlist.ports for netlist in self._netlists]
        for name in ports[0] | ports[1]:
            shapes = [
                (of_side[name]["direction"], len(of_side[name]["bits"]))
                if name in of_side
                else None
                for of_side in ports
            ]
            if shapes[0] != shapes[1]:
                yield f"the port {name} differs"
                return
            if ports[0][name]["direction"] == "output":
                values = [list(map(self._clocks[i], ports[i][name]["bits"])) for i in (0, 1)]
                if self._differ(*values):
                    yield f"the output {name} differs"
                else:
                    yield from self._needless_reads(
                        f"the output {name}", [of_side[name]["bits"] for of_side in ports]
                    )
        for name, design, file in self.memories:
            if self._memory_differs(design, file):
                yield f"the memory {name} differs"
        # Comparing a pair can bring others into the proof.
        while pairs := list(self._assumed)[self.compared_bits :]:
            self.compared_bits += len(pairs)
            by_name: dict[str, list[list[Bit]]] = {}
            for name, *bits in pairs:
                by_name.setdefault(str(name), []).append(bits)
            for name, pairs in by_name.items():
                pins = [
                    [pin for bits in pairs for pin in self._register(i, bits[i])] for i in (0, 1)
                ]
                if self._differ(*pins):
                    yield f"the register {name} differs"
                    continue
                cells = [[self._netlists[i].drivers[bits[i]] for bits in pairs] for i in (0, 1)]
                inputs = [[cell["connections"]["D"][0] for cell in side] for side in cells]
                yield from self._needless_reads(f"the register {name}", inputs)
        yield from self._unpaired
        # Such a word may be x in simulation, even if in hardware it cancels out.
        for name in sorted({str(pair[1]) for pair, _ in self._reads[1] - self._reads[0]}):
            yield f"the memory {name} is read at an address at which the design does not read it"
