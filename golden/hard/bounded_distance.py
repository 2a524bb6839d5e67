"""This module holds what the decoders `hard` and `algebraic` share: the radius, and erasures."""

from abc import abstractmethod

import numpy as np

from ..decoding.decoder import Decoder, Fields
from ..decoding.radius import flag_beyond
from ..support.arguments import Bits, true_or_false
from .method import HardMethod, cyclic_method
from .two_passes import decode_erasures


class BoundedDistanceDecoder(Decoder):
    soft = False

    def __init__(self, method: HardMethod, erasures: bool) -> None:
        super().__init__(method.code)
        self.method = method
        self.radius = method.radius
        # Results files know a plain label as the BCH bound's radius, wherever there is one.
        by_roots = cyclic_method(method.code)
        if self.radius != (by_roots.t if by_roots else (self.code.found_distance[0] - 1) // 2):
            self._options["radius"] = self.radius
        self.soft = true_or_false("erasures", erasures)
        if erasures:
            self._options["erasures"] = True

    def _decode(self, received: np.ndarray) -> Fields:
        if not self.soft:
            return self._correct(received)
        return self.decode_marked((received < 0).view("u1"), (received == 0).view("u1"))

    def decode_marked(self, words: Bits, erased: Bits) -> Fields:
        """Decode checked words as a core does, which has its erasures marked beside the bits."""
        return decode_erasures(self._correct, words, erased, self.method.erasure_distance)

    def _correct(self, words: Bits) -> Fields:
        fields = self._correct_up_to_t(words)
        return fields if self.radius == self.method.t else flag_beyond(self.radius, fields, words)

    @abstractmethod
    def _correct_up_to_t(self, received: Bits) -> Fields:
        """Correct every word within the method's ``t`` of a codeword, and flag the others."""
