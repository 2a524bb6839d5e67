"""This module holds what the models of the cores that take LLRs share: their integer input, and the
margin."""

import logging
from abc import abstractmethod
from typing import Annotated

import numpy as np
from numpy.typing import ArrayLike, NDArray

from ..codes.linear import LinearCode
from ..decoding.decoder import Decoder, Fields
from ..support.arguments import as_llrs, whole_number
from .quantiser import DEFAULT_LLR_BITS, checked_llr_bits, full_scale, mean_level, quantise

LLRBits = Annotated[int, "bits of each LLR, 3 to 8 (default: 5)"]
Margin = Annotated[int | None, "flag a word if another codeword costs at most N more"]
Levels = NDArray[np.int8]
LLRs = NDArray[np.float64] | Levels

MAX_MARGIN = 1023
# This number is a choice: the share of so many values that saturate is known to about 5%.
_ENOUGH_INTEGERS = 100
NO_RIVAL = 1 << 14
"""``NO_RIVAL`` is the lead of a codeword that has no rival. It is above every cost."""


class FixedPointDecoder(Decoder):
    """This is the bit-exact model of a core that takes LLRs.

    Integers are taken as the core takes them, and saturated. Floats are first scaled so that the
    mean magnitude of each frame is about half of full scale, and rounded. A codeword's cost is the
    sum of the saturated magnitudes of the bits in which it differs from the hard decision. Every
    frame gives a codeword, unless the ``margin`` flags it.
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
        self._integers = self._saturated = 0
        self._has_warned = False

    def _checked(self, received: ArrayLike) -> LLRs:
        llrs = as_llrs(received, self.code.n, keep_integers=True)
        if llrs.dtype == np.float64:
            return llrs
        levels = (
            llrs if llrs.dtype == np.int8 else llrs.astype(float).clip(-128, 127).astype(np.int8)
        )
        self.warn_if_overdriven(levels)
        if levels is not llrs and not np.array_equal(levels, llrs):
            logging.getLogger("quadres").warning(
                "%s saturates integers, and some of these do not even fit its byte; "
                "pass floats to have them scaled",
                self.name,
            )
        return levels

    def warn_if_overdriven(self, levels: Levels) -> None:
        """Count a user's integers, and say once if so many saturate that errors will be made."""
        if self._has_warned:
            return
        top = full_scale(self.llr_bits)
        self._integers += levels.size
        self._saturated += np.count_nonzero(levels > top) + np.count_nonzero(levels < -top)
        share = self._saturated / max(self._integers, 1)
        # At the advised scale about a tenth saturate. A few values must show more than many.
        if share > (1 / 3 if self._integers >= _ENOUGH_INTEGERS else 3 / 4):
            self._has_warned = True
            logging.getLogger("quadres").warning(
                "warning: %.0f%% of the integer LLRs so far saturate at %d, which costs errors. "
                "Raise --llr-bits (llr_bits) from %d, up to 8, or scale them to a mean magnitude "
                "of about %.0f",
                100 * share,
                top,
                self.llr_bits,
                mean_level(self.llr_bits),
            )

    def levels(self, llrs: LLRs) -> Levels:
        """Return the bytes that the core would be given for these frames."""
        if llrs.dtype == np.int8:
            return np.asarray(llrs, np.int8)
        return quantise(np.asarray(llrs, np.float64), self.llr_bits)

    @abstractmethod
    def search(self, levels: Levels, leads: NDArray[np.int64] | None = None) -> Fields:
        """Return the best codeword of each frame, whatever the margin.

        ``leads``, if given, is filled with how much more the second best codeword costs.
        """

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
