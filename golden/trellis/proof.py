"""The proof that a circuit finds the most likely codeword, and that its sums fit their registers.

The paths into an entry are the words that it chooses among. They are followed through the tables as
cosets, from the wiring alone. If the paths of all passes are the codewords, each once, then taking
the larger at every choice gives the best codeword, and the nearest loser on its path is the second.
"""

from collections.abc import Mapping
from typing import NamedTuple

import numpy as np

from ..codes.linear import LinearCode
from ..decoding.evidence import Claim, Status
from ..fields.gf2 import mask_of, pack_rows
from .circuit import Circuit, Kind, Table
from .subspaces import Basis, extension, reduced

_SUBJECT = "the method"


class _Paths(NamedTuple):
    """Entry i chooses among ``words[i]`` plus the span of ``basis``, on the mask ``positions``.

    Before Wagner's rule ends, those are its words of parity 0, and adding ``block`` gives the rest.
    """

    positions: int
    basis: Basis
    words: list[int]
    block: int = 0


class _Flaw(Exception):
    pass


def paths_claim(code: LinearCode, circuit: Circuit) -> Claim:
    try:
        count = _count_paths(code, circuit)
    except _Flaw as flaw:
        return Claim(_SUBJECT, Status.FAILED, f"the circuit's paths are not the codewords: {flaw}")
    text = f"the circuit's paths are the {count:,} codewords, each once, so the most likely wins"
    return Claim(_SUBJECT, Status.PROVED, text)


def _count_paths(code: LinearCode, circuit: Circuit) -> int:
    tables: list[_Paths] = []
    for number, table in enumerate(circuit.tables):
        try:
            tables.append(_paths_of(table, [tables[source] for source in table.sources]))
        except _Flaw as flaw:
            raise _Flaw(f"table {number} {flaw}") from None
    last, rows = tables[-1], extension((), pack_rows(code.G).tolist())
    if last.positions != (1 << code.n) - 1 or len(last.words) != 1 or last.block:
        raise _Flaw("the last table is not one entry on all positions")
    inversion = mask_of(np.flatnonzero(code.inversion))
    cosets = {reduced(last.words[0] ^ leader ^ inversion, last.basis) for leader in circuit.leaders}
    if len(cosets) < len(circuit.leaders):
        raise _Flaw("two passes have the same paths")
    if any(reduced(word, rows) for word in (*cosets, *last.basis)):
        raise _Flaw("a path is no codeword")
    if (count := len(cosets) << len(last.basis)) != 1 << code.k:
        raise _Flaw(f"it has {count:,} paths for {1 << code.k:,} codewords")
    return count


def _paths_of(table: Table, sources: list[_Paths]) -> _Paths:
    if table.kind == Kind.LLR:
        return _Paths(table.positions, (), [0])
    left, right = sources[0], sources[-1]
    wiring = list(zip(table.left, table.right, table.odd, strict=True))
    if table.kind == Kind.MAGNITUDE:
        words = [left.words[i] for i in table.left]
        if words != list(table.words) or left.positions != table.positions:
            raise _Flaw("gives out other words than it has summed")
        return _Paths(left.positions, (), words, left.positions)
    if table.kind == Kind.PARITY:
        return _Paths(
            left.positions, left.basis, [left.words[i] ^ left.block * odd for i, _, odd in wiring]
        )
    if table.kind == Kind.SELECT:
        differences = {reduced(left.words[i] ^ left.words[j], left.basis) for i, j, _ in wiring}
        if len(differences) > 1 or 0 in differences:
            raise _Flaw("has a choice that drops a branch, or has one twice")
        return _Paths(
            left.positions, (*left.basis, *differences), [left.words[i] for i in table.left]
        )
    if left.positions & right.positions:
        raise _Flaw("counts a position twice")
    positions, basis = left.positions | right.positions, left.basis + right.basis
    if table.kind == Kind.SUM:
        words = [left.words[i] | right.words[j] ^ right.positions * odd for i, j, odd in wiring]
        return _Paths(positions, basis, words)
    words = [left.words[i] | right.words[j] for i, j, _ in wiring]
    if table.kind == Kind.WAGNER:
        return _Paths(
            positions, basis + extension(basis, [left.block | right.block]), words, left.block
        )
    return _Paths(positions, basis, words)


def widths_claim(
    circuit: Circuit, top: int, widths: Mapping[int, int], gap_widths: Mapping[int, int]
) -> Claim:
    """``widths`` are the bits of each table's registers, for LLRs of at most ``top``.

    The bounds come from the positions of a table alone, and not from how the hardware was sized.
    """
    for number, table in enumerate(circuit.tables):
        parts = [
            part for part in circuit.tables[: number + 1] if part.positions & ~table.positions == 0
        ]
        blocks = [part.positions.bit_count() * top for part in parts if part.kind == Kind.MAGNITUDE]
        if table.kind in (Kind.LLR, Kind.SUM):
            largest = 2 * table.positions.bit_count() * top  # The factor 2 is for the sign.
        else:
            largest = sum(block // 2 for block in blocks)
            for part in parts:
                if part.kind == Kind.PARITY:
                    smallest = min(
                        block.bit_count() for block in circuit.tables[part.sources[0]].subcode
                    )
                    largest += (1 << (smallest * top).bit_length()) - 1
        if largest >> widths[number] or (
            number in gap_widths and min(blocks) >> gap_widths[number]
        ):
            return Claim(
                _SUBJECT, Status.FAILED, f"a sum of table {number} can overflow its register"
            )
    return Claim(
        _SUBJECT, Status.PROVED, f"no sum of its {len(circuit.tables)} tables can overflow"
    )
