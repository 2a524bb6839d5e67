"""Counts of a FER study, and the CSV file that keeps them.

A row counts a run of consecutive frames of one seed. Rows are only ever appended, and they add up.
"""

import csv
import io
import logging
import os
import re
from bisect import bisect_right
from collections import defaultdict
from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from dataclasses import dataclass, replace
from functools import cache
from pathlib import Path
from typing import BinaryIO, NamedTuple

import portalocker
import scipy

from ...golden import QRCode
from ...golden.support.arguments import shown
from ...golden.support.text import Peeked, encoding_of, numbered_lines

_FORMAT = "quadres-fer-1"
_COUNTS = ("frames", "frame_errors", "undetected_errors", "bit_errors")
# The format comes last, where it also shows that the row was written to its end.
_COLUMNS = ("code", "decoder", "ebn0_db", "seed", "first_frame", *_COUNTS, "seconds", "format")
_HEADER = ",".join(_COLUMNS) + "\n"
_TITLE_LINES = 10

_code = cache(QRCode.named)


@dataclass(frozen=True, kw_only=True)
class FerPoint:
    """The counts of one code and decoder at one Eb/N0. Points of the same three add with ``+``."""

    code: str
    decoder: str
    ebn0_db: float
    frames: int = 0
    frame_errors: int = 0
    """Failures to decode, and wrong messages."""
    undetected_errors: int = 0
    """Wrong messages that the decoder called a success."""
    bit_errors: int = 0
    """Wrong message bits."""
    seconds: float = 0.0
    """Added over the workers."""

    def __add__(self, other: "FerPoint") -> "FerPoint":
        if self.key != other.key:
            raise ValueError(f"only counts of one point add, not {self.key} and {other.key}")
        sums = {name: getattr(self, name) + getattr(other, name) for name in (*_COUNTS, "seconds")}
        return replace(self, **sums)

    @property
    def key(self) -> tuple[str, str, float]:
        return self.code, self.decoder, self.ebn0_db

    @property
    def fer(self) -> float:
        return self.frame_errors / max(self.frames, 1)

    @property
    def ber(self) -> float:
        return self.bit_errors / max(self.frames * _code(self.code).k, 1)

    def interval(self, confidence: float = 0.95) -> tuple[float, float]:
        """The FER's Clopper-Pearson interval. With no errors it is from 0 to an upper limit."""
        if not 0 < confidence < 1:
            raise ValueError(f"confidence must be between 0 and 1, not {shown(confidence)}")
        wrong, right, tail = (
            self.frame_errors,
            self.frames - self.frame_errors,
            (1 - confidence) / 2,
        )
        low = scipy.special.betaincinv(wrong, right + 1, tail) if wrong else 0
        high = scipy.special.betaincinv(wrong + 1, right, 1 - tail) if right else 1
        return float(low), float(high)


class Row(NamedTuple):
    counts: FerPoint
    seed: int
    first_frame: int

    @property
    def end(self) -> int:
        return self.first_frame + self.counts.frames


class _Table(NamedTuple):
    rows: list[Row]
    columns: list[str]
    delimiter: str
    torn: bool


def _parse(stream: BinaryIO, path: Path) -> _Table:
    rows, columns, delimiter, torn = [], [], ",", False
    try:
        for number, line in numbered_lines(Peeked(stream)):
            if not columns:
                if number == 1 and _HEADER.startswith(line) and not line.endswith("\n"):
                    return _Table([], [], ",", torn=True)
                columns, delimiter = _header(line, number)
                continue
            cells = _cells(line, delimiter)
            if (not any(cells) and "\0" not in line) or [cell.lower() for cell in cells] == columns:
                continue  # a blank row, or the header of a file that was appended
            named = dict(zip(columns, cells, strict=False))
            if not line.endswith("\n") and _FORMAT[:-1].startswith(named.get("format", "")):
                torn = True
            else:
                rows.append(_row(named, number))
        if not columns and stream.tell():
            raise ValueError("it has no header row of a results file")
    except (ValueError, csv.Error) as problem:
        raise ValueError(f"cannot use {path} as a results file: {problem}") from None
    return _Table(rows, columns, delimiter, torn)


def _cells(line: str, delimiter: str) -> list[str]:
    return [
        cell.strip() for cell in next(csv.reader([line.strip("\0\n")], delimiter=delimiter), [])
    ]


def _header(line: str, number: int) -> tuple[list[str], str]:
    for delimiter in ",;\t":
        columns = [cell.lower() for cell in _cells(line, delimiter)]
        if {"code", "ebn0_db", "frames"} <= set(columns):
            if missing := [name for name in _COLUMNS if columns.count(name) != 1]:
                raise ValueError(f"its header must have the column {missing[0]}, once")
            return columns, delimiter
    if number > _TITLE_LINES:
        raise ValueError("it has no header row of a results file")
    return [], ","


