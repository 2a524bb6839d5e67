"""This module says how a capture is read: its format, and where and how its words lie in it."""

import shlex
from collections.abc import Mapping
from dataclasses import dataclass, fields
from functools import cached_property
from numbers import Real
from typing import TypedDict

import numpy as np

from ...golden.support.arguments import shown, whole_number
from .frame import MAX_FRAME_BITS, Frame, Positions, Take, frame_of, take_as_text, taken_positions
from .sync import FourLevelSyncWord, SyncWord, sync_bits, tolerated_errors

MODULATIONS = ("bpsk", "4fsk")
_MAX_WORDS = 100_000  # A frame is held in memory, so its words are limited.


class Framing(TypedDict, total=False):
    """These keywords are the fields of ``Reading`` that serve bits and soft bits alike."""

    column: str | int | None
    transpose: bool
    bit_order: str
    byte_order: str | None
    skip: int
    sync: str | int | None
    words: int | None
    take: Take | None
    frame_bits: int | None
    sync_errors: int | None
    modulation: str
    reverse: bool
    invert: bool


@dataclass(frozen=True, kw_only=True)
class Reading:
    """Each field is an option of ``quadres decode``, and a keyword of the readers."""

    format: str = "auto"
    column: str | int | None = None
    """``column`` chooses a column of a table, by its header or its number from 1."""
    transpose: bool = False
    """Each frame is a column."""
    bit_order: str = "big"
    """``bit_order`` is 'little' if each byte has its first bit lowest."""
    byte_order: str | None = None
    """``byte_order`` is the byte order of a word, which is 'big' unless given; or of a raw number,
    which is 'little'."""
    skip: int = 0
    """``skip`` is the number of bits or soft bits to drop first."""
    sync: str | int | None = None
    """``sync`` is the sync word in hex. Only the frames that it marks are read."""
    words: int | None = None
    """``words`` is short for taking that many words from position 0 on."""
    take: Take | None = None
    """``take`` gives the positions of a frame's words. It is kept as text."""
    frame_bits: int | None = None
    sync_errors: int | None = None
    modulation: str = "bpsk"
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
        if self.modulation not in MODULATIONS:
            raise ValueError(f"modulation must be bpsk or 4fsk, not {shown(self.modulation)}")
        if self.is_4fsk and (self.skip % 2 or self.transpose):
            raise ValueError("4fsk needs whole symbols in order, so an even skip and no transpose")
        self._check_frames()

    def _check_frames(self) -> None:
        if self.frame_bits is not None:
            whole_number("frame_bits", self.frame_bits, 1, MAX_FRAME_BITS)
        if self.take is not None:
            object.__setattr__(self, "take", take_as_text(self.take))
            if self.words is not None:
                raise ValueError(f"words must be left out with take, not {shown(self.words)}")
            _ = self._taken  # A wrong list is refused before any input is read.
        if self.words is not None:
            if self.sync is None and self.frame_bits is None:
                raise ValueError(f"words must be left out without sync, not {shown(self.words)}")
            whole_number("words", self.words, 1, _MAX_WORDS)
        if self.sync is None:
            if self.sync_errors is not None:
                raise ValueError(
                    f"sync_errors must be left out without sync, not {self.sync_errors}"
                )
            return
        length = len(sync_bits(self.sync))
        if self.words is None and self.take is None:
            raise ValueError(
                "sync needs words (--words), the number of words after each sync word, or take "
                "(--take), the positions of their bits"
            )
        if self.sync_errors is not None:
            whole_number("sync_errors", self.sync_errors, 0, length // 4)

    @property
    def is_4fsk(self) -> bool:
        return self.modulation == "4fsk"

    @cached_property
    def _taken(self) -> Positions:
        return taken_positions(str(self.take), self.frame_bits)

    def frame(self, width: int) -> Frame:
        """Describe the frame for words of this width. By default each word is a frame."""
        if self.take is not None:
            positions = self._taken
        elif self.words is not None:
            positions = np.arange(self.words * width, dtype=np.int32)
        else:
            positions = np.arange(self.frame_bits or width, dtype=np.int32)
        return frame_of(positions, self.frame_bits, width, has_sync=self.sync is not None)

    def sync_word(self) -> SyncWord | None:
        if self.sync is None:
            return None
        pattern = sync_bits(self.sync)
        errors = tolerated_errors(len(pattern)) if self.sync_errors is None else self.sync_errors
        return (FourLevelSyncWord if self.is_4fsk else SyncWord)(pattern, errors)

    @property
    def changed(self) -> dict[str, object]:
        """Return the fields that differ from their defaults."""
        values = {field.name: getattr(self, field.name) for field in fields(self)}
        return {name: value for name, value in values.items() if value != getattr(Reading, name)}

    def __str__(self) -> str:
        return shlex.join(as_arguments(self.changed))


def as_arguments(options: Mapping[str, object]) -> list[str]:
    """Return the options as on the command line."""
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
