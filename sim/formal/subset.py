"""The subset of Verilog on which simulation and synthesis agree. The proof refuses all else.

Equivalence is proved of what Yosys reads. That says something about other tools only if they read
the same circuit, so a file must first pass this parser, which knows only what is allowed:

    module      ports with directions; wire, reg and localparam; assign; always; initial; instances
    always      on one edge of a clock, and perhaps a reset; if, case and <=
    initial     constant words of a memory, each once
    instance    ports by name, each joined to nets or constants of its own width
    expression  unsigned, without x or z, and with no operator that can give x

Each bit has at most one driver, and has one if it is read. A clock or an asynchronous reset comes
straight from a port.
"""

import re
from typing import NamedTuple, NoReturn

from ...gen.verilog.names import KEYWORDS
from .tokens import OutsideSubset, Token, as_text, tokens_of
from .wiring import Bits, Instance, Module, Net, check_connections

_UNARY = frozenset(("~", "!", "&", "|", "^", "-"))
_BINARY = frozenset("& | ^ + - * == != < <= > >= && || << >>".split())  # noqa: SIM905
_NUMBER = re.compile(r"(\d+)'(?:d(\d+)|h([0-9a-f]+)|b([01]+)|o([0-7]+))|(\d{1,9})", re.IGNORECASE)
_WIDEST, _DEEPEST = 1 << 16, 200
_REASONS = {
    "#": "synthesis ignores a delay, and parameters are not supported",
    "*": "combinational logic must be written with assign",
    "inout": "a port must be an input or an output",
    "signed": "all values must be unsigned",
}


class Checked(NamedTuple):
    text: str
    """The file without comments, attributes and macros."""
    lines: dict[str, int]
    """Where each name is first declared."""


def checked(text: str, *, rom_as_case: bool) -> Checked:
    """Raises OutsideSubset, which names the line and the reason."""
    tokens = tokens_of(text, rom_as_case=rom_as_case)
    modules = _Parser(tokens).modules()
    for module in modules.values():
        check_connections(module, modules, ())
    lines = {name: net.line for own in reversed(modules.values()) for name, net in own.nets.items()}
    return Checked(as_text(tokens), lines)


