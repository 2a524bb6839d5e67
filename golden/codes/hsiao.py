"""Builds Hsiao's codes (1970), which correct one error and detect two.

Every column of H has odd weight, so that two errors give an even syndrome. The lightest columns
are taken, and the rows are balanced, so that each check sums as few bits as it can.
"""

from itertools import combinations, count

import numpy as np

from ..fields.gf2 import mask_of, to_bits
from ..support.arguments import Bits, whole_number

MAX_DATA_BITS = 1024


def hsiao_matrix(data_bits: int) -> Bits:
    """Return the parity-check matrix, with the check bits on top and the data in the low bits."""
    whole_number("the data bits of secded-K", data_bits, 1, MAX_DATA_BITS)
    checks = next(r for r in count(3) if 1 << r - 1 >= data_bits + r)
    columns: list[int] = []
    for weight in range(3, checks + 1, 2):
        candidates = sorted(map(mask_of, combinations(range(checks), weight)))
        columns += _balanced(candidates[: data_bits - len(columns)], checks)
    columns += [1 << row for row in range(checks)]
    return np.transpose(to_bits(columns[::-1], checks))


def _balanced(columns: list[int], checks: int) -> list[int]:
    chosen = set(columns)
    weights = [sum(column >> row & 1 for column in chosen) for row in range(checks)]
    while max(weights) - min(weights) > 1:
        # More columns lie in the heavy row alone than in the light one alone, so one can move.
        heavy = 1 << weights.index(max(weights))
        light = 1 << weights.index(min(weights))
        both = heavy | light
        moved = max(c for c in chosen if c & both == heavy and c ^ both not in chosen)
        chosen ^= {moved, moved ^ both}
        weights[heavy.bit_length() - 1] -= 1
        weights[light.bit_length() - 1] += 1
    return sorted(chosen)
