"""An elaborated Amaranth design as plain records.

Only this file knows Amaranth's insides. It refuses whatever it does not know.
"""
# ruff: noqa: SLF001, PLC2701

import inspect
from collections.abc import Callable, Iterable, Iterator
from contextlib import suppress
from dataclasses import dataclass, field
from typing import NamedTuple, TypeVar

from amaranth.back import rtlil
from amaranth.hdl import Const, Format, Fragment, Signal, Value, _ast
from amaranth.hdl._mem import MemoryInstance
from amaranth.lib import wiring

from .folding import Folder, overlaps

Assign, Switch = _ast.Assign, _ast.Switch
Concat = _ast.Concat
Operator = _ast.Operator
Slice = _ast.Slice
SwitchValue = _ast.SwitchValue

Key = Value | list[int] | None
"""The key of an arm of a choice: a condition, some values of the test, or None for all the rest."""
_Body = TypeVar("_Body")


def refusal(what: str) -> NotImplementedError:
    return NotImplementedError(f"the Verilog writer cannot print {what}")


@dataclass(eq=False)
class Net:
    """A signal, or one field of a structured signal."""

    signal: Signal
    name: str
    offset: int
    width: int
    states: dict[int, str]
    """The names of its values, if it is a state or an enumeration."""

    @property
    def init(self) -> int:
        return self.signal.init >> self.offset & (1 << self.width) - 1


class Store(NamedTuple):
    net: Net
    low: int
    width: int
    value: Value


class Choice(NamedTuple):
    """The first arm applies whose key is true, or holds the value of the ``test``."""

    test: Value | None
    arms: list[tuple[Key, list["Statement"]]]
    """The key None always applies."""


Statement = Store | Choice


class WritePort(NamedTuple):
    address: Value
    data: Value
    enables: Value


class ReadPort(NamedTuple):
    address: Value
    data: Net
    enable: Value
    clocked: bool
    transparent_for: list[WritePort]


class Memory(NamedTuple):
    name: str
    path: tuple[str, ...]
    width: int
    contents: list[int]
    attributes: dict[str, str | int]
    remark: str
    listing: list[str]
    writers: list[WritePort]
    readers: list[ReadPort]


@dataclass(eq=False)
class Unit:
    """A component, with the bare modules inside it, as under an EnableInserter."""

    name: str
    parent: "Unit | None"
    description: str
    ports: list[Net]
    children: list["Unit"] = field(default_factory=list)
    combinational: list[Statement] = field(default_factory=list)
    clocked: list[Statement] = field(default_factory=list)
    memories: list[Memory] = field(default_factory=list)
    remarks: dict[str, int] = field(default_factory=dict)
    """The comment on each stage, and a number by which the stages are in order."""
    stage_of: dict[Net, str] = field(default_factory=dict)
    """The remark under which each net is first assigned."""

    @property
    def lineage(self) -> list["Unit"]:
        return [*self.parent.lineage, self] if self.parent else [self]

    def walk(self) -> Iterator["Unit"]:
        for child in self.children:
            yield from child.walk()
        yield self


