"""Prints an Amaranth component as Verilog-2005 that reads like its source, and passes lint.

A component becomes a module, a signal or one of its fields a net of the same name, a state a local
parameter, and a remark the comment on a stage. No register gets an initial value: one without a
reset must not need any.
"""

import operator
import re
import textwrap
from collections import defaultdict
from collections.abc import Mapping
from functools import partial

from amaranth import Const, Value
from amaranth.lib import wiring

from .expressions import Expressions, Scope, constant, selection
from .memories import declared_range, memory_lines
from .names import Namespace
from .rams import ARRAY_NAME, Ram, ram_of
from .routing import Routing, stores_in
from .statements import assignments, clocked_lines, if_else, indented, only, under
from .syntax import Memory, Net, ReadPort, Statement, Store, Syntax, Unit

MAX_LINE_LENGTH = 120


class Verilog:
    """The modules of a design.

    ``remarks`` gives ports of the top (attributes, a comment).

    With a ``ram_prefix``, each RAM is an instance of a module whose name begins with that.
    """

    def __init__(
        self,
        top: wiring.Component,
        name: str,
        remarks: Mapping[str, tuple[list[str], str]] | None = None,
        ram_prefix: str | None = None,
    ) -> None:
        self.ram_prefix = ram_prefix
        self.syntax = Syntax(top)
        self.routing = Routing(self.syntax)
        self.owner = {net: unit for unit in self.syntax.top.walk() for net in unit.ports}
        self.modules: dict[Unit, _Module] = {}
        self.module_names: dict[Unit, str] = {}
        names = Namespace()
        name_of_text: dict[tuple[str, str], str] = {}  # Equal units, such as lanes, share a module.
        for unit in self.syntax.top.walk():
            if unit.parent and not self.routing.ports[unit]:
                continue
            self.modules[unit] = module = _Module(self, unit)
            text = comment(unit.description), module.text({} if unit.parent else remarks or {})
            if text not in name_of_text:
                path = [part.name for part in unit.lineage[1:]]
                preferred = "_".join([name, *path[:1], *path[1:][-1:]]).removesuffix("_0")
                name_of_text[text] = names.claim(preferred) if unit.parent else name
            self.module_names[unit] = name_of_text[text]
        *self.units, self.top = (
            about + wrapped(f"module {module} {body}")
            for (about, body), module in name_of_text.items()
        )

    @property
    def rams(self) -> dict[str, Ram]:
        return {
            self.path(unit, module.memory_names[name]): ram
            for unit, module in self.modules.items()
            for name, ram in module.rams.items()
        }

    def path(self, unit: Unit, name: str) -> str:
        return ".".join([*(f"u_{part.name}" for part in unit.lineage[1:]), name])

    def path_of(self, net: Net) -> str:
        unit = self.routing.driver.get(net, self.syntax.top)
        return self.path(unit, self.modules[unit].names[net])


def comment(text: str) -> str:
    lines = [textwrap.fill(paragraph, 97) for paragraph in text.strip().split("\n\n")]
    return "".join(f"// {line}".rstrip() + "\n" for line in "\n\n".join(lines).splitlines())


def wrapped(text: str) -> str:
    """Break long lines of Verilog at spaces. A comment goes on as a comment."""
    lines = []
    for line in text.split("\n"):
        margin = " " * (len(line) - len(line.lstrip()))
        while len(line) > MAX_LINE_LENGTH:
            cut = max(
                line.rfind(mark, 0, MAX_LINE_LENGTH - 1) + len(mark) - 1
                for mark in (", ", " : ", "; ")
            )
            if cut < MAX_LINE_LENGTH // 2:
                cut = line.rfind(" ", 0, MAX_LINE_LENGTH + 1)
            if cut <= len(margin) + 4:
                break
            lines.append(line[:cut].rstrip())
            line = margin + ("// " if "//" in lines[-1] else "    ") + line[cut:].lstrip()
        lines.append(line)
    return "\n".join(lines)


