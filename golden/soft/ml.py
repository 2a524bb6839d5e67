"""Exact maximum-likelihood decoding, and ordered-statistics decoding, which is the same search."""

import logging
import threading
import time
from collections.abc import Iterator
from contextlib import contextmanager, nullcontext
from functools import cached_property
from math import comb
from typing import Annotated

import numpy as np
from numpy.typing import NDArray

from ..codes.catalogue import CodeLike, as_short_code
from ..codes.linear import LinearCode
from ..decoding.decoder import Decisions, Fields, ShortDecoder
from ..fields.gf2 import row_reduce
from ..hard.decoder import HardDecoder
from ..hard.method import cyclic_method
from ..kernels.threads import run_interruptibly
from ..support.arguments import Bits, Flags, Floats, whole_number
from ..support.options import Option
from .list_search import cheapest_codewords, min_costs
from .ml_search import UNLIMITED, Search, search_batch
from .nearest import beyond_the_radius, spreads
from .soft_output import differences, with_missing_competitors

DEFAULT_ORDER = 2
SLOW_SECONDS = 5.0
_ALWAYS_QUICK = 28  # With so few message bits, no frame takes more than a few seconds.
_STEPS_PER_FRAME, _STEPS_PER_SET = 100_000, 30  # These bound the nanoseconds of a search.
# With max_nodes, the answers depend on the order of the search. Raise this whenever that changes.
_VERSION_WITH_A_LIMIT = 2


def most_likely_codeword(code: LinearCode, llrs: NDArray[np.float64]) -> Bits:
    """Return what `ml` computes, plainly and for one frame: the codeword of the least cost.

    A codeword's cost is the sum of |LLR| where it differs from the hard decision. The k most
    reliable independent bits fix all the others, so only sets of flips among them are tried, and
    a set is dropped, with all that contain it, once its flips alone cost as much as the best.
    """
    reliabilities = np.abs(llrs)
    decision = code.invert((llrs < 0).astype(np.uint8))
    rows, basis = row_reduce(code.G, np.argsort(-reliabilities))
    best = start = decision[basis] @ rows % 2

    def cost(word: Bits) -> float:
        return reliabilities[word != decision].sum()

    def flip_more(word: Bits, spent: float, below: int) -> None:
        nonlocal best
        best = min(best, word, key=cost)
        for i in reversed(range(below)):
            if spent + reliabilities[basis[i]] < cost(best):
                flip_more(word ^ rows[i], spent + reliabilities[basis[i]], i)

    flip_more(start, 0.0, code.k)
    return code.invert(best)


class _BasisDecoder(ShortDecoder):
    """A search over the most reliable basis, up to a number of flips and a number of nodes."""

    soft = True
    has_soft_output = True

    def __init__(self, code: CodeLike, max_flips: int, max_nodes: int) -> None:
        super().__init__(code)
        code = self.code
        self._search = Search(
            columns=code.columns,
            clean_syndrome=code.clean_syndrome,
            k=code.k,
            distance=code.proved_distance,
            max_flips=max_flips,
            max_nodes=max_nodes,
        )
        self._sets = sum(comb(code.k, size) for size in range(max_flips + 1))

    def _max_steps(self, frames: int) -> int:
        return frames * (_STEPS_PER_FRAME + _STEPS_PER_SET * self._sets)

    def _run(self, llrs: Floats, guesses: Bits | None, results: Decisions) -> None:
        guesses = results.codeword[:0] if guesses is None else guesses
        arguments = llrs, guesses, self._search, results
        run_interruptibly(search_batch, *arguments, max_steps=self._max_steps(len(llrs)))

    def _soft_output(self, llrs: Floats) -> Floats:
        costs = np.empty((len(llrs), 2, self.code.n))
        arguments = llrs, self._search, costs
        run_interruptibly(min_costs, *arguments, max_steps=self._max_steps(len(llrs)))
        # From order 1, a bit that has no competitor in the search has none at all.
        if self._search.max_flips:
            return differences(costs)
        return with_missing_competitors(costs, llrs)

    def _list_limit(self) -> int:
        return self._sets

    def _decode_list(self, llrs: Floats, size: int) -> tuple[Bits, Floats]:
        words = np.empty((len(llrs), size, self.code.n), np.uint8)
        arguments = llrs, self._search, words
        run_interruptibly(cheapest_codewords, *arguments, max_steps=self._max_steps(len(llrs)))
        is_changed = words != (llrs < 0)[:, None]
        costs = np.broadcast_to(abs(llrs)[:, None], words.shape).sum(axis=2, where=is_changed)
        order = np.arange(len(llrs))[:, None], np.argsort(costs, axis=1, kind="stable")
        return words[order], costs[order]