class Syntax:
    """``top`` has the ports ``clk`` and ``rst`` or ``rst_n``, which drive its domain ``sync``."""

    def __init__(self, top: wiring.Component) -> None:
        self.fragment = Fragment.get(top, None)
        domain = self.fragment.domains["sync"]
        self.edge = domain.clk_edge + "edge"
        self.reset_is_async = domain.async_reset
        self.reset_is_low = hasattr(top, "rst_n")
        self.clock = top.clk
        self.reset = top.rst_n if self.reset_is_low else top.rst
        self._nets: dict[int, list[Net]] = {}
        names = [name for name, member in top.signature.members.items() if member.flow == wiring.In]
        self.inputs = [net for name in names for net in self.nets_of(getattr(top, name))]
        driven = {id(net.signal) for net in self.inputs} | set(map(id, _driven(self.fragment)))
        self._folder = Folder(lambda signal: id(signal) in driven)
        self._remark = ""
        self.top = self._unit((), None, self.fragment, top)

    def as_rtlil(self) -> tuple[str, Callable[[Net], str]]:
        """Return Amaranth's own netlist of the module ``top``, and its name for a net's signal."""
        ports = [(net.name, net.signal, None) for net in self.top.ports]
        text, names = rtlil.convert_fragment(self.fragment, ports, "top", emit_src=False)
        return text, lambda net: ".".join(names[net.signal][1:])

    def nets_of(self, signal: Signal) -> list[Net]:
        if id(signal) not in self._nets:
            self._nets[id(signal)] = list(_fields(signal, signal.name, signal._format, 0))
        return self._nets[id(signal)]

    def _unit(
        self,
        path: tuple[str, ...],
        parent: Unit | None,
        fragment: Fragment,
        component: wiring.Component,
    ) -> Unit:
        description = inspect.cleandoc(type(component).__doc__ or "").replace("``", "`")
        if (latency := getattr(component, "latency", None)) is not None:
            description += f"\n\nLatency: {latency} clock{'s' if latency != 1 else ''}."
        signals = [value for *_, value in component.signature.flatten(component)]
        signals = [value if isinstance(value, Signal) else value.as_value() for value in signals]
        unit = Unit(
            "".join(path[-1:]), parent, description, [n for s in signals for n in self.nets_of(s)]
        )
        self._absorb(unit, fragment, path)
        return unit

    def _absorb(self, unit: Unit, fragment: Fragment, path: tuple[str, ...]) -> None:
        if type(fragment) is not Fragment or (fragment.domains and fragment is not self.fragment):
            raise refusal("an instance, or a second clock domain")
        for domain, statements in fragment.statements.items():
            self._remark = ""
            block = unit.clocked if _is_clocked(domain) else unit.combinational
            block += self._block(statements, unit)
        for child, name, _ in fragment.subfragments:
            if not name:
                raise refusal("a submodule without a name")
            origins = [o for o in child.origins or () if isinstance(o, wiring.Component)]
            if isinstance(child, MemoryInstance):
                unit.memories.append(self._memory((*path, name), child))
            elif origins:
                unit.children.append(self._unit((*path, name), unit, child, origins[0]))
            else:
                self._absorb(unit, child, (*path, name))

    def _block(self, statements: Iterable[_ast.Statement], unit: Unit) -> list[Statement]:
        block: list[Statement] = []
        for statement in statements:
            if isinstance(statement, Switch):
                block += self._choice(statement, unit)
            elif not isinstance(statement, Assign):
                raise refusal(f"the statement {statement!r}")
            elif isinstance(statement.lhs, Signal) and "remark" in statement.lhs.attrs:
                self._remark = statement.lhs.attrs["remark"]
                unit.remarks.setdefault(self._remark, statement.lhs.duid)
            else:
                for store in self._stores(statement.lhs, 0, len(statement.lhs), statement.rhs, 0):
                    unit.stage_of.setdefault(store.net, self._remark)
                    block.append(store)
        return block

    def _choice(self, switch: _ast.Switch, unit: Unit) -> list[Statement]:
        """Drop the arms that never apply, and the whole choice if one always does."""
        arms = [(patterns, self._block(body, unit)) for patterns, body, _ in switch.cases]
        test, arms = as_choice(switch.test, arms)
        if test is not None:
            return [Choice(self._folder.whole(test), arms)]
        kept = []
        for key, body in arms:
            key = None if key is None else self._folder.whole(key)
            if key is None or (isinstance(key, Const) and key.value):
                return [Choice(None, [*kept, (None, body)])] if kept else body
            if not isinstance(key, Const):
                kept.append((key, body))
        return [Choice(None, kept)] if kept else []

    def _stores(
        self, target: Value, low: int, high: int, value: Value, start: int
    ) -> Iterator[Store]:
        if isinstance(target, Slice):
            yield from self._stores(
                target.value, target.start + low, target.start + high, value, start
            )
        elif isinstance(target, Concat):
            for part, first, last, skipped in overlaps(
                target.parts, map(len, target.parts), low, high
            ):
                yield from self._stores(part, first, last, value, start + skipped)
        elif isinstance(target, Signal):
            nets = self.nets_of(target)
            for net, first, last, skipped in overlaps(nets, [n.width for n in nets], low, high):
                bits = self._folder.bits(value, start + skipped, start + skipped + last - first)
                yield Store(net, first, last - first, bits)
        else:
            raise refusal(f"an assignment to {target!r}")

    def _memory(self, path: tuple[str, ...], instance: MemoryInstance) -> Memory:
        name, fold = path[-1], self._folder.whole
        writers = [
            WritePort(fold(p._addr), fold(p._data), fold(p._en)) for p in instance._write_ports
        ]
        readers = []
        for port in instance._read_ports:
            net, *more = self.nets_of(port._data)
            if more:
                raise refusal(f"the memory {name}, whose words have fields")
            through = [writers[number] for number in port._transparent_for]
            readers.append(
                ReadPort(fold(port._addr), net, fold(port._en), _is_clocked(port._domain), through)
            )
        if not all(_is_clocked(port._domain) for port in instance._write_ports):
            raise refusal("a write port without a clock")
        width = len(instance._read_ports[0]._data) if readers else 0
        contents = [word & (1 << width) - 1 for word in instance._data._init._raw]
        attributes = dict(instance._attrs)
        remark = attributes.pop("remark", "")
        listing = attributes.pop("listing", "").splitlines()
        return Memory(name, path, width, contents, attributes, remark, listing, writers, readers)


