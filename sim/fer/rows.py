"""One line of a results file. Every format is read, and the latest is written."""

import csv
import io
import re
from dataclasses import dataclass, replace
from typing import NamedTuple

from ...formats.text.tokenizer import fields_of
from ...golden.support.arguments import shown
from ...golden.theory.channels import CHANNELS
from ...golden.theory.levels import rounded
from .points import COUNTS, STEP_COUNTS, FerEstimate, FerPoint, Point, Result, code_of

FORMAT_STEM = "quadres-fer-"
_FIRST = ("code", "decoder", "ebn0_db", "seed", "first_frame", *COUNTS, "seconds")
_ESTIMATES = ("fer_estimate", "ber_estimate")
# The format comes last, where it also shows that the row was written to its end.
_SECOND = (*_FIRST, "channel", "p", "run", *_ESTIMATES)
_THIRD = (*_SECOND, "fingerprint")
_FOURTH = (*_THIRD, *STEP_COUNTS)
COLUMNS = {
    version: (*columns, "format")
    for version, columns in enumerate((_FIRST, _SECOND, _THIRD, _FOURTH), 1)
}
LATEST_FORMAT = max(COLUMNS)


class Row(NamedTuple):
    """Consecutive frames of one seed, or one run of the estimator, from the number ``first``."""

    point: Result
    seed: int
    first: int

    @property
    def end(self) -> int:
        return self.first + self.point.samples


@dataclass(frozen=True)
class Header:
    columns: tuple[str, ...] = COLUMNS[LATEST_FORMAT]
    delimiter: str = ","

    @staticmethod
    def in_line(line: str) -> "Header | None":
        for delimiter in ",;\t":
            columns = tuple(cell.lower() for cell in fields_of(line, delimiter))
            if {"code", "ebn0_db", "frames"} <= set(columns):
                if missing := [name for name in COLUMNS[1] if columns.count(name) != 1]:
                    raise ValueError(f"its header must have the column {missing[0]}, once")
                return Header(columns, delimiter)
        return None

    @property
    def is_latest(self) -> bool:
        return all(self.columns.count(name) == 1 for name in COLUMNS[LATEST_FORMAT])

    @property
    def text(self) -> str:
        return self.delimiter.join(self.columns)

    def line_of(self, row: Row) -> str:
        point = row.point
        cells: dict[str, object] = {
            name: getattr(point, name) for name in ("code", "decoder", "channel", "fingerprint")
        }
        # After an apostrophe, no spreadsheet takes a name for a formula, a number or a date.
        if not point.decoder[0].isalpha():
            cells["decoder"] = "'" + point.decoder
        cells |= {"seed": row.seed, "format": f"{FORMAT_STEM}{LATEST_FORMAT}"}
        reals = {"seconds": f"{point.seconds:.4f}".rstrip("0").rstrip(".")}
        if point.p is None:
            reals["ebn0_db"] = f"{point.level:.6f}".rstrip("0").rstrip(".")
        else:
            reals["p"] = repr(point.p)
        if isinstance(point, FerPoint):
            cells |= {"first_frame": row.first} | {name: getattr(point, name) for name in COUNTS}
            if point.step_frames:
                cells |= {name: getattr(point, name) for name in STEP_COUNTS}
        else:
            cells["run"] = row.first
            reals |= zip(_ESTIMATES, map(repr, *point.runs), strict=True)
        for name, text in reals.items():
            cells[name] = text.replace(".", ",") if self.delimiter == ";" else text
        line = io.StringIO()
        csv.writer(line, delimiter=self.delimiter, lineterminator="").writerow(
            cells.get(name, "") for name in self.columns
        )
        return line.getvalue()


def row_from(cells: dict[str, str]) -> Row:
    def cell(name: str, pattern: str, rule: str) -> str:
        value = cells.get(name, "")
        if not re.fullmatch(pattern, value, re.ASCII):
            raise ValueError(f"{name} must be {rule}, not {shown(value)}")
        return value

    def whole(name: str) -> int:
        # A spreadsheet's 1.23E+07 has lost digits, and its 1.000 or 1,000 can mean two things.
        digits = cell(name, r"\d{1,18}([.,]00?)?", "plain digits (no separators or exponent)")
        return int(re.split("[.,]", digits)[0])

    def real(name: str) -> float:
        text = cell(name, r"[-+]?(\d{1,40}[.,]?\d*|[.,]\d+)([eE][-+]?\d\d?)?", "a number")
        return float(text.replace(",", "."))

    later = (
        " (a later format needs a later quadres)"
        if cells.get("format", "").startswith(FORMAT_STEM)
        else ""
    )
    rule = f"{FORMAT_STEM}1 to {LATEST_FORMAT}{later}"
    version = int(cell("format", f"{FORMAT_STEM}[1-{LATEST_FORMAT}]", rule)[-1])
    channel = "awgn"
    if version > 1:
        known = "|".join(CHANNELS) + ("|user .+" if version > 3 else "")
        channel = cell("channel", known, f"one of {', '.join(CHANNELS)}, or a user's")
    parameter = "p" if cells.get("p") else "ebn0_db"
    parameter = CHANNELS[channel].parameter if channel in CHANNELS else parameter
    level = rounded(parameter, real(parameter))
    where = Point(
        code=code_of(cells.get("code", "")).key,
        decoder=cell("decoder", r".+", "the name of a decoder").removeprefix("'"),
        fingerprint=cell("fingerprint", "([fc][0-9a-f]{11}(-[0-9a-f]{6})?)?", "as written")
        if version > 2
        else "",
        channel=channel,
        ebn0_db=None if parameter == "p" else level,
        p=level if parameter == "p" else None,
        seconds=real("seconds"),
    )
    if version > 1 and cells.get("run"):
        cell("frames", "", "empty in the row of an estimate")
        fer, ber = map(real, _ESTIMATES)
        if min(fer, ber) < 0:
            raise ValueError(f"an estimate must not be negative, not {min(fer, ber):g}")
        return Row(FerEstimate(**vars(where), runs=((fer, ber),)), whole("seed"), whole("run"))
    has_steps = version > 3 and any(map(cells.get, STEP_COUNTS))
    names = (*COUNTS, *STEP_COUNTS) if has_steps else COUNTS
    counts = replace(FerPoint(**vars(where)), **{name: whole(name) for name in names})
    if not counts.undetected_errors <= counts.frame_errors <= counts.frames:
        raise ValueError("there are more errors than frames")
    if counts.step_frames > counts.frames:
        raise ValueError("there are more step_frames than frames")
    return Row(counts, whole("seed"), whole("first_frame"))
