"""Runs a circuit of one pass on many frames side by side.

The forward pass computes every entry with vector instructions, and makes no decisions. The
traceback then follows each frame's one surviving entry of each table.
"""

from itertools import accumulate
from typing import NamedTuple

import numpy as np

from ..kernels.compiler import KernelArray, kernel, leaf_kernel
from ..kernels.intrinsics import popcount
from ..kernels.shorts import SHORTS, is_less, load, maximum, minimum, repeated, store
from ..soft.fixed_point import NO_RIVAL
from .circuit import Circuit, Kind

# Under Wagner's rule a correlation is not negative. Its top bit then holds the parity of the best
# word, so that one addition also adds the parities.
_PARITY_BIT = -(1 << 15)


class CircuitArrays(NamedTuple):
    """The entries of all tables are numbered in one sequence."""

    leader: int
    kinds: KernelArray
    starts: KernelArray
    """The first entry of each table, and then the number of entries."""
    sources: KernelArray
    positions: KernelArray
    first_positions: KernelArray
    left: KernelArray
    right: KernelArray
    odd: KernelArray
    words: KernelArray
    """By entry, as ``left``, ``right`` and ``odd`` are."""
    blocks: KernelArray
    """For each table of parities, the tables of its blocks from the left, and then zeros."""
    block_entries: KernelArray
    """For each of those blocks, the entry in it that each entry of the table has."""


def as_arrays(circuit: Circuit) -> CircuitArrays:
    tables = circuit.tables
    starts = [0, *accumulate(map(len, tables))]
    sources = [
        (table.sources[0], table.sources[-1]) if table.sources else (0, 0) for table in tables
    ]
    left = []
    right = []
    odd = []
    words = []
    for table, (first, second) in zip(tables, sources, strict=True):
        left += [starts[first] + entry for entry in table.left]
        right += [starts[second] + entry for entry in table.right]
        odd += table.odd
        words += table.words
    magnitudes = [number for number, table in enumerate(tables) if table.kind == Kind.MAGNITUDE]
    blocks = np.zeros((len(tables), len(magnitudes) + 1), np.uint32)
    block_entries = np.zeros((len(magnitudes), starts[-1]), np.uint32)
    for number, table in enumerate(tables):
        within = [block for block in magnitudes if tables[block].positions & table.positions]
        for column, block in enumerate(within if table.kind == Kind.PARITY else ()):
            entries = np.add(tables[block].entries_of(table.words), starts[block])
            blocks[number, column] = block
            block_entries[column, starts[number] : starts[number + 1]] = entries
    kinds = [int(table.kind) for table in tables]
    positions = [table.positions for table in tables], [table.first_position for table in tables]
    columns = kinds, starts, sources, *positions, left, right, odd, words, blocks, block_entries
    return CircuitArrays(circuit.leaders[0], *(np.array(column, np.uint32) for column in columns))


class _Work(NamedTuple):
    """The last index of each array is the frame."""

    llrs: KernelArray
    """The rows are by position, and the sum of the magnitudes comes last."""
    correlations: KernelArray
    gaps: KernelArray
    chosen: KernelArray
    """For each table, the entry that the best codeword passes."""
    weakest: KernelArray
    words: KernelArray
    decisions: KernelArray
    leads: KernelArray


class Results(NamedTuple):
    words: KernelArray
    errors: KernelArray
    costs: KernelArray
    leads: KernelArray
    """Empty if the leads are not wanted."""


@kernel
def decode_batch(
    levels: KernelArray, top: int, circuit: CircuitArrays, results: Results, stop: KernelArray
) -> None:
    work = _Work(
        np.zeros((levels.shape[1] + 1, SHORTS), np.int16),
        np.empty((len(circuit.left), SHORTS), np.int16),
        np.empty((len(circuit.left), SHORTS), np.int16),
        np.zeros((len(circuit.kinds), SHORTS), np.uint32),
        np.zeros((3, SHORTS), np.int32),
        np.zeros(SHORTS, np.uint32),
        np.zeros(SHORTS, np.uint32),
        np.zeros(SHORTS, np.int64),
    )
    _decode_frames(levels, top, circuit, work, results, stop)


@leaf_kernel
def _decode_frames(
    levels: KernelArray,
    top: int,
    circuit: CircuitArrays,
    work: _Work,
    results: Results,
    stop: KernelArray,
) -> None:
    words = results.words
    errors = results.errors
    costs = results.costs
    leads = results.leads
    for start in range(0, len(levels), SHORTS):
        if stop[0]:
            return
        end = min(start + SHORTS, len(levels))
        _take(levels[start:end], top, work.llrs)
        _forward(circuit, work)
        _trace_back(circuit, work, len(leads) > 0)
        _write(levels[start:end], work, words[start:], errors[start:], costs[start:])
        for frame in range(start, min(end, len(leads))):
            leads[frame] = work.leads[frame - start]


@leaf_kernel
def _take(levels: KernelArray, top: int, llrs: KernelArray) -> None:
    n, zero = levels.shape[1], repeated(0)
    for frame in range(len(levels)):
        for position in range(n):
            llrs[position, frame] = levels[frame, position]
    total = zero
    for position in range(n):
        llr = minimum(maximum(load(llrs, position), repeated(-top)), repeated(top))
        store(llrs, position, llr)
        total = total + maximum(llr, zero - llr)
    store(llrs, n, total)


