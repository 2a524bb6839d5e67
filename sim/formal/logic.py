"""Boolean functions as a shared graph of gates, and the SAT solver's verdict on them."""

from collections.abc import Hashable, Iterable
from concurrent.futures import wait

from pysat.solvers import Cadical153

from ...golden.kernels.threads import thread_pool

# A literal is a node's number, or its negative for the inverse.
TRUE, FALSE = 1, -1
_MAX_CONFLICTS, _CONFLICTS_PER_CALL = 3_000_000, 4000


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
        if b in (TRUE, a):
            return a
        return b if a == TRUE else self._gate("and", a, b)

    def differ(self, a: int, b: int) -> int:
        sign = 1 if a * b > 0 else -1
        (low, high) = sorted((abs(a), abs(b)))
        if low == high:
            return sign * FALSE
        if low == TRUE:
            return -sign * high
        return sign * self._gate("xor", low, high)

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
        """Solve by CaDiCaL, on Tseitin's encoding of the gates that the literal depends on."""
        if abs(literal) == TRUE:
            return literal == TRUE
        numbers, waiting = {abs(literal): 1}, [abs(literal)]  # The solver wants them dense.

        def numbered(given: int) -> int:
            if abs(given) not in numbers:
                numbers[abs(given)] = len(numbers) + 1
                waiting.append(abs(given))
            return numbers[given] if given > 0 else -numbers[-given]

        with Cadical153() as solver:
            solver.add_clause([numbered(literal)])
            while waiting:
                if gate := self._gates.get(node := waiting.pop()):
                    y = numbered(node)
                    a = numbered(gate[1])
                    b = numbered(gate[2])
                    solver.append_formula(
                        [[-y, a], [-y, b], [y, -a, -b]]
                        if gate[0] == "and"
                        else [[-y, a, b], [-y, -a, -b], [y, -a, b], [y, a, -b]]
                    )
            # The solver keeps what it has learnt between calls, and Ctrl-C is seen between them.
            for spent in range(0, _MAX_CONFLICTS, _CONFLICTS_PER_CALL):
                solver.conf_budget(min(_CONFLICTS_PER_CALL, _MAX_CONFLICTS - spent))
                if (verdict := _solve(solver)) is not None:
                    return verdict
        raise Undecided(f"the solver gave up after {_MAX_CONFLICTS:,} conflicts")


def _solve(solver: Cadical153) -> bool | None:
    """In the main thread PySAT would put in its own handler of Ctrl-C, and leave it there."""
    with thread_pool(1) as pool:
        call = pool.submit(solver.solve_limited)
        try:
            return call.result()
        finally:
            wait([call])  # The solver must not be freed while it runs.
