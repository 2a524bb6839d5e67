"""A code's matrix of 0s and 1s, as researchers keep it: in text, CSV, .npy, .npz or .mat."""

import os
import re
import zipfile
from pathlib import Path
from tempfile import TemporaryDirectory
from tokenize import TokenError
from typing import NamedTuple

import numpy as np
import scipy
from numpy.typing import NDArray

from ..support.arguments import shown
from ..support.matlab import convert_to_npy
from ..support.text import short_text, without_comment
from .alist import read_alist

SUFFIXES = (".alist", ".txt", ".csv", ".tsv", ".dat", ".npy", ".npz", ".mat")
_MOST_BYTES = 16_000_000
_BIT = re.compile(r"([01])([.,]0*)?(e[-+]?0+)?", re.IGNORECASE)
_TITLE_LINES = 3


class NamedMatrix(NamedTuple):
    values: NDArray[np.generic]
    letter: str | None
    """'H' or 'G', if the file says which it is."""


def read_matrix(path: str | os.PathLike[str], wanted: str | None) -> NamedMatrix:
    """A MATLAB file may hold both matrices; then it is the ``wanted`` one, or else H."""
    suffix = Path(path).suffix.lower()
    if suffix == ".alist":
        return NamedMatrix(read_alist(path), "H")
    try:
        if (size := Path(path).stat().st_size) > _MOST_BYTES:
            raise ValueError(f"the file must have at most {_MOST_BYTES:,} bytes, not {size:,}")
        if suffix == ".mat":
            values, variable = _from_matlab(Path(path), wanted)
        elif suffix in (".npy", ".npz"):
            values, variable = _from_numpy(Path(path)), ""
        else:
            values, variable = _from_text(short_text(path, _MOST_BYTES))
    except ValueError as problem:
        raise ValueError(f"cannot use {path} as a matrix: {problem}") from None
    return NamedMatrix(values, _letter_in(variable) or _letter_in(Path(path).stem))


def _letter_in(name: str) -> str | None:
    """As in H, G_sys or bch-31-G."""
    letters = {word for word in re.findall("[A-Za-z]+", name) if word in ("H", "G")}
    return letters.pop() if len(letters) == 1 else None


def _from_matlab(path: Path, wanted: str | None) -> tuple[NDArray[np.generic], str]:
    with TemporaryDirectory(prefix="quadres-") as folder:
        made = Path(folder, "matrix.npy")
        variable = convert_to_npy(path, made, f"matrix {wanted or 'H G'}")
        return np.load(made), variable


def _from_numpy(path: Path) -> NDArray[np.generic]:
    try:
        if path.suffix.lower() == ".npy":
            return np.load(path, mmap_mode="r")  # so that a wrong header allocates nothing
        with zipfile.ZipFile(path) as archive:
            if sum(member.file_size for member in archive.infolist()) > _MOST_BYTES:
                raise ValueError(f"it must unpack to at most {_MOST_BYTES:,} bytes")
        return scipy.sparse.load_npz(path)
    except (zipfile.BadZipFile, EOFError, KeyError, TokenError, SyntaxError, ValueError) as problem:
        kinds = "an array of numbers from numpy.save, or a matrix from scipy.sparse.save_npz"
        raise ValueError(f"it must be {kinds} ({str(problem)[:100]})") from None


def _from_text(text: str) -> tuple[NDArray[np.uint8], str]:
    """Also the name that it is assigned to, as in ``H = [...]``."""
    rows: list[list[int]] = []
    variable, titles, has_index = "", 0, False
    for number, line in enumerate(text.splitlines(), 1):
        line = without_comment(line)
        if not rows and (assigned := re.match(r"\s*(\w+)\s*=", line)):
            variable, line = assigned[1], line[assigned.end() :]
        line = re.sub(r"""[][{}()"'\x1a\ufeff]|\.\.\.""", " ", line)
        # In MATLAB's notation a semicolon ends a row; a spreadsheet puts it between cells.
        ends_rows = bool(re.search(r"[01][ ,]+[01]\s*;", line)) and not re.search(r"[01],0+;", line)
        ends_rows = ends_rows or bool(re.search(r"[01] +[01]\s*;", line))
        for part in line.split(";") if ends_rows else [line]:
            separators = (
                r"[\s;]+" if ";" in part.strip(" ;") or "\t" in part.strip() else r"[\s,;]+"
            )
            cells = [cell for cell in re.split(separators, part) if cell]
            if len(cells) == 1 and not cells[0].strip("01"):
                cells = list(cells[0])
            if not cells:
                continue
            is_numbering = len(cells) > 2 and cells == [str(i) for i in range(len(cells))]
            if not rows and titles < _TITLE_LINES and (is_numbering or _is_title(cells)):
                titles = titles + 1
                has_index = bool(re.match(r" *[,;\t]", part))
                continue
            rows.append(_bits(cells[1:] if has_index else cells, number))
            if len(rows[-1]) != len(rows[0]):
                raise ValueError(
                    f"line {number} must have {len(rows[0])} bits, not {len(rows[-1])}"
                )
    if not rows:
        raise ValueError("it must have rows of 0s and 1s, not none")
    return np.array(rows, np.uint8), variable


def _is_title(cells: list[str]) -> bool:
    """A line that is mostly bits is a damaged row, and passing over it would change the code."""
    bits = sum(bool(_BIT.fullmatch(cell)) for cell in cells)
    if 2 * bits > len(cells) or any(re.search("[01]{6}", cell) for cell in cells):
        return False
    return any(re.match(r"[^\W\d]", cell) for cell in cells)


def _bits(cells: list[str], line: int) -> list[int]:
    bits = []
    for cell in cells:
        if not (match := _BIT.fullmatch(cell)):
            hint = "; a file in the alist format must end in .alist" if cell.isdigit() else ""
            raise ValueError(f"line {line} must hold only 0s and 1s, not {shown(cell)}{hint}")
        bits.append(int(match[1]))
    return bits
