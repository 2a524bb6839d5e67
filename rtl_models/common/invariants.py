"""What a component says of its registers, so that the stream rules follow by induction.

None of it is trusted: a claim that is wrong or too weak makes the proof fail.
"""

from collections.abc import Sequence
from dataclasses import dataclass, field

from amaranth import Const, Value


@dataclass(frozen=True, kw_only=True)
class LinkInvariants:
    flags: bool
    """Whether a frame of the wrong length is flagged."""
    misframed: Value
    """The frame that is coming in is known to have the wrong length."""
    queued: Value
    tags: Sequence[Value]
    """For each of the latest words, the newest first, its id, and above that its flag."""


@dataclass(frozen=True, kw_only=True)
class Invariants:
    words: Sequence[Value]
    """A bit for each stage that holds a whole word."""
    always: Sequence[Value] = ()
    beats_taken: Value = field(default_factory=lambda: Const(0, 1))
    """The beats of the word that is coming in. ``Link`` goes by it too."""
    beats_given: Value = field(default_factory=lambda: Const(0, 1))
    """The beats given of the word that is going out."""
    clocks_left: Value | None = None
    """A core that works on one word at a time offers that word within this many clocks."""
    in_step: bool = False
    """``words`` is a pipeline, from the input on, that moves unless the output is stalled."""
    skid: Value = field(default_factory=lambda: Const(0, 1))
    """A word was taken in the first clock of a stall, and enters that pipeline once it ends."""
    ends: tuple[Value, Value] | None = None
    """Registers that say that a final beat is next, in and out. They spare two comparisons."""
    passes_beats_on: bool = False
    """Whether a result begins before its word has ended, as a streaming encoder's does."""
    link: LinkInvariants | None = None
