"""Prints RAMs as modules of their own, which a user can replace with the macros of a library."""

from typing import NamedTuple

from .memories import declared_range
from .statements import indented, under
from .syntax import Memory, ReadPort, refusal

ARRAY_NAME = "words"
RULES = {
    "old": "a read of the word that is being written gives the old data",
    "new": "a read of the word that is being written gives the new data",
    "undefined": "a read of the word that is being written may give anything",
    "asynchronous": "a read needs no clock, and gives the old data until the edge of a write",
}


class Ram(NamedTuple):
    """What a macro must offer. It has one write port, and starts with any contents."""

    depth: int
    width: int
    read_ports: int
    rule: str
    """A key of RULES. A clocked read port holds its data while its enable is low."""

    @property
    def suffix(self) -> str:
        return f"ram_{self.depth}x{self.width}_1w{self.read_ports}r_{self.rule}"

    @property
    def address_bits(self) -> int:
        return (self.depth - 1).bit_length()

    @property
    def ports(self) -> dict[str, tuple[str, int]]:
        ports = {"clk": ("input", 1), "write_enable": ("input", 1)}
        ports["write_address"] = "input", self.address_bits
        ports["write_data"] = "input", self.width
        for number in range(self.read_ports):
            if self.rule != "asynchronous":
                ports[f"read{number}_enable"] = "input", 1
            ports[f"read{number}_address"] = "input", self.address_bits
            ports[f"read{number}_data"] = "output", self.width
        return ports


def ram_of(memory: Memory, readers: list[ReadPort]) -> Ram:
    def rule(port: ReadPort) -> str:
        if not port.clocked:
            return "asynchronous"
        if port.transparent_for:
            return "new"
        return "undefined" if memory.attributes.get("no_rw_check") else "old"

    rules = set(map(rule, readers))
    if len(rules) > 1 or len(memory.writers) > 1 or len(memory.writers[0].enables) > 1:
        raise refusal(f"the memory {memory.name} as a module, since its ports are of several kinds")
    return Ram(len(memory.contents), memory.width, len(readers), rules.pop())


def ram_module(ram: Ram, name: str) -> str:
    """Build a behavioural model, from which FPGA tools infer the same blocks as from an array."""
    is_clocked = ram.rule != "asynchronous"
    header = [
        f"{direction} {'reg' if direction == 'output' and is_clocked else 'wire'} "
        f"{declared_range(width)}{port}"
        for port, (direction, width) in ram.ports.items()
    ]
    attribute = "(* no_rw_check = 1 *) " if ram.rule == "undefined" else ""
    lines = [f"{attribute}reg {declared_range(ram.width)}{ARRAY_NAME} [0:{ram.depth - 1}];"]
    write = under("if (write_enable)", [f"{ARRAY_NAME}[write_address] <= write_data;"])
    lines += under("always @(posedge clk)", write)
    for number in range(ram.read_ports):
        port = f"read{number}"
        word = f"{ARRAY_NAME}[{port}_address]"
        if not is_clocked:
            lines.append(f"assign {port}_data = {word};")
            continue
        if ram.rule == "new":
            word = f"write_enable && write_address == {port}_address ? write_data : {word}"
        read = under(f"if ({port}_enable)", [f"{port}_data <= {word};"])
        lines += under("always @(posedge clk)", read)
    about = f"// {ram.depth} words of {ram.width} bits; {RULES[ram.rule]}.\n"
    ports = "\n".join(indented(",\n".join(header).splitlines()))
    return f"{about}module {name} (\n{ports}\n);\n" + "\n".join(indented(lines)) + "\nendmodule\n"
