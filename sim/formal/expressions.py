"""Parses the expressions of the subset, by rules that leave their widths only one meaning.

Tools agree on the widths of sized, unsigned operands. They differ in four cases, so each has a
rule:

- A number without a size is signed and has 32 bits in some tools, and never overflows in others.
  It may stand alone, or be compared with a value that cannot grow, or take part in a result of
  which only the low bits are assigned.
- Tools give an index or an address different widths. So it must not be able to grow, and must have
  no more bits than its range needs.
- A selection beyond a net's bits is x in a simulator. So every value of an index must be in range.
- Verilator merges two shifts into one, and their lengths can overflow in the sum. Icarus compiles
  some shifts of a memory's word to invalid code. So the length of a shift is a plain number.

A value can grow if it would be another in a wider context, as a sum or an inversion would.
"""

import re
from typing import NamedTuple, NoReturn

from ...gen.verilog.names import KEYWORDS
from .tokens import OutsideSubset, Token
from .wiring import Bits, Module, Net

MAX_WIDTH = 1 << 16
_MAX_DEPTH = 100
_NUMBER = re.compile(r"(\d+)'(?:d(\d+)|h([0-9a-f]+)|b([01]+)|o([0-7]+))|(\d{1,9})", re.IGNORECASE)
_REDUCTIONS = ("!", "&", "|", "^", "~&", "~|", "~^", "^~")
_COMPARISONS = ("==", "!=", "<", "<=", ">", ">=")
_SHIFTS = ("<<", ">>")
_GROWING = ("+", "-", "*", "~^", "^~")
# These are the binary operators, from the weakest binding to the strongest.
_LEVELS = ("||", "&&", "|", "^ ~^ ^~", "&", "== !=", "< <= > >=", "<< >>", "+ -", "*")
_PRECEDENCE = {sign: level for level, signs in enumerate(_LEVELS) for sign in signs.split()}
_REASONS = {
    "#": "synthesis ignores a delay, and parameters are not supported",
    "*": "combinational logic must be written with assign",
    "inout": "a port must be an input or an output",
    "signed": "all values must be unsigned",
}


class Shape(NamedTuple):
    width: int
    """The greatest width of the expression's sized operands, or 0 if it has none."""
    can_grow: bool = False
    has_unsized: bool = False


