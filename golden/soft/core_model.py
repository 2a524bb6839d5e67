"""The model of the soft core, bit for bit: ordered-statistics decoding with a fixed list.

Long codes add box and match (Valembois and Fossorier, 2004): each test pattern is tried together
with an earlier one, matched so that the two leave no error in the key, the most reliable check
bits. A list of L patterns then reaches about L²/2.
"""

from typing import Annotated, NamedTuple

import numpy as np
from numpy.typing import ArrayLike, NDArray

from ..codes.linear import LinearCode
from ..decoding.decoder import Fields
from ..fields.gf2 import mask_of, row_reduce
from ..hard.decoder import HardDecoder
from ..hard.method import cyclic_method
from ..hard.trials import MAX_TRIAL_RADIUS
from ..hard.two_passes import better_pass
from ..kernels.threads import run_interruptibly
from ..support.arguments import Bits
from ..support.options import Option
from .core_kernel import Results, Setting, decode_batch
from .cost_limit import CostLimit, Factor
from .erasure_rule import erased_bits, min_rival_cost
from .fixed_point import NO_RIVAL, FixedPointDecoder, Levels, LLRBits, Margin
from .flip_list import BOX_DELAY, FlipList, flip_list
from .quantiser import DEFAULT_LLR_BITS, full_scale

Effort = Annotated[int | None, Option("the most steps of the search, up to 16384", in_name="e{}")]

# Results files know the search by this. Raise it whenever an answer changes.
_VERSION = 4
_NANOSECONDS_PER_STEP = 50  # This is an upper bound.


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
    """The ranks of the search's best candidate: its pattern's, then its partner's."""
    steps: int
    cost: int
    codeword: Bits
    """The answer after the hard decoder has been consulted, whatever the margin."""
    lead: int = NO_RIVAL
    """How much more the second best codeword that was met costs."""


class FrameWork(NamedTuple):
    """What sets the clocks of each frame."""

    steps: NDArray[np.int64]
    waits: NDArray[np.bool_]
    erased: Bits


def hard_core_of(code: LinearCode) -> tuple[int, int]:
    """Return the largest radius for which the code has a hard core, and its distance with erasures.

    A distance that the user has stated is not used, since one code must have one core.
    """
    by_roots = cyclic_method(code)
    is_exact = by_roots and by_roots.has_unknown_syndromes
    distance = (by_roots.cyclic if by_roots and is_exact else code).found_distance[0]
    radius = (distance - 1) // 2
    if radius > MAX_TRIAL_RADIUS:
        radius = by_roots.t if by_roots else 0
    return radius, min(distance, 2 * radius + 2)


