"""The paper's hard-decision decoder, which is the reference for all hardware."""

import numpy as np
from numpy.typing import ArrayLike

from ..codes.catalogue import CodeLike, as_code
from ..decoding.decoder import Fields
from ..decoding.radius import Erasures, Radius
from ..hard.bounded_distance import BoundedDistanceDecoder
from ..hard.method import RootMethod, algebraic_method
from ..support.arguments import Bits, as_symbols
from .cyclic_steps import CyclicSteps
from .plan import Plan
from .root_steps import RootSteps
from .trace import Trace


class AlgebraicDecoder(BoundedDistanceDecoder):
    """Corrects up to t errors by syndromes, Berlekamp-Massey and a Chien search.

    A quadratic-residue code first needs its unknown syndromes, and a Reed-Solomon code ends with
    Forney's formula. This decoder is written to be read. `hard` is the fast one.

    >>> result = AlgebraicDecoder("bch-15-7").decode([0, 1, 0, 0, 0, 0, 0, 0, 0, 1, 0, 0, 0, 0, 0])
    >>> int(result.codeword.sum()), int(result.errors)
    (0, 2)
    """

    name = "algebraic"
    bounded_distance = True

    def __init__(
        self, code: CodeLike, *, radius: Radius = None, erasures: Erasures = False
    ) -> None:
        method = algebraic_method(as_code(code), radius, "the algebraic decoder")
        super().__init__(method, erasures)
        is_long = isinstance(method, RootMethod)
        self._steps = RootSteps(method.code) if is_long else CyclicSteps(method)

    @property
    def plan(self) -> Plan:
        """For each weight, the steps that find the unknown syndromes."""
        return self._steps.plan if isinstance(self._steps, CyclicSteps) else ()

    def trace(self, word: ArrayLike) -> Trace:
        """Decode the cyclic part of one word, and return every intermediate value."""
        code = self.code
        symbols = as_symbols("word", word, code.n, code.symbol_bits)
        if symbols.ndim != 1:
            raise ValueError(f"word must be one word of length {code.n}, not shape {symbols.shape}")
        return self._steps.trace(symbols)

    def _correct_up_to_t(self, received: Bits) -> Fields:
        return self._steps.correct(received)

    def _correct_symbols(self, words: np.ndarray, erased: Bits | None, distance: int) -> Fields:
        assert isinstance(self._steps, RootSteps)
        return self._steps.correct(words, erased, distance)
