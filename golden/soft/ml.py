"""Exact maximum-likelihood decoding, and ordered-statistics decoding, which is the same search."""

import logging
import threading
import time
from collections.abc import Iterator
from contextlib import contextmanager, nullcontext
from functools import cached_property
from typing import Annotated

import numpy as np
from numpy.typing import NDArray

from ..codes.catalogue import CodeLike
from ..codes.gf2 import row_reduce
from ..codes.linear import LinearCode
from ..decoding.decoder import Decoder, Fields, blank_fields
from ..hard.decoder import HardDecoder
from ..hard.method import cyclic_method
from ..kernels.compiler import Array
from ..kernels.threads import run_interruptibly
from ..support.arguments import Bits, whole_number
from .ml_search import UNLIMITED, search_batch, table_for
from .nearest import beyond_the_radius, spreads

_DEFAULT_ORDER = 2
SLOW_SECONDS = 5.0
_ALWAYS_QUICK = 28  # message bits
# With max_nodes, the answers depend on the order of the search. Raise this whenever that changes.
_VERSION_WITH_A_LIMIT = 2


def most_likely_codeword(code: LinearCode, llrs: NDArray[np.float64]) -> Bits:
    """What `ml` computes, plainly and for one frame: the codeword of the least cost.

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


def _search(
    code: LinearCode,
    llrs: NDArray[np.float64],
    depth: int,
    node_limit: int,
    guesses: Bits | None = None,
    warned: threading.Event | None = None,
) -> Fields:
    fields = blank_fields(np.empty(llrs.shape, np.uint8))
    fields["certified"] = np.zeros(len(llrs), np.bool_)
    guesses = np.empty((0, code.n), np.uint8) if guesses is None else guesses
    settings = code.columns, code.clean_syndrome, code.k, code.proved_distance, depth, node_limit
    may_be_slow = warned is not None and not warned.is_set() and code.k > _ALWAYS_QUICK
    with _watched(fields["ok"], warned) if warned and may_be_slow else nullcontext():
        table = table_for(code.n, code.k)
        run_interruptibly(search_batch, llrs, guesses, table, *settings, *fields.values())
    return fields


@contextmanager
def _watched(begun: Array, warned: threading.Event) -> Iterator[None]:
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
                    "--max-nodes (max_nodes) limits that, as in --max-nodes 1e7",
                    SLOW_SECONDS,
                )

    threading.Thread(target=watch, daemon=True).start()
    try:
        yield
    finally:
        finished.set()


class MLDecoder(Decoder):
    """The most likely codeword, by branch and bound over the most reliable basis.

    ``max_nodes`` limits the search nodes of each frame. A frame that runs out gets the best
    codeword found by then, and ``certified`` false.

    >>> result = MLDecoder(7).decode([3.1, 2.0, -0.4, -2.2, 1.5, -3.0, -1.1])
    >>> result.codeword.tolist(), bool(result.certified)
    ([0, 0, 0, 1, 0, 1, 1], True)
    """

    name = "ml"
    soft = True

    def __init__(
        self,
        code: CodeLike,
        *,
        max_nodes: Annotated[int | None, "limit the work on a frame"] = None,
    ) -> None:
        super().__init__(code)
        self._max_nodes = UNLIMITED
        if max_nodes is not None:
            self._max_nodes = whole_number("max_nodes", max_nodes, 1, UNLIMITED)
            self._options |= {"max_nodes": self._max_nodes, "version": _VERSION_WITH_A_LIMIT}
        self._hard = None
        is_slow = self.code.k > _ALWAYS_QUICK and max_nodes is None
        if is_slow and (method := cyclic_method(self.code)):
            self._hard = HardDecoder(self.code, radius=method.t)

    @cached_property
    def _warned_of_slowness(self) -> threading.Event:
        return threading.Event()

    def __getstate__(self) -> dict[str, object]:
        """For a cluster's workers. An Event cannot be pickled."""
        return {name: value for name, value in vars(self).items() if name != "_warned_of_slowness"}

    def _decode(self, received: NDArray[np.float64]) -> Fields:
        code, warned = self.code, self._warned_of_slowness
        if self._hard is None or np.isinf(ratios := spreads(received)).all():
            return _search(code, received, code.k, self._max_nodes, None, warned)
        # Without weak bits, the hard decoder's answer is usually proved best before any search.
        fields = blank_fields((received < 0).astype(np.uint8))
        flat = np.flatnonzero(np.isfinite(ratios))
        hard = self._hard.decode_checked(fields["codeword"][flat])
        guessed, guesses = flat[hard["ok"]], hard["codeword"][hard["ok"]]
        fields["certified"] = fields["ok"].copy()
        for row in flat[~hard["ok"] & (ratios[flat] == 1)]:
            decision = fields["codeword"][row]
            if (nearest := beyond_the_radius(self._hard, decision)) is not None:
                fields["errors"][row] = np.count_nonzero(nearest != decision)
                fields["codeword"][row] = nearest
                fields["ok"][row] = fields["certified"][row] = True
        others = np.setdiff1d(np.flatnonzero(~fields["ok"]), guessed)
        for rows, starts in (guessed, guesses), (others, None):
            for name, values in _search(
                code, received[rows], code.k, UNLIMITED, starts, warned
            ).items():
                fields[name][rows] = values
        return fields

    def decode_checked(self, received: NDArray[np.float64], sent: Bits | None = None) -> Fields:
        if sent is None or self._max_nodes != UNLIMITED:
            return super().decode_checked(received)
        return _search(self.code, received, self.code.k, UNLIMITED, sent, self._warned_of_slowness)


class OSDecoder(Decoder):
    """Ordered statistics: the best codeword within ``order`` flips of the most reliable basis.

    This is the method of Fossorier and Lin (1995).

    >>> OSDecoder(7, order=1).decode([3.1, 2.0, -0.4, -2.2, 1.5, -3.0, -1.1]).message.tolist()
    [0, 0, 0, 1]
    """

    name = "osd"
    soft = True

    def __init__(
        self, code: CodeLike, *, order: Annotated[int, "its order (default: 2)"] = _DEFAULT_ORDER
    ) -> None:
        super().__init__(code)
        self._order = whole_number("order", order, 0, max(self.code.k, _DEFAULT_ORDER))
        if self._order != _DEFAULT_ORDER:
            self._options["order"] = self._order

    def _decode(self, received: NDArray[np.float64]) -> Fields:
        fields = _search(self.code, received, self._order, UNLIMITED)
        del fields["certified"]  # a finished search of limited order certifies nothing
        return fields
