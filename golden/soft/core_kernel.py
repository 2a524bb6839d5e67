"""The soft core's search as a kernel. `core_model.py` has the plain version."""

from typing import NamedTuple

import numpy as np

from ..kernels.compiler import KernelArray, inlined, kernel, leaf_kernel
from ..kernels.intrinsics import lowest_bit, popcount, shift_right
from .cost_limit import Factor
from .erasure_rule import GAP_RATIO, WEAK_RATIO
from .fixed_point import NO_RIVAL
from .flip_list import BOX_DELAY
from .reliability import eliminate_column, padded, rank, ranking_scratch


class Setting(NamedTuple):
    columns: KernelArray
    clean_syndrome: int
    top: int
    k: int
    key_bits: int
    column_bits: int
    partner_shift: int
    slack_shift: int
    table: KernelArray
    key_flips: KernelArray
    distance: int
    min_magnitude_weight: int
    of_spread: Factor
    of_checks: Factor
    """Its numerator is 0 if the code has no such limit."""


class Results(NamedTuple):
    words: KernelArray
    errors: KernelArray
    costs: KernelArray
    steps: KernelArray
    is_over_limit: KernelArray
    """By the search's cost, where a bit that a pattern and its partner flip counts twice."""
    waits: KernelArray
    """Whether the hard decoder is waited for."""
    leads: KernelArray


class _Work(NamedTuple):
    """Scratch for one frame. Arrays by rank end in an entry of zeros, for a flip of nothing."""

    magnitudes: KernelArray
    ranking: KernelArray
    order: KernelArray
    ranked: KernelArray
    reduced: KernelArray
    checks: KernelArray
    check_costs: KernelArray
    slots: KernelArray
    """The bit of a reduced column that each check bit has, from the least reliable."""
    cheapest: KernelArray
    """cheapest[w] is the least that w check bits can cost."""
    basis: KernelArray
    basis_columns: KernelArray
    basis_costs: KernelArray
    basis_keys: KernelArray
    box: KernelArray
    """By key, a step."""
    taken: KernelArray
    """By row of the box, a mask of its entries."""
    pending: KernelArray
    """What the last few steps will write: the key, its row's mask, and the step or else -1."""
    is_flipped: KernelArray


@kernel
def decode_batch(
    frames: KernelArray, setting: Setting, results: Results, stop: KernelArray
) -> None:
    n, k = len(setting.columns), setting.k

    def integers(size: int) -> KernelArray:
        return np.zeros(size, np.int64)

    work = _Work(
        magnitudes=np.empty(n, np.uint8),
        ranking=ranking_scratch(n),
        order=np.empty(n, np.uint8),
        ranked=np.empty(n, np.uint8),
        reduced=integers(padded(n + 1)),
        checks=integers(n - k),
        check_costs=integers(n - k),
        slots=integers(n - k),
        cheapest=integers(n - k + 1),
        basis=integers(k + 1),
        basis_columns=integers(k + 1),
        basis_costs=integers(k + 1),
        basis_keys=integers(k + 1),
        box=np.zeros(1 << setting.key_bits, np.uint16),
        taken=integers(1 << setting.key_bits - setting.column_bits),
        pending=np.zeros((BOX_DELAY, 3), np.int64),
        is_flipped=np.zeros(k + 1, np.bool_),
    )
    _decode_frames(frames, setting, work, results, stop)


@leaf_kernel
def _decode_frames(
    frames: KernelArray, setting: Setting, work: _Work, results: Results, stop: KernelArray
) -> None:
    columns = setting.columns
    table = setting.table
    wants_leads = len(results.leads) > 0
    for frame in range(len(frames)):
        if stop[0]:
            return
        levels = frames[frame]
        word = results.words[frame]
        syndrome = setting.clean_syndrome
        for i in range(len(columns)):
            word[i] = levels[i] < 0
            syndrome ^= columns[i] & -np.int64(levels[i] < 0)
            work.magnitudes[i] = min(abs(np.int32(levels[i])), setting.top)
        if not syndrome and not wants_leads:  # The first candidate costs nothing.
            results.steps[frame] = min(len(table), 2)
            results.waits[frame] = len(table) <= 2
            continue
        rank(work.magnitudes, work.ranking, work.order, work.ranked)
        syndrome = _eliminate(columns, syndrome, work)
        steps, step, partner, checks, best, lead = _search(syndrome, setting, work, wants_leads)
        results.steps[frame] = steps
        is_over_limit = best > _cost_limit(setting, work)
        results.is_over_limit[frame] = is_over_limit
        results.waits[frame] = (
            steps == len(table) or is_over_limit or _is_doubted(best, setting.distance, work.ranked)
        )
        if wants_leads:
            results.leads[frame] = lead
        while checks:
            word[work.checks[lowest_bit(checks)]] ^= 1
            checks &= checks - 1
        for i in range(table.shape[1]):
            for flip in (table[step, i], table[partner, i]):
                if flip < setting.k:
                    word[work.basis[flip]] ^= 1
        errors = cost = 0
        for i in range(len(columns)):
            is_changed = word[i] ^ (levels[i] < 0)
            errors, cost = errors + is_changed, cost + is_changed * work.magnitudes[i]
        results.errors[frame], results.costs[frame] = errors, cost


