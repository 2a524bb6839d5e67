"""Pipelined trees that count ones, with every gate that two trees can share built once.

A trap tests one syndrome against many constants. Inverting inputs at most inverts a full adder's
sum, and leaves four versions of its carry, so inversions are tracked here in Python and the tests
share most of their logic.
"""

from collections import Counter
from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace

from amaranth import Cat, Const, Module, Signal, Value


@dataclass(frozen=True)
class Bit:
    node: int
    depth: int
    """The number of gates on the longest path to it."""
    inverted: bool = False

    def flipped(self, flip: int = 1) -> "Bit":
        return replace(self, inverted=self.inverted ^ bool(flip))


class CountingTrees:
    """The shape of the trees. It makes no hardware, and so gives their depths at once."""

    def __init__(self) -> None:
        # These name the tree whose gates are being built, and what their inputs count for.
        self._tree, self._weight = "", 1

    def at_most(self, bits: Sequence[Bit], limit: int, name: str = "test") -> Bit:
        """Return whether at most ``limit`` of the bits are set."""
        self._tree, self._weight = name, 1
        while limit:
            rest, bits = self._compress(bits)
            # Halve count and limit together. An even limit needs the count rounded up.
            if len(rest) == 2:
                bits.append(self._all(rest) if limit % 2 else self._any(rest))
            elif limit % 2 == 0:
                bits += rest
            limit, self._weight = limit // 2, 2 * self._weight
        return self._any(bits).flipped()

    def count(self, bits: Sequence[Bit], limit: int) -> list[Bit]:
        """Return the number of bits set in binary, given that it is at most ``limit``."""
        digits = []
        self._tree = "count"
        self._weight = 1
        for _ in range(limit.bit_length() - 1):
            rest, bits = self._compress(bits)
            if len(rest) == 2:
                bits.append(self._all(rest))
            digits.append(self._parity(rest))
            self._weight *= 2
        return [*digits, self._any(bits)]

    def _compress(self, bits: Sequence[Bit]) -> tuple[list[Bit], list[Bit]]:
        """Apply full adders until one or two bits remain. Return those, and the carries."""
        rest, carries = list(bits), []
        while len(rest) > 2:
            rest.sort(key=lambda bit: bit.depth)
            three, rest = rest[:3], rest[3:]
            rest.append(self._parity(three))
            # The majority of the inverses is the inverse of the majority.
            flip = three[0].inverted
            normal = [bit.flipped(flip) for bit in three]
            carry = self._gate("carry", normal, lambda v: v[0] & v[1] | v[2] & (v[0] | v[1]))
            carries.append(carry.flipped(flip))
        return rest, carries

    def _parity(self, bits: Sequence[Bit]) -> Bit:
        plain = [bit.flipped(bit.inverted) for bit in bits]
        return self._gate("sum", plain, Value.xor).flipped(sum(b.inverted for b in bits) % 2)

    def _all(self, bits: Sequence[Bit]) -> Bit:
        return self._gate("all", bits, Value.all)

    def _any(self, bits: Sequence[Bit]) -> Bit:
        rest = list(bits)
        if not rest:
            return self._zero()
        while len(rest) > 1:
            rest.sort(key=lambda bit: bit.depth)
            rest = [*rest[4:], self._gate("any", rest[:4], Value.any)]
        return rest[0]

    def _zero(self) -> Bit:
        return Bit(0, 0)

    def _gate(self, kind: str, bits: Sequence[Bit], function: Callable[[Value], Value]) -> Bit:
        return Bit(0, max(bit.depth for bit in bits) + 1)


def clock_of(depth: int, gates_per_clock: int) -> int:
    return max(depth - 1, 0) // gates_per_clock


class CountingLogic(CountingTrees):
    """Adds gates to ``m``, with a register after every ``gates_per_clock`` of them.

    A gate is named after the first tree that needs it, and what each of its inputs counts for.
    """

    def __init__(self, m: Module, gates_per_clock: int) -> None:
        super().__init__()
        self._m, self._gates_per_clock = m, gates_per_clock
        # Each node is kept as it is now, and delayed by 1, 2 ... clocks.
        self._taps: list[list[Value]] = []
        self._names: list[str] = []
        self._gates: dict[tuple[str, tuple[Bit, ...]], Bit] = {}
        self._numbers: Counter[str] = Counter()

    def inputs(self, value: Value, name: str = "bit") -> list[Bit]:
        first = len(self._taps)
        self._names += [f"{name}{i}" for i in range(len(value))]
        self._taps += [[value[i]] for i in range(len(value))]
        return [Bit(node, 0) for node in range(first, len(self._taps))]

    def outputs(self, bits: Sequence[Bit], *, registered: bool = True) -> tuple[Value, int]:
        latency = max(self._clock_of(bit.depth) for bit in bits) + registered
        return Cat(self._at(bit, latency) for bit in bits), latency

    def _gate(self, kind: str, bits: Sequence[Bit], function: Callable[[Value], Value]) -> Bit:
        key = kind, tuple(bits)
        if key not in self._gates:
            depth = max(bit.depth for bit in bits) + 1
            stem = f"{self._tree}_x{self._weight}_{kind}"
            output = Signal(name=f"{stem}{self._numbers[stem]}")
            self._numbers[stem] += 1
            self._names.append(output.name)
            clock = self._clock_of(depth)
            self._m.d.comb += output.eq(function(Cat(self._at(bit, clock) for bit in bits)))
            self._gates[key] = Bit(len(self._taps), depth)
            self._taps.append([output])
        return self._gates[key]

    def _zero(self) -> Bit:
        return self.inputs(Const(0, 1))[0]

    def _clock_of(self, depth: int) -> int:
        return clock_of(depth, self._gates_per_clock)

    def _at(self, bit: Bit, clock: int) -> Value:
        taps = self._taps[bit.node]
        delay = clock - self._clock_of(bit.depth)
        while len(taps) <= delay:
            later = Signal(name=f"{self._names[bit.node]}_d{len(taps)}", reset_less=True)
            self._m.d.sync += later.eq(taps[-1])
            taps.append(later)
        return ~taps[delay] if bit.inverted else taps[delay]
