"""Chase-II decoding (Chase, 1972), and the paper's Algorithm 2, a lower bound on its FER."""

from functools import cache
from typing import Annotated, NamedTuple

import numpy as np
from numpy.typing import ArrayLike, NDArray

from ..algebraic.decoder import AlgebraicDecoder
from ..codes.catalogue import CodeLike, as_code
from ..codes.code import Code
from ..codes.syndrome import syndrome_of
from ..decoding.decoder import Decisions, Decoder, Fields, blank_fields
from ..fields.gf2 import MAX_LENGTH
from ..hard.bch_kernel import SCRATCH
from ..hard.decoder import HardDecoder, quick_method
from ..hard.method import HardMethod, ShortMethod, cyclic_method
from ..hard.syndrome_decoding import (
    HardTables,
    decode_permuted,
    find_errors,
    permuted_syndromes,
)
from ..kernels.compiler import KernelArray, inlined, kernel, leaf_kernel
from ..kernels.intrinsics import lowest_bit, popcount
from ..kernels.threads import run_interruptibly
from ..support.arguments import Bits, Floats, Integers, as_bits, as_llrs, shown, whole_number
from ..support.options import Option
from .reliability import (
    is_clearly_best,
    is_provably_best,
    rank,
    rank_all,
    ranking_scratch,
    split_llrs,
)
from .soft_output import with_missing_competitors

MAX_BITS = 1024
_MAX_FLIPS = 16
# So many candidates are kept, to recognise the test patterns that would find them again.
_REMEMBERED = 8


def _inner_method(code: Code) -> HardMethod:
    """A cyclic code's own method is far quicker than the search, even where it corrects less."""
    if code.symbol_bits > 1 or code.n > MAX_BITS:
        raise ValueError(
            f"the decoder chase needs a binary code of at most {MAX_BITS:,} bits, not {code}"
        )
    return cyclic_method(code) or quick_method(code)


def _ranked(llrs: Floats) -> tuple[Bits, Floats, Integers]:
    if llrs.shape[1] <= MAX_LENGTH:
        return rank_all(llrs)
    reliabilities = abs(llrs).clip(max=1e300)
    return (
        (llrs < 0).view(np.uint8),
        reliabilities,
        np.argsort(reliabilities, axis=1, kind="stable"),
    )


