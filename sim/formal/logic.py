"""Boolean functions as a shared graph of gates, and the SAT solver's verdict on them."""

from collections.abc import Hashable, Iterable

from pysat.solvers import Cadical153

# A literal is a node's number, or its negative for the inverse.
TRUE, FALSE = 1, -1
_MOST_CONFLICTS = 3_000_000


class Undecided(Exception):
    """The solver gave up, or the design holds something that the proof has no model of."""


class Logic:
    """Equal gates are built once, so two designs of the same shape need no solver at all."""

    def __init__(self) -> None:
        self._nodes: dict[Hashable, int] = {"true": TRUE}
        self._gates: dict[int, tuple[str, int, int]] = {}

    def variable(self, name: Hashable) -> int:
        return self._nodes.setdefault(("variable", name), len(self._nodes) + 1)

    def _gate(self, kind: str, a: int, b: int) -> int:
        gate = kind, min(a, b), max(a, b)
        node = self._nodes.setdefault(gate, len(self._nodes) + 1)
        self._gates[node] = gate
        return node

    def both(self, a: int, b: int) -> int:
        if FALSE in (a, b) or a == -b:
            return FALSE
        return a if b in (TRUE, a) else b if a == TRUE else self._gate("and", a, b)

    def differ(self, a: int, b: int) -> int:
        sign, (low, high) = 1 if a * b > 0 else -1, sorted((abs(a), abs(b)))
        return sign * (
            FALSE if low == high else -high if low == TRUE else self._gate("xor", low, high)
        )

    def choice(self, select: int, if_set: int, otherwise: int) -> int:
        if if_set == otherwise:
            return if_set
        return self.any([self.both(select, if_set), self.both(-select, otherwise)])

    def any(self, literals: Iterable[int]) -> int:
        none = TRUE
        for literal in literals:
            none = self.both(none, -literal)
        return -none

    def can_be_true(self, literal: int) -> bool:
        if abs(literal) == TRUE:
            return literal == TRUE
        numbers, waiting = {abs(literal): 1}, [abs(literal)]  # the solver wants them dense

        def numbered(own: int) -> int:
            if abs(own) not in numbers:
                numbers[abs(own)] = len(numbers) + 1
                waiting.append(abs(own))
            return numbers[own] if own > 0 else -numbers[-own]

        with Cadical153() as solver:
            solver.add_clause([numbered(literal)])
            while waiting:
                if gate := self._gates.get(node := waiting.pop()):
                    y, a, b = numbered(node), numbered(gate[1]), numbered(gate[2])
                    solver.append_formula(
                        [[-y, a], [-y, b], [y, -a, -b]]
                        if gate[0] == "and"
                        else [[-y, a, b], [-y, -a, -b], [y, -a, b], [y, a, -b]]
                    )
            solver.conf_budget(_MOST_CONFLICTS)
            verdict = solver.solve_limited()
        if verdict is None:
            raise Undecided(f"the solver gave up after {_MOST_CONFLICTS:,} conflicts")
        return verdict
