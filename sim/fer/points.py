"""The points of a FER study: counts, which add, and estimates, which never mix with them."""

import re
from dataclasses import dataclass, field, replace
from functools import cache
from statistics import fmean, stdev

import scipy

from ...golden.codes.catalogue import as_code
from ...golden.codes.code import CodeSize, Sized
from ...golden.support.arguments import shown
from ...golden.theory.channels import CHANNELS

COUNTS = ("frames", "frame_errors", "undetected_errors", "bit_errors")
STEP_COUNTS = ("steps", "step_frames")
_USERS_CODE = re.compile(
    r"([A-Za-z][\w-]{0,39})@([1-9]\d{0,8})-([1-9]\d{0,8})-[0-9a-f]{10}", re.ASCII
)


@cache
def code_of(key: str) -> Sized:
    if match := _USERS_CODE.fullmatch(key):
        return CodeSize(key, match[1], int(match[2]), int(match[3]))
    # Only a plain name is looked up, so that no file is ever opened for a key.
    if not re.fullmatch(r"[\w-]+", key, re.ASCII):
        raise ValueError(f"code must be the name of a code, not {shown(key)}")
    return as_code(key)


@dataclass(frozen=True, kw_only=True)
class Point:
    code: str
    decoder: str
    ebn0_db: float | None = None
    channel: str = "awgn"
    p: float | None = None
    """The level of the channels 'bsc' and 'bec', and of a user's that was given ``p``."""
    seconds: float = 0.0
    """Added over the workers."""
    fingerprint: str = field(default="", compare=False)
    """In a results file, it tells apart the versions of a user's decoder or channel."""

    @property
    def version(self) -> str:
        """The part of the fingerprint that is the same at every level."""
        return self.fingerprint.partition("-")[0]

    @property
    def level(self) -> float:
        return (self.ebn0_db if self.p is None else self.p) or 0.0

    @property
    def parameter(self) -> str:
        return "ebn0_db" if self.p is None else "p"

    @property
    def key(self) -> tuple[str | float, ...]:
        key = self.code, self.decoder, self.level
        if self.channel in CHANNELS:
            return key if self.channel == "awgn" else (*key, self.channel)
        return *key, self.channel, self.parameter

    @property
    def place(self) -> str:
        level = f"{self.level:g} dB" if self.p is None else f"p = {self.level:g}"
        return f"{code_of(self.code).name} {self.decoder} at {level}"

    def _check_addend(self, other: "Point") -> None:
        if type(self) is not type(other):
            raise TypeError("a count and an estimate do not add")
        if self.key != other.key:
            raise ValueError(f"only counts of one point add, not {self.key} and {other.key}")
        if len({self.fingerprint, other.fingerprint} - {""}) > 1:
            raise ValueError(f"only counts of one version of {shown(self.decoder)} add, not of two")


def _tail(confidence: float) -> float:
    if not 0 < confidence < 1:
        raise ValueError(f"confidence must be between 0 and 1, not {shown(confidence)}")
    return (1 - confidence) / 2


@dataclass(frozen=True, kw_only=True)
class FerPoint(Point):
    """The counts of one code and decoder at one level of a channel. Points add with ``+``."""

    frames: int = 0
    frame_errors: int = 0
    """Failures to decode, and wrong messages."""
    undetected_errors: int = 0
    """Wrong messages that the decoder called a success."""
    bit_errors: int = 0
    """Wrong message bits."""
    steps: int = field(default=0, compare=False)
    step_frames: int = field(default=0, compare=False)

    def __add__(self, other: Point) -> "FerPoint":
        self._check_addend(other)
        sums = {
            name: getattr(self, name) + getattr(other, name)
            for name in (*COUNTS, *STEP_COUNTS, "seconds")
        }
        return replace(self, **sums)

    @property
    def samples(self) -> int:
        return self.frames

    @property
    def fer(self) -> float:
        return self.frame_errors / max(self.frames, 1)

    @property
    def ber(self) -> float:
        return self.bit_errors / max(self.frames * code_of(self.code).message_bits, 1)

    @property
    def undetected(self) -> float:
        return self.undetected_errors / max(self.frames, 1)

    @property
    def mean_steps(self) -> float | None:
        return self.steps / self.step_frames if self.step_frames else None

    def interval(self, confidence: float = 0.95) -> tuple[float, float]:
        """Return the FER's Clopper-Pearson interval, which starts at 0 if there are no errors."""
        tail = _tail(confidence)
        wrong = self.frame_errors
        right = self.frames - self.frame_errors
        low = scipy.special.betaincinv(wrong, right + 1, tail) if wrong else 0
        high = scipy.special.betaincinv(wrong + 1, right, 1 - tail) if right else 1
        return float(low), float(high)


@dataclass(frozen=True, kw_only=True)
class FerEstimate(Point):
    """The mean of independent runs of the rare-event estimator. ``+`` pools the runs."""

    runs: tuple[tuple[float, float], ...] = ()

    def __add__(self, other: Point) -> "FerEstimate":
        self._check_addend(other)
        assert isinstance(other, FerEstimate)
        return replace(self, runs=self.runs + other.runs, seconds=self.seconds + other.seconds)

    def __repr__(self) -> str:
        return f"<FerEstimate of {self.place}: about {self.fer:.3g}, from {self.samples} runs>"

    @property
    def samples(self) -> int:
        return len(self.runs)

    @property
    def fer(self) -> float:
        return fmean([fer for fer, _ in self.runs] or [0])

    @property
    def ber(self) -> float:
        return fmean([ber for _, ber in self.runs] or [0])

    def interval(self, confidence: float = 0.95) -> tuple[float, float]:
        """Return Student's interval, from the scatter of the runs."""
        tail = _tail(confidence)
        count = len(self.runs)
        if count < 2 or not self.fer:
            return 0.0, 1.0
        error = stdev(fer for fer, _ in self.runs) / count**0.5
        margin = float(scipy.special.stdtrit(count - 1, 1 - tail)) * error
        return max(self.fer - margin, 0.0), min(self.fer + margin, 1.0)


Result = FerPoint | FerEstimate
