"""Binary decision diagrams (Bryant, 1986).

They decide counting, which is hard for SAT solvers.

A function is a literal: the number of a node, negated for its complement. A node tests the variable
of its level, and has a literal for each outcome. No two nodes are alike, and no node's high branch
is negated, so each function has exactly one literal.
"""

from collections.abc import Hashable
from typing import NamedTuple

import numpy as np

from ...golden.kernels.compiler import KernelArray, inlined, leaf_kernel
from .logic import FALSE, TRUE, Undecided

# These are choices. The largest diagram takes about a gigabyte.
_FIRST_NODES = 1 << 15
_MAX_NODES = 1 << 25
_GROWTH = 4
_MAX_LEVELS = 1 << 12
_FULL = 0  # This is no literal.


class _Tables(NamedTuple):
    nodes: KernelArray
    """Each row has a level, and the high and the low branch."""
    count: KernelArray
    slots: KernelArray
    """A hash table of the nodes' numbers."""
    choices: KernelArray
    """Each row has the three arguments of a recent choice, and its result."""
    stack: KernelArray


def _new_tables(size: int) -> _Tables:
    return _Tables(
        nodes=np.full((size, 3), _MAX_LEVELS, np.int32),
        count=np.array([TRUE + 1]),
        slots=np.zeros(2 * size, np.int32),
        choices=np.zeros((size // 2, 4), np.int32),
        stack=np.zeros((_MAX_LEVELS + 1, 5), np.int64),
    )


class Diagrams:
    """The gates of ``Logic``. Two functions are equal exactly if their literals are."""

    def __init__(self) -> None:
        self._levels: dict[Hashable, int] = {}
        self._tables = _new_tables(_FIRST_NODES)

    def variable(self, name: Hashable) -> int:
        """Variables are ordered as they are first named."""
        if (level := self._levels.setdefault(name, len(self._levels))) >= _MAX_LEVELS:
            raise Undecided(f"the decision diagram has over {_MAX_LEVELS:,} variables")
        while (literal := _node(level, TRUE, FALSE, self._tables)) == _FULL:
            self._grow()
        return literal

    def choice(self, select: int, if_set: int, otherwise: int) -> int:
        while (literal := _choice(select, if_set, otherwise, self._tables)) == _FULL:
            self._grow()
        return literal

    def both(self, a: int, b: int) -> int:
        return self.choice(a, b, FALSE)

    def differ(self, a: int, b: int) -> int:
        return self.choice(a, -b, b)

    def _grow(self) -> None:
        nodes = self._tables.nodes
        if len(nodes) >= _MAX_NODES:
            raise Undecided(f"the decision diagram grew past {_MAX_NODES:,} nodes")
        self._tables = _new_tables(_GROWTH * len(nodes))
        _insert_again(nodes, self._tables)


@inlined
def _hash(a: int, b: int, c: int, size: int) -> int:
    return (
        a * 0x2545F4914F6CDD1D + b * 0x1B873593CC9E2D51 + c * 0x5851F42D4C957F2D
    ) >> 32 & size - 1


@leaf_kernel
def _node(level: int, high: int, low: int, tables: _Tables) -> int:
    if high == low:
        return high
    sign = -1 if high < 0 else 1
    high, low = sign * high, sign * low
    nodes, slots = tables.nodes, tables.slots
    slot = _hash(level, high, low, len(slots))
    while slots[slot]:
        number = slots[slot]
        if nodes[number, 0] == level and nodes[number, 1] == high and nodes[number, 2] == low:
            return sign * number
        slot = (slot + 1) % len(slots)
    number = tables.count[0]
    if number == len(nodes):
        return _FULL
    nodes[number, 0], nodes[number, 1], nodes[number, 2] = level, high, low
    slots[slot], tables.count[0] = number, number + 1
    return sign * number


@leaf_kernel
def _insert_again(nodes: KernelArray, tables: _Tables) -> None:
    for number in range(TRUE + 1, len(nodes)):
        level = nodes[number, 0]
        high = nodes[number, 1]
        low = nodes[number, 2]
        _node(level, high, low, tables)


@inlined
def _branch(literal: int, level: int, side: int, nodes: KernelArray) -> int:
    if nodes[abs(literal), 0] != level:
        return literal
    return nodes[abs(literal), side] * (1 if literal > 0 else -1)


@leaf_kernel
def _choice(f: int, g: int, h: int, tables: _Tables) -> int:
    """Return "g if f, else h", by Shannon's expansion on the top variable of the three.

    A row of the stack has the arguments of a call, its level, and its high branch if known.
    """
    nodes = tables.nodes
    choices = tables.choices
    stack = tables.stack
    depth = 0
    while True:
        known = choices[_hash(f, g, h, len(choices))]
        if abs(f) == TRUE or g == h:
            result = g if f == TRUE else h
        elif known[0] == f and known[1] == g and known[2] == h:
            result = known[3]
        else:
            result = _FULL
            call = stack[depth]
            level = min(nodes[abs(f), 0], nodes[abs(g), 0], nodes[abs(h), 0])
            call[0], call[1], call[2], call[3], call[4] = f, g, h, level, _FULL
            depth += 1
        while depth and stack[depth - 1, 4] != _FULL:
            depth -= 1
            call = stack[depth]
            result = _node(call[3], call[4], result, tables)
            if result == _FULL:
                return _FULL
            known = choices[_hash(call[0], call[1], call[2], len(choices))]
            known[0], known[1], known[2], known[3] = call[0], call[1], call[2], result
        if not depth:
            return result
        call = stack[depth - 1]
        call[4] = result
        side = 1 if result == _FULL else 2
        f = _branch(call[0], call[3], side, nodes)
        g = _branch(call[1], call[3], side, nodes)
        h = _branch(call[2], call[3], side, nodes)
