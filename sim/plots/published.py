"""Reads other people's curves: a plain CSV, or a table of AFF3CT, Sionna or Kaiserslautern."""

import math
import os
import re
from dataclasses import dataclass, replace
from pathlib import Path

from ...formats.text.source import short_text
from ...formats.text.tokenizer import PassedOver, fields_of, lines_of
from ...golden.support.arguments import shown

_MAX_BYTES = 4_000_000
_WIDE_SPACE = "  "  # Two spaces divide names that have single spaces in them.
_UNFINISHED = ("", "nan", "-nan", "na", "n/a", "#n/a", "-")
_FRACTION = r"[-+]?(\d*[.,]\d+([eE][-+]?\d+)?|\d+[eE]-\d+)"
# A column may have these names, in lower case and with only their letters and digits.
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
    """For 'fer', 'ber' or both, (level, rate)."""


def read_published(path: str | os.PathLike[str]) -> list[PublishedCurve]:
    """Return a curve for each table in the file, or for each value of a column ``label``."""
    try:
        return _curves(
            [line.text for line in lines_of(short_text(path, _MAX_BYTES))], Path(path).stem
        )
    except ValueError as problem:
        raise ValueError(f"cannot plot {path}: {problem}") from None


def _cells(line: str, delimiter: str) -> list[str]:
    if delimiter == "|":
        return [cell.strip() for cell in re.split(r"\|+", line)]
    if delimiter == _WIDE_SPACE:
        return re.split(r"\s{2,}|\t", line.strip())
    return fields_of(line, delimiter)


def _row(line: str, delimiter: str) -> list[str]:
    if delimiter not in (" ", _WIDE_SPACE):
        return _cells(line, delimiter)
    cells = _cells(line, delimiter)
    if all(re.match(r"[-+.\d]", word) for word in line.split()):
        cells = line.split()
    return [cell.rstrip(",") for cell in cells]


def _is_row(line: str) -> bool:
    text = line.strip(' \t,;"')
    if not text.strip("-=_+| ") or text[0] in "#%":
        return False
    return not text.startswith("Simulation stopped")


def _is_prose(line: str) -> bool:
    cells = re.split(r'[\s;|"]+', line) + re.split(r'[\s,"]+', line)
    has_fraction = any(re.fullmatch(_FRACTION, cell.rstrip(",%")) for cell in cells)
    return any(map(str.isalpha, line)) and not has_fraction


def _header(line: str) -> tuple[str, dict[str, int], int] | None:
    for delimiter in (*"|;\t,", _WIDE_SPACE, " "):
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
    curves: dict[tuple[str, int], PublishedCurve] = {}
    header = None
    table = 0
    passed_over = PassedOver()
    has_ended = False  # An empty line below some rows ends a table.
    for number, line in enumerate(lines, 1):
        line = re.sub(r"\x1b\[[0-9;]*m", "", line)  # AFF3CT writes in colour
        if line.startswith("title="):
            label = line.removeprefix("title=").strip() or label
        if title := re.match(r"(.+?)(?: Code)?: (.*) Simulation Results", line):
            label = f"{title[1]} {title[2]}".strip('" ')
        if len(line) < 2000 and (found := _header(line)):
            header, table = found, table + 1
        elif not _is_row(line):
            has_ended = bool(curves)
        elif not header or (has_ended and _is_prose(line)):
            passed_over.add(number)
        else:
            has_ended = False
            delimiter, columns, width = header
            if "iter:" in line and any(lines[number:]):
                continue  # Sionna prints its progress in a line that the next one replaces.
            cells = _row(line, delimiter)
            if any(cells[width:]):
                raise ValueError(f"line {number} must have {width} values, not {len(cells)}")
            row = {key: "".join(cells[i : i + 1]) for key, i in columns.items()}
            name = row.get("label") or label
            parameter = "ebn0_db" if "ebn0_db" in row else "p"
            level = _number(row, parameter, number)
            rates = [
                rate for rate in ("fer", "ber") if row.get(rate, "").lower() not in _UNFINISHED
            ]
            if not rates:
                passed_over.add(number)
                continue
            # Rows with a label say themselves which curve they belong to.
            key = name, 0 if row.get("label") else table
            curve = curves.setdefault(key, PublishedCurve(name, parameter, {}))
            for rate in rates:
                curve.rates.setdefault(rate, []).append((level, _number(row, rate, number)))
    if not header:
        raise ValueError(
            "it must be a results file, the output of AFF3CT or Sionna, or a table whose header "
            "names ebn0_db or p, and fer or ber; it has no header of these"
        )
    if not curves:
        raise ValueError("it must have a row with an error rate below its header, not none")
    passed_over.report()
    return _with_distinct_labels(list(curves.values()))


def _with_distinct_labels(curves: list[PublishedCurve]) -> list[PublishedCurve]:
    labels = [curve.label for curve in curves]
    return [
        replace(curve, label=f"{curve.label}, table {labels[: i + 1].count(curve.label)}")
        if labels.count(curve.label) > 1
        else curve
        for i, curve in enumerate(curves)
    ]


def _number(row: dict[str, str], name: str, line: int) -> float:
    text = row[name].replace(",", ".")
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