class SoftCoreDecoder(FixedPointDecoder):
    """Gives the answers of the soft core: a fixed list of patterns, and the hard decoder behind it.

    Integers are taken as the core takes them. Floats are first scaled so that the mean magnitude
    of each frame is about half of full scale, and rounded. A frame is flagged if the search met
    another codeword that costs at most ``margin`` more than the answer.

    >>> result = SoftCoreDecoder("golay").decode([-2] * 4 + [9] * 20)
    >>> int(result.errors), int(result.cost)
    (4, 8)
    """

    name = "soft-core"

    def __init__(
        self,
        code: LinearCode,
        *,
        llr_bits: LLRBits = DEFAULT_LLR_BITS,
        effort: Effort = None,
        margin: Margin = None,
    ) -> None:
        super().__init__(code, llr_bits, margin)
        radius, self.erasure_distance = hard_core_of(self.code)
        self.hard = HardDecoder(self.code, radius=radius) if radius else None
        self.cost_limit = CostLimit.of(
            self.code.n, self.code.k, self.hard.radius if self.hard else 0
        )
        self.flip_list = flip_list(self.code, effort)
        self._options["version"] = _VERSION
        if self.flip_list != flip_list(self.code, None):
            self._options["effort"] = len(self.flip_list.steps)

    def _magnitudes(self, levels: Levels) -> NDArray[np.int16]:
        return np.minimum(abs(levels.astype(np.int16)), full_scale(self.llr_bits))

    def work_for(self, levels: Levels) -> FrameWork:
        results = self._run_list(levels, None)
        erased = erased_bits(self._magnitudes(levels), self.erasure_distance)
        return FrameWork(results.steps, results.waits, erased)

    def search(self, levels: Levels, leads: NDArray[np.int64] | None = None) -> Fields:
        results = self._run_list(levels, leads)
        self._consult_hard_decoder(levels, results)
        return {
            "codeword": results.words,
            "ok": np.ones(len(levels), np.bool_),
            "errors": results.errors,
            "cost": results.costs,
            "steps": results.steps,
        }

    def _run_list(self, levels: Levels, leads: NDArray[np.int64] | None) -> Results:
        code, flips = self.code, self.flip_list
        sizes = full_scale(self.llr_bits), code.k, flips.key_bits, flips.column_bits
        setting = Setting(
            code.columns,
            code.clean_syndrome,
            *sizes,
            flips.partner_shift,
            flips.slack_shift,
            flips.table,
            flips.key_flips,
            self.erasure_distance,
            self.cost_limit.min_magnitude_weight,
            self.cost_limit.of_spread,
            self.cost_limit.of_checks or Factor(0, 0),
        )
        leads = np.empty(0, np.int64) if leads is None else leads
        errors, costs, steps = np.zeros((3, len(levels)), np.int64)
        is_over_limit, waits = np.zeros((2, len(levels)), np.bool_)
        words = np.empty(levels.shape, np.uint8)
        results = Results(words, errors, costs, steps, is_over_limit, waits, leads)
        max_steps = len(levels) * (code.n**2 + _NANOSECONDS_PER_STEP * len(flips.steps))
        run_interruptibly(decode_batch, levels, setting, results, max_steps=max_steps)
        return results

    def _consult_hard_decoder(self, levels: Levels, results: Results) -> None:
        """Where the hard decoder is waited for, its codeword wins by being cheaper.

        It also overrules a search that has changed more than t bits at a cost over the limit.
        """
        if self.hard is None or not results.waits.any():
            return
        rows = np.flatnonzero(results.waits)
        overrules = results.is_over_limit[rows] & (results.errors[rows] > self.hard.radius)
        magnitudes = self._magnitudes(levels[rows])
        decisions = (levels[rows] < 0).astype(np.uint8)
        erased = erased_bits(magnitudes, self.erasure_distance)
        hard = better_pass(self.hard.decode_checked, decisions, erased)
        is_rival = hard["ok"] & (hard["codeword"] != results.words[rows]).any(axis=1)
        changes = hard["codeword"] != decisions
        costs = (magnitudes * changes).sum(axis=1)
        excess = costs - results.costs[rows]
        wins = is_rival & ((excess < 0) | overrules)
        if len(results.leads):
            as_rival = np.minimum(results.leads[rows], np.where(is_rival, excess, NO_RIVAL))
            results.leads[rows] = np.where(wins, -excess, as_rival)
        won = rows[wins]
        results.words[won], results.errors[won] = hard["codeword"][wins], changes[wins].sum(axis=1)
        results.costs[won] = costs[wins]

    def trace(self, llrs: ArrayLike) -> SoftTrace:
        code, flips = self.code, self.flip_list
        levels = self.levels(self._checked(llrs).reshape(1, code.n))
        magnitudes = self._magnitudes(levels)[0].astype(int)
        decision = (levels[0] < 0).astype(np.uint8)

        # The least reliable independent bits become the checks, and the rest the basis.
        order = np.argsort(magnitudes, kind="stable").tolist()
        reduced, checks = row_reduce(code.H, order)
        basis = [index for index in order if index not in checks]
        key = checks[len(checks) - flips.key_bits :]

        def errors_of(ranks: tuple[int, ...]) -> Bits:
            errors = np.zeros(code.n, np.uint8)
            for rank in ranks:
                errors[basis[rank]] ^= 1
            errors[checks] = reduced @ (code.invert(decision) ^ errors) % 2
            return errors

        def key_errors(ranks: tuple[int, ...]) -> int:
            return mask_of(np.flatnonzero(errors_of(ranks)[key]))

        best = NO_RIVAL
        second = 2 * NO_RIVAL
        winner = ()
        steps = 0
        box = _Box(flips)
        check_total = magnitudes[checks].sum()
        slack = check_total >> flips.slack_shift
        for ranks, key_flips in flips.steps:
            step_cost = sum(magnitudes[basis[rank]] for rank in ranks)
            step_cost += sum(
                magnitudes[key[bit]] for bit in range(len(key)) if key_flips >> bit & 1
            )
            if key:
                # Later steps cost no less, and their partners add a share to that.
                step_cost += step_cost >> flips.partner_shift
                left_over = key_errors(ranks) ^ key_flips
                ranks += box.match(left_over ^ key_errors(()), ranks, left_over)
            is_last = best <= step_cost + slack
            steps = steps + 1
            # A bit that both patterns flip is counted twice here, as in the hardware.
            cost = magnitudes[checks] @ errors_of(ranks)[checks]
            cost += sum(magnitudes[basis[rank]] for rank in ranks)
            if steps > 1 and not np.array_equal(errors_of(ranks), errors_of(winner)):
                second = min(second, max(best, cost))
            if cost < best:
                best, winner = cost, ranks
            if is_last:
                break

        errors = errors_of(winner)
        frame = self._magnitudes(levels)
        is_over_limit = best > self.cost_limit.for_frames(frame, np.array([check_total]))
        is_unproved = 2 * best >= min_rival_cost(frame, self.erasure_distance)
        is_doubted = is_unproved & erased_bits(frame, self.erasure_distance).any(axis=1)
        results = Results(
            words=(decision ^ errors)[None],
            errors=np.array([errors.sum()], np.int64),
            costs=np.array([magnitudes @ errors], np.int64),
            steps=np.array([steps]),
            is_over_limit=is_over_limit,
            waits=is_over_limit | is_doubted | (steps == len(flips.steps)),
            leads=np.array([min(second - best, NO_RIVAL)], np.int64),
        )
        self._consult_hard_decoder(levels, results)
        cost, lead = int(results.costs[0]), int(results.leads[0])
        return SoftTrace(order, checks, basis, reduced, winner, steps, cost, results.words[0], lead)