@contextmanager
def _watched(begun: Flags, warned: threading.Event) -> Iterator[None]:
    """Warn once that a frame is slow. The kernel sets ``begun`` as it takes up each."""
    finished = threading.Event()

    def watch() -> None:
        count, since = -1, time.monotonic()
        while not finished.wait(SLOW_SECONDS / 20) and not warned.is_set():
            previous, count = count, np.count_nonzero(begun)
            if count != previous or not count:
                since = time.monotonic()
            elif time.monotonic() - since > SLOW_SECONDS:
                warned.set()
                logging.getLogger("quadres").warning(
                    "ml has spent over %g seconds on one frame, as it can on noise; "
                    "a max_nodes such as 1e7 limits that",
                    SLOW_SECONDS,
                )

    threading.Thread(target=watch, daemon=True).start()
    try:
        yield
    finally:
        finished.set()


class MLDecoder(_BasisDecoder):
    """Finds the most likely codeword, by branch and bound over the most reliable basis.

    ``max_nodes`` limits the search nodes of each frame. A frame that runs out gets the best
    codeword found by then, and ``certified`` false. Its list and its soft output are then those of
    the codewords that were met.

    >>> result = MLDecoder(7).decode([3.1, 2.0, -0.4, -2.2, 1.5, -3.0, -1.1])
    >>> result.codeword.tolist(), bool(result.certified)
    ([0, 0, 0, 1, 0, 1, 1], True)
    """

    name = "ml"
    uses_sent_words = True

    def __init__(
        self,
        code: CodeLike,
        *,
        max_nodes: Annotated[int | None, Option("limit the work on a frame")] = None,
    ) -> None:
        limit = UNLIMITED if max_nodes is None else max_nodes
        limit = whole_number("max_nodes", limit, 1, UNLIMITED)
        code = as_short_code(code, f"the decoder {self.name}")
        super().__init__(code, code.k, limit)
        if max_nodes is not None:
            self._options |= {"max_nodes": limit, "version": _VERSION_WITH_A_LIMIT}
        self._hard = None
        is_slow = self.code.k > _ALWAYS_QUICK and max_nodes is None
        if is_slow and (method := cyclic_method(self.code)):
            self._hard = HardDecoder(self.code, radius=method.t)

    @cached_property
    def _warned_of_slowness(self) -> threading.Event:
        return threading.Event()

    def __getstate__(self) -> dict[str, object]:
        """Return the state for a cluster's workers. An Event cannot be pickled."""
        return {name: value for name, value in vars(self).items() if name != "_warned_of_slowness"}

    def _searched(self, llrs: Floats, guesses: Bits | None = None) -> Fields:
        results = Decisions.blank(*llrs.shape)
        warned = self._warned_of_slowness
        may_be_slow = self.code.k > _ALWAYS_QUICK and not warned.is_set()
        with _watched(results.ok, warned) if may_be_slow else nullcontext():
            self._run(llrs, guesses, results)
        return results._asdict()

    def _decode(self, received: Floats) -> Fields:
        if self._hard is None or np.isinf(ratios := spreads(received)).all():
            return self._searched(received)
        # Without weak bits, the hard decoder's answer is usually proved best before any search.
        results = Decisions.blank(*received.shape)
        results.codeword[:] = received < 0
        flat = np.flatnonzero(np.isfinite(ratios))
        hard = self._hard.decode_checked(results.codeword[flat])
        guessed, guesses = flat[hard["ok"]], hard["codeword"][hard["ok"]]
        for row in flat[~hard["ok"] & (ratios[flat] == 1)]:
            nearest, results.steps[row] = beyond_the_radius(self._hard, results.codeword[row])
            if nearest is not None:
                results.errors[row] = np.count_nonzero(nearest != results.codeword[row])
                results.codeword[row] = nearest
                results.ok[row] = results.certified[row] = True
        fields: Fields = results._asdict()
        others = np.setdiff1d(np.flatnonzero(~results.ok), guessed)
        for rows, starts in (guessed, guesses), (others, None):
            found = self._searched(received[rows], starts)
            found["steps"] += results.steps[rows]
            for name, values in found.items():
                fields[name][rows] = values
        return fields

    def decode_checked(self, received: Floats, sent: Bits | None = None) -> Fields:
        if sent is None or self._search.max_nodes != UNLIMITED:
            return super().decode_checked(received)
        return self._searched(received, sent)


class OSDecoder(_BasisDecoder):
    """Ordered statistics: the best codeword within ``order`` flips of the most reliable basis.

    This is the method of Fossorier and Lin (1995).

    >>> OSDecoder(7, order=1).decode([3.1, 2.0, -0.4, -2.2, 1.5, -3.0, -1.1]).message.tolist()
    [0, 0, 0, 1]
    """

    name = "osd"

    def __init__(
        self,
        code: CodeLike,
        *,
        order: Annotated[int, Option("its order (default: 2)")] = DEFAULT_ORDER,
    ) -> None:
        code = as_short_code(code, f"the decoder {self.name}")
        order = whole_number("order", order, 0, max(code.k, DEFAULT_ORDER))
        super().__init__(code, order, UNLIMITED)
        if order != DEFAULT_ORDER:
            self._options["order"] = order

    def _decode(self, received: Floats) -> Fields:
        results = Decisions.blank(*received.shape)
        self._run(received, None, results)
        fields: Fields = results._asdict()
        del fields["certified"]  # A finished search of limited order certifies nothing.
        return fields
