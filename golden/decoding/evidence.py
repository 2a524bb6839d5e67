"""This module holds what a proof reports: its evidence, and its progress."""

from collections.abc import Callable
from dataclasses import dataclass
from enum import StrEnum

# A proof calls this with the work done and the work in all.
Progress = Callable[[int, int], None]


class Status(StrEnum):
    """This is what became of a claim. The last two fail the proof."""

    PROVED = "proved"
    SAMPLED = "only sampled"
    NOT_TRIED = "not tried"
    FAILED = "FAILED"
    UNDECIDED = "UNDECIDED"


@dataclass(frozen=True, kw_only=True)
class Evidence:
    """This holds what was checked for one error weight."""

    weight: int | None
    method: str
    """'orbits', 'shifts' and 'walk' cover every pattern; 'sample' covers only those run. 'verilog'
    has no weight: it is the simulation of every word, pattern or orbit."""
    run: int
    covered: int
    expected: int
    """``expected`` is the number of patterns that there are in all."""
    passed: bool


@dataclass(frozen=True)
class Claim:
    """This holds one thing that was to be shown."""

    subject: str
    """``subject`` is 'the Verilog' or 'the method'."""
    status: Status
    text: str

    def __str__(self) -> str:
        return f"{self.status[0].upper()}{self.status[1:]}, of {self.subject}: {self.text}."

    @property
    def passed(self) -> bool:
        return self.status in (Status.PROVED, Status.SAMPLED, Status.NOT_TRIED)


@dataclass(frozen=True, kw_only=True)
class Proof:
    evidence: tuple[Evidence, ...]
    notes: tuple[str, ...] = ()
    steps: int | None = None
    """For a schedule, ``steps`` is the exact number of steps that the worst pattern needs."""
    worst_cycles: int | None = None
    """For a core, no word takes more clocks than ``worst_cycles``."""
    claims: tuple[Claim, ...] = ()

    @property
    def passed(self) -> bool:
        return all(row.passed for row in (*self.evidence, *self.claims))


def ignore_progress(done: int, total: int) -> None:
    pass