class ExpressionParser:
    def __init__(self, tokens: list[Token]) -> None:
        self._tokens = tokens
        self._at = 0
        self._depth = 0
        self._module = Module()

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

    def _require(self, holds: bool, reason: str) -> None:
        if not holds:
            raise OutsideSubset(self._tokens[self._at - 1].line, reason)

    def _expect(self, text: str, wanted: str = "") -> None:
        if not self._accept(text):
            self._refuse(wanted or repr(text))

    def _name(self, wanted: str = "a name") -> Token:
        if self._next.kind != "name" or self._next.text in KEYWORDS:
            self._refuse(wanted)
        return self._take()

    def _number(self) -> tuple[int, int | None]:
        text = self._next.text
        match = _NUMBER.fullmatch(text.replace("_", ""))
        if self._next.kind != "number" or not match or len(text) > 4000 or re.search("'._", text):
            self._refuse("an unsigned number without x or z")
        digits, base = next(
            pair for pair in zip(match.groups()[1:], (10, 16, 2, 8, 10), strict=True) if pair[0]
        )
        value = int(digits, base)
        width = int(match[1]) if match[1] else None
        if width is not None and not (0 < width <= MAX_WIDTH and value >> width == 0):
            self._refuse(f"a number that fits its size, of 1 to {MAX_WIDTH:,} bits,")
        self._take()
        return value, width

    def _nest(self, step: int) -> None:
        self._depth += step
        if self._depth > _MAX_DEPTH:
            raise OutsideSubset(self._next.line, f"it is nested more than {_MAX_DEPTH} deep")

    def _expression(self) -> Shape:
        self._nest(1)
        shape = self._binary(0)
        arms = []
        while self._accept("?"):
            self._require_sized(shape, "a condition")
            arms.append(self._expression())
            self._expect(":")
            shape = self._binary(0)
        self._nest(-1)
        return _combined(*arms, shape)

    def _require_sized(self, shape: Shape, role: str) -> Shape:
        self._require(
            not shape.has_unsized, f"every number in {role} must have a size, as 4'd1 has"
        )
        return shape

    def _binary(self, lowest: int) -> Shape:
        left = self._unary()
        while _PRECEDENCE.get(self._next.text, -1) >= lowest:
            sign = self._take().text
            first = self._at
            right = self._binary(_PRECEDENCE[sign] + 1)
            if sign in _SHIFTS:
                length = "".join(token.text for token in self._tokens[first : self._at])
                self._require(
                    re.fullmatch("[0-9]{1,4}", length) is not None,
                    "simulators have faults in other shifts, so a shift's length must be a "
                    "number of up to four digits, without a size",
                )
            left = self._applied(sign, left, right)
        return left

    def _applied(self, sign: str, left: Shape, right: Shape) -> Shape:
        role = f"an operand of {sign}"
        if sign in _SHIFTS:
            if sign == ">>" or not left.width:
                self._require_sized(left, f"the left operand of {sign}")
            return left._replace(can_grow=left.can_grow or sign == "<<")
        if sign in (*_COMPARISONS, "&&", "||"):
            for operand, other in (left, right), (right, left):
                if not (sign in _COMPARISONS and operand == _UNSIZED and _is_plain(other)):
                    self._require_sized(operand, role)
            return Shape(1)
        shape = _combined(left, right)
        if not shape.width:
            self._require_sized(shape, f"one operand of {sign}")
        return shape._replace(can_grow=shape.can_grow or sign in _GROWING)

    def _unary(self) -> Shape:
        if self._next.text not in ("~", "-", "+", *_REDUCTIONS):
            return self._primary()
        sign = self._take().text
        shape = self._primary()
        if sign in _REDUCTIONS or not shape.width:
            self._require_sized(shape, f"the operand of {sign}")
        return (
            Shape(1)
            if sign in _REDUCTIONS
            else shape._replace(can_grow=shape.can_grow or sign != "+")
        )

    def _primary(self) -> Shape:
        if self._next.kind == "number":
            _, width = self._number()
            return _UNSIZED if width is None else Shape(width)
        if self._accept("("):
            shape = self._expression()
            self._expect(")")
            return shape
        if self._accept("{"):
            return self._concatenation()
        bits, width = self._selection(any_index=True)
        self._module.reads.append(bits)
        return Shape(width)

    def _concatenation(self) -> Shape:
        self._nest(1)
        if self._next.kind == "number" and self._tokens[self._at + 1].text == "{":
            count, _ = self._number()
            self._require(count > 0, "tools differ on a repetition of zero times")
            self._take()
            width = count * self._parts()
            self._expect("}")
        else:
            width = self._parts()
        self._require(width <= MAX_WIDTH, f"a concatenation must have at most {MAX_WIDTH:,} bits")
        self._nest(-1)
        return Shape(width)

    def _parts(self) -> int:
        width = 0
        while not width or self._accept(","):
            width += self._require_sized(self._expression(), "a concatenation").width
        self._expect("}")
        return width

    def _selection(self, *, any_index: bool = False) -> tuple[Bits, int]:
        """Return a net or a part of it, and its width. A memory's address may be an expression."""
        name = self._name("a net")
        net = self._module.nets.get(name.text)
        if net is None:
            raise OutsideSubset(
                name.line, f"{name.text} must be declared in this module, before its use"
            )
        whole = Bits(name.text, net.mask, name.line)
        if net.kind == "memory":
            self._address(name.text, net)
        if not self._accept("["):
            return whole, net.mask.bit_count()
        self._require(net.has_range, f"{name.text} is declared without a range, so it has no parts")
        if any_index and not self._is_at_constant_index():
            bits = self._index_bits(name.text)
            self._require(
                net.low == 0 and 1 << bits <= net.high + 1,
                f"an index of {bits} bits can lie outside {name.text}, where a simulator reads x",
            )
            return whole, 1
        high, _ = self._number()
        low = self._number()[0] if self._accept(":") else high
        self._expect("]")
        if not net.low <= low <= high <= net.high:
            raise OutsideSubset(name.line, f"{name.text} has no bits {high}:{low}")
        return Bits(name.text, (2 << high) - (1 << low), name.line), high - low + 1

    def _is_at_constant_index(self) -> bool:
        return self._next.kind == "number" and self._tokens[self._at + 1].text in (":", "]")

    def _address(self, name: str, memory: Net) -> None:
        self._expect("[")
        if self._is_at_constant_index():
            address, _ = self._number()
            self._expect("]")
            self._require(address < memory.depth, f"{name} has no word {address}")
            return
        max_bits = max((memory.depth - 1).bit_length(), 1)
        self._require(
            self._index_bits(name) <= max_bits,
            f"an address of {name} must have at most {max_bits} bits, "
            "since tools wrap a wider one or read x",
        )

    def _index_bits(self, name: str) -> int:
        shape = self._require_sized(self._expression(), "an index")
        self._expect("]")
        self._require(
            not shape.can_grow,
            f"tools give a sum, a shift or an inversion in an index of {name} different widths; "
            "assign it to a wire first",
        )
        return shape.width


_UNSIZED = Shape(0, has_unsized=True)


def _is_plain(shape: Shape) -> bool:
    return not shape.can_grow and not shape.has_unsized


def _combined(*shapes: Shape) -> Shape:
    return Shape(
        max(shape.width for shape in shapes),
        any(shape.can_grow for shape in shapes),
        any(shape.has_unsized for shape in shapes),
    )