class _Parser:
    def __init__(self, tokens: list[Token]) -> None:
        self._tokens, self._at, self._depth = tokens, 0, 0
        self._module = Module()
        self._filled: set[tuple[str, int]] = set()

    @property
    def _next(self) -> Token:
        return self._tokens[self._at]

    def _take(self) -> Token:
        self._at += 1
        return self._tokens[self._at - 1]

    def _accept(self, text: str) -> bool:
        if self._next.text != text:
            return False
        self._at += 1
        return True

    def _refuse(self, wanted: str) -> NoReturn:
        found = self._next.text
        reason = _REASONS.get(found, f"{wanted} must come here")
        raise OutsideSubset(self._next.line, f"{reason}, not {found[:40]!r}")

    def _expect(self, text: str, wanted: str = "") -> None:
        if not self._accept(text):
            self._refuse(wanted or repr(text))

    def _name(self, wanted: str = "a name") -> Token:
        if self._next.kind != "name" or self._next.text in KEYWORDS:
            self._refuse(wanted)
        return self._take()

    def _number(self) -> tuple[int, int | None]:
        """(its value, its width if it has one)."""
        match = _NUMBER.fullmatch(self._next.text.replace("_", ""))
        if self._next.kind != "number" or not match or len(match[0]) > 4000:
            self._refuse("an unsigned number without x or z")
        digits, base = next(
            pair for pair in zip(match.groups()[1:], (10, 16, 2, 8, 10), strict=True) if pair[0]
        )
        value = int(digits, base)
        width = int(match[1]) if match[1] else None
        if width is not None and not 0 < width <= _WIDEST:
            self._refuse(f"a number of 1 to {_WIDEST:,} bits")
        self._take()
        return value if width is None else value % (1 << width), width

    def _range(self) -> tuple[int, int]:
        first, _ = self._number()
        self._expect(":")
        second, _ = self._number()
        if max(first, second) > _WIDEST:
            self._refuse(f"a range within {_WIDEST:,}")
        self._expect("]")
        return first, second

    def modules(self) -> dict[str, Module]:
        modules: dict[str, Module] = {}
        while self._next.kind != "end":
            self._expect("module")
            name = self._name()
            if name.text in modules:
                raise OutsideSubset(name.line, f"the module {name.text} is defined twice")
            modules[name.text] = self._module = Module()
            self._filled = set()
            self._ports()
            while not self._accept("endmodule"):
                self._item()
        return modules

    def _declare(self, kind: str, direction: str, bounds: tuple[int, int]) -> Bits:
        name = self._name()
        if name.text in self._module.nets or bounds[0] < bounds[1]:
            raise OutsideSubset(name.line, f"{name.text} must be declared once, from high to low")
        net = self._module.nets[name.text] = Net(kind, direction, bounds[1], bounds[0], name.line)
        if direction == "input" or kind == "localparam":
            net.driven = net.mask
        return Bits(name.text, net.mask, name.line)

    def _ports(self) -> None:
        self._expect("(")
        direction = ""
        kind = "wire"
        bounds = (0, 0)
        while not direction or self._accept(","):
            if self._next.text in ("input", "output"):
                direction = self._take().text
                kind = self._take().text if self._next.text in ("wire", "reg") else "wire"
                bounds = self._range() if self._accept("[") else (0, 0)
            elif not direction:
                self._refuse("input or output")
            self._declare(kind, direction, bounds)
        self._expect(")")
        self._expect(";")

    def _item(self) -> None:
        if self._next.text in ("wire", "reg", "localparam"):
            self._declaration(self._take().text)
        elif self._accept("assign"):
            self._assignment(self._targets())
            while self._accept(","):
                self._assignment(self._targets())
            self._expect(";")
        elif self._accept("always"):
            self._always()
        elif self._accept("initial"):
            self._initial()
        else:
            self._instance()

    def _declaration(self, kind: str) -> None:
        has_range = self._accept("[")
        bounds = self._range() if has_range else (0, 0)
        while True:
            bits = self._declare(kind, "", bounds)
            if kind == "reg" and self._accept("["):
                self._range()
                self._module.nets[bits.name].kind = "memory"
            elif kind == "reg" and self._next.text == "=":
                raise OutsideSubset(bits.line, "an ASIC ignores a register's initial value")
            elif kind == "localparam":
                self._expect("=")
                self._constant_expression()
            elif self._next.text == "=":
                self._assignment([bits])
            if not self._accept(","):
                break
        self._expect(";")

    def _assignment(self, targets: list[Bits]) -> None:
        self._expect("=")
        start = self._at
        self._expression()
        for bits in targets:
            self._module.drive(bits, "wire", object())
        if self._at == start + 1 and len(targets) == 1:
            self._module.nets[targets[0].name].copies = self._tokens[start].text

    def _bits(self, *, any_index: bool = False) -> Bits:
        """A net or a part of it. A memory's address may be an expression."""
        name = self._name("a net")
        net = self._module.nets.get(name.text)
        if net is None:
            raise OutsideSubset(
                name.line, f"{name.text} must be declared in this module, before its use"
            )
        if net.kind == "memory":
            self._expect("[")
            self._expression()
            self._expect("]")
        if not self._accept("["):
            return Bits(name.text, net.mask, name.line)
        if any_index and (
            self._next.kind != "number" or self._tokens[self._at + 1].text not in ":]"
        ):
            self._expression()
            self._expect("]")
            return Bits(name.text, net.mask, name.line)
        high, _ = self._number()
        low = self._number()[0] if self._accept(":") else high
        self._expect("]")
        if not net.low <= low <= high <= net.high:
            raise OutsideSubset(name.line, f"{name.text} has no bits {high}:{low}")
        return Bits(name.text, (2 << high) - (1 << low), name.line)

    def _targets(self, *, or_constants: bool = False) -> list[Bits]:
        has_braces, parts = self._accept("{"), []
        while not parts or (has_braces and self._accept(",")):
            if or_constants and self._next.kind == "number":
                line = self._next.line
                parts.append(Bits("", (1 << (self._number()[1] or 32)) - 1, line))
            else:
                parts.append(self._bits())
        if has_braces:
            self._expect("}")
        return parts

    def _expression(self) -> None:
        """Precedence does not bear on what is allowed, so this reads operands and operators."""
        self._nest(1)
        self._operand()
        while self._next.text in _BINARY or self._next.text == "?":
            if self._take().text == "?":
                self._expression()
                self._expect(":")
            self._operand()
        self._nest(-1)

    def _nest(self, step: int) -> None:
        self._depth += step
        if self._depth > _DEEPEST:
            raise OutsideSubset(self._next.line, f"it is nested more than {_DEEPEST} deep")

    def _operand(self) -> None:
        while self._next.text in _UNARY:
            self._take()
        if self._next.kind == "number":
            self._number()
        elif self._accept("("):
            self._expression()
            self._expect(")")
        elif self._accept("{"):
            self._expression()
            if self._next.text == "{":  # a repetition
                self._operand()
            while self._accept(","):
                self._expression()
            self._expect("}")
        else:
            self._module.reads.append(self._bits(any_index=True))

    def _constant_expression(self) -> None:
        before = len(self._module.reads)
        self._expression()
        for name, _, line in self._module.reads[before:]:
            if self._module.nets[name].kind != "localparam":
                raise OutsideSubset(line, f"a constant must come here, not {name}")

    def _always(self) -> None:
        self._expect("@")
        self._expect("(")
        events: list[tuple[str, Bits]] = []
        while not events or (len(events) < 2 and (self._accept("or") or self._accept(","))):
            if self._next.text not in ("posedge", "negedge"):
                self._refuse("a clock's edge (combinational logic must use assign)")
            events.append((self._take().text, self._bits()))
        self._expect(")")
        self._module.edges += [bits for _, bits in events]
        block = object()
        if len(events) == 1:
            self._statement(block)
            return
        # With an asynchronous reset, synthesis follows simulation only in this one form.
        has_begin = self._accept("begin")
        test = " ".join(token.text for token in self._tokens[self._at : self._at + 5])
        forms = [f"if ( {b.name} )" for edge, b in events if edge == "posedge"]
        forms += [f"if ( {no} {b.name} )" for edge, b in events if edge == "negedge" for no in "!~"]
        if not test.startswith(tuple(forms)):
            self._refuse("a test of the asynchronous reset alone")
        self._statement(block)
        if has_begin:
            self._expect("end")

    def _statement(self, block: object) -> None:
        self._nest(1)
        if self._accept("begin"):
            while not self._accept("end"):
                self._statement(block)
        elif self._accept("if"):
            self._tested()
            self._statement(block)
            if self._accept("else"):
                self._statement(block)
        elif self._accept("case"):
            self._case(block)
        elif not self._accept(";"):
            if self._next.text in KEYWORDS:
                self._refuse("if, case, begin or an assignment")
            targets = self._targets()
            self._expect("<=", "<= (with =, the order in which blocks run would matter)")
            self._expression()
            self._expect(";")
            for bits in targets:
                self._module.drive(bits, "reg", block)
        self._nest(-1)

    def _tested(self) -> None:
        self._expect("(")
        self._expression()
        self._expect(")")

    def _case(self, block: object) -> None:
        self._tested()
        while not self._accept("endcase"):
            is_default = self._accept("default")
            if not is_default:
                self._constant_expression()
                while self._accept(","):
                    self._constant_expression()
            self._expect(":")
            self._statement(block)
            if is_default and self._next.text != "endcase":
                self._refuse("endcase, after the default,")

    def _initial(self) -> None:
        has_begin = self._accept("begin")
        while not (has_begin and self._accept("end")):
            net = self._module.nets.get(self._next.text)
            if net is None or net.kind != "memory":
                self._refuse("a memory's word (an initial block may only fill memories)")
            name = self._take()
            self._expect("[")
            word = name.text, self._number()[0]
            self._expect("]")
            self._expect("=")
            self._constant_expression()
            self._expect(";")
            if word in self._filled:
                raise OutsideSubset(name.line, f"{word[0]}[{word[1]}] is filled twice")
            self._filled.add(word)
            if not has_begin:
                break

    def _instance(self) -> None:
        module = self._name("wire, reg, localparam, assign, always, initial or an instance")
        self._name()
        self._expect("(")
        connections: dict[str, list[Bits]] = {}
        while not connections or self._accept(","):
            self._expect(".", "a port by name")
            port = self._name()
            if port.text in connections:
                raise OutsideSubset(port.line, f"the port {port.text} is joined twice")
            self._expect("(")
            is_open = self._next.text == ")"
            connections[port.text] = [] if is_open else self._targets(or_constants=True)
            self._expect(")", "the end of a net (tools give an expression here different widths)")
        self._expect(")")
        self._expect(";")
        self._module.instances.append(Instance(module, connections))
