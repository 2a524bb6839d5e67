"""The receiving end of a FER study: one of our decoders or a user's, behind one call."""

import re
import threading
import zlib
from collections.abc import Mapping
from typing import Any

import numpy as np

from ...golden import DECODERS, Decoder, LinearCode, chase_bound, make_decoder
from ...golden.codes.hard_decoding import require_hard_decoder
from ...golden.kernels.compiler import Array
from ...golden.registry import DECODER_CLASSES
from ...golden.soft.fixed_point import FixedPointDecoder
from ...golden.soft.quantiser import checked_llr_bits, quantise
from ...golden.support.arguments import Bits, as_bits, shown

CHASE_BOUND = "chase-bound"

# A letter comes first, so that no spreadsheet takes a label for a formula.
_LABEL = re.compile(r"[A-Za-z][\w .()=+-]{0,198}[\w)]|[A-Za-z]", re.ASCII)
_one_at_a_time = threading.Lock()


class Receiver:
    """``decoder`` is a name or an object. The option ``llr_bits`` puts a quantiser before it."""

    def __init__(self, code: LinearCode, decoder: Any, options: Mapping[str, Any]) -> None:
        self.code, options = code, dict(options)
        named = isinstance(decoder, str)
        if named and decoder not in (names := (*DECODERS, CHASE_BOUND)):
            raise ValueError(f"decoder must be one of {', '.join(names)}, not {shown(decoder)}")
        has_own_quantiser = named and issubclass(
            DECODER_CLASSES.get(decoder, Decoder), FixedPointDecoder
        )
        bits = None if has_own_quantiser else options.pop("llr_bits", None)
        self._llr_bits = None if bits is None else checked_llr_bits(bits)
        if named and decoder != CHASE_BOUND:
            decoder = make_decoder(decoder, code, **options)
        elif options:
            raise ValueError(f"this decoder takes no options, not {shown(options)}")
        self._decoder: Any = decoder
        self._own = type(decoder).__module__.startswith("quadres.")
        if isinstance(decoder, str):
            require_hard_decoder(code, CHASE_BOUND)
            self.label = decoder
        elif isinstance(decoder, Decoder) and decoder.code != code:
            raise ValueError(f"decoder must be one for the code {code}, not {decoder!r}")
        else:
            self.label = decoder.label if self._own else _label_of_users(decoder)

        self.is_users = not self._own and not isinstance(decoder, str)
        self.soft = getattr(decoder, "soft", True)
        self.bounded_distance = self._own and not self.soft
        """Its errors depend on the wrong bits alone, and not on the message."""
        self.ignores_scale = not self.is_users or not self.soft or bool(bits)
        if bits and (not self.soft or isinstance(decoder, FixedPointDecoder)):
            raise ValueError(f"llr_bits must be left out for the decoder {self.label}, not {bits}")
        if bits:
            opened = self.label[:-1] + " " if self.label.endswith(")") else self.label + "("
            self.label = f"{opened}llr_bits={self._llr_bits})"

    def from_bits(self, received: Bits) -> tuple[Bits, Array]:
        """(messages, whether each is called ok)."""
        if not self._own:
            return self._ask_users_decoder(received)
        fields = self._decoder.decode_checked(received)
        return self.code.message_of(fields["codeword"]), fields["ok"]

    def from_llrs(self, llrs: Array, sent: Bits, *, ties: bool) -> tuple[Bits, Array]:
        if not self.soft:
            return self.from_bits((llrs < 0).astype(np.uint8))
        if self._llr_bits:
            llrs, ties = quantise(llrs, self._llr_bits).astype(np.float64), True
        if isinstance(self._decoder, str):
            # Algorithm 2 decodes nothing; as after any failure, the hard decision stands.
            failed = chase_bound(require_hard_decoder(self.code, CHASE_BOUND), sent, llrs)
            return self.code.message_of(np.where(failed[:, None], llrs < 0, sent)), ~failed
        if not self._own:
            return self._ask_users_decoder(llrs)
        # Among ties, a search that starts from the sent word would favour it.
        fields = self._decoder.decode_checked(llrs, None if ties else sent)
        return self.code.message_of(fields["codeword"]), fields["ok"]

    def _ask_users_decoder(self, received: Array) -> tuple[Bits, Array]:
        if getattr(self._decoder, "thread_safe", False):
            result = self._decoder.decode(received)
        else:
            with _one_at_a_time:
                result = self._decoder.decode(received)
        messages = as_bits("the decoded messages", getattr(result, "message", result), self.code.k)
        ok = np.asarray(getattr(result, "ok", np.ones(len(received))), dtype=np.bool_)
        if messages.shape[:-1] != (len(received),) or ok.shape != (len(received),):
            raise ValueError(
                f"the decoder must return a message and an ok for each of {len(received)} frames, "
                f"not shapes {messages.shape} and {ok.shape}"
            )
        return messages, ok


def _label_of_users(decoder: Any) -> str:
    if isinstance(decoder, type) or not callable(getattr(decoder, "decode", None)):
        raise TypeError(f"decoder must be a name or an object with decode(), not {shown(decoder)}")
    label = getattr(decoder, "name", None)
    if label is None or label in (*DECODERS, CHASE_BOUND):
        # Its settings go into the label, so that rows of different settings do not mix.
        settings = getattr(decoder, "__dict__", {}).items()
        plain = sorted(f"{k}={v!r}" for k, v in settings if isinstance(v, int | float | str))
        digest = f" {zlib.crc32(' '.join(plain).encode()):08x}" if plain else ""
        label = f"user {re.sub('[^A-Za-z0-9_]', '_', type(decoder).__name__)}{digest}"
    if not isinstance(label, str) or not _LABEL.fullmatch(label):
        raise ValueError(
            "the decoder's name must be a letter, then up to 199 letters, digits, inner spaces and "
            f"_.()=+-, not {shown(label)}"
        )
    return label
