"""The receiving end of a FER study: a small adapter for each kind of decoder."""

from abc import ABC, abstractmethod
from collections.abc import Callable, Mapping
from typing import NamedTuple, Protocol

import numpy as np

from ...golden import DECODERS, Code, Decoder, chase_bound, make_decoder
from ...golden.codes.code import Sized
from ...golden.decoding.labels import split_label
from ...golden.fields.gf2 import bits_of, symbols_of
from ...golden.registry import DECODER_CLASSES
from ...golden.soft.fixed_point import FixedPointDecoder
from ...golden.soft.quantiser import checked_llr_bits, quantise
from ...golden.support.arguments import Bits, Flags, Floats, Integers, as_bits, shown
from .users import as_label, lock_for, name_of_function, name_of_object

CHASE_BOUND = "chase-bound"
_NAMES = (*DECODERS, CHASE_BOUND)


class UsersDecoder(Protocol):
    """It may have ``name``, ``soft``, ``thread_safe``, ``bounded_distance``, ``fingerprint``."""

    def decode(self, received: np.ndarray, /) -> object: ...


DecoderLike = str | UsersDecoder | Callable[[np.ndarray], object]


class Named(NamedTuple):
    name: str
    decoder: DecoderLike


class Decoded(NamedTuple):
    messages: Bits
    ok: Flags
    steps: Integers | None = None


class Receiver(ABC):
    def __init__(self, decoder: object, label: str, *, is_users: bool = False) -> None:
        self.decoder = decoder
        self.label = label
        self.is_users = is_users
        self.soft = bool(getattr(decoder, "soft", True))
        # A subclass may decode further than its parent, so it must declare that again.
        declared = {**vars(type(decoder)), **getattr(decoder, "__dict__", {})}
        self.bounded_distance = bool(declared.get("bounded_distance")) and not self.soft
        """Whether its errors depend on the wrong bits alone, and not on the message."""
        self.ignores_scale = not is_users or not self.soft
        self.uses_sent_words = False

    @abstractmethod
    def decode(self, received: np.ndarray, sent: Bits, *, may_use_sent: bool) -> Decoded:
        """``received`` is LLRs if the receiver is ``soft``, and otherwise bits."""

    def from_bits(self, received: Bits) -> Decoded:
        return self.decode(received, received, may_use_sent=False)

    def from_llrs(self, llrs: Floats, sent: Bits, *, may_use_sent: bool) -> Decoded:
        """A search that starts from the sent word is quicker, but would favour it among ties."""
        if self.soft:
            return self.decode(llrs, sent, may_use_sent=may_use_sent)
        return self.from_bits((llrs < 0).astype(np.uint8))


class _OurDecoder(Receiver):
    def __init__(self, decoder: Decoder) -> None:
        super().__init__(decoder, decoder.label)
        self._decoder, self.uses_sent_words = decoder, decoder.uses_sent_words

    def decode(self, received: np.ndarray, sent: Bits, *, may_use_sent: bool) -> Decoded:
        is_helped = may_use_sent and self.uses_sent_words
        code = self._decoder.code
        received = received if self.soft else symbols_of(received, code.symbol_bits)
        fields = self._decoder.decode_checked(received, sent if is_helped else None)
        # With that help the steps are fewer than a real receiver would take.
        steps = None if is_helped else fields.get("steps")
        return Decoded(
            bits_of(code.message_of(fields["codeword"]), code.symbol_bits), fields["ok"], steps
        )


class _ChaseBound(Receiver):
    def __init__(self, code: Code) -> None:
        super().__init__(CHASE_BOUND, CHASE_BOUND)
        self._code = code

    def decode(self, received: np.ndarray, sent: Bits, *, may_use_sent: bool) -> Decoded:
        """Algorithm 2 decodes nothing. As after any failure, the hard decision stands."""
        failed = chase_bound(self._code, sent, received)
        words = np.where(failed[:, None], received < 0, sent)
        return Decoded(self._code.message_of(words), ~failed)


class _Quantised(Receiver):
    def __init__(self, inner: Receiver, llr_bits: object) -> None:
        self._inner, self._llr_bits = inner, checked_llr_bits(llr_bits)
        if not inner.soft or isinstance(inner.decoder, FixedPointDecoder):
            raise ValueError(
                f"llr_bits must be left out for the decoder {inner.label}, not {llr_bits}"
            )
        opened = inner.label[:-1] + " " if inner.label.endswith(")") else inner.label + "("
        label = f"{opened}llr_bits={self._llr_bits})"
        super().__init__(inner.decoder, label, is_users=inner.is_users)
        self.ignores_scale = True

    def decode(self, received: np.ndarray, sent: Bits, *, may_use_sent: bool) -> Decoded:
        levels = quantise(received, self._llr_bits).astype(np.float64)
        return self._inner.decode(levels, sent, may_use_sent=False)


