"""A module's nets and instances, and the rules of the subset that concern their wiring."""

from dataclasses import dataclass, field
from typing import NamedTuple

from .tokens import OutsideSubset, Token


class Bits(NamedTuple):
    """Part of a net, as a mask; or a constant, which has no name."""

    name: str
    mask: int
    line: int


@dataclass
class Net:
    kind: str
    """'wire', 'reg', 'memory' or 'localparam'."""
    direction: str
    low: int
    high: int
    line: int
    has_range: bool = False
    depth: int = 0
    driven: int = 0
    drivers: dict[object, int] = field(default_factory=dict)
    copies: str | None = None
    """The net that a plain assignment joins it to."""

    @property
    def mask(self) -> int:
        return (2 << self.high) - (1 << self.low)


class Instance(NamedTuple):
    module: Token
    connections: dict[str, list[Bits]]


@dataclass
class Module:
    nets: dict[str, Net] = field(default_factory=dict)
    reads: list[Bits] = field(default_factory=list)
    edges: list[Bits] = field(default_factory=list)
    instances: list[Instance] = field(default_factory=list)
    edge_ports: set[str] | None = None
    """The ports that are clocks or resets are known once the module has been checked."""

    def drive(self, bits: Bits, kind: str, driver: object) -> None:
        net = self.nets[bits.name]
        if net.direction == "input":
            raise OutsideSubset(bits.line, f"{bits.name} is an input, and must not be driven")
        if (net.kind == "wire") != (kind == "wire") or net.kind == "localparam":
            raise OutsideSubset(
                bits.line, f"{bits.name} is a {net.kind}, and cannot be driven here"
            )
        if bits.mask & net.driven & ~net.drivers.get(driver, 0):
            raise OutsideSubset(bits.line, f"{bits.name} has a second driver")
        net.driven |= bits.mask
        net.drivers[driver] = net.drivers.get(driver, 0) | bits.mask


def check_connections(
    module: Module, modules: dict[str, Module], within: tuple[str, ...]
) -> set[str]:
    if module.edge_ports is not None:
        return module.edge_ports
    for (_, name, line), connections in module.instances:
        if name not in modules or name in within:
            raise OutsideSubset(line, f"the module {name} must be in this file, and not in itself")
        edge_ports = check_connections(modules[name], modules, (*within, name))
        ports = {port: net for port, net in modules[name].nets.items() if net.direction}
        for port in sorted(ports.keys() | connections.keys()):
            parts = connections.get(port, [])
            if port in ports and ports[port].direction == "output" and not parts:
                continue
            width = sum(part.mask.bit_count() for part in parts)
            if port not in ports or width != ports[port].mask.bit_count():
                at = parts[0].line if parts else line
                raise OutsideSubset(at, f"{port} must be a port of {name}, joined at its own width")
            for part in parts:
                if ports[port].direction == "output" and not part.name:
                    raise OutsideSubset(part.line, f"the output {port} is joined to a constant")
                if ports[port].direction == "output":
                    module.drive(part, "wire", object())
                elif part.name:
                    module.reads.append(part)
            if port in edge_ports:
                module.edges += parts
    outputs = [Bits(n, net.mask, net.line) for n, net in module.nets.items() if net.direction]
    for name, mask, line in module.reads + outputs:
        if mask & ~module.nets[name].driven and module.nets[name].kind != "memory":
            raise OutsideSubset(line, f"{name} is used, but nothing drives some of its bits")
    module.edge_ports = {_port_behind(module, bits) for bits in module.edges}
    return module.edge_ports


def _port_behind(module: Module, bits: Bits) -> str:
    name = bits.name
    for _ in module.nets:
        if name not in module.nets or module.nets[name].mask.bit_count() > 1:
            break
        if module.nets[name].direction == "input":
            return name
        name = module.nets[name].copies or ""
    raise OutsideSubset(bits.line, "a clock or a reset must come straight from a port of one bit")
