"""The subset of Verilog on which simulation and synthesis agree.

The proof refuses all else.

Equivalence is proved of what Yosys reads. That says something about other tools only if they read
the same circuit, so a file must first pass this parser, which knows only what is allowed:

    module      ports with directions; wire, reg and localparam; assign; always; initial; instances
    always      on one edge of a clock, and perhaps a reset; if, case and <=
    initial     constant words of a memory, each once
    instance    ports by name, each joined to nets or constants of its own width
    expression  unsigned, without x or z, and within the rules of `expressions.py`

Each bit has at most one driver, and has one if it is read. A clock or an asynchronous reset comes
straight from a port.
"""

from ...gen.verilog.names import KEYWORDS
from .expressions import MAX_WIDTH, ExpressionParser, Shape
from .tokens import OutsideSubset, Token, tokens_of
from .wiring import Bits, Instance, Module, Net, check_connections


def checked(text: str, *, rom_as_case: bool) -> dict[str, int]:
    """Return the line that first declares each name, or raise OutsideSubset."""
    modules = _Parser(tokens_of(text, rom_as_case=rom_as_case)).modules()
    for module in modules.values():
        check_connections(module, modules, ())
    return {
        name: net.line for nets in reversed(modules.values()) for name, net in nets.nets.items()
    }


class _Parser(ExpressionParser):
    def __init__(self, tokens: list[Token]) -> None:
        super().__init__(tokens)
        self._filled: set[tuple[str, int]] = set()

    def _range(self) -> tuple[int, int]:
        first, _ = self._number()
        self._expect(":")
        second, _ = self._number()
        if max(first, second) > MAX_WIDTH:
            self._refuse(f"a range within {MAX_WIDTH:,}")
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

    def _declare(self, kind: str, direction: str, given: tuple[int, int] | None) -> Bits:
        name, bounds = self._name(), given or (0, 0)
        if name.text in self._module.nets or bounds[0] < bounds[1]:
            raise OutsideSubset(name.line, f"{name.text} must be declared once, from high to low")
        net = self._module.nets[name.text] = Net(kind, direction, bounds[1], bounds[0], name.line)
        net.has_range = given is not None
        if direction == "input" or kind == "localparam":
            net.driven = net.mask
        return Bits(name.text, net.mask, name.line)

    def _ports(self) -> None:
        self._expect("(")
        direction = ""
        kind = "wire"
        bounds = None
        while not direction or self._accept(","):
            if self._next.text in ("input", "output"):
                direction = self._take().text
                kind = self._take().text if self._next.text in ("wire", "reg") else "wire"
                bounds = self._range() if self._accept("[") else None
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
        bounds = self._range() if self._accept("[") else None
        while True:
            bits = self._declare(kind, "", bounds)
            if kind == "reg" and self._accept("["):
                first, last = self._range()
                self._require(first == 0, f"the words of {bits.name} must run from 0 up")
                self._module.nets[bits.name].kind = "memory"
                self._module.nets[bits.name].depth = last + 1
            elif kind == "reg" and self._next.text == "=":
                raise OutsideSubset(bits.line, "an ASIC ignores a register's initial value")
            elif kind == "localparam":
                self._expect("=")
                self._parameter(bits.name)
            elif self._next.text == "=":
                self._assignment([bits])
            if not self._accept(","):
                break
        self._expect(";")

    def _parameter(self, name: str) -> None:
        net = self._module.nets[name]
        value, width = self._number()
        if self._next.text not in (",", ";"):
            self._refuse("the end of a localparam, which must be one number,")
        if not net.has_range:
            self._require(width is not None, f"{name} must have a range, or a number with a size")
            net.high = (width or 1) - 1
            net.driven = net.mask
        self._require(value >> net.mask.bit_count() == 0, f"the value of {name} must fit its range")

    def _assignment(self, targets: list[Bits]) -> None:
        self._expect("=")
        start = self._at
        self._expression()
        for bits in targets:
            self._module.drive(bits, "wire", object())
        if self._at == start + 1 and len(targets) == 1:
            self._module.nets[targets[0].name].copies = self._tokens[start].text

    def _targets(self, *, or_constants: bool = False) -> list[Bits]:
        has_braces, parts = self._accept("{"), []
        while not parts or (has_braces and self._accept(",")):
            if or_constants and self._next.kind == "number":
                line, (_, width) = self._next.line, self._number()
                self._require(width is not None, "a number at a port must have a size")
                parts.append(Bits("", (1 << (width or 0)) - 1, line))
            else:
                parts.append(self._selection()[0])
        if has_braces:
            self._expect("}")
        return parts

    def _constant(self) -> None:
        """Read a number or a local parameter. Tools differ on the width of an operator here."""
        net = self._module.nets.get(self._next.text)
        if net and net.kind == "localparam":
            self._take()
        else:
            self._number()
        if self._next.text not in (",", ":", ";"):
            self._refuse("the end of a constant, which must be one number or one localparam,")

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
            events.append((self._take().text, self._selection()[0]))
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

    def _tested(self) -> Shape:
        self._expect("(")
        shape = self._require_sized(self._expression(), "a condition")
        self._expect(")")
        return shape

    def _case(self, block: object) -> None:
        self._require(
            not self._tested().can_grow, "the value of a case must be assigned to a wire first"
        )
        while not self._accept("endcase"):
            is_default = self._accept("default")
            if not is_default:
                self._constant()
                while self._accept(","):
                    self._constant()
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
            self._require(word[1] < net.depth, f"{name.text} has no word {word[1]}")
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
