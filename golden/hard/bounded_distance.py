"""What the decoders `hard` and `algebraic` share: the radius, erasures and packed words."""

from abc import abstractmethod

import numpy as np
from numpy.typing import ArrayLike, NDArray

from ..codes.code import Code
from ..codes.linear import LinearCode
from ..decoding.decoder import Decoder, DecodeResult, Fields
from ..decoding.radius import flag_beyond
from ..fields.gf2 import symbols_of
from ..support.arguments import Bits, as_bits, as_llrs, as_packed, as_symbols, true_or_false
from .method import HardMethod, cyclic_method
from .two_passes import decode_erasures


class BoundedDistanceDecoder(Decoder):
    soft = False
    always_answers = True  # Its erasures are fewer than the distance, so they hide no codeword.

    def __init__(self, method: HardMethod, erasures: bool) -> None:
        super().__init__(method.code)
        self.method = method
        self.radius = method.radius
        if self.radius != _radius_of_a_plain_label(self.code):
            self._options["radius"] = self.radius
        self.soft = true_or_false("erasures", erasures)
        if erasures:
            self._options["erasures"] = True

    def decode(self, received: ArrayLike, /, *, erased: ArrayLike | None = None) -> DecodeResult:
        """Decode words of shape (..., n). ``erased`` is true for each symbol that is not known.

        A word with e errors and f erasures is corrected if 2e + f is below the distance.
        """
        if erased is None:
            return super().decode(received)
        code = self.code
        words = as_symbols("words", received, code.n, code.symbol_bits)
        marks = as_bits("erased", erased, code.n)
        if marks.shape not in (words.shape, (code.n,)):
            raise ValueError(f"erased must have the shape {words.shape}, not {marks.shape}")
        marks = np.ascontiguousarray(np.broadcast_to(marks, words.shape)).reshape(-1, code.n)
        return self._result(
            self.decode_marked(words.reshape(-1, code.n), marks.copy()), words.shape[:-1]
        )

    def decode_packed(self, rows: ArrayLike) -> DecodeResult:
        """Decode rows of bytes as ``np.packbits`` makes them. The results are packed too."""
        self.code.check_binary("decode_packed")
        given = as_packed("rows", rows, self.code.n)
        fields = self._correct_packed(given.reshape(-1, given.shape[-1]))
        fields["message"] = self.code.packed_message_of(fields["codeword"])
        return self._result(fields, given.shape[:-1])

    def _correct_packed(self, rows: NDArray[np.uint8]) -> Fields:
        fields = self._correct(np.unpackbits(rows, axis=1, count=self.code.n))
        return fields | {"codeword": np.packbits(fields["codeword"], axis=1)}

    def _checked(self, received: ArrayLike) -> np.ndarray:
        code = self.code
        if self.soft:
            return as_llrs(received, code.word_bits)
        return as_symbols("words", received, code.n, code.symbol_bits)

    def _decode(self, received: np.ndarray) -> Fields:
        if not self.soft:
            return self._correct(received)
        code = self.code
        erased = (received == 0).view(np.uint8)
        if code.symbol_bits > 1:
            erased = erased.reshape(len(received), code.n, code.symbol_bits).max(axis=2)
        return self.decode_marked(symbols_of((received < 0).view("u1"), code.symbol_bits), erased)

    def decode_marked(self, words: np.ndarray, erased: Bits) -> Fields:
        """Decode checked words as a core does, which has its erasures marked beside the symbols."""
        if self.code.symbol_bits > 1:
            return self._correct_symbols(words, erased, self.method.erasure_distance)
        return decode_erasures(self._correct, words, erased, self.method.erasure_distance)

    def _correct(self, words: np.ndarray) -> Fields:
        if self.code.symbol_bits > 1:
            return self._correct_symbols(words, None, 2 * self.radius + 1)
        fields = self._correct_up_to_t(words)
        return fields if self.radius == self.method.t else flag_beyond(self.radius, fields, words)

    @abstractmethod
    def _correct_up_to_t(self, received: Bits) -> Fields:
        """Correct every word within the method's ``t`` of a codeword, and flag the others."""

    @abstractmethod
    def _correct_symbols(self, words: np.ndarray, erased: Bits | None, distance: int) -> Fields:
        """Correct every Reed-Solomon word with 2e + f below ``distance``, and flag the others."""


def _radius_of_a_plain_label(code: Code) -> int:
    """Results files know a label without a radius as that of the BCH bound, where there is one."""
    if by_roots := cyclic_method(code):
        return by_roots.t
    return (code.found_distance[0] - 1) // 2 if isinstance(code, LinearCode) else code.radius
