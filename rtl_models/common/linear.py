"""Trees of gates: linear maps over GF(2), multiplexers and comparators."""

from collections.abc import Sequence

from amaranth import Cat, Const, Mux, Value


def linear_map(value: Value, images: Sequence[int], width: int) -> Value:
    """Return the XOR of ``images[i]`` over the set bits i of ``value``."""
    outputs = []
    for bit in range(width):
        terms = [value[i] for i, image in enumerate(images) if image >> bit & 1]
        outputs.append(Cat(terms).xor() if len(terms) > 1 else (terms or [Const(0, 1)])[0])
    return Cat(outputs)


def xor_all(values: Sequence[Value]) -> Value:
    """Return the XOR of the terms, as a balanced tree, which keeps the path short."""
    half = len(values) // 2
    return xor_all(values[:half]) ^ xor_all(values[half:]) if half else values[0]


def selected(index: Value, values: Sequence[Value]) -> Value:
    """Return ``values[index]`` as a balanced tree. An index past the end gives any of them."""
    if len(values) == 1:
        return values[0]
    bit = (len(values) - 1).bit_length() - 1
    return Mux(index[bit], selected(index, values[1 << bit :]), selected(index, values[: 1 << bit]))


def at_most(a: Value, b: Value) -> Value:
    """Return a <= b, in gates: for a few bits they are smaller and quicker than a carry chain."""
    result = ~a[0] | b[0]
    for i in range(1, len(a)):
        result = Mux(a[i] ^ b[i], b[i], result)
    return result


def negated_if(negate: Value, value: Value) -> Value:
    """Return the two's complement if ``negate``: each bit above the lowest one is inverted."""
    higher = (value[i] ^ (negate & value[:i].any()) for i in range(1, len(value)))
    return Cat(value[0], *higher)


def weight(bits: Value) -> Value:
    """Count the ones by full adders, which for a few bits are smaller than a carry chain."""
    column, digits = list(bits), []
    while column:
        carries = []
        while len(column) > 1:
            a, b, c = [*column, Const(0, 1)][:3]
            column = [*column[3:], a ^ b ^ c]
            carries.append(a & b | c & (a | b))
        digits.append(column[0])
        column = carries
    return Cat(digits)[: len(bits).bit_length()]
