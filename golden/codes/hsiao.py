"""This module builds Hsiao's codes (1970), which correct one error and detect two.

Every column of H has odd weight, so that two errors give an even syndrome. The lightest columns
are taken, and the rows are balanced, so that each check sums as few bits as it can.
"""

from itertools import combinations, count

import numpy as np

from ..support.arguments import Bits, whole_number
from .gf2 import MAX_LENGTH, mask_of, to_bits

MAX_DATA_BITS = 120


def hsiao_matrix(data_bits: int) -> Bits:
    """Return the parity-check matrix, with the check bits on top and the data in the low bits."""
    if whole_number("the data bits of secded-K", data_bits, 1) > MAX_DATA_BITS:
        raise ValueError(
            f"a word must have at most {MAX_LENGTH} bits, so the data bits of secded-K must be "
            f"from 1 to {MAX_DATA_BITS}, not {data_bits}"
        )
    checks = next(r for r in count(3) if 1 << r - 1 >= data_bits + r)
    columns: list[int] = []
    for weight in range(3, checks + 1, 2):
        candidates = sorted(map(mask_of, combinations(range(checks), weight)))
        columns += _balanced(candidates[: data_bits - len(columns)], checks)
    columns += [1 << row for row in range(checks)]
    return np.transpose(to_bits(columns[::-1], checks))


def _balanced(columns: list[int], checks: int) -> list[int]:
    """Return as many columns of the same weight, whose rows differ in weight by at most one."""
    chosen = set(columns)
    while True:
        weights = [sum(column >> row & 1 for column in chosen) for row in range(checks)]
        if max(weights) - min(weights) <= 1:
            return sorted(chosen)
        # More columns lie in the heavy row alone than in the light one alone, so one can move.
        heavy = 1 << weights.index(max(weights))
        light = 1 << weights.index(min(weights))
        both = heavy | light
        moved = max(c for c in chosen if c & both == heavy and c ^ both not in chosen)
        chosen ^= {moved, moved ^ both}
