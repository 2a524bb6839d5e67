"""The model of the soft core, bit for bit: ordered-statistics decoding with a fixed list.

Long codes add box and match (Valembois and Fossorier, 2004): each test pattern is tried together
with an earlier one, matched so that the two leave no error in the key, the most reliable check
bits. A list of L patterns then reaches about L²/2.
"""

from typing import Annotated, NamedTuple

import numpy as np
from numpy.typing import ArrayLike, NDArray

from ..codes.gf2 import mask_of, row_reduce
from ..codes.hard_decoding import with_hard_decoder
from ..codes.linear import LinearCode
from ..decoding.decoder import Fields
from ..hard.decoder import HardDecoder
from ..kernels.threads import run_interruptibly
from ..support.arguments import Bits
from .core_kernel import Results, Setting, decode_batch
from .cost_limit import CostLimit
from .fixed_point import NO_RIVAL, FixedPointDecoder, Levels, LLRBits, Margin
from .flip_list import BOX_DELAY, FlipList, flip_list
from .quantiser import DEFAULT_LLR_BITS, full_scale

Effort = Annotated[int | None, "the most steps of the search, up to 16384"]

# Results files know the search by this. Raise it whenever an answer changes.
_VERSION = 2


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
    """After the hard decoder has had its turn, and whatever the margin."""
    lead: int = NO_RIVAL
    """How much more the second best codeword that was met costs."""


class SoftCoreDecoder(FixedPointDecoder):
    """The answers of ``--arch soft``: a fixed list of patterns, and the hard decoder behind it.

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
        cyclic = with_hard_decoder(self.code)
        self.hard = HardDecoder(cyclic) if cyclic and cyclic.t else None
        self.cost_limit = CostLimit.of(
            self.code.n, self.code.k, self.hard.radius if self.hard else 0
        )
        self.flip_list = flip_list(self.code, effort)
        self._options["version"] = _VERSION
        if self.flip_list != flip_list(self.code, None):
            self._options["effort"] = len(self.flip_list.steps)

    def _magnitudes(self, levels: Levels) -> NDArray[np.int16]:
        return np.minimum(abs(levels.astype(np.int16)), full_scale(self.llr_bits))

    def _is_over_limit(self, levels: Levels, costs: NDArray[np.int64]) -> NDArray[np.bool_]:
        return costs > self.cost_limit.for_frames(self._magnitudes(levels))

    def effort_for(self, levels: Levels) -> tuple[NDArray[np.int64], NDArray[np.bool_]]:
        """For each frame: the steps of the search, and whether the hard decoder is waited for."""
        results = self._run_list(levels, None)
        ran_out = results.steps == len(self.flip_list.steps)
        return results.steps, ran_out | self._is_over_limit(levels, results.weighed_costs)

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
        )
        leads = np.empty(0, np.int64) if leads is None else leads
        errors, costs, weighed_costs, steps = np.zeros((4, len(levels)), np.int64)
        words = np.empty(levels.shape, np.uint8)
        results = Results(words, errors, costs, weighed_costs, steps, leads)
        run_interruptibly(decode_batch, levels, setting, results)
        return results

    def _consult_hard_decoder(self, levels: Levels, results: Results) -> None:
        """Its codeword wins if the search's is over the cost limit, or if the list ran out and the
        search's is dearer."""
        if self.hard is None:
            return
        # A codeword within t of the hard decision is the hard decoder's own.
        rows = np.flatnonzero(results.errors > self.hard.radius)
        overrules = self._is_over_limit(levels[rows], results.weighed_costs[rows])
        is_consulted = overrules | (results.steps[rows] == len(self.flip_list.steps))
        rows, overrules = rows[is_consulted], overrules[is_consulted]
        if not len(rows):
            return
        decisions = (levels[rows] < 0).astype(np.uint8)
        hard = self.hard.decode_checked(decisions)
        costs = (self._magnitudes(levels[rows]) * (hard["codeword"] != decisions)).sum(axis=1)
        excess = costs - results.costs[rows]
        wins = hard["ok"] & ((excess < 0) | overrules)
        if len(results.leads):
            as_rival = np.minimum(results.leads[rows], np.where(hard["ok"], excess, NO_RIVAL))
            results.leads[rows] = np.where(wins, -excess, as_rival)
        won = rows[wins]
        results.words[won], results.errors[won] = hard["codeword"][wins], hard["errors"][wins]
        results.costs[won] = costs[wins]

    def trace(self, llrs: ArrayLike) -> SoftTrace:
        """Decode one frame in plain steps, and return the intermediate values."""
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
        slack = magnitudes[checks].sum() >> flips.slack_shift
        for ranks, key_flips in flips.steps:
            own_cost = sum(magnitudes[basis[rank]] for rank in ranks)
            own_cost += sum(magnitudes[key[bit]] for bit in range(len(key)) if key_flips >> bit & 1)
            if key:
                # Later steps cost no less, and their partners add a share to that.
                own_cost += own_cost >> flips.partner_shift
                left_over = key_errors(ranks) ^ key_flips
                ranks += box.match(left_over ^ key_errors(()), ranks, left_over)
            is_last = best <= own_cost + slack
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
        numbers = errors.sum(), magnitudes @ errors, best, steps, min(second - best, NO_RIVAL)
        results = Results((decision ^ errors)[None], *np.array(numbers, np.int64)[:, None])
        self._consult_hard_decoder(levels, results)
        cost, lead = int(results.costs[0]), int(results.leads[0])
        return SoftTrace(order, checks, basis, reduced, winner, steps, cost, results.words[0], lead)


class _Box:
    """Keeps the first pattern of each key, which is the likeliest.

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
        """Store a pattern under ``key``. Returns the one under ``wanted``, or no flips.

        A pattern that wants the key 0 leaves no error in the key, and needs no partner.
        """
        if len(self._pending) == BOX_DELAY:
            earlier_key, earlier_ranks, row = self._pending.pop(0)
            if earlier_key not in row:
                self._patterns[earlier_key] = earlier_ranks
            self._taken[earlier_key >> self._column_bits] = row | {earlier_key}
        self._pending.append((key, ranks, self._row(key)))
        return self._patterns[wanted] if wanted and wanted in self._row(wanted) else ()
