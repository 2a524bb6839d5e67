"""The CSV file that keeps a FER study. Rows are only ever appended, and they add up.

A file of an earlier format gets a second header, below its rows, and goes on in the latest.
"""

import codecs
import csv
import logging
import os
import sys
import time
from bisect import bisect_right
from collections import defaultdict
from collections.abc import Iterable, Iterator, Sequence
from contextlib import contextmanager
from dataclasses import replace
from itertools import chain
from pathlib import Path
from typing import BinaryIO, NamedTuple, TypeVar, cast

from ...formats.text.source import Source
from ...formats.text.tokenizer import fields_of, line_batches
from .points import COUNTS, FerEstimate, FerPoint, Point, Result
from .rows import COLUMNS, FORMAT_STEM, LATEST_FORMAT, Header, Row, row_from

_TITLE_LINES = 10
_POLL_SECONDS = 0.2
_LOCKED_BYTE = (1 << 31) - 2
_Point = TypeVar("_Point", FerPoint, FerEstimate)


class NoHeader(ValueError):
    """The file is of another kind altogether."""


class _Table(NamedTuple):
    rows: list[Row]
    header: Header | None
    """The last one."""
    torn: bool


def _parse(stream: BinaryIO, path: Path) -> _Table:
    rows = []
    header = None
    torn = False
    number = 0
    # The last line is whatever follows the last line end.
    lines = list(chain.from_iterable(line_batches(Source(stream))))
    try:
        for number, line, _ in lines if lines[-1].text else lines[:-1]:
            unfinished = number == lines[-1].number
            delimiter = header.delimiter if header else ","
            ours = [Header(columns, delimiter).text for columns in COLUMNS.values()]
            if unfinished and (header or number == 1) and any(t.startswith(line) for t in ours):
                return _Table(rows, header, torn=True)
            is_row = FORMAT_STEM in line
            if not is_row and "ebn0_db" in line.lower() and (found := Header.in_line(line)):
                header = found
            elif header is None:
                if number > _TITLE_LINES:
                    break
            elif any(cells := fields_of(line.strip("\0"), delimiter)) or "\0" in line:
                named = dict(zip(header.columns, cells, strict=False))
                if unfinished and FORMAT_STEM.startswith(named.get("format", "")):
                    torn = True
                else:
                    rows.append(row_from(named))
    except (ValueError, csv.Error) as problem:
        raise ValueError(f"cannot use {path} as a results file: line {number}: {problem}") from None
    if header is None and number:
        raise NoHeader(f"cannot use {path} as a results file: it has no header row of one")
    return _Table(rows, header, torn)


def _without_overlaps(rows: list[Row]) -> list[Row]:
    """Return the most frames that rows of one point and seed give with no frame counted twice.

    Rows overlap when a file is given together with its copy, or with another run of its seed.
    This is weighted interval scheduling, by dynamic programming.
    """
    rows = sorted(rows, key=lambda row: row.end)
    ends = [row.end for row in rows]
    frames, before = [0], []
    for i, row in enumerate(rows):
        before.append(bisect_right(ends, row.first, hi=i))
        frames.append(max(frames[i], frames[before[i]] + row.point.samples))
    kept, i = [], len(rows)
    while i:
        if frames[i] == frames[i - 1]:
            i -= 1
        else:
            kept.append(rows[i - 1])
            i = before[i - 1]
    return kept[::-1]


def _key_of(point: Result, seed: int) -> tuple[object, ...]:
    return type(point), point.key, point.fingerprint, seed


def _curve_of(point: Point) -> tuple[str, str, str]:
    return point.code, point.decoder, point.channel


def _fingerprints(rows: Iterable[Row]) -> dict[tuple[str, str, str], list[str]]:
    found: dict[tuple[str, str, str], dict[str, None]] = defaultdict(dict)
    for row in rows:
        found[_curve_of(row.point)][row.point.version] = None
    return {curve: list(prints) for curve, prints in found.items()}


def _with_first_fingerprint(
    rows: list[Row], known: dict[tuple[str, str, str], list[str]]
) -> list[Row]:
    """Up to 0.4.0, rows without a fingerprint were resumed by the next decoder of their name."""
    first = {
        curve: next((p for p in prints if p.startswith("f")), "") for curve, prints in known.items()
    }
    return [
        row._replace(point=replace(row.point, fingerprint=first[_curve_of(row.point)]))
        if not row.point.fingerprint and first[_curve_of(row.point)]
        else row
        for row in rows
    ]


def _by_point_and_seed(rows: Iterable[Row]) -> dict[tuple[object, ...], list[Row]]:
    groups = defaultdict(list)
    for row in rows:
        groups[_key_of(row.point, row.seed)].append(row)
    return {key: _without_overlaps(group) for key, group in groups.items()}


def load_results(*paths: str | os.PathLike[str]) -> list[Result]:
    """Return the totals of each point in these files. Seeds add; the same frames count once.

    A point that was both counted and estimated comes twice: as a FerPoint, and as a FerEstimate.
    So does one whose decoder was changed between two runs, each time with its ``fingerprint``.

    >>> from quadres import run_fer
    >>> _ = run_fer(7, "hard", 4, min_errors=20, output="hamming.csv")
    >>> load_results("hamming.csv")[0].frame_errors
    20
    """
    rows = []
    for path in map(Path, paths):
        with path.open("rb") as file:
            in_file = _parse(file, path).rows
        rows += _with_first_fingerprint(in_file, _fingerprints(in_file))
    rows = _with_first_fingerprint(rows, _fingerprints(rows))
    totals: dict[object, Result] = {}
    for point_and_seed, group in _by_point_and_seed(rows).items():
        key = point_and_seed[:-1]  # The key leaves out the seed.
        for point, *_ in group:
            totals[key] = totals[key] + point if key in totals else point
    return list(totals.values())


