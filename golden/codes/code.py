"""What every code has: its size, its name, its key and an encoder."""

import copy
import hashlib
import os
import re
from abc import ABC, abstractmethod
from dataclasses import dataclass
from typing import TypeVar

import numpy as np
from numpy.typing import ArrayLike, NDArray

from ..fields.gf2 import MAX_CHECKS, MAX_LENGTH, symbols_of, to_bits
from ..support.arguments import as_packed, as_symbols, shown
from .layouts import Description, Layout, mask_in

_Scalar = TypeVar("_Scalar", bound=np.generic)


class Code(ABC):
    """The base of all codes. A word has ``n`` symbols, of which ``k`` carry the message.

    A code does not change once it is built.

    >>> code = Code.named("rs-204-188")
    >>> code.n, code.k, code.symbol_bits, code.t
    (204, 188, 8, 8)
    """

    n: int
    k: int
    symbol_bits: int = 1
    name: str
    key: str
    """What results files call it. For a user's code it holds a digest of the codewords."""
    argument: str
    """The name or the file that gives this code again."""
    inversion: np.ndarray
    """A mask that is XORed into every codeword. It is no part of G and H."""
    standard: str | None = None
    _is_built = False

    @staticmethod
    def named(name: str | int | os.PathLike[str]) -> "Code":
        """Return the code of any name or file.

        >>> [Code.named(name).k for name in ("poly-26-5b9", "bch-4200-4096", "secded-32")]
        [16, 4096, 32]
        """
        from .catalogue import code_of  # The catalogue imports every kind of code.

        return code_of(name)

    def _complete(self, description: Description, plain_name: str = "") -> None:
        self._description = copy.deepcopy(description)
        self.standard = description.bits.get("standard")
        mask = to_bits(mask_in(description.bits, "inversion", self.word_bits) or 0, self.word_bits)
        self.inversion = read_only(symbols_of(mask, self.symbol_bits))
        self.plain_name = plain_name
        name = plain_name if description.name is None else description.name
        self.name = self.key = self.argument = name
        if self._is_users_own:
            _check_name(name)
            digest = hashlib.sha256(self._definition() + self.inversion.tobytes()).hexdigest()
            self.key = f"{name}@{self.word_bits}-{self.message_bits}-{digest[:10]}"
            self.argument = description.file or f"{name}.json"
        self._is_built = True

    def _definition(self) -> bytes:
        return f"{self.plain_name} {self._description.bits.get('dual_basis')}".encode()

    def __setattr__(self, name: str, value: object) -> None:
        if self._is_built:
            raise AttributeError(
                f"a code does not change once it is built, so {name} cannot be set"
            )
        super().__setattr__(name, value)

    def __delattr__(self, name: str) -> None:
        raise AttributeError(f"a code does not change once it is built, so {name} must stay")

    def __setstate__(self, state: dict[str, object]) -> None:
        # Pickling makes arrays writeable again.
        for name, value in state.items():
            is_array = isinstance(value, np.ndarray)
            object.__setattr__(self, name, read_only(value) if is_array else value)

    def __repr__(self) -> str:
        return f"<{type(self).__name__} {self}>"

    def __str__(self) -> str:
        return f"{self.name} ({self.n},{self.k})"

    def __eq__(self, other: object) -> bool:
        return isinstance(other, Code) and self.key == other.key

    def __hash__(self) -> int:
        return hash(self.key)

    @property
    def summary(self) -> str:
        """The name and the size, with all that is needed to see a wrong choice of code."""
        return Code.__str__(self)

    @property
    def _is_users_own(self) -> bool:
        return self._description.name is not None and not self._description.is_shipped

    @property
    def layout(self) -> Layout | None:
        """For a user's code, the keys of a layout file that gives it again."""
        return copy.deepcopy(self._description.layout) if self._is_users_own else None

    @property
    def word_bits(self) -> int:
        return self.n * self.symbol_bits

    @property
    def message_bits(self) -> int:
        return self.k * self.symbol_bits

    @property
    def is_short(self) -> bool:
        """Whether it is binary with at most 128 bits and 64 checks, as all decoders need."""
        return self.symbol_bits == 1 and self.n <= MAX_LENGTH and self.n - self.k <= MAX_CHECKS

    @property
    @abstractmethod
    def proved_distance(self) -> int:
        """No two codewords are closer than this. It is ``d`` where that is known."""

    @property
    @abstractmethod
    def d(self) -> int | None:
        """The minimum distance, or None if it is not known."""

    @property
    def t(self) -> int | None:
        """The number of errors that can always be corrected, or None where ``d`` is."""
        return None if self.d is None else (self.d - 1) // 2

    @property
    def radius(self) -> int:
        """The number of errors that every hard decoder, core and C file corrects by default."""
        return 0 if self._description.family == "crc" else (self.proved_distance - 1) // 2

    def encode(self, messages: ArrayLike) -> np.ndarray:
        """Encode messages of shape (..., k) as words of shape (..., n), the first sent first."""
        checked = as_symbols("messages", messages, self.k, self.symbol_bits)
        words = self._encode(checked.reshape(-1, self.k))
        return self.invert(words.reshape(*checked.shape[:-1], self.n))

    def encode_packed(self, messages: ArrayLike) -> NDArray[np.uint8]:
        """Encode rows of bytes as ``np.packbits`` makes them, and return such rows.

        >>> Code.named("golay").encode_packed([0xAB, 0xC0]).tobytes().hex()
        'abc23c'
        """
        self.check_binary("encode_packed")
        bits = np.unpackbits(as_packed("messages", messages, self.k), axis=-1, count=self.k)
        return np.packbits(self.encode(bits), axis=-1)

    def check_binary(self, user: str) -> None:
        if self.symbol_bits > 1:
            raise ValueError(
                f"{user} needs a binary code, not {self.name}, whose symbols have "
                f"{self.symbol_bits} bits"
            )

    @abstractmethod
    def _encode(self, messages: np.ndarray) -> np.ndarray:
        """Encode a checked array of shape (words, k), without the inversion."""

    def invert(self, words: np.ndarray) -> np.ndarray:
        return words ^ self.inversion if self.inversion.any() else words

    def message_of(self, words: np.ndarray) -> np.ndarray:
        return words[..., : self.k] ^ self.inversion[: self.k]

    def packed_message_of(self, rows: NDArray[np.uint8]) -> NDArray[np.uint8]:
        words = np.unpackbits(rows, axis=-1, count=self.n)
        return np.packbits(self.message_of(words), axis=-1)


@dataclass(frozen=True)
class CodeSize:
    """A code of which only the name and the size are known. That is enough for a channel."""

    key: str
    name: str
    n: int
    k: int

    @property
    def word_bits(self) -> int:
        return self.n

    @property
    def message_bits(self) -> int:
        return self.k

    def __str__(self) -> str:
        return f"{self.name} ({self.n},{self.k})"


Sized = Code | CodeSize


def read_only(array: NDArray[_Scalar]) -> NDArray[_Scalar]:
    array = np.ascontiguousarray(array)
    array.flags.writeable = False
    return array


def _check_name(name: str) -> None:
    if not isinstance(name, str) or not re.fullmatch(r"[A-Za-z][\w-]{0,39}", name, re.ASCII):
        raise ValueError(
            f"name must be a letter, then up to 39 letters, digits, _ and -, not {shown(name)}"
        )
