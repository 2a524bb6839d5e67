"""Pipelined trees, with a clock for each level."""

from collections.abc import Callable, Sequence

from amaranth import Cat, Module, Signal, Value

from .streams import delayed, named


def levels(leaves: int) -> int:
    return (leaves - 1).bit_length()


def _tree(
    m: Module, items: Sequence[Value], join: Callable[[Value, Value], Value], name: str
) -> Value:
    for level in range(1, levels(len(items)) + 1):
        pairs = [items[i : i + 2] for i in range(0, len(items), 2)]
        joined = [join(*pair) if len(pair) == 2 else pair[0] for pair in pairs]
        items = [delayed(m, item, 1, f"{name}{level}_{i}") for i, item in enumerate(joined)]
    return items[0]


def total(m: Module, terms: Sequence[Value], name: str) -> Value:
    return _tree(m, terms, lambda a, b: a + b, name)


def times(m: Module, value: Value, factor: int, name: str) -> Value:
    """Multiply by shifts and adds, so that synthesis spends no multiplier block on it."""
    terms = [value.shift_left(bit) for bit in range(factor.bit_length()) if factor >> bit & 1]
    return total(m, terms, name)


def one_hot(
    m: Module, enable: Value, index: Value, size: int, name: str, *, clocks: int = 0
) -> list[Value]:
    """Return whether ``index`` is 0, 1 and so on. Two small decoders are less than one large."""
    split = len(index) // 2
    rows = Cat(enable & (index[split:] == row) for row in range((size - 1 >> split) + 1))
    columns = Cat(index[:split] == column for column in range(1 << split))
    rows, columns = named(m, rows, f"{name}_row"), named(m, columns, f"{name}_column")
    rows = delayed(m, rows, clocks, f"{name}_row")
    columns = delayed(m, columns, clocks, f"{name}_column")
    return [rows[i >> split] & columns[i % (1 << split)] for i in range(size)]


def masked(m: Module, used: Value, value: Value, name: str) -> Signal:
    """Return the value or zero, a clock later. On an FPGA that costs only a clear input."""
    register = Signal(len(value), name=name, reset_less=True)
    with m.If(used):
        m.d.sync += register.eq(value)
    with m.Else():
        m.d.sync += register.eq(0)
    return register