class _UsersDecoder(Receiver):
    def __init__(self, code: Sized, decoder: object, name: str | None) -> None:
        is_object = callable(getattr(decoder, "decode", None))
        call = getattr(decoder, "decode", decoder)
        if isinstance(decoder, type | bytes) or not callable(call):
            raise TypeError(
                "decoder must be a name, a function or an object with decode(), "
                f"not {shown(decoder)}"
            )
        name = getattr(decoder, "name", None) if name is None else name
        if name is None and not is_object:
            name = name_of_function(decoder)
        if name is None or (is_object and name in _NAMES):
            name = f"user {name_of_object(decoder)}"
        label = as_label("decoder", name)
        super().__init__(decoder, f"user {label}" if label in _NAMES else label, is_users=True)
        self._code, self._call = code, call

    def decode(self, received: np.ndarray, sent: Bits, *, may_use_sent: bool) -> Decoded:
        with lock_for(self.decoder):
            result = self._call(received)
        n = self._code.word_bits
        k = self._code.message_bits
        frames = len(received)
        given = getattr(result, "message", result)
        ok = getattr(result, "ok", np.ones(frames, np.bool_))
        if type(result) is tuple and len(result) == 2 and np.ndim(result[0]) == 2:
            given, ok = result
        elif type(result) is tuple and len(result) != frames:
            raise ValueError(
                "the decoder must return the messages, (messages, ok), or an object with message "
                f"and ok, not a tuple of {len(result)}"
            )
        given = np.asarray(given)
        if n != k and given.shape[-1:] == (n,):
            raise ValueError(
                f"the decoder must return messages of {k} bits, not words of {n}; "
                "code.message_of(words) gives them"
            )
        messages = as_bits("the decoded messages", given, k)
        ok = np.asarray(ok)
        # Counts of errors, as galois returns them, are integers that may all be 0 or 1 by chance.
        if ok.dtype != np.bool_:
            raise ValueError(
                f"the decoder's ok must be True or False, not of dtype {ok.dtype}; for counts of "
                "errors in which -1 is a failure, return (messages, counts >= 0)"
            )
        if messages.shape[:-1] != (frames,) or ok.shape != (frames,):
            raise ValueError(
                f"the decoder must return a message and an ok for each of {frames} frames, "
                f"not shapes {messages.shape} and {ok.shape}"
            )
        return Decoded(messages, ok, _checked_steps(getattr(result, "steps", None), frames))


def _checked_steps(given: object, frames: int) -> Integers | None:
    if given is None:
        return None
    steps = np.asarray(given)
    is_numbers = steps.shape == (frames,) and steps.dtype.kind in "iuf"
    if not is_numbers or not ((steps >= 0) & (steps < 2**48) & (steps == steps.round())).all():
        raise ValueError(
            f"the decoder's steps must be a whole number from 0 for each of {frames} frames, "
            f"not {shown(given)}"
        )
    return steps.astype(np.int64)


def receiver_for(code: Sized, decoder: object, options: Mapping[str, object]) -> Receiver:
    """``decoder`` is a label, an object or a function. ``llr_bits`` puts a quantiser before it."""
    name, decoder = decoder if isinstance(decoder, Named) else (None, decoder)
    options = dict(options)
    if isinstance(decoder, str):
        if name is not None:
            raise TypeError(
                f"a named decoder must be an object or a function, not {shown(decoder)}"
            )
        return _by_label(code, decoder, options)
    llr_bits = options.pop("llr_bits", None)
    if options:
        raise ValueError(f"this decoder takes no options, not {shown(options)}")
    if isinstance(decoder, Decoder) and decoder.code != code:
        raise ValueError(f"decoder must be one for the code {code}, not {decoder!r}")
    is_ours = name is None and type(decoder).__module__.startswith("quadres.")
    if is_ours and isinstance(decoder, Decoder):
        receiver = _OurDecoder(decoder)
    else:
        receiver = _UsersDecoder(code, decoder, name)
    return receiver if llr_bits is None else _Quantised(receiver, llr_bits)


def _by_label(code: Sized, label: str, options: dict[str, object]) -> Receiver:
    name, options = split_label(label, options)
    if name not in _NAMES:
        raise ValueError(f"decoder must be one of {', '.join(_NAMES)}, not {shown(label)}")
    if not isinstance(code, Code):
        raise TypeError(
            f"decoder must be your own function or object for {code}, which is no Code, "
            f"not {shown(label)}"
        )
    has_quantiser = issubclass(DECODER_CLASSES.get(name, Decoder), FixedPointDecoder)
    llr_bits = None if has_quantiser else options.pop("llr_bits", None)
    if name != CHASE_BOUND:
        receiver = _OurDecoder(make_decoder(name, code, **options))
    elif options:
        raise ValueError(f"this decoder takes no options, not {shown(options)}")
    else:
        receiver = _ChaseBound(code)
    return receiver if llr_bits is None else _Quantised(receiver, llr_bits)
