"""Prints Amaranth values as Verilog. Every operand has its exact width, for lint's sake."""

from collections.abc import Callable
from typing import NamedTuple, cast

from amaranth import Const, Signal, Value

from .folding import is_mux, overlaps
from .syntax import Concat, Key, Net, Operator, Slice, SwitchValue, Syntax, as_choice, refusal

_REDUCTIONS = {"b": "|", "r|": "|", "r&": "&", "r^": "^"}


class Piece(NamedTuple):
    """A constant, the part of a net from bit ``low`` on, or the text of an ``operator``."""

    width: int
    content: int | Net | str
    low: int = 0
    operator: str = ""


class Scope(NamedTuple):
    """What the module that holds an expression must provide."""

    read: Callable[[Net, int, int], str | None]
    state: Callable[[Net, int], str]
    wire: Callable[[str, int], Net]


class Expressions:
    def __init__(self, syntax: Syntax, scope: Scope) -> None:
        self._syntax, self._scope = syntax, scope

    def text(
        self, value: Value, low: int = 0, width: int | None = None, like: Net | None = None
    ) -> str:
        """Return bits from ``low`` on, extended to fit. A constant may be a state of ``like``."""
        return self._joined(value, low, width, like)[0]

    def operand(
        self,
        value: Value,
        low: int = 0,
        width: int | None = None,
        like: Net | None = None,
        of: str = "",
    ) -> str:
        """Return ``text``, in brackets unless it needs none to the left ``of`` an operator."""
        text, operator = self._joined(value, low, width, like)
        return text if operator in ("", of) or (operator == "~" and of) else f"({text})"

    def bracketed(self, value: Value, low: int, width: int, like: Net) -> tuple[str, str]:
        text, operator = self._joined(value, low, width, like)
        return text, f"({text})" if operator else text

    def _joined(
        self, value: Value, low: int, width: int | None, like: Net | None
    ) -> tuple[str, str]:
        pieces = _merged(self._pieces(value, low, low + (len(value) if width is None else width)))
        if len(pieces) > 1:
            return "{" + ", ".join(map(self._piece, reversed(pieces))) + "}", ""
        content = pieces[0].content
        if like and like.width == pieces[0].width and content in like.states:
            return self._scope.state(like, cast(int, content)), ""
        return self._piece(pieces[0]), pieces[0].operator

    def _piece(self, piece: Piece) -> str:
        width, content, low, _ = piece
        if isinstance(content, Net):
            if name := self._scope.read(content, low, width):
                return name + selection(content.width, low, width)
            content = content.init >> low & (1 << width) - 1
        return content if isinstance(content, str) else constant(content, width)

    def whole_net(self, value: Value) -> Net | None:
        while isinstance(value, Slice) and len(value) == len(value.value):
            value = value.value
        if isinstance(value.value if isinstance(value, Slice) else value, Signal):
            contents = [piece.content for piece in self._pieces(value, 0, len(value))]
            if (
                len(contents) == 1
                and isinstance(contents[0], Net)
                and contents[0].width == len(value)
            ):
                return contents[0]
        return None

    def _pieces(self, value: Value, low: int, high: int) -> list[Piece]:
        size = len(value)
        if isinstance(value, Const):
            return [Piece(high - low, value.value >> low & (1 << high - low) - 1)]
        if high > size:
            inside = self._pieces(value, low, size) if low < size else []
            spare = high - max(low, size)
            signed = value.shape().signed
            return inside + (
                self._pieces(value, size - 1, size) * spare if signed else [Piece(spare, 0)]
            )
        if isinstance(value, Signal):
            nets = self._syntax.nets_of(value)
            parts = overlaps(nets, [net.width for net in nets], low, high)
            return [Piece(last - first, net, first) for net, first, last, _ in parts]
        if isinstance(value, Slice):
            return self._pieces(value.value, value.start + low, value.start + high)
        if isinstance(value, Concat):
            parts = overlaps(value.parts, map(len, value.parts), low, high)
            return [piece for *part, _ in parts for piece in self._pieces(*part)]
        if isinstance(value, SwitchValue):
            return [Piece(high - low, self._selection(value, low, high - low), operator="?")]
        if isinstance(value, Operator):
            return self._operation(value, low, high)
        raise refusal(f"the value {value!r}")

    def _operation(self, value: Value, low: int, high: int) -> list[Piece]:
        sign = value.operator
        (a, *rest) = value.operands
        width = high - low
        if sign in ("u", "s") or (sign in _REDUCTIONS and len(a) == 1):
            return self._pieces(a, low, high)
        if sign in _REDUCTIONS:
            if not len(a):
                return [Piece(1, int(sign == "r&"))]
            return [Piece(1, _REDUCTIONS[sign] + self.operand(a), operator="reduce")]
        if sign == "~":
            return [Piece(width, "~" + self.operand(a, low, width), operator="~")]
        if sign in ("+", "-", "*") and rest and low:
            return [Piece(width, self._scope.wire(self.text(value, 0, high), high), low)]
        if sign in ("&", "|", "^", "+", "-", "*") and rest:
            left = self.operand(a, low, width, of=sign)
            right = self.operand(rest[0], low, width, of="right")
            return [Piece(width, f"{left} {sign} {right}", operator=sign)]
        if sign in ("==", "!=", "<", "<=", ">", ">=") and not any(
            o.shape().signed for o in value.operands
        ):
            wider = max(len(a), len(rest[0]), 1)
            right = self.operand(rest[0], 0, wider, self.whole_net(a))
            return [Piece(1, f"{self.operand(a, 0, wider)} {sign} {right}", operator="compare")]
        raise refusal(f"the operator {sign} on {', '.join(str(o.shape()) for o in value.operands)}")

    def _selection(self, value: Value, low: int, width: int) -> str:
        if is_mux(value):
            test = None
            arms = [(value.test.any(), value.cases[1][1]), (None, value.cases[0][1])]
        else:
            test, arms = as_choice(value.test, list(value.cases))
        text = ""
        for key, result in arms:
            if key is None:
                return text + self.operand(result, low, width, of="?")
            text += (
                f"{self.condition(test, key)} ? {self.operand(result, low, width, of='right')} : "
            )
        return text + constant(0, width)

    def condition(self, test: Value, key: Key) -> str:
        if test is None:
            return self.operand(key, of="right")
        return "(" + " || ".join(self.text(test == value) for value in key or []) + ")"


def constant(value: int, width: int) -> str:
    if width == 1:
        return f"1'b{value}"
    return f"{width}'d{value}" if value < 256 else f"{width}'h{value:x}"


def selection(size: int, low: int, width: int) -> str:
    if width == size:
        return ""
    return f"[{low}]" if width == 1 else f"[{low + width - 1}:{low}]"


def _merged(pieces: list[Piece]) -> list[Piece]:
    merged = pieces[:1]
    for piece in pieces[1:]:
        last = merged[-1]
        if isinstance(piece.content, int) and isinstance(last.content, int):
            merged[-1] = Piece(last.width + piece.width, piece.content << last.width | last.content)
        elif isinstance(last.content, Net) and piece[1:3] == (last.content, last.low + last.width):
            merged[-1] = last._replace(width=last.width + piece.width)
        else:
            merged.append(piece)
    return merged
