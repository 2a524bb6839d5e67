"""A user's own code and channel in a FER study, and the names under which results keep them."""

import hashlib
import re
import threading
import zlib
from collections.abc import Callable
from contextlib import AbstractContextManager, nullcontext
from dataclasses import dataclass, field
from functools import partial
from typing import Protocol

import numpy as np
from numpy.typing import ArrayLike

from ...golden.codes.code import CodeSize
from ...golden.support.arguments import Bits, Floats, as_bits, as_llrs, shown, whole_number

MAX_USERS_LENGTH = 1 << 24
_MAX_NAME_LENGTH = 200
_DIGESTED_MESSAGES = 4
_one_at_a_time = threading.Lock()

ChannelFunction = Callable[[Bits, float, np.random.Generator], ArrayLike]


class Encodes(Protocol):
    """A user's code also has ``name``, ``n`` and ``k``."""

    def encode(self, messages: Bits, /) -> ArrayLike: ...


def lock_for(part: object) -> AbstractContextManager[object]:
    """A user's functions are called one at a time, unless they say that they need not be."""
    return nullcontext() if getattr(part, "thread_safe", False) else _one_at_a_time


@dataclass(frozen=True)
class UsersCode(CodeSize):
    """Any object that encodes. Its key has a digest of some of its codewords."""

    encoder: Encodes = field(compare=False)

    @staticmethod
    def of(encoder: Encodes) -> "UsersCode":
        n = whole_number("the code's n", getattr(encoder, "n", None), 1, MAX_USERS_LENGTH)
        k = whole_number("the code's k", getattr(encoder, "k", None), 1, n)
        given = getattr(encoder, "name", None)
        if not isinstance(given, str) or not given.strip():
            raise TypeError(f"the code's name must be text, not {shown(given)}")
        name = re.sub(r"[^\w-]+", "_", given, flags=re.ASCII).strip("_")
        name = (name if name[:1].isalpha() else f"code_{name}")[:40]
        # A hash gives the same messages under every version of NumPy.
        noise = hashlib.shake_128(b"").digest(_DIGESTED_MESSAGES * k)
        messages = np.frombuffer(noise, np.uint8).reshape(-1, k) % np.uint8(2)
        words = UsersCode("", name, n, k, encoder).encode(messages)
        digest = hashlib.sha256(words.tobytes()).hexdigest()
        return UsersCode(f"{name}@{n}-{k}-{digest[:10]}", name, n, k, encoder)

    def encode(self, messages: Bits) -> Bits:
        with lock_for(self.encoder):
            words = as_bits("the result of encode", self.encoder.encode(messages.copy()), self.n)
        if words.shape != (len(messages), self.n):
            raise ValueError(
                f"encode must return the shape {(len(messages), self.n)}, not {words.shape}"
            )
        return words


class UsersChannel:
    def __init__(self, function: ChannelFunction) -> None:
        self.function = function
        name = getattr(function, "name", None) or name_of_function(function)
        self.name = f"user {as_label('channel', name or name_of_object(function))}"

    def llrs(self, words: Bits, level: float, rng: np.random.Generator) -> Floats:
        with lock_for(self.function):
            given = self.function(words.copy(), level, rng)
        if np.shape(given) != words.shape:
            raise ValueError(
                f"channel must return an LLR for each bit, in the shape {words.shape}, "
                f"not {np.shape(given)}"
            )
        try:
            return as_llrs(given, words.shape[1])
        except (ValueError, TypeError) as problem:
            raise type(problem)(f"the channel's {problem}") from None


def as_label(role: str, name: object) -> str:
    """A row of a results file is one line, and its cells lose their outer spaces."""
    label = re.sub(r"[\x00-\x1f\x7f-\x9f\u2028\u2029\ufeff]+", " ", str(name)).strip()
    if not isinstance(name, str) or not 0 < len(label) <= _MAX_NAME_LENGTH:
        raise ValueError(
            f"the {role}'s name must be text of 1 to {_MAX_NAME_LENGTH} characters, "
            f"not {shown(name)}"
        )
    return label


def name_of_object(part: object) -> str:
    """Its settings go into the name, so that rows of different settings do not mix."""
    settings = getattr(part, "__dict__", {}).items()
    plain = sorted(f"{k}={v!r}" for k, v in settings if isinstance(v, int | float | str))
    digest = f" {zlib.crc32(' '.join(plain).encode()):08x}" if plain else ""
    return re.sub("[^A-Za-z0-9_]", "_", type(part).__name__) + digest


def name_of_function(function: object) -> str | None:
    if not isinstance(function, partial):
        return getattr(function, "__name__", None)
    settings = [
        f"{k}={v}" for k, v in function.keywords.items() if isinstance(v, int | float | str)
    ]
    name = name_of_function(function.func) or "function"
    return f"{name}({' '.join(settings)})" if settings else name