@inlined
def _cost_limit(setting: Setting, work: _Work) -> int:
    spread = -setting.min_magnitude_weight * work.ranked[0]
    for magnitude in work.ranked:
        spread += magnitude
    limit = spread * setting.of_spread.numerator >> setting.of_spread.shift
    if not setting.of_checks.numerator:
        return limit
    return min(limit, work.cheapest[-1] * setting.of_checks.numerator >> setting.of_checks.shift)


@inlined
def _is_doubted(cost: int, distance: int, ranked: KernelArray) -> bool:
    rival_cost = weak = 0
    for i in range(distance):
        rival_cost += ranked[i]
        weak += WEAK_RATIO * ranked[i] < ranked[distance - 1]
    return 2 * cost >= rival_cost and weak > 0 and GAP_RATIO * ranked[weak] > ranked[-1]


@leaf_kernel
def _eliminate(columns: KernelArray, syndrome: int, work: _Work) -> int:
    reduced, n = work.reduced, len(columns)
    for i in range(n):
        reduced[i] = columns[work.order[i]]
    reduced[n] = syndrome
    used = ranks = 0
    for i in range(n):
        column = reduced[i]
        index = work.order[i]
        magnitude = work.ranked[i]
        bit = eliminate_column(reduced, i, n, used)
        if bit < 0:  # Later pivots leave this column as it is.
            work.basis[ranks], work.basis_costs[ranks] = index, magnitude
            work.basis_columns[ranks] = column
            ranks += 1
            continue
        used |= 1 << bit
        work.checks[bit], work.check_costs[bit] = index, magnitude
        work.slots[i - ranks] = bit
        work.cheapest[i - ranks + 1] = work.cheapest[i - ranks] + magnitude
    return reduced[n]


@inlined
def _key_of(checks: int, key_bits: int, work: _Work) -> int:
    key = 0
    for bit in range(key_bits):
        key |= (shift_right(checks, work.slots[len(work.slots) - key_bits + bit]) & 1) << bit
    return key


@inlined
def _match(step: int, key: int, wanted: int, column_bits: int, work: _Work) -> int:
    pending = work.pending[step % BOX_DELAY]
    columns = (1 << column_bits) - 1
    if step >= BOX_DELAY:
        work.taken[pending[0] >> column_bits] = pending[1]
        if pending[2] >= 0:
            work.box[pending[0]] = pending[2]
    row = work.taken[np.uint32(key >> column_bits)]
    mark = 1 << (key & columns)
    pending[0] = key
    pending[1] = row | mark
    pending[2] = -1 if row & mark else step
    is_there = work.taken[np.uint32(wanted >> column_bits)] >> (wanted & columns) & 1
    return work.box[np.uint32(wanted)] * (is_there & (wanted != 0))


@leaf_kernel
def _is_same(table: KernelArray, steps: tuple[int, int, int, int], work: _Work) -> bool:
    is_same, none = True, len(work.is_flipped) - 1
    for step in steps:
        for flip in table[step]:
            work.is_flipped[flip] ^= True
    for step in steps:
        for flip in table[step]:
            is_same &= flip == none or not work.is_flipped[flip]
            work.is_flipped[flip] = False
    return is_same


@leaf_kernel
def _search(
    syndrome: int, setting: Setting, work: _Work, wants_leads: bool
) -> tuple[int, int, int, int, int, int]:
    """Return the steps taken, and the winner's step, partner, check errors, cost and lead."""
    table, key_bits = setting.table, setting.key_bits
    columns = work.basis_columns
    costs = work.basis_costs
    keys = work.basis_keys
    slack = work.cheapest[-1] >> setting.slack_shift
    first_key = len(work.slots) - key_bits
    syndrome_key, keyed = _key_of(syndrome, key_bits, work), 0
    for row in range(len(work.taken)):
        work.taken[row] = 0
    best = NO_RIVAL
    second = 2 * NO_RIVAL
    winner = (0, 0, syndrome)
    step = 0
    for step in range(len(table)):
        checks = syndrome
        cost = 0
        key = int(np.int64(setting.key_flips[step]))
        step_cost, left = 0, key
        while left:
            step_cost += work.check_costs[work.slots[first_key + lowest_bit(left)]]
            left &= left - 1
        for i in range(table.shape[1]):
            flip = table[step, i]
            while keyed <= flip < setting.k:  # Most frames never need the later ranks' keys.
                keys[keyed] = _key_of(columns[keyed], key_bits, work)
                keyed += 1
            checks, cost, key = checks ^ columns[flip], cost + costs[flip], key ^ keys[flip]
        step_cost, partner = step_cost + cost, 0
        if key_bits:
            step_cost += step_cost >> setting.partner_shift
            partner = _match(step, key, key ^ syndrome_key, setting.column_bits, work)
            for i in range(table.shape[1]):
                checks, cost = checks ^ columns[table[partner, i]], cost + costs[table[partner, i]]
        is_last = best <= step_cost + slack
        if cost + work.cheapest[np.uint32(popcount(checks))] < (second if wants_leads else best):
            left = checks
            while left:
                cost += work.check_costs[np.uint32(lowest_bit(left))]
                left &= left - 1
            if (
                wants_leads
                and step
                and not _is_same(table, (step, partner, winner[0], winner[1]), work)
            ):
                second = min(second, max(best, cost))
            if cost < best:
                best, winner = cost, (step, partner, checks)
        if is_last:
            break
    return step + 1, winner[0], winner[1], winner[2], best, min(second - best, NO_RIVAL)
