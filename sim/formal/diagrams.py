"""Binary decision diagrams (Bryant, 1986). They decide counting, which is hard for SAT solvers."""

from collections.abc import Hashable

from .logic import FALSE, TRUE, Undecided

_MOST_NODES = 5_000_000


class Diagrams:
    """Has the gates of ``Logic``. Here two functions are equal exactly if their literals are."""

    def __init__(self) -> None:
        self._levels: dict[Hashable, int] = {}
        self._nodes: list[tuple[int, int, int]] = [(1 << 30, TRUE, TRUE)] * 2  # (level, high, low)
        self._numbers: dict[tuple[int, int, int], int] = {}
        self._choices: dict[tuple[int, int, int], int] = {}

    def variable(self, name: Hashable) -> int:
        """Variables are ordered as they are first named."""
        return self._node(self._levels.setdefault(name, len(self._levels)), TRUE, FALSE)

    def _node(self, level: int, high: int, low: int) -> int:
        if high == low:
            return high
        if high < 0:
            return -self._node(level, -high, -low)
        if (level, high, low) not in self._numbers:
            if len(self._nodes) > _MOST_NODES:
                raise Undecided(f"the decision diagram grew past {_MOST_NODES:,} nodes")
            self._numbers[level, high, low] = len(self._nodes)
            self._nodes.append((level, high, low))
        return self._numbers[level, high, low]

    def _branch(self, literal: int, level: int, side: int) -> int:
        node = self._nodes[abs(literal)]
        if node[0] != level:
            return literal
        return node[side] if literal > 0 else -node[side]

    def choice(self, select: int, if_set: int, otherwise: int) -> int:
        if abs(select) == TRUE or if_set == otherwise:
            return if_set if select == TRUE else otherwise
        if (key := (select, if_set, otherwise)) not in self._choices:
            level = min(self._nodes[abs(literal)][0] for literal in key)
            high, low = (
                self.choice(*(self._branch(x, level, side) for x in key)) for side in (1, 2)
            )
            self._choices[key] = self._node(level, high, low)
        return self._choices[key]

    def both(self, a: int, b: int) -> int:
        return self.choice(a, b, FALSE)

    def differ(self, a: int, b: int) -> int:
        return self.choice(a, -b, b)
