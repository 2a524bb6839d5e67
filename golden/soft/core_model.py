"""The model of the soft core, bit for bit: once as the datasheet tells it, and once as a kernel."""

from typing import Annotated, Any, NamedTuple

import numpy as np
from numpy.typing import ArrayLike, NDArray

from ..codes.gf2 import row_reduce
from ..codes.linear import LinearCode
from ..decoding.decoder import Fields, blank_fields
from ..kernels.compiler import Array, kernel, leaf_kernel
from ..kernels.intrinsics import lowest_bit, popcount
from ..kernels.threads import run_interruptibly
from ..kernels.vectors import WIDE_WORDS, xor_where
from ..support.arguments import Bits
from .fixed_point import FixedPointDecoder, Levels, LLRBits
from .flip_list import SLACK_SHIFT, flip_list
from .quantiser import DEFAULT_LLR_BITS, full_scale
from .reliability import padded, rank, ranking_scratch

Effort = Annotated[int | None, "the most steps of the search, up to 16384"]


class SoftTrace(NamedTuple):
    """What each unit of the core makes of one frame."""

    order: list[int]
    """The indices from the least to the most reliable."""
    checks: list[int]
    basis: list[int]
    """The indices of the basis bits, by rank."""
    reduced: Bits
    """Column i holds the check bits, in the order of ``checks``, that change with bit i."""
    flips: tuple[int, ...]
    """The ranks of the winning guess."""
    steps: int
    cost: int
    codeword: Bits


class SoftCoreDecoder(FixedPointDecoder):
    """The answers of ``--arch soft``: a fixed list of flips on the most reliable basis.

    Integers are taken as the core takes them. Floats are first scaled so that the mean magnitude
    of each frame is about half of full scale, and rounded. Every frame gives a codeword.
    """

    name = "soft-core"

    def __init__(
        self, code: LinearCode, *, llr_bits: LLRBits = DEFAULT_LLR_BITS, effort: Effort = None
    ) -> None:
        super().__init__(code, llr_bits, None)
        self.flip_list = flip_list(self.code.n, self.code.k, effort)
        if self.flip_list != flip_list(self.code.n, self.code.k):
            self._options["effort"] = len(self.flip_list.steps)

    def trace(self, llrs: ArrayLike) -> SoftTrace:
        """Decode one frame in plain steps, and return the intermediate values."""
        code, top = self.code, full_scale(self.llr_bits)
        (levels,) = self.levels(self._checked(llrs).reshape(1, code.n)).astype(int)
        magnitudes, decision = np.minimum(abs(levels), top), (levels < 0).astype(np.uint8)

        # Sort. The least reliable independent bits become the checks, and the rest the basis.
        order = np.argsort(magnitudes, kind="stable").tolist()
        reduced, checks = row_reduce(code.H, order)
        basis = [index for index in order if index not in checks]

        def errors_of(guess: tuple[int, ...]) -> Bits:
            errors = np.zeros(code.n, np.uint8)
            for flip in guess:
                errors[basis[flip]] ^= 1
            errors[checks] = reduced @ (code.invert(decision) ^ errors) % 2
            return errors

        # Search. Of equal costs the earlier guess stays. A step is the last if its own flips, and
        # a sixteenth of all the checks, already cost as much as the best codeword before it.
        best, flips, steps = np.inf, (), 0
        slack = magnitudes[checks].sum() >> SLACK_SHIFT
        for step in self.flip_list.steps:
            guesses, steps = self.flip_list.guesses(step), steps + 1
            last = best <= sum(magnitudes[basis[flip]] for flip in guesses[0]) + slack
            for guess in guesses:
                if (cost := magnitudes @ errors_of(guess)) < best:
                    best, flips = cost, guess
            if last:
                break
        codeword = decision ^ errors_of(flips)
        return SoftTrace(order, checks, basis, reduced, flips, steps, int(best), codeword)

    def search(self, levels: Levels, leads: NDArray[np.int64] | None = None) -> Fields:
        code, fields = self.code, blank_fields(np.empty(levels.shape, np.uint8))
        fields["ok"][:] = True
        fields["cost"], fields["steps"] = np.zeros((2, len(levels)), np.int64)
        run_interruptibly(
            _decode_batch,
            levels,
            code.columns,
            code.clean_syndrome,
            full_scale(self.llr_bits),
            (code.k, self.flip_list.lanes, self.flip_list.table),
            tuple(fields[name] for name in ("codeword", "errors", "cost", "steps")),
        )
        return fields


class _Work(NamedTuple):
    """Scratch for one frame. Arrays by rank end in an entry of zeros, for a flip of nothing."""

    magnitudes: Array
    ranking: Array
    order: Array
    ranked: Array
    reduced: Array
    checks: Array
    check_costs: Array
    cheapest: Array
    """cheapest[w]: the least that w check bits can cost."""
    basis: Array
    basis_columns: Array
    basis_costs: Array


