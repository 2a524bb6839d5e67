"""The plan of the general search, which finds up to t errors in any code, in a bounded time.

The search tries sets of errors among some positions, and has a quick test for the other errors.

At a low rate the positions are an information set, and the test counts the ones that are left in
the syndrome. Of two disjoint information sets, one holds at most half the errors, so each needs
only a small depth. At a high rate the positions are the whole word, and the test looks the
syndrome up in a table of all light patterns. The plan takes whichever has fewer steps.
"""

from dataclasses import dataclass
from functools import cache
from math import comb

import numpy as np

from ..codes.linear import LinearCode
from ..decoding.evidence import Claim, Status
from ..fields.gf2 import row_reduce

MAX_STEPS = 250_000_000
"""So many steps take about a quarter of a second for one word. A slower search is refused."""

_MAX_TABLE_ENTRIES = 400_000  # This holds three errors at length 128, in 12 MB.
_STEPS_PER_LOOKUP = 30  # A lookup misses the cache, and a count of ones does not.
_COLUMN_ORDERS = 8  # A random half of a code of rate 1/2 is an information set 3 times in 10.


@dataclass(frozen=True)
class Pass:
    indices: tuple[int, ...]
    depth: int
    """Every set of up to this many errors among ``indices`` is tried."""


@dataclass(frozen=True)
class SearchPlan:
    passes: tuple[Pass, ...]
    table_errors: int = 0
    """The table holds every pattern of up to this many errors. With 0 there is no table."""

    @property
    def steps(self) -> int:
        trials = sum(_patterns(len(one_pass.indices), one_pass.depth) for one_pass in self.passes)
        return trials * (_STEPS_PER_LOOKUP if self.table_errors else 1)


def _patterns(n: int, max_weight: int) -> int:
    return sum(comb(n, weight) for weight in range(max_weight + 1))


@cache
def search_plan(code: LinearCode, t: int) -> SearchPlan:
    n = code.n
    table_errors = max(w for w in range(t + 1) if _patterns(n, w) <= _MAX_TABLE_ENTRIES)
    plans = [SearchPlan((Pass(tuple(range(n)), t - table_errors),), table_errors)] if t else []
    for sets in _information_sets(code):
        plans += [_with_depths(sets[:count], t) for count in range(1, len(sets) + 1)]
    return min(plans, key=lambda plan: plan.steps)


@cache
def _information_sets(code: LinearCode) -> list[list[tuple[int, ...]]]:
    """Return several series of information sets, each overlapping as little as it can."""
    rng, series = np.random.default_rng(0), []
    for _ in range(_COLUMN_ORDERS):
        order = rng.permutation(code.n).tolist()
        sets, unused = [], order
        while code.G[:, unused].any():
            sets.append(tuple(row_reduce(code.G, [*unused, *order])[1]))
            unused = [index for index in unused if index not in sets[-1]]
        series.append(sets)
    return series


def _shared(sets: list[tuple[int, ...]]) -> list[int]:
    return [len(set(indices) & set().union(*sets[:number])) for number, indices in enumerate(sets)]


def _with_depths(sets: list[tuple[int, ...]], t: int) -> SearchPlan:
    # To escape a pass, a pattern needs depth + 1 - shared errors outside the earlier sets.
    depths = [shared - 1 for shared in _shared(sets)]
    for _ in range(t + 1):
        depths[depths.index(min(depths))] += 1
    passes = zip(sets, depths, _shared(sets), strict=True)
    return SearchPlan(
        tuple(Pass(indices, depth) for indices, depth, shared in passes if depth >= shared)
    )


def search_claim(code: LinearCode, plan: SearchPlan, t: int) -> Claim:
    """Check, by counting, that no pattern of up to t errors escapes every pass of a plan."""
    sets = [one_pass.indices for one_pass in plan.passes]
    if plan.table_errors:
        holds = sets == [tuple(range(code.n))] and plan.passes[0].depth + plan.table_errors >= t
        how = f"a trial of up to {plan.passes[0].depth} meets a table of up to {plan.table_errors}"
    else:
        ranks = [len(row_reduce(code.G, indices)[1]) for indices in sets]
        depths = [one_pass.depth for one_pass in plan.passes]
        needed = sum(max(d + 1 - s, 0) for d, s in zip(depths, _shared(sets), strict=True))
        holds = needed > t and set(ranks) == {code.k}
        how = f"it takes {needed} errors to escape the trials on {len(sets)} information sets"
    if not holds or code.proved_distance <= 2 * t:
        return Claim("the method", Status.FAILED, f"the search may miss a pattern of {t} errors")
    source = Status.PROVED if code.found_distance[0] > 2 * t else "stated by you"
    text = (
        f"the search locates every pattern of up to {t} errors ({how}; the distance is {source} "
        f"to be at least {code.proved_distance})"
    )
    return Claim("the method", Status.PROVED, text)
