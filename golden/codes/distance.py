"""Finds the minimum distance, as far as a limit on work allows."""

from collections.abc import Mapping
from math import comb
from numbers import Real

import numpy as np

from ..fields.error_patterns import next_combination, sums_by_weight
from ..fields.gf2 import pack_rows, row_reduce
from ..fields.roots import cyclic_form, residue_generators, roots_of
from ..kernels.compiler import KernelArray, kernel
from ..kernels.intrinsics import popcount
from ..support import shipped
from ..support.arguments import Bits, Integers, shown, whole_number

_MAX_CODEWORDS = 100_000_000
_MAX_COMPARED_ERRORS = 3  # 128 positions have 350,000 such patterns.
_MAX_COMPARED_PATTERNS = 3_000_000


def quadratic_residue_distance(length: int) -> int:
    weights = shipped.load("weight_enumerators")[str(length)]["counts"]
    return min(int(weight) for weight in weights if weight != "0")


def cyclic_bound(generator: Bits) -> int:
    if (form := cyclic_form(generator)) is None:
        return 1
    n = form.length - 1 | 1
    distance = roots_of(form.generator, n).designed_distance
    if str(n) in shipped.load("weight_enumerators") and form.generator in residue_generators(n):
        distance = quadratic_residue_distance(n)
    return distance if form.length % 2 else distance + distance % 2


def proved_range(generator: Bits, columns: Integers, at_least: int) -> tuple[int, int]:
    """Return ``distance_range``, with the lower bound raised where the syndromes make that easy."""
    lower_bound, lightest = distance_range(generator, at_least)
    if lower_bound < min(lightest, 2 * _MAX_COMPARED_ERRORS + 1):
        if distance := _lightest_difference(columns, _MAX_COMPARED_ERRORS):
            return distance, distance
        lower_bound = 2 * _MAX_COMPARED_ERRORS + 1
    return lower_bound + (lower_bound % 2 and _is_even(columns)), lightest


def quickly_proved_range(columns: Integers, checks: int) -> tuple[int, int]:
    """Return bounds on the distance of a long code, from as many error patterns as time allows."""
    for errors in range(1, _MAX_COMPARED_ERRORS + 1):
        if distance := _lightest_difference(columns, errors):
            return distance, distance
        lower_bound = 2 * errors + 1 + _is_even(columns)
        further = comb(len(columns), errors + 1)
        if further > 1 << checks:  # Two of those patterns must have the same syndrome.
            return lower_bound, 2 * errors + 2
        if further > _MAX_COMPARED_PATTERNS or errors == _MAX_COMPARED_ERRORS:
            return lower_bound, max(checks + 1, lower_bound)
    raise AssertionError("the last round returns")


def _is_even(columns: Integers) -> bool:
    return bool((np.bitwise_count(columns.view(np.uint64)) % 2).all())


def _lightest_difference(columns: Integers, errors: int) -> int | None:
    """Find a distance up to twice ``errors``: patterns with one syndrome differ by a codeword."""
    layers = sums_by_weight(columns, errors)
    syndromes = np.concatenate(layers)
    if np.diff(np.sort(syndromes)).all():
        return None
    weights = np.repeat(np.arange(len(layers)), [len(layer) for layer in layers])
    order = np.argsort(syndromes, kind="stable")
    collides = np.diff(syndromes[order]) == 0
    return int((weights[order][1:] + weights[order][:-1])[collides].min())


def distance_range(generator: Bits, at_least: int = 1) -> tuple[int, int]:
    """Return (a proved lower bound, the weight of the lightest codeword found).

    This is Brouwer and Zimmermann's search. Every message of up to w ones is encoded on several
    information sets. A codeword that has not come up has more than w ones in each, less what that
    set shares with the earlier ones. ``at_least`` is a lower bound that is known already.
    """
    k, n = generator.shape
    sets, unused = [], list(range(n))
    while generator[:, unused].any():
        rows, pivots = row_reduce(generator, [*unused, *range(n)])
        sets.append((pack_rows(np.delete(rows, pivots, axis=1)), len(set(pivots) - set(unused))))
        unused = [column for column in unused if column not in pivots]
    lower_bound, lightest = at_least, int(generator.sum(axis=1).min())
    for ones in range(1, k + 1):
        if lower_bound >= lightest or comb(k, ones) * len(sets) > _MAX_CODEWORDS:
            return min(lower_bound, lightest), lightest
        lightest = min(lightest, *(ones + _lightest_sum(checks, ones) for checks, _ in sets))
        lower_bound = max(at_least, sum(max(ones + 1 - shared, 0) for _, shared in sets))
    return lightest, lightest


def checked_weights(weights: Mapping[int, float], n: int, k: int) -> dict[int, float]:
    """Return a user's numbers of codewords by weight, without weight 0 and empty weights."""
    checked = {}
    for weight, count in sorted(weights.items()):
        whole_number("a weight", weight, 0, n)
        if not isinstance(count, Real) or not 0 <= count <= comb(n, weight):
            raise ValueError(
                f"the count of weight {weight} must be from 0 to {comb(n, weight):,}, "
                f"not {shown(count)}"
            )
        if weight and count:
            checked[int(weight)] = float(count)
    total = sum(checked.values())
    if not 0 < total <= 1.001 * 2**k:  # Published counts may be rounded.
        raise ValueError(f"weights must count from 1 to 2^{k} codewords, not {total:g}")
    return checked


@kernel
def _lightest_sum(checks: KernelArray, ones: int) -> int:
    chosen = np.arange(ones - 1)
    lightest = 64
    more = True
    while more:
        total, last = 0, -1
        for last in chosen:
            total ^= checks[last]
        for row in range(last + 1, len(checks)):
            lightest = min(lightest, popcount(total ^ checks[row]))
        more = next_combination(chosen, len(checks) - 1)
    return lightest
