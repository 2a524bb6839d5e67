"""What all software decoders share: input checks, batch shapes and the result type."""

from abc import ABC, abstractmethod
from dataclasses import dataclass
from typing import ClassVar, NamedTuple

import numpy as np
from numpy.typing import ArrayLike, NDArray

from ..codes.catalogue import CodeLike, as_code, as_short_code
from ..codes.linear import LinearCode
from ..support.arguments import Bits, Flags, Floats, Integers, as_bits, as_llrs, whole_number
from .erasures import flag_guesses
from .labels import label_of

# These are the fields of a DecodeResult, apart from the message, for a flat batch.
Fields = dict[str, np.ndarray]

MAX_LIST_SIZE = 1 << 16
_MAX_LIST_BITS = 1 << 32  # The lists of one call are held in memory.


@dataclass(frozen=True, kw_only=True, eq=False)
class DecodeResult:
    """The results of a batch, with an entry for each frame.

    Where ``ok`` is true, ``codeword`` is a codeword and ``errors`` counts the bits changed from
    the hard decision. Where it is false, ``codeword`` is the hard decision and ``errors`` is 0.
    The fields after these are None unless the decoder has them.
    """

    codeword: Bits
    message: Bits
    ok: NDArray[np.bool_]
    errors: NDArray[np.int64]
    certified: NDArray[np.bool_] | None = None
    """For `ml` and the LP decoders, whether the codeword is proved to be a most likely one."""
    pseudocodeword: NDArray[np.float64] | None = None
    """For LP decoders, the optimum of the last linear program."""
    lp_count: NDArray[np.int64] | None = None
    cut_count: NDArray[np.int64] | None = None
    cost: NDArray[np.int64] | None = None
    """For `soft-core` and `trellis`, the sum of the saturated magnitudes of the bits changed."""
    steps: NDArray[np.int64] | None = None
    """The nodes of `ml` and `osd`, the test patterns of `chase`, or the clocks of `soft-core`."""


@dataclass(frozen=True, kw_only=True, eq=False)
class DecodeList:
    """Some different codewords for each frame of a batch, the cheapest first."""

    codeword: Bits
    """Of shape (..., size, n)."""
    cost: Floats
    """The sum of |LLR| where a codeword differs from the hard decision, of shape (..., size)."""


