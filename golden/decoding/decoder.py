"""What all software decoders share: input checks, batch shapes and the result type."""

from abc import ABC, abstractmethod
from dataclasses import dataclass
from typing import ClassVar

import numpy as np
from numpy.typing import ArrayLike, NDArray

from ..codes.catalogue import CodeLike, as_code
from ..kernels.compiler import Array
from ..support.arguments import Bits, as_bits, as_llrs
from .erasures import flag_guesses

# The fields of a DecodeResult but the message, for a flat batch.
Fields = dict[str, Array]


@dataclass(frozen=True, kw_only=True, eq=False)
class DecodeResult:
    """One entry for each frame of the batch, in the batch's shape.

    Where ``ok`` is true, ``codeword`` is a codeword and ``errors`` counts the bits changed from
    the hard decision. Where it is false, ``codeword`` is the hard decision and ``errors`` is 0.
    The fields after these are None unless the decoder has them.
    """

    codeword: Bits
    message: Bits
    ok: NDArray[np.bool_]
    errors: NDArray[np.int64]
    certified: NDArray[np.bool_] | None = None
    """`ml` and the LP decoders: the codeword is proved to be a most likely one."""
    pseudocodeword: NDArray[np.float64] | None = None
    """LP decoders: the optimum of the last linear program."""
    lp_count: NDArray[np.int64] | None = None
    """LP decoders: the linear programs solved."""
    cut_count: NDArray[np.int64] | None = None
    """LP decoders: the cuts added."""
    cost: NDArray[np.int64] | None = None
    """`soft-core` and `trellis`: the sum of the saturated magnitudes of the bits changed."""
    steps: NDArray[np.int64] | None = None
    """`soft-core`: the steps of the search, a clock each in hardware."""


class Decoder(ABC):
    """The base of every decoder. One decoder can serve several threads at once."""

    name: ClassVar[str]
    soft: bool
    """Whether ``decode`` takes LLRs rather than bits."""
    bounded_distance: ClassVar[bool] = False
    """Whether it takes bits, and its corrections depend on the errors alone, not on the codeword.

    A FER study then sends only the zero message. Each class must declare it for itself.
    """
    always_answers: ClassVar[bool] = False
    """Whether it gives a codeword even if the erasures leave it only a guess."""

    def __init__(self, code: CodeLike) -> None:
        self.code = as_code(code)
        # The options that differ from their defaults and can change an answer.
        self._options: dict[str, object] = {}

    def __repr__(self) -> str:
        return f"<{self.label} decoder for {self.code}>"

    @property
    def label(self) -> str:
        options = " ".join(f"{key}={value}" for key, value in sorted(self._options.items()))
        return f"{self.name}({options})" if options else self.name

    def decode(self, received: ArrayLike, /) -> DecodeResult:
        """Decode (..., n) bits, or LLRs (positive for bit 0) if the decoder is ``soft``."""
        n, array = self.code.n, self._checked(received)
        fields = {
            name: value.reshape(array.shape[:-1] + value.shape[1:])
            for name, value in self.decode_checked(array.reshape(-1, n)).items()
        }
        return DecodeResult(message=self.code.message_of(fields["codeword"]), **fields)

    def _checked(self, received: ArrayLike) -> Array:
        n = self.code.n
        return as_llrs(received, n) if self.soft else as_bits("words", received, n)

    def decode_checked(self, received: Array, sent: Bits | None = None) -> Fields:
        """For simulations: a C-ordered (frames, n) array that is known to be valid.

        A decoder may use the ``sent`` codewords to save time, but never to change an answer.
        They are given only where the LLRs have neither ties nor zeros.
        """
        fields = self._decode(received)
        if self.soft and not self.always_answers:
            flag_guesses(self.code, received, fields)
        return fields

    @abstractmethod
    def _decode(self, received: Array) -> Fields:
        """Decode a checked array of shape (frames, n), leaving it unchanged."""


def blank_fields(decisions: Bits) -> Fields:
    """The result in which every frame has failed, for a kernel to fill in."""
    frames = len(decisions)
    return {
        "codeword": decisions,
        "ok": np.zeros(frames, np.bool_),
        "errors": np.zeros(frames, np.int64),
    }
