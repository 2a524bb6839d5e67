"""Other people's curves: a plain CSV, or the table that AFF3CT prints."""

import math
import os
import re
from dataclasses import dataclass
from pathlib import Path

from ...golden.support.arguments import shown
from ...golden.support.text import short_text
from .rows import cells_of

_MOST_BYTES = 4_000_000
# What a column may be called, in lower case and with only its letters and digits.
_NAMES = {
    "ebn0_db": "ebn[0o](db)?",
    "p": "p|ep",
    "fer": "fer|bler|wer|cer|per|(frame|block|word|codeword)errorrate",
    "ber": "ber|biterrorrate",
    "label": "label|name|curve",
}


@dataclass(frozen=True)
class PublishedCurve:
    label: str
    parameter: str
    """'ebn0_db' or 'p'."""
    rates: dict[str, list[tuple[float, float]]]
    """For 'fer', 'ber' or both: (level, rate)."""


def read_published(path: str | os.PathLike[str]) -> list[PublishedCurve]:
    """A curve for each value of a column ``label``; without one, a single curve."""
    try:
        return _curves(short_text(path, _MOST_BYTES).splitlines(), Path(path).stem)
    except ValueError as problem:
        raise ValueError(f"cannot plot {path}: {problem}") from None


def _cells(line: str, delimiter: str) -> list[str]:
    if delimiter == "|":
        return [cell.strip() for cell in re.split(r"\|+", line)]
    return line.split() if delimiter == " " else cells_of(line, delimiter)


def _header(line: str) -> tuple[str, dict[str, int], int] | None:
    for delimiter in "|;\t, ":
        cells = _cells(line.lstrip("#% ") if line[:1] in "#%" else line, delimiter)
        names = [re.sub("[^a-z0-9]", "", cell.lower()) for cell in cells]
        found = [
            (key, i) for key in _NAMES for i, n in enumerate(names) if re.fullmatch(_NAMES[key], n)
        ]
        columns = dict(found)
        if columns.keys() & {"ebn0_db", "p"} and columns.keys() & {"fer", "ber"}:
            if len(columns) < len(found):
                raise ValueError(f"its header must have each column once, not {shown(line)}")
            return delimiter, columns, len(cells)
    return None


def _curves(lines: list[str], label: str) -> list[PublishedCurve]:
    curves: dict[str, PublishedCurve] = {}
    header = None
    for number, line in enumerate(lines, 1):
        line = re.sub(r"\x1b\[[0-9;]*m|[\ufeff\x1a]", "", line)  # AFF3CT writes in colour
        if header is None and line.startswith("title="):
            label = line.removeprefix("title=").strip() or label
        if len(line) < 2000 and (found := _header(line)):
            header = found
        elif header and line.strip(' \t,;"') and line.lstrip(' "')[0] not in "#%":
            delimiter, columns, width = header
            cells = _cells(line, delimiter)
            if any(cells[width:]):
                raise ValueError(f"line {number} must have {width} values, not {len(cells)}")
            row = {key: "".join(cells[i : i + 1]) for key, i in columns.items()}
            name, parameter = row.get("label") or label, "ebn0_db" if "ebn0_db" in row else "p"
            curve = curves.setdefault(name, PublishedCurve(name, parameter, {}))
            level = _number(row, parameter, number)
            for rate in filter(row.get, ("fer", "ber")):
                curve.rates.setdefault(rate, []).append((level, _number(row, rate, number)))
    if not header:
        raise ValueError(
            "it must be a results file, AFF3CT's output, or a table whose header names ebn0_db "
            "or p, and fer or ber; it has no header of these"
        )
    if not curves:
        raise ValueError("it must have rows below its header, not none")
    return list(curves.values())


def _number(row: dict[str, str], name: str, line: int) -> float:
    text = row[name].replace(",", ".").replace("\u2212", "-")
    try:
        value = float(text[:-1]) / 100 if text.endswith("%") else float(text)
    except ValueError:
        value = math.nan
    low, high = (-100, 100) if name == "ebn0_db" else (0, 1)
    if not low <= value <= high:
        raise ValueError(
            f"line {line}: {name} must be a number from {low} to {high}, not {shown(row[name])}"
        )
    return value
