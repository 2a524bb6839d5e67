"""Exact maximum-likelihood decoding, and ordered-statistics decoding, which is the same search."""

import numpy as np
from numpy.typing import NDArray

from ..codes.quadratic_residue import QRCode
from ..decoding.decoder import Decoder, Fields, blank_fields
from ..kernels.threads import run_interruptibly
from ..support.arguments import Bits, whole_number
from .basis_search import UNLIMITED, search_batch

_DEFAULT_ORDER = 2


def _search(
    code: QRCode,
    llrs: NDArray[np.float64],
    depth: int,
    node_limit: int,
    guesses: Bits | None = None,
) -> Fields:
    fields = blank_fields(np.empty(llrs.shape, np.uint8))
    fields["certified"] = np.zeros(len(llrs), np.bool_)
    guesses = np.empty((0, code.n), np.uint8) if guesses is None else guesses
    offset = int(np.bitwise_xor.reduce(code.columns * code.inversion))
    settings = code.columns, offset, code.k, code.d, depth, node_limit
    run_interruptibly(search_batch, llrs, guesses, *settings, *fields.values())
    return fields


class MLDecoder(Decoder):
    """The most likely codeword, by branch and bound over the most reliable basis.

    ``max_nodes`` limits the search nodes of each frame. A frame that runs out gets the best
    codeword found by then, and ``certified`` false.
    """

    name = "ml"
    soft = True

    def __init__(self, code: QRCode, *, max_nodes: int | None = None) -> None:
        super().__init__(code)
        self._max_nodes = UNLIMITED
        if max_nodes is not None:
            self._max_nodes = whole_number("max_nodes", max_nodes, 1, UNLIMITED)
            self._options["max_nodes"] = self._max_nodes

    def _decode(self, received: NDArray[np.float64]) -> Fields:
        return self.decode_checked(received)

    def decode_checked(self, received: NDArray[np.float64], sent: Bits | None = None) -> Fields:
        guesses = sent if self._max_nodes == UNLIMITED else None
        return _search(self.code, received, self.code.k, self._max_nodes, guesses)


class OSDecoder(Decoder):
    """Ordered statistics: the best codeword within ``order`` flips of the most reliable basis."""

    name = "osd"
    soft = True

    def __init__(self, code: QRCode, *, order: int = _DEFAULT_ORDER) -> None:
        super().__init__(code)
        self._order = whole_number("order", order, 0, max(self.code.k, _DEFAULT_ORDER))
        if self._order != _DEFAULT_ORDER:
            self._options["order"] = self._order

    def _decode(self, received: NDArray[np.float64]) -> Fields:
        fields = _search(self.code, received, self._order, UNLIMITED)
        del fields["certified"]  # a finished search of limited order certifies nothing
        return fields
