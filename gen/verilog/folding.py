"""Does constant folding, so that the Verilog has no `1'b1 &` and no choice that is always the same.

The design itself is left as it is. `prove` compares the Verilog with that, and so checks this too.
"""

import operator
from collections.abc import Callable, Iterable, Iterator
from itertools import product
from typing import TypeVar

from amaranth import Cat, Const, Mux, Signal, Value
from amaranth.hdl._ast import Concat, Operator, Slice, SwitchValue  # noqa: PLC2701

_Item = TypeVar("_Item")
_BITWISE = {"&": operator.and_, "|": operator.or_, "^": operator.xor}
_ARITHMETIC = {"+": operator.add, "-": operator.sub, "*": operator.mul}
_COMPARISONS = {"==": operator.eq, "!=": operator.ne, "<": operator.lt, "<=": operator.le}
_COMPARISONS |= {">": operator.gt, ">=": operator.ge}


def overlaps(
    items: Iterable[_Item], widths: Iterable[int], low: int, high: int
) -> Iterator[tuple[_Item, int, int, int]]:
    """For each item that meets [low, high), yield its part and the bits before that."""
    offset = 0
    for item, width in zip(items, widths, strict=True):
        first = max(low - offset, 0)
        last = min(high - offset, width)
        if first < last:
            yield item, first, last, offset + first - low
        offset += width


def is_mux(value: Value) -> bool:
    if not isinstance(value, SwitchValue):
        return False
    return [patterns for patterns, _ in value.cases] == [("0" * len(value.test),), None]


def _constant(value: int, width: int) -> Const:
    return Const(value & (1 << width) - 1, width)


def _joined(parts: list[Value]) -> Value:
    if all(isinstance(part, Const) for part in parts):
        return Const.cast(Cat(parts))
    return parts[0] if len(parts) == 1 else Cat(parts)


def _inverse(value: Value) -> Value:
    if isinstance(value, Const):
        return _constant(~value.value, len(value))
    return value.operands[0] if isinstance(value, Operator) and value.operator == "~" else ~value


def _bitwise(sign: str, a: Value, b: Value) -> Value:
    if isinstance(a, Const) and isinstance(b, Const):
        return _constant(_BITWISE[sign](a.value, b.value), len(a))
    for constant, other in (a, b), (b, a):
        if isinstance(constant, Const) and constant.value == 0:
            return constant if sign == "&" else other
        if isinstance(constant, Const) and constant.value == (1 << len(a)) - 1:
            return {"&": other, "|": constant, "^": _inverse(other)}[sign]
    return _BITWISE[sign](a, b)


def _reduction(sign: str, value: Value) -> Value:
    """Constant parts drop out, or decide the result."""
    parts = value.parts if isinstance(value, Concat) else [value]
    constants = Const.cast(Cat(part for part in parts if isinstance(part, Const)))
    variable = _joined([part for part in parts if not isinstance(part, Const)])
    gate, reduce, of_constants = {
        "r&": ("&", Value.all, constants.value == (1 << len(constants)) - 1),
        "r^": ("^", Value.xor, constants.value.bit_count() % 2),
    }.get(sign, ("|", Value.any, constants.value != 0))
    if not len(variable):
        return Const(int(of_constants), 1)
    reduced = variable if len(variable) == 1 else reduce(variable)
    return _bitwise(gate, reduced, Const(int(of_constants), 1))


def _comparison(sign: str, a: Value, b: Value) -> Value:
    """An order that is the same at the ends of both ranges is constant, and lint would warn."""
    ends = [(x.value,) if isinstance(x, Const) else (0, (1 << len(x)) - 1) for x in (a, b)]
    results = {_COMPARISONS[sign](*pair) for pair in product(*ends)}
    are_constants = isinstance(a, Const) and isinstance(b, Const)
    if len(results) == 1 and (are_constants or sign not in ("==", "!=")):
        return Const(int(results.pop()), 1)
    return _COMPARISONS[sign](a, b)


def _choice(test: Value, if_set: Value, otherwise: Value) -> Value:
    if isinstance(test, Const):
        return if_set if test.value else otherwise
    if (
        isinstance(if_set, Const)
        and isinstance(otherwise, Const)
        and if_set.value == otherwise.value
    ):
        return if_set
    if len(if_set) == 1 and isinstance(otherwise, Const):
        if otherwise.value:
            return _bitwise("|", _inverse(test), if_set)
        return _bitwise("&", test, if_set)
    if len(if_set) == 1 and isinstance(if_set, Const):
        return test | otherwise if if_set.value else _inverse(test) & otherwise
    return Mux(test, if_set, otherwise)


class Folder:
    """A signal for which ``is_driven`` is false is the constant that it starts as."""

    def __init__(self, is_driven: Callable[[Signal], bool]) -> None:
        self._is_driven = is_driven

    def whole(self, value: Value) -> Value:
        return self.bits(value, 0, len(value))

    def bits(self, value: Value, low: int, high: int) -> Value:
        """Return those bits of the value, extended as needed, as an unsigned value."""
        size = len(value)
        if isinstance(value, Const) or low == high:
            return _constant(value.value >> low if low < high else 0, high - low)
        if high > size:
            spare = [Const(0, 1)]
            if value.shape().signed:
                spare = [self.bits(value, size - 1, size)]
            inside = [self.bits(value, low, size)] if low < size else []
            return _joined(inside + spare * (high - max(low, size)))
        if isinstance(value, Signal) and not self._is_driven(value):
            return _constant(value.init >> low, high - low)
        if isinstance(value, Slice):
            return self.bits(value.value, value.start + low, value.start + high)
        if isinstance(value, Concat):
            parts = overlaps(value.parts, map(len, value.parts), low, high)
            return _joined([self.bits(part, first, last) for part, first, last, _ in parts])
        if is_mux(value):
            otherwise, if_set = (self.bits(result, low, high) for _, result in value.cases)
            return _choice(_reduction("r|", self.whole(value.test)), if_set, otherwise)
        if (
            isinstance(value, Operator)
            and (folded := self._operation(value, low, high)) is not None
        ):
            return folded
        return value if high - low == size and not value.shape().signed else value[low:high]

    def _operation(self, value: Operator, low: int, high: int) -> Value | None:
        sign, operands = value.operator, value.operands
        if sign in ("u", "s"):
            return self.bits(operands[0], low, high)
        if sign == "~":
            return _inverse(self.bits(operands[0], low, high))
        if sign in ("b", "r|", "r&", "r^"):
            return _reduction(sign, self.whole(operands[0]))
        if sign in _BITWISE:
            return _bitwise(sign, *(self.bits(operand, low, high) for operand in operands))
        if sign in _ARITHMETIC and len(operands) == 2:
            a, b = (self.bits(operand, 0, high) for operand in operands)
            if isinstance(a, Const) and isinstance(b, Const):
                return _constant(_ARITHMETIC[sign](a.value, b.value) >> low, high - low)
            if isinstance(b, Const) and b.value == 0 and sign != "*":
                return self.bits(a, low, high)
            if isinstance(a, Const) and a.value == 0 and sign == "+":
                return self.bits(b, low, high)
            return _ARITHMETIC[sign](a, b)[low:high]
        if sign in _COMPARISONS and not any(operand.shape().signed for operand in operands):
            return _comparison(sign, *map(self.whole, operands))
        return None
