"""Says which nets matter, which unit drives each, and the ports that carry it to its readers."""

from collections import defaultdict
from collections.abc import Iterable, Iterator

from amaranth import Value

from .expressions import Expressions, Scope
from .syntax import Memory, Net, Statement, Store, Syntax, Unit, refusal


class Routing:
    def __init__(self, syntax: Syntax) -> None:
        self._syntax, top = syntax, syntax.top
        (self.clock,), (self.reset,) = syntax.nets_of(syntax.clock), syntax.nets_of(syntax.reset)
        self.driver: dict[Net, Unit] = {}
        self.registers: set[Net] = set()
        # Unlike a set, a dict keeps its order.
        self._sources: dict[Net, dict[Net, None]] = defaultdict(dict)
        self._sources_within_a_clock: dict[Net, dict[Net, None]] = defaultdict(dict)
        self._seen: dict[Net, None] = {}
        self._expressions = Expressions(syntax, Scope(self._see, lambda *_: "", _unnamed))
        for unit in top.walk():
            self._note(unit, unit.combinational, [], clocked=False)
            self._note(unit, unit.clocked, [], clocked=True)
            for memory in unit.memories:
                self._note_memory(unit, memory)

        self.live: dict[Net, None] = {}
        self.ports: dict[Unit, dict[Net, str]] = defaultdict(dict)
        """For each unit below the top, the direction of each net that crosses its border."""
        waiting = [(net, top) for net in reversed(top.ports)]
        while waiting:
            net, reader = waiting.pop()
            if net in self.driver or net in syntax.inputs:
                self._route(net, reader)
                if net not in self.live:
                    self.live[net] = None
                    waiting += [(source, self.driver[net]) for source in self._sources[net]]

    def inputs_behind(self, net: Net) -> list[Net]:
        """Return the inputs of the top from which a net follows within one clock."""
        seen, waiting = {net}, [net]
        while waiting:
            if (reached := waiting.pop()) not in self.registers:
                waiting += self._sources_within_a_clock[reached].keys() - seen
                seen |= self._sources_within_a_clock[reached].keys()
        return [port for port in self._syntax.inputs if port in seen]

    def _see(self, net: Net, low: int, width: int) -> str:
        self._seen[net] = None
        return net.name or "_"

    def _reads(self, value: Value) -> list[Net]:
        self._seen = {}
        if len(value):
            self._expressions.text(value)
        return list(self._seen)

    def _drive(self, net: Net, unit: Unit, sources: Iterable[Net], *, clocked: bool) -> None:
        if net in self.driver and (self.driver[net], net in self.registers) != (unit, clocked):
            raise refusal(f"{net.name}, whose bits have different drivers")
        self.driver[net] = unit
        self._sources[net] |= dict.fromkeys([*([self.clock] if clocked else []), *sources])
        if clocked:
            self.registers.add(net)

    def _note(
        self, unit: Unit, block: list[Statement], guards: list[Net], *, clocked: bool
    ) -> None:
        for statement in block:
            if isinstance(statement, Store):
                net, value = statement.net, statement.value
                if clocked and net.signal.reset_less and net.init:
                    raise refusal(f"{net.name}, a register with an initial value but no reset")
                reset = [self.reset] if clocked and not net.signal.reset_less else []
                self._drive(net, unit, [*reset, *guards, *self._reads(value)], clocked=clocked)
                self._sources_within_a_clock[net] = self._sources[net]
                continue
            tested = guards + ([] if statement.test is None else self._reads(statement.test))
            for key, body in statement.arms:
                if statement.test is None and key is not None:
                    tested = tested + self._reads(key)
                self._note(unit, body, tested, clocked=clocked)

    def _note_memory(self, unit: Unit, memory: Memory) -> None:
        written = [net for port in memory.writers for value in port for net in self._reads(value)]
        if memory.writers:
            written += [self.clock]
        for port in memory.readers:
            sources = [*written, *self._reads(port.address), *self._reads(port.enable)]
            self._drive(port.data, unit, sources, clocked=port.clocked)
            self._sources_within_a_clock[port.data] = dict.fromkeys(self._reads(port.address))

    def _route(self, net: Net, reader: Unit) -> None:
        up = self.driver.get(net, self._syntax.top).lineage
        down = reader.lineage
        for units, others, direction in (up, down, "output"), (down, up, "input"):
            for unit in units:
                if unit not in others:
                    self.ports[unit][net] = direction


def _unnamed(text: str, width: int) -> Net:
    return Net(None, "", 0, width, {})


def stores_in(block: list[Statement]) -> Iterator[Store]:
    for statement in block:
        if isinstance(statement, Store):
            yield statement
        else:
            for _, body in statement.arms:
                yield from stores_in(body)