class _Box:
    """The box keeps the first pattern of each key, which is the likeliest.

    The hardware marks an entry as taken by rewriting a whole row of marks, some steps after it has
    read that row. A mark that was made in between is lost, and so it is here.
    """

    def __init__(self, flips: FlipList) -> None:
        self._column_bits = flips.column_bits
        self._patterns: dict[int, tuple[int, ...]] = {}
        self._taken: dict[int, set[int]] = {}
        self._pending: list[tuple[int, tuple[int, ...], set[int]]] = []

    def _row(self, key: int) -> set[int]:
        return self._taken.get(key >> self._column_bits, set())

    def match(self, key: int, ranks: tuple[int, ...], wanted: int) -> tuple[int, ...]:
        """Store a pattern under ``key``. Return the one under ``wanted``, or no flips.

        A pattern that wants the key 0 leaves no error in the key, and needs no partner.
        """
        if len(self._pending) == BOX_DELAY:
            earlier_key, earlier_ranks, row = self._pending.pop(0)
            if earlier_key not in row:
                self._patterns[earlier_key] = earlier_ranks
            self._taken[earlier_key >> self._column_bits] = row | {earlier_key}
        self._pending.append((key, ranks, self._row(key)))
        return self._patterns[wanted] if wanted and wanted in self._row(wanted) else ()
