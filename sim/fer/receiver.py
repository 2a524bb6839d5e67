"""The receiving end of a FER study: one of our decoders or a user's, behind one call."""

import re
import threading
import zlib
from collections.abc import Callable, Mapping
from contextlib import nullcontext
from functools import partial
from typing import Any, NamedTuple, Protocol

import numpy as np

from ...golden import DECODERS, Decoder, LinearCode, chase_bound, make_decoder
from ...golden.kernels.compiler import Array
from ...golden.registry import DECODER_CLASSES
from ...golden.soft.fixed_point import FixedPointDecoder
from ...golden.soft.quantiser import checked_llr_bits, quantise
from ...golden.support.arguments import Bits, as_bits, shown

CHASE_BOUND = "chase-bound"

_LONGEST_NAME = 200
_one_at_a_time = threading.Lock()


class UsersDecoder(Protocol):
    """It may also have ``name``, ``soft``, ``thread_safe`` and ``bounded_distance``."""

    def decode(self, received: Array, /) -> object: ...


DecoderLike = str | UsersDecoder | Callable[[Array], object]


class Named(NamedTuple):
    name: str
    decoder: DecoderLike


class Receiver:
    """``decoder`` is a name, an object or a function. ``llr_bits`` puts a quantiser before it."""

    def __init__(self, code: LinearCode, decoder: Any, options: Mapping[str, Any]) -> None:
        self.code, options = code, dict(options)
        name, decoder = decoder if isinstance(decoder, Named) else (None, decoder)
        if name is not None and isinstance(decoder, str):
            raise TypeError(
                f"a named decoder must be an object or a function, not {shown(decoder)}"
            )
        named = isinstance(decoder, str)
        if named and decoder not in (names := (*DECODER_CLASSES, CHASE_BOUND)):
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
        self.decoder: Any = decoder
        self._own = name is None and type(decoder).__module__.startswith("quadres.")
        if isinstance(decoder, str):
            self.label = decoder
        elif isinstance(decoder, Decoder) and decoder.code != code:
            raise ValueError(f"decoder must be one for the code {code}, not {decoder!r}")
        else:
            self.label = decoder.label if self._own else _label_of_users(decoder, name)

        self.is_users = not self._own and not isinstance(decoder, str)
        self.soft = getattr(decoder, "soft", True)
        # A subclass may decode further than its parent, so it must declare that again.
        declared = {**vars(type(decoder)), **getattr(decoder, "__dict__", {})}
        self.bounded_distance = bool(declared.get("bounded_distance")) and not self.soft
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
        fields = self.decoder.decode_checked(received)
        return self.code.message_of(fields["codeword"]), fields["ok"]

    def from_llrs(self, llrs: Array, sent: Bits, *, ties: bool) -> tuple[Bits, Array]:
        if not self.soft:
            return self.from_bits((llrs < 0).astype(np.uint8))
        if self._llr_bits:
            llrs = quantise(llrs, self._llr_bits).astype(np.float64)
            ties = True
        if isinstance(self.decoder, str):
            # Algorithm 2 decodes nothing; as after any failure, the hard decision stands.
            failed = chase_bound(self.code, sent, llrs)
            return self.code.message_of(np.where(failed[:, None], llrs < 0, sent)), ~failed
        if not self._own:
            return self._ask_users_decoder(llrs)
        # Among ties, a search that starts from the sent word would favour it.
        fields = self.decoder.decode_checked(llrs, None if ties else sent)
        return self.code.message_of(fields["codeword"]), fields["ok"]

    def _ask_users_decoder(self, received: Array) -> tuple[Bits, Array]:
        decode = getattr(self.decoder, "decode", self.decoder)
        with nullcontext() if getattr(self.decoder, "thread_safe", False) else _one_at_a_time:
            result = decode(received)
        if np.shape(getattr(result, "message", result))[-1:] == (self.code.n,):
            raise ValueError(
                f"the decoder must return messages of {self.code.k} bits, not words of "
                f"{self.code.n}; code.message_of(words) gives them"
            )
        messages = as_bits("the decoded messages", getattr(result, "message", result), self.code.k)
        ok = np.asarray(getattr(result, "ok", np.ones(len(received))), dtype=np.bool_)
        if messages.shape[:-1] != (len(received),) or ok.shape != (len(received),):
            raise ValueError(
                f"the decoder must return a message and an ok for each of {len(received)} frames, "
                f"not shapes {messages.shape} and {ok.shape}"
            )
        return messages, ok


def _label_of_users(decoder: object, name: object) -> str:
    is_object = callable(getattr(decoder, "decode", None))
    if isinstance(decoder, type | bytes) or not (is_object or callable(decoder)):
        raise TypeError(
            f"decoder must be a name, a function or an object with decode(), not {shown(decoder)}"
        )
    name = getattr(decoder, "name", None) if name is None else name
    if name is None and not is_object:
        name = _name_of_function(decoder)
    if name is None or (is_object and name in (*DECODERS, CHASE_BOUND)):
        # Its settings go into the label, so that rows of different settings do not mix.
        settings = getattr(decoder, "__dict__", {}).items()
        plain = sorted(f"{k}={v!r}" for k, v in settings if isinstance(v, int | float | str))
        digest = f" {zlib.crc32(' '.join(plain).encode()):08x}" if plain else ""
        name = f"user {re.sub('[^A-Za-z0-9_]', '_', type(decoder).__name__)}{digest}"
    # A row of a results file is one line, and its cells lose their outer spaces.
    label = re.sub(r"[\x00-\x1f\x7f-\x9f\u2028\u2029\ufeff]+", " ", str(name)).strip()
    if not isinstance(name, str) or not 0 < len(label) <= _LONGEST_NAME:
        raise ValueError(
            f"the decoder's name must be text of 1 to {_LONGEST_NAME} characters, not {shown(name)}"
        )
    return f"user {label}" if label in (*DECODERS, CHASE_BOUND) else label


def _name_of_function(function: object) -> str | None:
    if not isinstance(function, partial):
        return getattr(function, "__name__", None)
    settings = [
        f"{k}={v}" for k, v in function.keywords.items() if isinstance(v, int | float | str)
    ]
    name = _name_of_function(function.func) or "function"
    return f"{name}({' '.join(settings)})" if settings else name
