"""The tables that ship with the package."""

import json
from functools import cache
from pathlib import Path
from typing import Literal, NotRequired, TypedDict, overload

FOLDER = Path(__file__).parent.with_name("data")


class ScheduleEntry(TypedDict):
    information: list[int]
    mapping: list[int]
    run: NotRequired[int]
    steps: dict[str, int]
    """For each number of lanes, this many steps are proved to be enough."""
    slowest: list[int]
    lookup_steps: int
    walks: NotRequired[dict[str, int]]
    """For the digest of each walk that proves a long schedule, its number of patterns."""


class IndexSetsEntry(TypedDict):
    I: list[int]
    J: list[int]
    degree: int


class StepEntry(TypedDict):
    unknown: int
    method: Literal["division", "gcd", "sweep"]
    matrices: list[IndexSetsEntry]
    exhaustive: bool
    max_candidates: int | None


class OrbitCounts(TypedDict):
    orbits: int
    patterns: int
    max_candidates: int
    failures: tuple[tuple[int, ...], ...]


class OrbitRunEntry(TypedDict):
    digest: str
    run: OrbitCounts


class EnumeratorEntry(TypedDict):
    source: str
    counts: dict[str, int]


@overload
def load(name: Literal["schedules"]) -> dict[str, ScheduleEntry]: ...
@overload
def load(name: Literal["plans"]) -> dict[str, list[list[StepEntry]]]: ...
@overload
def load(name: Literal["orbit_runs"]) -> dict[str, dict[str, OrbitRunEntry]]: ...
@overload
def load(name: Literal["weight_enumerators"]) -> dict[str, EnumeratorEntry]: ...
@overload
def load(name: Literal["presets", "linear_codes"]) -> dict[str, dict[str, object]]: ...
def load(name: str) -> object:
    return _read(name)


@cache
def _read(name: str) -> dict[str, object]:
    return json.loads((FOLDER / f"{name}.json").read_text(encoding="utf-8"))