class _Module:
    def __init__(self, design: Verilog, unit: Unit) -> None:
        self._design = design
        self._unit = unit
        self._namespace = Namespace()
        routing, syntax = design.routing, design.syntax
        if unit.parent:
            order = [routing.clock, routing.reset, *unit.ports, *routing.ports[unit]]
            self.ports = {
                net: routing.ports[unit][net] for net in order if net in routing.ports[unit]
            }
        else:
            self.ports = {net: "input" if net in syntax.inputs else "output" for net in unit.ports}
        self._children = [child for child in unit.children if child in design.modules]
        driven = [store.net for store in stores_in(unit.clocked + unit.combinational)]
        driven += [port.data for memory in unit.memories for port in memory.readers]
        linked = [net for child in self._children for net in design.modules[child].ports]
        nets = [*self.ports, *(net for net in driven + linked if net in routing.live)]
        self.names = {
            net: self._namespace.claim(self._preferred_name(net)) for net in dict.fromkeys(nets)
        }
        self.memory_names = {
            memory.name: self._namespace.claim(memory.name)
            for memory in unit.memories
            if any(port.data in self.names for port in memory.readers)
        }
        self._external = self.rams if design.ram_prefix else {}
        self._read: dict[Net, int] = defaultdict(int)
        self._mentioned: set[Net] = set()
        self._states: dict[tuple[Net, int], str] = {}
        self._extra: list[str] = []
        self._show = Expressions(syntax, Scope(self._name_of, self._state, self._wire))

    @property
    def rams(self) -> dict[str, Ram]:
        return {
            memory.name: ram_of(memory, self._readers(memory))
            for memory in self._unit.memories
            if memory.writers and memory.name in self.memory_names
        }

    def _readers(self, memory: Memory) -> list[ReadPort]:
        return [port for port in memory.readers if port.data in self.names]

    def path_to(self, memory: Memory) -> str:
        name = self.memory_names[memory.name]
        return f"u_{name}.{ARRAY_NAME}" if memory.name in self._external else name

    def _ram_instance(self, memory: Memory) -> list[str]:
        ram, (writer,) = self._external[memory.name], memory.writers

        def show(value: Value) -> str:
            """Tools differ on the width of an expression at a port, so it gets a wire."""
            text = self._show.text(value)
            return (
                text if re.fullmatch(r"[\w']+", text) else self._whole(self._wire(text, len(value)))
            )

        nets = {
            "clk": self._whole(self._design.routing.clock),
            "write_enable": show(writer.enables),
        }
        nets |= {"write_address": show(writer.address), "write_data": show(writer.data)}
        for number, port in enumerate(self._readers(memory)):
            if port.clocked:
                nets[f"read{number}_enable"] = show(port.enable)
            nets[f"read{number}_address"] = show(port.address)
            nets[f"read{number}_data"] = self.names[port.data]
        links = ",\n".join(f".{port}({nets[port]})" for port in ram.ports)
        head = f"{self._design.ram_prefix}_{ram.suffix} u_{self.memory_names[memory.name]} ("
        return [head, *indented(links.splitlines()), ");"]

    def _preferred_name(self, net: Net) -> str:
        owner = self._design.owner.get(net)
        if owner is None or owner in self._unit.lineage:
            return net.name
        outermost = next(unit for unit in owner.lineage if unit not in self._unit.lineage)
        return f"{outermost.name}_{net.name}"

    def _name_of(self, net: Net, low: int, width: int) -> str | None:
        if net in self.names and (net in self._design.routing.live or net.signal is None):
            self._mentioned.add(net)
            self._read[net] |= (1 << width) - 1 << low
            return self.names[net]
        return None

    def _whole(self, net: Net) -> str:
        self._name_of(net, 0, net.width)
        return self.names[net]

    def _state(self, net: Net, value: int) -> str:
        if (net, value) not in self._states:
            self._states[net, value] = self._namespace.claim(net.states[value].upper())
        return self._states[net, value]

    def _wire(self, text: str, width: int) -> Net:
        net = Net(None, "sum", 0, width, {})
        self.names[net] = self._namespace.claim(net.name)
        self._extra.append(f"assign {self.names[net]} = {text};")
        return net

    def text(self, remarks: Mapping[str, tuple[list[str], str]]) -> str:
        unit, routing = self._unit, self._design.routing

        external = [memory for memory in unit.memories if memory.name in self._external]
        from_rams = {port.data for memory in external for port in memory.readers}

        def declaration(net: Net) -> str:
            is_register = net in routing.registers and routing.driver[net] is unit
            is_register &= net not in from_rams
            kind = "reg" if is_register else "wire"
            return f"{kind} {declared_range(net.width)}{self.names[net]}"

        stages: dict[str, list[Net]] = defaultdict(list)
        for net in self.names:
            stages[unit.stage_of.get(net, "")].append(net)
        combinational = self._combinational()
        sections = []
        declared = set(self.ports)
        for remark in sorted(stages, key=lambda text: unit.remarks.get(text, -1)):
            # A stage declares its own nets, but for those that an earlier stage reads.
            nets = [n for n in stages[remark] if n not in self._mentioned and n not in declared]
            nets = nets if remark else []
            declared.update(nets)
            lines = [declaration(net) + ";" for net in nets]
            for net in stages[remark]:
                if net in combinational:
                    lines += assignments(net, self.names[net], combinational[net], self._show)
            lines += self._registers(set(stages[remark]))
            sections.append(comment(remark).splitlines() + lines)
        for memory in unit.memories:
            if memory.name in self._external:
                sections.append(comment(memory.remark).splitlines() + self._ram_instance(memory))
            elif name := self.memory_names.get(memory.name):
                clocked = memory.writers or any(port.clocked for port in memory.readers)
                always = self._always(with_reset=False) if clocked else ""
                lines = memory_lines(memory, name, always, self._show, self.names)
                sections.append(comment(memory.remark).splitlines() + lines)
        sections += [self._instance(child) for child in self._children]
        if self._extra:
            sections.append(["// Sums of which only the high bits are used.", *self._extra])
        sections.append(self._unused_bits())

        header = []
        for number, (net, direction) in enumerate(self.ports.items(), 1):
            attributes, meaning = remarks.get(net.name, ([], ""))
            port = f"{direction} {declaration(net)}" + ("," if number < len(self.ports) else "")
            header += [f"(* {attribute} *)" for attribute in attributes]
            header.append(f"{port:<34}  // {meaning}" if meaning else port)
        states = [
            f"localparam {declared_range(net.width)}{name} = {constant(value, net.width)};"
            for (net, value), name in sorted(
                self._states.items(), key=lambda s: (s[0][0].name, s[0][1])
            )
        ]
        nets = [declaration(net) + ";" for net in self.names if net not in declared]
        if nets:
            nets.insert(0, "// Declared ahead of what drives them.")
        body = "\n\n".join("\n".join(indented(part)) for part in (states, nets, *sections) if part)
        return "(\n" + "\n".join(indented(header)) + f"\n);\n{body}\nendmodule\n"

    def _combinational(self) -> dict[Net, list[Statement]]:
        by_net: dict[Net, list[Statement]] = defaultdict(list)
        for statement in self._unit.combinational:
            for net in dict.fromkeys(store.net for store in stores_in([statement])):
                by_net[net] += only([statement], partial(operator.is_, net))
        if not self._unit.parent:  # An output that nothing drives keeps its initial value.
            outputs = [net for net, direction in self.ports.items() if direction == "output"]
            by_net |= {net: [] for net in outputs if net not in self._design.routing.driver}
        return by_net

    def _always(self, *, with_reset: bool) -> str:
        syntax, routing = self._design.syntax, self._design.routing
        events = f"{syntax.edge} {self._whole(routing.clock)}"
        if with_reset and syntax.reset_is_async:
            events += (
                f" or {'neg' if syntax.reset_is_low else 'pos'}edge {self._whole(routing.reset)}"
            )
        return f"always @({events})"

    def _registers(self, wanted: set[Net]) -> list[str]:
        def lines(block: list[Statement]) -> list[str]:
            return clocked_lines(block, self._show, self.names)

        blocks: list[str] = []
        if block := only(self._unit.clocked, lambda n: n in wanted and not n.signal.reset_less):
            nets = dict.fromkeys(store.net for store in stores_in(block))
            cleared = lines([Store(net, 0, net.width, Const(net.init, net.width)) for net in nets])
            reset = self._whole(self._design.routing.reset)
            if self._design.syntax.reset_is_low:
                reset = f"!{reset}"
            body = if_else([(reset, cleared), (None, lines(block))])
            blocks += under(self._always(with_reset=True), body)
        if block := only(self._unit.clocked, lambda n: n in wanted and n.signal.reset_less):
            blocks += under(self._always(with_reset=False), lines(block))
        return blocks

    def _instance(self, child: Unit) -> list[str]:
        module = self._design.modules[child]
        links = [
            f".{module.names[net]}({self._whole(net) if direction == 'input' else self.names[net]})"
            for net, direction in module.ports.items()
        ]
        head = f"{self._design.module_names[child]} u_{child.name} ("
        return [head, *indented(",\n".join(links).splitlines()), ");"]

    def _unused_bits(self) -> list[str]:
        """Lint tools accept spare bits, such as a port's padding, in a net of this name."""
        spare = []
        for net, name in self.names.items():
            if self.ports.get(net) != "output":
                unread = f"{~self._read[net] & (1 << net.width) - 1:b}"[::-1]
                for run in re.finditer("1+", unread):
                    spare.append(name + selection(net.width, run.start(), len(run[0])))
        if not spare:
            return []
        return ["// Bits that nothing reads.", f"wire unused_bits = &{{{', '.join(spare)}}};"]