def _driven(fragment: Fragment) -> Iterator[Signal]:
    for statements in fragment.statements.values():
        yield from statements._lhs_signals()
    for port in getattr(fragment, "_read_ports", ()):
        yield from port._data._lhs_signals()
    for child, *_ in fragment.subfragments:
        yield from _driven(child)


def _is_clocked(domain: str) -> bool:
    if domain not in ("sync", "comb"):
        raise refusal(f"the clock domain {domain}")
    return domain == "sync"


def _fields(signal: Signal, name: str, form: Format, offset: int) -> Iterator[Net]:
    if isinstance(form, Format.Struct | Format.Array):
        members = (
            form._fields.items() if isinstance(form, Format.Struct) else enumerate(form._fields)
        )
        nets = []
        for key, member in members:
            stem = name if isinstance(key, int) else name.removesuffix("__payload")
            nets += _fields(signal, f"{stem}_{key}", member, offset + sum(n.width for n in nets))
        if sum(net.width for net in nets) != len(form._value):
            raise refusal(f"{name}, whose fields overlap or leave gaps")
        yield from nets
        return
    states = {}
    if isinstance(form, Format.Enum):
        width, states = len(form._value), form._variants
    else:
        width = len(form._chunks[0][0])
        for value in range(min(1 << width, 256) if callable(signal.decoder) else 0):
            with suppress(KeyError):
                states[value] = str(signal.decoder(value)).partition("/")[0]
    if width:
        yield Net(signal, name.replace("__", "_"), offset, width, states)


def as_choice(
    test: Value, arms: list[tuple[tuple[str, ...] | None, _Body]]
) -> tuple[Value | None, list[tuple[Key, _Body]]]:
    """Return Amaranth's patterns as a case on plain values, or else as a chain of conditions."""
    arms = arms[: next((i + 1 for i, (key, _) in enumerate(arms) if key is None), len(arms))]
    arms = [(patterns, body) for patterns, body in arms if patterns != ()]
    listed = [pattern for patterns, _ in arms for pattern in patterns or ()]
    if len(test) > 1 and "-" not in "".join(listed) and len(set(listed)) == len(listed):
        return test, [(p and [int(pattern, 2) for pattern in p], body) for p, body in arms]

    def condition(patterns: tuple[str, ...]) -> Value:
        if len(patterns) == 1 and patterns[0].replace("-", "") == "1":
            return test[patterns[0][::-1].index("1")]
        return test.matches(*patterns)

    return None, [(patterns and condition(patterns), body) for patterns, body in arms]
