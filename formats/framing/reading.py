"""Says how a capture is read: its format, and where and how its words lie in it."""

import shlex
from collections.abc import Callable, Mapping
from dataclasses import dataclass, fields
from functools import cached_property
from numbers import Real
from typing import Annotated, cast

import numpy as np

from ...golden.support.arguments import shown, whole_number
from ...golden.support.options import Option
from .frame import (
    MAX_FRAME_BITS,
    Frame,
    Positions,
    Take,
    frame_of,
    interleaved,
    take_as_text,
    taken_positions,
)
from .sync import FourLevelSyncWord, SyncWord, sync_bits, tolerated_errors

MODULATIONS = ("bpsk", "4fsk")
_MAX_WORDS = 100_000  # A frame is held in memory, so its words are limited.


@dataclass(frozen=True, kw_only=True)
class Reading:
    """Each field is an option of ``quadres decode``, and a keyword of the readers."""

    format: str = "auto"
    sync: Annotated[
        str | int | None, Option("find this sync word, at any bit and in either polarity", "HEX")
    ] = None
    words: Annotated[int | None, Option("the number of words after each sync word")] = None
    frame_bits: Annotated[int | None, Option("the length of a frame or a page")] = None
    take: Annotated[
        str | Take | None,
        Option(
            "the bit positions of a frame's words, as in 0:22,24:66, or a file of them; 0 is the "
            "first bit after the sync word",
            "LIST",
        ),
    ] = None
    interleave: Annotated[int, Option("the symbols of N words alternate")] = 1
    mask: Annotated[
        str | None, Option("XORed onto each frame from position 0: hex, a file, or ccsds", "HEX")
    ] = None
    skip: Annotated[int, Option("drop the first N bits or soft bits")] = 0
    sync_errors: Annotated[
        int | None, Option("wrong bits that a sync word may have (default: 3 of 32)")
    ] = None
    column: Annotated[
        str | int | None,
        Option("one column of a table, by its header or its number from 1", "NAME"),
    ] = None
    transpose: Annotated[bool, Option("each frame is a column")] = False
    byte_order: Annotated[
        str | None,
        Option(
            "big or little: which byte of a number comes first (default: big for a word, little "
            "for a soft bit)",
            "ORDER",
        ),
    ] = None
    bit_order: Annotated[str, Option("little if each byte has its first bit lowest", "ORDER")] = (
        "big"
    )
    reverse: Annotated[bool, Option("each word has its last bit first")] = False
    invert: Annotated[bool, Option("every bit is the opposite")] = False
    negate: Annotated[bool, Option("a positive LLR means bit 1, as in Sionna and GNU Radio")] = (
        False
    )
    offset: Annotated[
        float | None, Option("soft bits are centred on X, and a value above it is a 1", "X")
    ] = None
    modulation: Annotated[
        str, Option("4fsk if each soft value is a symbol of two bits (default: bpsk)", "NAME")
    ] = "bpsk"

    def __post_init__(self) -> None:
        whole_number("skip", self.skip, 0)
        whole_number("interleave", self.interleave, 1, _MAX_WORDS)
        if self.mask is not None:
            object.__setattr__(
                self, "mask", f"{self.mask:#x}" if isinstance(self.mask, int) else str(self.mask)
            )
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
        if self.words is None and self.take is None and self.interleave == 1:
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

    def frame(self, width: int, symbol_bits: int = 1) -> Frame:
        """Describe the frame for words of this width. By default each word is a frame."""
        if self.take is not None:
            positions = self._taken
        else:
            count = (self.words or self.interleave) * width
            count = self.frame_bits if self.frame_bits and not (self.words or self.sync) else count
            whole_number("the bits of a frame", count, 1, MAX_FRAME_BITS)
            positions = np.arange(count, dtype=np.int32)
        if self.interleave > 1:
            positions = interleaved(positions, width, self.interleave, symbol_bits)
        return frame_of(positions, self.frame_bits, width, has_sync=self.sync is not None)

    def sync_word(self) -> SyncWord | None:
        if self.sync is None:
            return None
        pattern = sync_bits(self.sync)
        errors = tolerated_errors(len(pattern)) if self.sync_errors is None else self.sync_errors
        return (FourLevelSyncWord if self.is_4fsk else SyncWord)(pattern, errors)

    @property
    def changed(self) -> dict[str, object]:
        values = {field.name: getattr(self, field.name) for field in fields(self)}
        return {name: value for name, value in values.items() if value != getattr(Reading, name)}

    def __str__(self) -> str:
        return shlex.join(as_arguments(self.changed))


def reading_of(options: Mapping[str, object]) -> Reading:
    return cast(Callable[..., Reading], Reading)(**options)


def as_arguments(options: Mapping[str, object]) -> list[str]:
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