@leaf_kernel
def _forward(circuit: CircuitArrays, work: _Work) -> None:
    correlations = work.correlations
    gaps = work.gaps
    zero = repeated(0)
    left = circuit.left
    right = circuit.right
    odd = circuit.odd
    for table in range(len(circuit.kinds)):
        kind, position = circuit.kinds[table], circuit.first_positions[table]
        inverted = circuit.leader >> position & 1
        entries = range(np.uint64(circuit.starts[table]), np.uint64(circuit.starts[table + 1]))
        if kind == Kind.LLR:
            llr = load(work.llrs, position)
            store(correlations, circuit.starts[table], zero - llr if inverted else llr)
        elif kind == Kind.SUM:
            for i in entries:
                a = load(correlations, left[i])
                b = load(correlations, right[i])
                store(correlations, i, a - b if odd[i] else a + b)
        elif kind == Kind.MAGNITUDE:
            for i in entries:
                a = load(correlations, left[i])
                magnitude = maximum(a, zero - a)
                is_complemented = is_less(a, repeated(inverted))
                store(correlations, i, magnitude | is_complemented & repeated(_PARITY_BIT))
                store(gaps, i, magnitude)
        elif kind == Kind.WAGNER:
            for i in entries:
                first, second = left[i], right[i]
                store(correlations, i, load(correlations, first) + load(correlations, second))
                store(gaps, i, minimum(load(gaps, first), load(gaps, second)))
        elif kind == Kind.PARITY:
            for i in entries:
                best = load(correlations, left[i])
                lost = load(gaps, left[i]) & (is_less(best, zero) ^ repeated(-np.int64(odd[i])))
                store(correlations, i, (best & repeated(~_PARITY_BIT)) - lost - lost)
        elif kind == Kind.ADD:
            for i in entries:
                store(correlations, i, load(correlations, left[i]) + load(correlations, right[i]))
        else:
            for i in entries:
                a = load(correlations, left[i])
                b = load(correlations, right[i])
                store(correlations, i, maximum(a, b))


@leaf_kernel
def _trace_back(circuit: CircuitArrays, work: _Work, wants_leads: bool) -> None:
    """The second best codeword differs from the best in one choice along the best's own path."""
    correlations = work.correlations
    chosen = work.chosen
    last = len(circuit.kinds) - 1
    for frame in range(SHORTS):
        chosen[last, frame], work.words[frame] = circuit.starts[last], circuit.leader
        work.leads[frame] = NO_RIVAL
    for table in range(last, -1, -1):
        kind = circuit.kinds[table]
        first, second = circuit.sources[table, 0], circuit.sources[table, 1]
        if kind == Kind.SELECT:
            for frame in range(SHORTS):
                entry = chosen[table, frame]
                left, right = circuit.left[entry], circuit.right[entry]
                difference = correlations[left, frame] - correlations[right, frame]
                chosen[first, frame] = left - (difference >> 31)
                if wants_leads:
                    work.leads[frame] = min(work.leads[frame], abs(difference) >> 1)
        elif kind == Kind.ADD:
            for frame in range(SHORTS):
                entry = chosen[table, frame]
                chosen[first, frame] = circuit.left[entry]
                chosen[second, frame] = circuit.right[entry]
        elif kind == Kind.PARITY:
            _apply_wagners_rule(table, circuit, work, wants_leads)


@leaf_kernel
def _apply_wagners_rule(table: int, circuit: CircuitArrays, work: _Work, wants_leads: bool) -> None:
    blocks = circuit.blocks[table]
    chosen = work.chosen[table]
    words = work.words
    # These are the two smallest gaps. Each has its block's column below it, so that the left wins a
    # tie.
    weakest = work.weakest[0]
    next_weakest = work.weakest[1]
    column = np.uint32(0)
    for frame in range(SHORTS):
        weakest[frame] = next_weakest[frame] = NO_RIVAL << 8
    while blocks[column]:
        positions, entries = circuit.positions[blocks[column]], circuit.block_entries[column]
        for frame in range(SHORTS):
            entry = entries[chosen[frame]]
            words[frame] ^= circuit.words[entry] ^ positions & work.correlations[entry, frame] >> 15
            work.weakest[2, frame] = work.gaps[entry, frame] << 8 | column
        for frame in range(SHORTS):
            gap = work.weakest[2, frame]
            next_weakest[frame] = min(next_weakest[frame], max(weakest[frame], gap))
            weakest[frame] = min(weakest[frame], gap)
        column = np.uint32(column + 1)
    for frame in range(SHORTS):
        entry = chosen[frame]
        is_wrong = (work.correlations[circuit.left[entry], frame] >> 15 ^ circuit.odd[entry]) & 1
        words[frame] ^= circuit.positions[blocks[np.uint8(weakest[frame])]] * is_wrong
        if wants_leads and column > 1:
            # The rival lets the next block give way instead; or if none does, the weakest two.
            lead = (next_weakest[frame] >> 8) + (1 - 2 * is_wrong) * (weakest[frame] >> 8)
            work.leads[frame] = min(work.leads[frame], lead)


@leaf_kernel
def _write(
    levels: KernelArray, work: _Work, words: KernelArray, errors: KernelArray, costs: KernelArray
) -> None:
    n, decisions = levels.shape[1], work.decisions
    for frame in range(SHORTS):
        decisions[frame] = 0
    for position in range(n):
        bit = np.uint32(1 << position)
        for frame in range(SHORTS):
            decisions[frame] |= bit & work.llrs[position, frame] >> 15
    for frame in range(len(levels)):
        word = np.uint32(work.words[frame])
        for position in range(np.uint32(n)):
            words[frame, position] = np.uint32(word >> np.uint32(position)) & 1
        errors[frame] = popcount(word ^ decisions[frame])
        costs[frame] = (
            work.llrs[n, frame] - work.correlations[len(work.correlations) - 1, frame] >> 1
        )
