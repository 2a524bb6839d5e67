"""Computes a word's syndrome by the rows of H, as the user gave them."""

from collections import Counter
from itertools import combinations

import numpy as np
from amaranth import Cat, Const, Module, Value

from ...golden import LinearCode, to_int
from ...golden.fields.gf2 import row_reduce
from ...golden.support.arguments import Bits
from .streams import named

_LUT_INPUTS = 4


def check_rows(code: LinearCode) -> Bits:
    return code.H[row_reduce(code.H.T, range(len(code.H)))[1]]


def check_columns(code: LinearCode) -> list[int]:
    """Return the syndrome of an error in each bit, from bit 0, with the first row on top."""
    return [to_int(column) for column in check_rows(code).T[::-1]]


def syndrome_of(m: Module, code: LinearCode, word: Value) -> Value:
    """Return the syndrome. Four terms that several rows share are summed only once."""
    rows = check_rows(code)[::-1]
    terms: list[Value] = list(word)
    sums = [set(np.flatnonzero(row[::-1]).tolist()) for row in rows]
    while shared := _shared_terms(sums):
        terms.append(named(m, Cat(terms[i] for i in shared).xor(), f"shared{len(terms) - code.n}"))
        sums = [
            addends - set(shared) | {len(terms) - 1} if addends >= set(shared) else addends
            for addends in sums
        ]
    bits = [Cat(terms[i] for i in sorted(addends)).xor() for addends in sums]
    clean = Const(to_int(check_rows(code) @ code.inversion % 2), len(rows))
    return Cat(bits) ^ clean if clean.value else Cat(bits)


def _shared_terms(sums: list[set[int]]) -> tuple[int, ...]:
    pairs = Counter(pair for terms in sums for pair in combinations(sorted(terms), 2))
    best: tuple[int, tuple[int, ...]] = 1, ()
    for pair, _ in pairs.most_common(len(sums) * _LUT_INPUTS):
        chosen, holders = set(pair), [terms for terms in sums if terms >= set(pair)]
        while len(chosen) < _LUT_INPUTS and holders:
            counts = Counter(term for terms in holders for term in sorted(terms - chosen))
            chosen |= {term for term, _ in counts.most_common(1)}
            holders = [terms for terms in holders if counts and terms >= chosen]
        if len(holders) > best[0]:
            best = len(holders), tuple(sorted(chosen))
    return best[1]
