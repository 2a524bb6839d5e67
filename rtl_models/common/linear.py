"""Linear maps over GF(2), as XOR gates."""

from collections.abc import Sequence

from amaranth import Cat, Const, Value


def linear_map(value: Value, images: Sequence[int], width: int) -> Value:
    """The XOR of ``images[i]`` over the set bits i of ``value``."""
    outputs = []
    for bit in range(width):
        terms = [value[i] for i, image in enumerate(images) if image >> bit & 1]
        outputs.append(Cat(terms).xor() if len(terms) > 1 else (terms or [Const(0, 1)])[0])
    return Cat(outputs)


def xor_all(values: Sequence[Value]) -> Value:
    """A balanced tree, to keep the path short."""
    half = len(values) // 2
    return xor_all(values[:half]) ^ xor_all(values[half:]) if half else values[0]
