"""The decoder `trellis`, and the plain version of what its kernel computes."""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from ..codes.linear import LinearCode
from ..decoding.decoder import Fields
from ..kernels.threads import run_interruptibly
from ..soft.fixed_point import NO_RIVAL, FixedPointDecoder, Levels, LLRBits, Margin
from ..soft.quantiser import DEFAULT_LLR_BITS, full_scale
from ..support.arguments import Floats
from .circuit import Circuit, Kind, Table
from .folding import circuit_of
from .kernel import Results, as_arrays, decode_batch
from .soft_output import forward_backward, graph_of

_VERSION = 2  # Results files keep the rows of each version apart, since their answers differ.


class TrellisDecoder(FixedPointDecoder):
    """The answers of the trellis core: exact maximum likelihood on saturated LLRs, in fixed time.

    A frame is flagged exactly if it is all zeros, or another codeword costs at most ``margin`` more
    than the best. ``soft_output`` is exact for the LLRs as they are given, with no rounding.

    >>> result = TrellisDecoder(8, margin=2).decode([[9, 9, -2, 9, 9, 9, -3, 9], [0] * 8])
    >>> result.ok.tolist(), result.cost.tolist()
    ([True, False], [5, 0])

    >>> decoder = TrellisDecoder(8, margin=3)
    >>> decoder.decode([[9, 9, 9, 9, 9, 9, -2, -2], [2, 2, 2, 2, 2, 2, -2, -2]]).ok.tolist()
    [True, False]
    """

    name = "trellis"
    has_soft_output = True

    def __init__(
        self, code: LinearCode, *, llr_bits: LLRBits = DEFAULT_LLR_BITS, margin: Margin = None
    ) -> None:
        super().__init__(code, llr_bits, margin)
        self._options["version"] = _VERSION
        self._arrays = as_arrays(circuit_of(self.code))

    def search(self, levels: Levels, leads: NDArray[np.int64] | None = None) -> Fields:
        frames = len(levels)
        words = np.empty(levels.shape, np.uint8)
        errors, costs = np.empty((2, frames), np.int64)
        results = Results(words, errors, costs, np.empty(0, np.int64) if leads is None else leads)
        arguments = levels, full_scale(self.llr_bits), self._arrays, results
        run_interruptibly(decode_batch, *arguments, max_steps=frames * len(self._arrays.left))
        return {"codeword": words, "ok": np.ones(frames, np.bool_), "errors": errors, "cost": costs}

    def _soft_output(self, llrs: Floats) -> Floats:
        graph, output = graph_of(self.code), np.empty_like(llrs)
        max_steps = len(llrs) * len(graph.terms)
        run_interruptibly(forward_backward, llrs, graph, output, max_steps=max_steps)
        return output


class Survivor(NamedTuple):
    """The best word of some set, and how much more the second best costs."""

    correlation: int
    word: int
    lead: int = NO_RIVAL

    def joined(self, other: "Survivor") -> "Survivor":
        lead = min(self.lead, other.lead)
        return Survivor(self.correlation + other.correlation, self.word | other.word, lead)


def _better(first: Survivor, second: Survivor) -> Survivor:
    """A lead is carried as Yamamoto and Itoh (1980) carry their flag."""
    winner = second if second.correlation > first.correlation else first
    # Correlations differ by twice as much as costs do.
    return winner._replace(lead=min(winner.lead, abs(first.correlation - second.correlation) // 2))


class _Entry(NamedTuple):
    """Before Wagner's rule ends, an entry also has the best word of the other parity."""

    best: Survivor
    other: Survivor = Survivor(0, 0)
    parity: int = 0


def decode_plainly(circuit: Circuit, llrs: list[int]) -> Survivor:
    """Run the circuit on one frame of saturated LLRs, with each entry holding its whole word."""
    winner = None
    for leader in circuit.leaders:
        tables: list[list[_Entry]] = []
        for table in circuit.tables:
            tables.append([_entry(table, i, tables, llrs, leader) for i in range(len(table))])
        (result,) = tables[-1]
        winner = result.best if winner is None else _better(winner, result.best)
    assert winner is not None
    return winner


def _entry(
    table: Table, i: int, tables: list[list[_Entry]], llrs: list[int], leader: int
) -> _Entry:
    if table.kind in (Kind.LLR, Kind.SUM, Kind.MAGNITUDE):
        word = (table.words[i] ^ leader) & table.positions
        positions = [position for position in range(len(llrs)) if table.positions >> position & 1]
        correlation = sum(
            -llrs[position] if word >> position & 1 else llrs[position] for position in positions
        )
        plain = Survivor(correlation, word)
        complement = Survivor(-correlation, word ^ table.positions)
        # Of equals, the word with a 0 in its first position wins, whatever the leader.
        if correlation < 0 or (correlation == 0 and word >> table.first_position & 1):
            return _Entry(complement, plain, 1)
        return _Entry(plain, complement, 0)
    left, right = tables[table.sources[0]][table.left[i]], tables[table.sources[-1]][table.right[i]]
    if table.kind == Kind.WAGNER:
        best = _better(left.best.joined(right.best), left.other.joined(right.other))
        other = _better(left.other.joined(right.best), left.best.joined(right.other))
        return _Entry(best, other, left.parity ^ right.parity)
    if table.kind == Kind.PARITY:
        return _Entry(left.best if left.parity == table.odd[i] else left.other)
    if table.kind == Kind.ADD:
        return _Entry(left.best.joined(right.best))
    return _Entry(_better(left.best, right.best))
