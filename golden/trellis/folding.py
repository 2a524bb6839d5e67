"""Builds a code's circuit, whole or folded into several passes.

Folding takes away the last selections, and makes them one pass after another instead. The other
tables keep only the entries that the first pass needs. Every folding therefore makes the same
comparisons, and breaks ties alike.
"""

import random
from functools import lru_cache

import numpy as np

from ..codes.linear import LinearCode
from ..fields.gf2 import mask_of, pack_rows
from .circuit import Builder, Circuit, Kind, Table, TooLarge
from .sections import ADD_COST, WAGNER_COST, Section, find_sections
from .subspaces import Basis, extension, reduced, span

MAX_TRELLIS_LENGTH, MAX_ENTRIES = 32, 40_000
# This limit is a choice, which keeps the search under a second. Ties depend on it, so it must stay.
_ORDERS_TRIED = 40


def why_no_circuit(code: LinearCode) -> str | None:
    if code.n > MAX_TRELLIS_LENGTH:
        return f"a length of at most {MAX_TRELLIS_LENGTH}, not {code.n}"
    if _plan(code) is None:
        return f"a circuit of at most {MAX_ENTRIES:,} entries, and that of {code} has more"
    return None


@lru_cache(maxsize=64)
def circuit_of(code: LinearCode, max_passes: int = 1) -> Circuit:
    """Return the circuit in the largest power of two of passes that is allowed."""
    plan = _plan(code) if code.n <= MAX_TRELLIS_LENGTH else None
    if plan is None:
        raise ValueError(
            f"trellis needs {why_no_circuit(code)}; for any code there are the architecture soft "
            "and the decoders soft-core and ml"
        )
    root, inner, selected = plan
    kept = max(len(selected) - (max_passes.bit_length() - 1), 0)
    builder = Builder(_rows(code), inner + selected[:kept], 2 * MAX_ENTRIES)
    builder.section(root, selected[:kept])
    inversion = mask_of(np.flatnonzero(code.inversion))
    leaders = tuple(leader ^ inversion for leader in span(selected[kept:]))
    return Circuit(code.n, tuple(builder.tables), leaders)


def _rows(code: LinearCode) -> Basis:
    return tuple(pack_rows(code.G).tolist())


@lru_cache(maxsize=64)
def _plan(code: LinearCode) -> tuple[Section, Basis, Basis] | None:
    root = find_sections(code)
    builder = Builder(_rows(code), _rows(code), MAX_ENTRIES)
    try:
        builder.section(root)
    except TooLarge:
        return None
    last = max(i for i, table in enumerate(builder.tables) if table.kind != Kind.SELECT)
    tables = builder.tables[: last + 1]
    rng = random.Random(0)
    _, vectors = min(_greedy_order(tables, rng) for _ in range(_ORDERS_TRIED))
    return root, tables[-1].subcode, extension(tables[-1].subcode, vectors)


def _greedy_order(tables: list[Table], rng: random.Random) -> tuple[int, list[int]]:
    """Grow the subcode that one pass decodes, each time by the vector that adds the least logic.

    A vector doubles each table in which it falls outside the cosets met so far. Return the work
    of all passes, summed over all foldings, and the vectors.
    """
    inner, words = tables[-1].subcode, np.array(tables[-1].words)
    costs = np.empty(len(tables), np.int64)
    images = np.empty((len(tables), len(words)), np.int64)
    for i, table in enumerate(tables):
        met = extension(table.subcode, (vector & table.positions for vector in inner))
        costs[i] = (WAGNER_COST if table.kind == Kind.WAGNER else ADD_COST) << len(met)
        # The words are a span, and reducing is linear.
        vectors = [int(words[1 << j]) for j in range(len(words).bit_length() - 1)]
        images[i] = span([reduced(word & table.positions, table.subcode + met) for word in vectors])
    work, chosen = 0, []
    while len(open_words := np.flatnonzero(images[-1])):
        growth = costs @ (images[:, open_words] != 0)
        tied = open_words[growth == growth.min()]
        choice = tied[int(rng.random() * len(tied))]
        chosen.append(int(words[choice]))
        image: np.ndarray = images[:, choice, None].copy()
        costs <<= image[:, 0] != 0
        images ^= np.where(images & image & -image, image, 0)
        work = 2 * work + int(costs.sum())
    return work, chosen