def _row(cells: dict[str, str], number: int) -> Row:
    def cell(name: str, pattern: str, rule: str) -> str:
        value = cells.get(name, "")
        if not re.fullmatch(pattern, value, re.ASCII):
            raise ValueError(f"line {number}: {name} must be {rule}, not {shown(value)}")
        return value

    def whole(name: str) -> int:
        # A spreadsheet's 1.23E+07 has lost digits, and its 1.000 or 1,000 can mean two things.
        digits = cell(name, r"\d{1,18}([.,]00?)?", "plain digits (no separators or exponent)")
        return int(re.split("[.,]", digits)[0])

    def real(name: str) -> float:
        text = cell(name, r"[-+]?(\d+[.,]?\d*|[.,]\d+)([eE][-+]?\d\d?)?", "a number")
        return float(text.replace(",", "."))

    later = cells.get("format", "").startswith(_FORMAT[:-1])
    cell("format", _FORMAT, _FORMAT + " (a later format needs a later quadres)" * later)
    counts = FerPoint(
        code=_code(cell("code", r"[\w-]+", "the name of a code")).name,
        decoder=cell("decoder", r".+", "the name of a decoder"),
        ebn0_db=round(real("ebn0_db"), 6) + 0.0,
        seconds=real("seconds"),
        **{name: whole(name) for name in _COUNTS},
    )
    if not counts.undetected_errors <= counts.frame_errors <= counts.frames:
        raise ValueError(f"line {number}: there are more errors than frames")
    return Row(counts, whole("seed"), whole("first_frame"))


def _without_overlaps(rows: list[Row]) -> list[Row]:
    """The most frames that rows of one point and seed give with no frame counted twice.

    Rows overlap when a file is given together with its copy, or with another run of its seed.
    """
    rows = sorted(rows, key=lambda row: row.end)
    ends = [row.end for row in rows]
    frames, before = [0], []
    for i, row in enumerate(rows):
        before.append(bisect_right(ends, row.first_frame, hi=i))
        frames.append(max(frames[i], frames[before[i]] + row.counts.frames))
    kept, i = [], len(rows)
    while i:
        if frames[i] == frames[i - 1]:
            i -= 1
        else:
            kept.append(rows[i - 1])
            i = before[i - 1]
    return kept[::-1]


def _by_point_and_seed(rows: Iterable[Row]) -> dict[tuple[object, int], list[Row]]:
    groups = defaultdict(list)
    for row in rows:
        groups[row.counts.key, row.seed].append(row)
    return {key: _without_overlaps(group) for key, group in groups.items()}


def load_results(*paths: str | os.PathLike[str]) -> list[FerPoint]:
    """The totals of each point in these files. Seeds add; the same frames count once."""
    rows = []
    for path in map(Path, paths):
        with path.open("rb") as file:
            rows += _parse(file, path).rows
    totals: dict[object, FerPoint] = {}
    for group in _by_point_and_seed(rows).values():
        for counts, *_ in group:
            totals[counts.key] = totals[counts.key] + counts if counts.key in totals else counts
    return list(totals.values())


class ResultsFile:
    """A results file that is open for appending; ``open_results`` makes one."""

    def __init__(self, file: BinaryIO, path: Path) -> None:
        self._file = file
        file.seek(0)
        self._table = table = _parse(file, path)
        self._groups = _by_point_and_seed(table.rows)
        file.seek(0)
        content = file.read()
        if encoding_of(content) != "utf-8-sig":
            raise ValueError(f"cannot append to {path}: it is UTF-16 or -32; save it as UTF-8 CSV")
        if table.columns and max(map(table.columns.index, _COLUMNS)) != table.columns.index(
            "format"
        ):
            raise ValueError(f"cannot append to {path}: the column format must follow the others")
        self._newline = "\r\n" if b"\r\n" in content else "\n"
        if table.torn:
            file.truncate(max(content.rfind(b"\n"), content.rfind(b"\r")) + 1)
        elif content and not content.endswith((b"\n", b"\r")):
            self._write(self._newline)
        if not table.columns:
            self._table = table._replace(columns=list(_COLUMNS))
            self._write(_HEADER)

    def resume(self, blank: FerPoint, seed: int) -> tuple[FerPoint, int]:
        """The counts so far of this point and seed, and the number of its next frame."""
        rows = self._groups.get((blank.key, seed), [])
        return sum((row.counts for row in rows), blank), rows[-1].end if rows else 0

    def append(self, row: Row) -> None:
        delimiter = self._table.delimiter
        cells = vars(row.counts) | {"seed": row.seed, "first_frame": row.first_frame}
        for name, digits in (("ebn0_db", 6), ("seconds", 4)):
            text = f"{cells[name]:.{digits}f}".rstrip("0").rstrip(".")
            cells[name] = text.replace(".", ",") if delimiter == ";" else text
        line = io.StringIO()
        writer = csv.writer(line, delimiter=delimiter, lineterminator=self._newline)
        writer.writerow((cells | {"format": _FORMAT}).get(name, "") for name in self._table.columns)
        self._write(line.getvalue())
        self._groups.setdefault((row.counts.key, row.seed), []).append(row)

    def _write(self, text: str) -> None:
        self._file.write(text.encode())
        self._file.flush()
        os.fsync(self._file.fileno())


@contextmanager
def open_results(path: Path) -> Iterator[ResultsFile]:
    """Create or open a results file, and keep other runs waiting until the block ends."""
    if path.exists() and not path.is_file():
        raise ValueError(f"the results file must be a regular file, not {path}")
    with path.open("a+b") as file:
        try:
            portalocker.lock(file, portalocker.LOCK_EX | portalocker.LOCK_NB)
        except portalocker.LockException:
            logging.getLogger("quadres").info("waiting for another run to finish with %s", path)
            portalocker.lock(file, portalocker.LOCK_EX)
        yield ResultsFile(file, path)
