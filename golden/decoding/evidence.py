"""What a proof reports: its evidence, and its progress."""

from collections.abc import Callable
from dataclasses import dataclass
from enum import StrEnum

# A proof calls this with the work done and the work in all.
Progress = Callable[[int, int], None]


class Status(StrEnum):
    """What became of a claim. The last two fail the proof."""

    PROVED = "proved"
    SAMPLED = "only sampled"
    NOT_TRIED = "not tried"
    FAILED = "FAILED"
    UNDECIDED = "UNDECIDED"


@dataclass(frozen=True, kw_only=True)
class Evidence:
    weight: int | None
    method: str
    """'orbits', 'shifts' and 'walk' cover every pattern, and 'verilog' simulates them all."""
    run: int
    covered: int
    expected: int
    passed: bool


@dataclass(frozen=True)
class Claim:
    subject: str
    """'the Verilog' or 'the method'."""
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
    """For a schedule, the exact number of steps that the worst pattern needs."""
    worst_cycles: int | None = None
    """For a core, no word takes more clocks than ``worst_cycles``."""
    claims: tuple[Claim, ...] = ()

    @property
    def passed(self) -> bool:
        return all(row.passed for row in (*self.evidence, *self.claims))


def ignore_progress(done: int, total: int) -> None:
    pass
