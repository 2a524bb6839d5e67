"""Max-log soft output, by a forward and a backward pass over a code's circuit.

Here the tables hold costs and not correlations. Costs only add, so infinite LLRs need no special
case. Each value of a table is a node, whose cost is the least of some sums of two earlier nodes.
The leaves are the costs of each value of each bit, and the last node is the best codeword's cost.

The backward pass gives each node the least cost of the rest of a codeword that passes through it.
The two costs of a leaf then add up to that of the best codeword with that value of that bit.
"""

from collections import defaultdict
from collections.abc import Callable
from functools import cache, lru_cache
from typing import NamedTuple

import numpy as np

from ..codes.linear import LinearCode
from ..kernels.compiler import KernelArray, kernel
from ..kernels.vectors import LANES, min_plus
from .circuit import Circuit, Kind
from .folding import circuit_of

_SCALE = 256.0  # Costs are divided by this, so that no sum of finite LLRs overflows.


_Terms = tuple[tuple[int, int], ...]


class Graph(NamedTuple):
    """Node 2p + b is the leaf of the value b at position p, and node 2n has the cost 0."""

    starts: KernelArray
    """For each later node, the first row of its terms; and then the number of rows."""
    terms: KernelArray
    """Each row has the two nodes of a sum."""
    outputs: KernelArray
    """For each leaf, the node of the best codeword that passes through it."""


@lru_cache(maxsize=64)
def graph_of(code: LinearCode) -> Graph:
    zero = 2 * code.n
    numbers: dict[_Terms, int] = {}

    def node(terms: _Terms) -> int:
        if len(terms) == 1 and zero in terms[0]:
            return sum(terms[0]) - zero
        return numbers.setdefault(terms, zero + 1 + len(numbers))

    last = _add_forward_pass(circuit_of(code), node)
    rests: dict[int, list[tuple[int, int]]] = defaultdict(list, {last: [(zero, zero)]})
    for terms, number in reversed(list(numbers.items())):
        rest = node(tuple(rests[number]))
        for left, right in terms:
            rests[left].append((rest, right))
            rests[right].append((rest, left))
    outputs = [node(((leaf, node(tuple(rests[leaf]))),)) for leaf in range(zero)]
    return Graph(
        starts=np.cumsum([0, *map(len, numbers)]),
        terms=np.array([term for terms in numbers for term in terms], np.uint32),
        outputs=np.array(outputs, np.uint32),
    )


def _add_forward_pass(circuit: Circuit, node: Callable[[_Terms], int]) -> int:
    zero = 2 * circuit.n

    @cache
    def terms_of(number: int, entry: int, parity: int) -> _Terms:
        """Below a table of parities, each entry has a word of each parity."""
        table = circuit.tables[number]
        if table.kind == Kind.LLR:
            position = table.first_position
            return ((2 * position + (parity ^ circuit.leaders[0] >> position & 1), zero),)
        left = table.sources[0], table.left[entry]
        right = table.sources[-1], table.right[entry]
        if table.kind == Kind.MAGNITUDE:
            return terms_of(*left, parity)
        if table.kind == Kind.PARITY:
            return terms_of(*left, table.odd[entry])
        if table.kind == Kind.SELECT:
            return terms_of(*left, 0) + terms_of(*right, 0)
        parities = {
            Kind.SUM: [(parity, parity ^ table.odd[entry])],
            Kind.WAGNER: [(0, parity), (1, 1 - parity)],
            Kind.ADD: [(0, 0)],
        }[table.kind]
        return tuple((node(terms_of(*left, a)), node(terms_of(*right, b))) for a, b in parities)

    return node(terms_of(len(circuit.tables) - 1, 0, 0))


@kernel
def forward_backward(
    llrs: KernelArray, graph: Graph, output: KernelArray, stop: KernelArray
) -> None:
    n = llrs.shape[1]
    starts = graph.starts
    terms = graph.terms
    outputs = graph.outputs
    nodes = 2 * n + len(starts)
    # Every row starts on a cache line.
    room = np.zeros((nodes + 1) * LANES)
    first = -np.int64(room.ctypes.data) % 64 // 8
    costs = room[first : first + nodes * LANES].reshape(nodes, LANES)
    for start in range(0, len(llrs), LANES):
        if stop[0]:
            return
        frames = min(LANES, len(llrs) - start)
        for frame in range(frames):
            for position in range(n):
                llr = llrs[start + frame, position] / _SCALE
                costs[2 * position, frame] = max(-llr, 0.0)
                costs[2 * position + 1, frame] = max(llr, 0.0)
        for i in range(len(starts) - 1):
            min_plus(costs, 2 * n + 1 + i, terms, starts[i], starts[i + 1])
        for position in range(n):
            zero, one = outputs[2 * position], outputs[2 * position + 1]
            for frame in range(frames):
                with_zero, with_one = costs[zero, frame], costs[one, frame]
                difference = 0.0 if with_one == with_zero else with_one - with_zero
                output[start + frame, position] = difference * _SCALE