@kernel
def _decode_batch(
    frames: Array, columns: Array, offset: int, top: int, flips: Any, results: Any, stop: Array
) -> None:
    (k, lanes, table), (words, errors, costs, steps) = flips, results
    n = len(columns)

    def integers(size: int) -> Array:
        return np.zeros(size, np.int64)

    work = _Work(
        np.empty(n, np.uint8),
        ranking_scratch(n),
        np.empty(n, np.uint8),
        np.empty(n, np.uint8),
        integers(padded(n + 1)),
        integers(n - k),
        integers(n - k),
        integers(n - k + 1),
        integers(k + 1),
        integers(k + 1),
        integers(k + 1),
    )
    _decode_frames(
        frames, columns, offset, top, lanes, table, work, words, errors, costs, steps, stop
    )


@leaf_kernel
def _decode_frames(
    frames: Array,
    columns: Array,
    offset: int,
    top: int,
    lanes: int,
    table: Array,
    work: _Work,
    words: Array,
    errors: Array,
    costs: Array,
    steps: Array,
    stop: Array,
) -> None:
    for frame in range(len(frames)):
        if stop[0]:
            return
        levels, word, syndrome = frames[frame], words[frame], offset
        for i in range(len(columns)):
            word[i] = levels[i] < 0
            syndrome ^= columns[i] & -np.int64(levels[i] < 0)
            work.magnitudes[i] = min(abs(np.int32(levels[i])), top)
        if not syndrome:  # the first guess costs nothing
            steps[frame] = min(len(table), 2)
            continue
        rank(work.magnitudes, work.ranking, work.order, work.ranked)
        syndrome = _eliminate(columns, syndrome, work)
        costs[frame], steps[frame], step, lane, checks = _search(syndrome, lanes, table, work)
        errors[frame] = popcount(checks)
        while checks:
            word[work.checks[lowest_bit(checks)]] ^= 1
            checks &= checks - 1
        for i in range(table.shape[1]):
            flip = table[step, i] if i else lane
            if flip < len(work.basis) - 1:
                word[work.basis[flip]] ^= 1
                errors[frame] += 1


@leaf_kernel
def _eliminate(columns: Array, syndrome: int, work: _Work) -> int:
    """Fill in the checks and the basis, and return the reduced syndrome."""
    reduced, n = work.reduced, len(columns)
    for i in range(n):
        reduced[i] = columns[work.order[i]]
    reduced[n] = syndrome
    used = ranks = 0
    for i in range(n):
        column, index, magnitude = reduced[i], work.order[i], work.ranked[i]
        if column & ~used == 0:  # later pivots leave this column as it is
            work.basis[ranks], work.basis_costs[ranks] = index, magnitude
            work.basis_columns[ranks] = column
            ranks += 1
            continue
        bit = lowest_bit(column & ~used)
        used |= 1 << bit
        for start in range(i & -WIDE_WORDS, n + 1, WIDE_WORDS):
            xor_where(reduced, start, 1 << bit, column ^ 1 << bit)
        work.checks[bit], work.check_costs[bit] = index, magnitude
        work.cheapest[i - ranks + 1] = work.cheapest[i - ranks] + magnitude
    return reduced[n]


@leaf_kernel
def _search(syndrome: int, lanes: int, table: Array, work: _Work) -> tuple[int, int, int, int, int]:
    """(the best cost, the steps taken, the winner's step, its lane's rank, its check errors)."""
    columns, costs, k = work.basis_columns, work.basis_costs, len(work.basis) - 1
    slack = work.cheapest[-1] >> SLACK_SHIFT
    best, winner, step = 1 << 30, (0, k, syndrome), 0
    for step in range(len(table)):
        shared, shared_cost, first = syndrome, 0, np.int64(table[step, 0])
        for i in range(1, table.shape[1]):
            shared, shared_cost = (
                shared ^ columns[table[step, i]],
                shared_cost + costs[table[step, i]],
            )
        last = best <= shared_cost + costs[first] + slack
        for lane in range(first, max(min(first + lanes, k), first + 1)):
            checks, cost = shared ^ columns[np.uint32(lane)], shared_cost + costs[np.uint32(lane)]
            if cost + work.cheapest[np.uint32(popcount(checks))] < best:
                left = checks
                while left:
                    cost += work.check_costs[np.uint32(lowest_bit(left))]
                    left &= left - 1
                if cost < best:
                    best, winner = cost, (step, lane, checks)
        if last:
            break
    return best, step + 1, winner[0], winner[1], winner[2]