def stored_points(path: Path) -> list[Result]:
    if not path.is_file():
        return []
    with path.open("rb") as file:
        return [row.point for row in _parse(file, path).rows]


def is_results_file(path: str | os.PathLike[str]) -> bool:
    with Path(path).open("rb") as file:
        try:
            _parse(file, Path(path))
        except NoHeader:
            return False
    return True


def fer_table(*results: str | os.PathLike[str] | Iterable[Result]) -> list[dict[str, object]]:
    """Return a record for each point of these files or lists, as ``pandas.DataFrame`` takes them.

    >>> from quadres import run_fer
    >>> fer_table(run_fer(7, "hard", 4, min_errors=20))[0]["frame_errors"]
    20
    """
    paths = [item for item in results if isinstance(item, str | os.PathLike)]
    lists = [item for item in results if not isinstance(item, str | os.PathLike)]
    return [_record(point) for points in (load_results(*paths), *lists) for point in points]


def _record(point: Result) -> dict[str, object]:
    names = ("code", "decoder", "channel", "ebn0_db", "p", "fer", "ber")
    record: dict[str, object] = {name: getattr(point, name) for name in names}
    record["fer_low"], record["fer_high"] = point.interval()
    if point.fingerprint:
        record["fingerprint"] = point.fingerprint
    record["method"] = "counted" if isinstance(point, FerPoint) else "estimated"
    for name in (*COUNTS, "seconds", "mean_steps"):
        record[name] = getattr(point, name, None)
    return record


class ResultsFile:
    def __init__(self, file: BinaryIO, path: Path, curves: Sequence[Point]) -> None:
        self._file = file
        file.seek(0)
        rows, header, torn = _parse(file, path)
        known = _fingerprints(rows)
        rows = _with_first_fingerprint(rows, known)
        _report_changes(curves, [row.point for row in rows], path)
        self._groups = _by_point_and_seed(rows)
        self._header = header or Header()
        file.seek(0)
        content, columns = file.read(), self._header.columns
        if content.startswith((codecs.BOM_UTF16_LE, codecs.BOM_UTF16_BE)):
            raise ValueError(f"cannot append to {path}: it is UTF-16; save it as UTF-8 CSV")
        # The format must come after the other columns, where it shows that a row is whole.
        ours = [name for name in columns if name in COLUMNS[LATEST_FORMAT]]
        self._needs_header = header is None or not self._header.is_latest or ours[-1] != "format"
        self._newline = "\r\n" if b"\r\n" in content else "\n"
        if torn:
            file.truncate(max(content.rfind(b"\n"), content.rfind(b"\r")) + 1)
        elif content and not content.endswith((b"\n", b"\r")):
            self._write([""])
        if self._needs_header:
            self._header = Header(delimiter=self._header.delimiter)
        if header is None:
            self._write([self._header.text])
            self._needs_header = False

    def resume(self, blank: _Point, seed: int) -> tuple[_Point, int]:
        """Return this point's total for this seed, and the number of its next frame or run."""
        rows = self._groups.get(_key_of(blank, seed), [])
        total = cast(_Point, sum((row.point for row in rows), blank))
        return total, rows[-1].end if rows else 0

    def append(self, rows: list[Row]) -> None:
        lines = []
        for row in rows:
            if self._needs_header:
                lines.append(self._header.text)
                self._needs_header = False
            lines.append(self._header.line_of(row))
            self._groups.setdefault(_key_of(row.point, row.seed), []).append(row)
        if lines:
            self._write(lines)

    def _write(self, lines: list[str]) -> None:
        self._file.write("".join(line + self._newline for line in lines).encode())
        self._file.flush()
        os.fsync(self._file.fileno())


def _report_changes(points: Sequence[Point], stored: list[Result], path: Path) -> None:
    reported = set()
    for point in points:
        others = [old.fingerprint for old in stored if old.key == point.key]
        if others and point.fingerprint not in others and _curve_of(point) not in reported:
            reported.add(_curve_of(point))
            logging.getLogger("quadres").warning(
                "the decoder %r or its channel has changed, or cannot be shown to be the one whose "
                "results %s holds. Those stay in the file, and counting starts afresh. If nothing "
                "that matters has changed, set its attribute fingerprint to %r to go on from them",
                *(point.decoder, path, others[-1].partition("-")[0]),
            )


def _try_to_lock(file: BinaryIO) -> bool:
    try:
        if sys.platform == "win32":
            import msvcrt

            # A lock on Windows keeps readers out, so it lies on a byte far beyond the end.
            file.seek(_LOCKED_BYTE)
            msvcrt.locking(file.fileno(), msvcrt.LK_NBLCK, 1)
        else:
            import fcntl

            fcntl.flock(file, fcntl.LOCK_EX | fcntl.LOCK_NB)
    except (BlockingIOError, PermissionError):
        return False
    return True


@contextmanager
def open_results(path: Path, curves: Sequence[Point] = ()) -> Iterator[ResultsFile]:
    """Open a results file for the points ``curves``. Other runs wait until the block ends."""
    if path.exists() and not path.is_file():
        raise ValueError(f"the results file must be a regular file, not {path}")
    log = logging.getLogger("quadres")
    with path.open("a+b") as file:
        try:
            if not _try_to_lock(file):
                log.info("waiting for another run to finish with %s", path)
                # On Windows a blocking lock gives up after ten seconds, so this polls.
                while not _try_to_lock(file):
                    time.sleep(_POLL_SECONDS)
        except OSError:
            log.warning(
                "%s cannot be locked here; give each run at the same time its own file", path
            )
        yield ResultsFile(file, path, curves)
