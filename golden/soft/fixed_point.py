"""What the models of the cores that take LLRs share: their integer input, and the margin."""

from abc import abstractmethod
from typing import Annotated

import numpy as np
from numpy.typing import ArrayLike, NDArray

from ..codes.linear import LinearCode
from ..decoding.decoder import Fields, ShortDecoder
from ..support.arguments import as_llrs, whole_number
from ..support.options import Option
from .quantiser import DEFAULT_LLR_BITS, checked_llr_bits, full_scale, quantise, scale_bytes

LLRBits = Annotated[int, Option("bits of each LLR, 3 to 8 (default: 5)", in_name="q{}")]
Margin = Annotated[int | None, Option("flag a word if another codeword costs at most N more")]
Levels = NDArray[np.int8]
LLRs = NDArray[np.float64] | Levels

MAX_MARGIN = 1023
NO_RIVAL = 1 << 14
"""The lead of a codeword that has no rival. It is above every cost."""


class FixedPointDecoder(ShortDecoder):
    """The bit-exact model of a core that takes LLRs.

    Integers are saturated, as the core does. A frame of floats, or of integers whose
    mean magnitude is beyond full scale, is first scaled to about half of full scale. A codeword's
    cost is the sum of the saturated magnitudes of the bits in which it differs from the hard
    decision. Every frame gives a codeword, unless it is all zeros or the ``margin`` flags it.
    """

    soft = always_answers = True

    def __init__(self, code: LinearCode, llr_bits: int, margin: int | None) -> None:
        super().__init__(code)
        self.llr_bits = checked_llr_bits(llr_bits)
        self.margin = None if margin is None else whole_number("margin", margin, 0, MAX_MARGIN)
        if self.llr_bits != DEFAULT_LLR_BITS:
            self._options["llr_bits"] = self.llr_bits
        if self.margin is not None:
            self._options["margin"] = self.margin

    def _checked(self, received: ArrayLike) -> LLRs:
        llrs = as_llrs(received, self.code.n, keep_integers=True)
        if llrs.dtype == np.float64:
            return llrs
        return self.levels_of_integers(llrs.reshape(-1, self.code.n)).reshape(llrs.shape)

    def levels_of_integers(self, frames: np.ndarray) -> Levels:
        if frames.dtype == np.int8:
            return scale_bytes(frames, self.llr_bits)
        values = frames.astype(np.float64)
        levels = scale_bytes(values.clip(-128, 127).astype(np.int8), self.llr_bits)
        is_wide = ((values < -128) | (values > 127)).any(axis=1)
        is_wide &= abs(values).clip(max=1e300).mean(axis=1) > full_scale(self.llr_bits)
        levels[is_wide] = quantise(values[is_wide], self.llr_bits)
        return levels

    def levels(self, llrs: LLRs) -> Levels:
        if llrs.dtype == np.int8:
            return np.asarray(llrs, np.int8)
        return quantise(np.asarray(llrs, np.float64), self.llr_bits)

    @abstractmethod
    def search(self, levels: Levels, leads: NDArray[np.int64] | None = None) -> Fields:
        """Return each frame's best codeword, and fill ``leads`` with its lead over the next."""

    def _decode(self, received: LLRs) -> Fields:
        levels = self.levels(received)
        is_flagged = ~levels.any(axis=1)
        if self.margin is None:
            fields = self.search(levels)
        else:
            leads = np.empty(len(levels), np.int64)
            fields = self.search(levels, leads)
            is_flagged |= leads <= self.margin
        flagged = np.flatnonzero(is_flagged)
        fields["codeword"][flagged] = levels[flagged] < 0
        for name in "ok", "errors", "cost":
            fields[name][flagged] = 0
        return fields