class Decisions(NamedTuple):
    codeword: Bits
    ok: Flags
    errors: Integers
    certified: Flags
    steps: Integers

    @staticmethod
    def blank(frames: int, n: int) -> "Decisions":
        return Decisions(
            codeword=np.empty((frames, n), np.uint8),
            ok=np.zeros(frames, np.bool_),
            errors=np.zeros(frames, np.int64),
            certified=np.zeros(frames, np.bool_),
            steps=np.zeros(frames, np.int64),
        )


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
    has_soft_output: ClassVar[bool] = False
    uses_sent_words: ClassVar[bool] = False
    """Whether ``decode_checked`` takes fewer steps when it is told what was sent."""

    def __init__(self, code: CodeLike) -> None:
        self.code = as_code(code)
        # These options differ from their defaults, and can change an answer.
        self._options: dict[str, object] = {}

    def __repr__(self) -> str:
        return f"<{self.label} decoder for {self.code}>"

    @property
    def label(self) -> str:
        return label_of(self.name, self._options)

    def decode(self, received: ArrayLike, /) -> DecodeResult:
        """Decode (..., n) symbols, or LLRs (positive for bit 0) if the decoder is ``soft``."""
        array = self._checked(received)
        return self._result(
            self.decode_checked(array.reshape(-1, array.shape[-1])), array.shape[:-1]
        )

    def _result(self, fields: Fields, batch: tuple[int, ...]) -> DecodeResult:
        if "message" not in fields:
            fields["message"] = self.code.message_of(fields["codeword"])
        shaped = {name: value.reshape(batch + value.shape[1:]) for name, value in fields.items()}
        return DecodeResult(**shaped)

    def soft_output(self, llrs: ArrayLike, /) -> Floats:
        """Return the max-log a-posteriori LLRs, in the shape and the scale of the input.

        Each is the least cost of a codeword with that bit 1, less the least with that bit 0. It is
        exact for `ml` and `trellis`. `osd` and `chase` use the codewords that they meet. A frame
        whose infinite LLRs contradict each other gives zeros.

        >>> from quadres import LinearCode, make_decoder
        >>> make_decoder("ml", LinearCode(H=[[1, 1, 1]])).soft_output([3, -1, 2]).tolist()
        [2.0, 1.0, 1.0]
        """
        array = as_llrs(llrs, self.code.n)
        frames = array.reshape(-1, self.code.n)
        # A power of two brings each frame near 1, so that no sum overflows or vanishes.
        largest = np.where(np.isinf(frames), 0, abs(frames)).max(axis=1, keepdims=True)
        exponents = np.frexp(largest)[1]
        with np.errstate(over="ignore"):
            output = np.ldexp(self._soft_output(np.ldexp(frames, -exponents)), exponents)
        return output.reshape(array.shape)

    def _soft_output(self, llrs: Floats) -> Floats:
        raise TypeError(
            f"soft_output needs the decoder ml, trellis, osd or chase, not {self.label}"
        )

    def decode_list(self, llrs: ArrayLike, size: int) -> DecodeList:
        """Return the ``size`` cheapest codewords of each frame, which is up to 65,536.

        The list is exact for `ml`. `osd` lists the codewords within its order.

        >>> from quadres import LinearCode, make_decoder
        >>> found = make_decoder("ml", LinearCode(H=[[1, 1, 1]])).decode_list([3, -1, 2], 2)
        >>> found.codeword.tolist(), found.cost.tolist()
        ([[0, 0, 0], [0, 1, 1]], [1.0, 2.0])
        """
        n = self.code.n
        size = whole_number("size", size, 1, min(self._list_limit(), MAX_LIST_SIZE))
        array = as_llrs(llrs, n)
        if array.size * size > _MAX_LIST_BITS:
            raise ValueError(
                f"llrs must have at most {_MAX_LIST_BITS // (n * size):,} frames for lists of "
                f"{size:,}, not {array.size // n:,}"
            )
        words, costs = self._decode_list(array.reshape(-1, n), size)
        shape = *array.shape[:-1], size
        return DecodeList(codeword=words.reshape(*shape, n), cost=costs.reshape(shape))

    def _list_limit(self) -> int:
        return 1 << self.code.k

    def _decode_list(self, llrs: Floats, size: int) -> tuple[Bits, Floats]:
        raise TypeError(f"decode_list needs the decoder ml or osd, not {self.label}")

    def _checked(self, received: ArrayLike) -> np.ndarray:
        n = self.code.n
        return as_llrs(received, n) if self.soft else as_bits("words", received, n)

    def decode_checked(self, received: np.ndarray, sent: Bits | None = None) -> Fields:
        """For simulations, decode a C-ordered (frames, n) array that is known to be valid.

        A decoder may use the ``sent`` codewords to save time, but never to change an answer.
        They are given only where the LLRs have neither ties nor zeros.
        """
        fields = self._decode(received)
        if self.soft and not self.always_answers:
            flag_guesses(self.code, received, fields)
        return fields

    @abstractmethod
    def _decode(self, received: np.ndarray) -> Fields:
        """Decode a checked array of shape (frames, n), leaving it unchanged."""


class ShortDecoder(Decoder):
    """A decoder that works on the matrices of a short binary code."""

    code: LinearCode

    def __init__(self, code: CodeLike) -> None:
        super().__init__(as_short_code(code, f"the decoder {self.name}"))


def blank_fields(decisions: Bits) -> Fields:
    frames = len(decisions)
    return {
        "codeword": decisions,
        "ok": np.zeros(frames, np.bool_),
        "errors": np.zeros(frames, np.int64),
    }
