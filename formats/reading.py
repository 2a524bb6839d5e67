"""How a capture is read: its format, and where and how its words lie in it."""

import shlex
from collections.abc import Mapping
from dataclasses import dataclass, fields
from numbers import Real
from typing import TypedDict

from ..golden.support.arguments import shown, whole_number
from .sync import sync_bits, tolerated_errors

_MOST_WORDS = 100_000  # of a frame, which is held in memory


class Framing(TypedDict, total=False):
    """The fields of ``Reading`` that serve bits and soft bits alike."""

    column: str | int | None
    transpose: bool
    bit_order: str
    byte_order: str | None
    skip: int
    sync: str | int | None
    words: int | None
    sync_errors: int | None
    reverse: bool
    invert: bool


@dataclass(frozen=True, kw_only=True)
class Reading:
    """Each field is an option of ``quadres decode``, and a keyword of the readers."""

    format: str = "auto"
    column: str | int | None = None
    """Of a table, by its header or its number from 1."""
    transpose: bool = False
    """Each frame is a column."""
    bit_order: str = "big"
    """'little' if each byte has its first bit lowest."""
    byte_order: str | None = None
    """Of a word, which is 'big' unless given; or of a raw number, which is 'little'."""
    skip: int = 0
    """The bits or soft bits to drop first."""
    sync: str | int | None = None
    """In hex. Only the ``words`` after each sync word are read."""
    words: int | None = None
    sync_errors: int | None = None
    reverse: bool = False
    """Each word has its last bit first."""
    invert: bool = False
    """Every bit is the opposite."""
    negate: bool = False
    offset: float | None = None

    def __post_init__(self) -> None:
        whole_number("skip", self.skip, 0)
        for name in "bit_order", "byte_order":
            if getattr(self, name) not in ("big", "little", getattr(Reading, name)):
                raise ValueError(f"{name} must be big or little, not {shown(getattr(self, name))}")
        for name in "transpose", "reverse", "invert":
            if getattr(self, name) not in (True, False):
                raise TypeError(f"{name} must be True or False, not {shown(getattr(self, name))}")
        offset = self.offset
        if offset is not None and not (isinstance(offset, Real) and abs(offset) < 1e19):
            raise ValueError(f"offset must be a finite number, not {shown(offset)}")
        if self.transpose and (self.skip or self.sync is not None or self.column is not None):
            raise ValueError("transpose must be left out with skip, sync or column, not given too")
        self._check_frames()

    def _check_frames(self) -> None:
        if self.sync is None:
            for name in "words", "sync_errors":
                if (value := getattr(self, name)) is not None:
                    raise ValueError(f"{name} must be left out without sync, not {shown(value)}")
            return
        length = len(sync_bits(self.sync))
        if self.words is None:
            raise ValueError("sync needs words (--words), the number of words after each sync word")
        whole_number("words", self.words, 1, _MOST_WORDS)
        if self.sync_errors is not None:
            whole_number("sync_errors", self.sync_errors, 0, length // 4)

    @property
    def tolerated_errors(self) -> int:
        if self.sync_errors is not None or self.sync is None:
            return self.sync_errors or 0
        return tolerated_errors(len(sync_bits(self.sync)))

    @property
    def changed(self) -> dict[str, object]:
        """The fields that differ from their defaults."""
        values = {field.name: getattr(self, field.name) for field in fields(self)}
        return {name: value for name, value in values.items() if value != getattr(Reading, name)}

    def __str__(self) -> str:
        return shlex.join(as_arguments(self.changed))


def as_arguments(options: Mapping[str, object]) -> list[str]:
    """For the command line."""
    words = []
    for name, value in options.items():
        flag = "--" + name.replace("_", "-")
        if value is True:
            words.append(flag)
        elif str(value).startswith("-"):
            words.append(f"{flag}={value}")
        else:
            words += [flag, str(value)]
    return words