def _default_flips(method: HardMethod) -> int:
    return min(method.distance // 2, _MAX_FLIPS)


class ChaseDecoder(Decoder):
    """Chase-II hard-decodes every way of flipping the least reliable bits, and keeps the best.

    ``flips`` is the number of those bits, floor(d/2) by default and at most 16. ``hard`` names
    the inner decoder, 'hard' or 'algebraic'. ``early_stop`` ends a frame once its best codeword is
    provably the most likely. Only ``flips`` can change an answer.

    >>> ChaseDecoder(7).decode([3.1, 2.0, -0.4, -2.2, 1.5, -3.0, -1.1]).message.tolist()
    [0, 0, 0, 1]
    """

    name = "chase"
    soft = True
    has_soft_output = True

    def __init__(
        self,
        code: CodeLike,
        *,
        flips: Annotated[int | None, Option("test bits (default: d // 2)")] = None,
        hard: str = "hard",
        early_stop: bool = True,
    ) -> None:
        super().__init__(code)
        self._method = _inner_method(self.code)
        if hard not in ("hard", "algebraic"):
            raise ValueError(f"hard must be 'hard' or 'algebraic', not {shown(hard)}")
        self._flips = _default_flips(self._method)
        if flips is not None and flips != self._flips:
            self._flips = whole_number("flips", flips, 0, min(_MAX_FLIPS, self.code.n))
            self._options["flips"] = self._flips
        self._is_plain = hard == "algebraic"
        inner = AlgebraicDecoder if self._is_plain else HardDecoder
        self._inner = inner(self.code, radius=self._method.radius)
        self._early_stop = bool(early_stop)

    def _decode(self, received: NDArray[np.float64]) -> Fields:
        if self._is_plain or not isinstance(self._method, ShortMethod):
            return self._decode_plainly(received, self._inner)
        search = _Search(
            tables=self._method.tables,
            columns=_permuted_columns(self._method),
            distance=self._method.distance,
            flips=self._flips,
            early_stop=self._early_stop,
        )
        results = Decisions.blank(*received.shape)
        steps = len(received) * self._method.max_steps << self._flips
        run_interruptibly(_chase, received, search, results, max_steps=steps)
        fields: Fields = results._asdict()
        del fields["certified"]
        return fields

    def _test_words(self, decisions: Bits, order: Integers, pattern: int) -> Bits:
        words = decisions.copy()
        for bit in range(self._flips):
            words[np.arange(len(words)), order[:, bit]] ^= pattern >> bit & 1
        return words

    def _soft_output(self, llrs: Floats) -> Floats:
        """Every test pattern is decoded, whatever ``early_stop`` is (Pyndiah, 1998)."""
        decisions, _, order = _ranked(llrs)
        costs = np.full((len(llrs), 2, self.code.n), np.inf)
        for pattern in range(1 << self._flips):
            found = self._inner.decode_checked(self._test_words(decisions, order, pattern))
            _lower_costs(llrs, found["codeword"], found["ok"], costs)
        return with_missing_competitors(costs, llrs)

    def _decode_plainly(self, llrs: NDArray[np.float64], inner: Decoder) -> Fields:
        decisions, reliabilities, order = _ranked(llrs)
        fields = blank_fields(decisions.copy()) | {"steps": np.zeros(len(llrs), np.int64)}
        best = np.full(len(llrs), np.inf)
        unsettled = np.ones(len(llrs), np.bool_)
        for pattern in range(1 << self._flips):
            frames = np.flatnonzero(unsettled)
            fields["steps"][frames] += 1
            result = inner.decode(self._test_words(decisions[frames], order[frames], pattern))
            differs = result.codeword ^ decisions[frames]
            costs = np.where(differs, reliabilities[frames], 0).sum(axis=1)
            for i in np.flatnonzero(result.ok & (costs < best[frames])):
                frame, weight = frames[i], int(differs[i].sum())
                best[frame], fields["codeword"][frame] = costs[i], result.codeword[i]
                fields["ok"][frame], fields["errors"][frame] = True, weight
                ranked = reliabilities[frame, order[frame]]
                unsettled[frame] = not self._early_stop or not is_provably_best(
                    costs[i], differs[i, order[frame]], weight, ranked, self._method.distance
                )
            if not unsettled.any():
                break
        return fields


@cache
def _permuted_columns(method: ShortMethod) -> Integers:
    tables = method.tables
    columns = np.empty((method.code.n, tables.steps), np.int64)
    _permute_columns(tables, columns)
    return columns


@leaf_kernel
def _permute_columns(tables: HardTables, columns: KernelArray) -> None:
    for bit in range(len(columns)):
        permuted_syndromes(tables.columns[bit], tables, columns[bit])


@leaf_kernel
def _lower_costs(
    llrs: KernelArray, words: KernelArray, ok: KernelArray, costs: KernelArray
) -> None:
    for frame in range(len(llrs)):
        cost = 0.0 if ok[frame] else np.inf
        for i in range(llrs.shape[1]):
            cost += max(llrs[frame, i] if words[frame, i] else -llrs[frame, i], 0.0)
        for i in range(llrs.shape[1]):
            costs[frame, words[frame, i], i] = min(costs[frame, words[frame, i], i], cost)


class _Search(NamedTuple):
    tables: HardTables
    columns: KernelArray
    distance: int
    flips: int
    early_stop: bool


class _Work(NamedTuple):
    reliabilities: KernelArray
    ranked: KernelArray
    keys: KernelArray
    integers: KernelArray
    bits: KernelArray
    seen: KernelArray
    syndromes: KernelArray


@kernel
def _chase(llrs: KernelArray, search: _Search, results: Decisions, stop: KernelArray) -> None:
    n = llrs.shape[1]
    work = _Work(
        reliabilities=np.empty(n),
        ranked=np.empty(n),
        keys=ranking_scratch(n),
        integers=np.empty((3, SCRATCH), np.int64),
        bits=np.empty((2, n), np.uint8),
        seen=np.empty((_REMEMBERED, 2), np.int64),
        syndromes=np.empty(search.tables.steps, np.int64),
    )
    for frame in range(len(llrs)):
        weight, steps = _chase_frame(llrs[frame], search, results.codeword[frame], work, stop)
        results.ok[frame] = weight >= 0
        results.errors[frame] = max(weight, 0)
        results.steps[frame] = steps
        if stop[0]:
            return


@inlined
def _chase_frame(
    llrs: KernelArray, search: _Search, word: KernelArray, work: _Work, stop: KernelArray
) -> tuple[int, int]:
    tables = search.tables
    columns = search.columns
    flips = search.flips
    d, early_stop = search.distance, search.early_stop
    reliabilities = work.reliabilities
    ranked = work.ranked
    keys = work.keys
    integers = work.integers
    seen = work.seen
    syndromes = work.syndromes
    differs = work.bits[0]
    best_differs = work.bits[1]
    n = len(llrs)
    steps = 1
    order = integers[0, :n]
    rank_of = integers[1]
    found = integers[2]
    split_llrs(llrs, word, reliabilities)
    base = tables.start ^ syndrome_of(word, tables.columns)
    if early_stop and base == tables.clean:
        return 0, steps
    count = find_errors(base, tables, found)
    if early_stop and count >= 0 and is_clearly_best(reliabilities, found[:count], d):
        for i in range(count):
            word[found[i]] ^= 1
        return count, steps
    rank(reliabilities, keys, order, ranked)
    for i in range(n):
        rank_of[np.uint32(order[i])] = i

    best = np.inf
    best_weight = -1
    remembered = 0
    followed = -1
    for pattern in range(1 << flips):
        if stop[0]:
            break
        # A test word within t bits of an earlier candidate can only give that candidate again.
        known = False
        for i in range(remembered):
            known |= popcount(pattern ^ seen[i, 0]) + seen[i, 1] <= tables.t
        if known:
            continue
        remaining = pattern
        min_cost = 0.0
        top = 0
        while remaining:
            top = lowest_bit(remaining)
            min_cost += ranked[top]
            remaining &= remaining - 1
        # A candidate that no earlier pattern gave keeps all these flips, and adds t bits that
        # are more reliable still. That may already cost too much.
        for i in range(top + 1, min(top + 1 + tables.t, n)):
            min_cost += ranked[i]
        if early_stop and pattern and min_cost >= best:
            continue
        if pattern:
            if followed < 0:
                permuted_syndromes(base, tables, syndromes)
            changes, followed = pattern ^ max(followed, 0), pattern
            while changes:
                column = columns[order[lowest_bit(changes)]]
                for step in range(len(syndromes)):
                    syndromes[step] ^= column[step]
                changes &= changes - 1
            count = decode_permuted(syndromes, tables, found)
            steps += 1
        if count < 0:
            continue

        inside = pattern
        outside = 0
        cost = 0.0
        for i in range(n):
            differs[i] = 0
        for i in range(count):
            position = rank_of[found[i]]
            if position < flips:
                inside ^= 1 << position
            else:
                differs[position] = 1
                outside = outside + 1
                cost = cost + ranked[position]
        for i in range(flips):
            differs[i] = inside >> i & 1
            cost += ranked[i] if differs[i] else 0.0
        if remembered < _REMEMBERED:
            seen[remembered, 0], seen[remembered, 1] = inside, outside
            remembered += 1
        if cost < best:
            best, best_weight = cost, popcount(inside) + outside
            for i in range(n):
                best_differs[i] = differs[i]
            if early_stop and is_provably_best(cost, differs, best_weight, ranked, d):
                break
    if best_weight > 0:
        for i in range(n):
            word[order[i]] ^= best_differs[i]
    return best_weight, steps


def chase_bound(code: CodeLike, sent: ArrayLike, llrs: ArrayLike) -> NDArray[np.bool_]:
    """The paper's Algorithm 2: true for each frame on which Chase-II is sure to fail.

    No test pattern brings such a frame within t bits of the ``sent`` codeword.
    """
    code = as_code(code)
    method = _inner_method(code)
    words: Bits = as_bits("sent", sent, code.n)
    values = as_llrs(llrs, code.n)
    if words.shape != values.shape:
        raise ValueError(f"sent must have the shape of llrs, {values.shape}, not {words.shape}")
    wrong = words.reshape(-1, code.n) ^ (values.reshape(-1, code.n) < 0)  # step 2
    gamma_1 = wrong.sum(axis=1, dtype=np.uint16)
    failed = gamma_1 > method.t  # Only these frames need their γ_2.
    _, _, order = _ranked(values.reshape(-1, code.n)[failed])  # step 3
    least_reliable = order[:, : _default_flips(method)]
    gamma_2 = np.take_along_axis(wrong[failed], least_reliable, axis=1).sum(axis=1)
    failed[failed] = gamma_1[failed] > gamma_2 + method.t  # step 5
    return failed.reshape(words.shape[:-1])
