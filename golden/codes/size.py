"""This module defines a code of which only the name and the size are known.

That is enough for a channel.
"""

from dataclasses import dataclass

from .catalogue import CodeLike, as_code
from .linear import LinearCode


@dataclass(frozen=True)
class CodeSize:
    key: str
    """Results files call it by this."""
    name: str
    n: int
    k: int

    def __str__(self) -> str:
        return f"{self.name} ({self.n},{self.k})"


Sized = LinearCode | CodeSize


def as_sized(code: CodeLike | CodeSize) -> Sized:
    return code if isinstance(code, CodeSize) else as_code(code)
