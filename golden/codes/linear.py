"""This module defines what any binary linear code has: its matrices, its encoder, and where its
message lies."""

import copy
import hashlib
import logging
import os
import re
from collections.abc import Mapping
from dataclasses import replace
from functools import cached_property
from pathlib import Path
from typing import Self, TypeVar

import numpy as np
from numpy.typing import ArrayLike, NDArray

from ..kernels.compiler import KernelArray, leaf_kernel
from ..support.arguments import Bits, as_bits, shown, whole_number
from .alist import read_alist
from .distance import checked_weights, proved_range
from .gf2 import MAX_CHECKS, MAX_LENGTH, MAX_ROWS, null_space, pack_rows, row_reduce, to_bits
from .layouts import Description, Layout, mask_in, message_indices_in
from .matrix_files import read_matrix
from .names import NameTable
from .roots import bch_bound

_Scalar = TypeVar("_Scalar", bound=np.generic)
NAMES: "NameTable[LinearCode]" = NameTable()


class LinearCode:
    """This is a binary linear code with n up to 128 and n - k up to 64, from ``H`` or from ``G``.

    Redundant rows are fine. From ``G``, a codeword is message · G. From ``H``, the message lies in
    the earliest bits that can hold it. ``name`` labels curves and generated files. A code does not
    change once it is built.

    >>> code = LinearCode(H=[[1, 1, 0, 1, 1, 0, 0], [1, 0, 1, 1, 0, 1, 0], [0, 1, 1, 1, 0, 0, 1]])
    >>> code.n, code.k, code.d, code.encode([1, 0, 0, 0]).tolist()
    (7, 4, 3, [1, 0, 0, 0, 1, 1, 0])
    """

    name: str
    n: int
    k: int
    key: str
    """``key`` is what results files call it.

    For a user's code it holds a digest of the matrices.
    """
    argument: str
    """``argument`` is what the command line calls it."""
    message_indices: NDArray[np.int64]
    """These indices are an information set. It holds the message itself if the code is
    ``systematic``."""
    inversion: Bits
    """``inversion`` is a mask that a standard XORs into every codeword.

    It is no part of G and H.
    """
    standard: str | None = None
    _is_built = False

    def __init__(
        self,
        *,
        H: ArrayLike | None = None,
        G: ArrayLike | None = None,
        name: str | None = None,
        _description: Description | None = None,
    ) -> None:
        if (H is None) == (G is None):
            raise TypeError(
                f"a LinearCode takes one of H and G, not {'neither' if H is None else 'both'}"
            )
        if H is not None:
            checks = _as_matrix("H", H)
            rows, information = null_space(checks, range(checks.shape[1])[::-1])
        else:
            rows = _as_matrix("G", G)
            rows = rows[row_reduce(rows.T, range(len(rows)))[1]]
            # Columns with a single one come first, so that a systematic G is seen to be one.
            pivots = row_reduce(rows, np.argsort(rows.sum(axis=0) != 1, kind="stable"))[1]
            information = sorted(pivots, key=lambda column: rows[:, column].argmax())
            checks = null_space(rows, information)[0]
        self.k, self.n = rows.shape
        if self.k < 1 or not 1 <= self.n - self.k <= MAX_CHECKS:
            raise ValueError(
                f"{'G' if H is None else 'H'} must give a code with k of at least 1 and n - k from "
                f"1 to {MAX_CHECKS}, not n = {self.n} and k = {self.k}"
            )
        self._source = {"G": rows} if H is None else {"H": checks}
        description = _description or Description(
            name=f"code{self.n}_{self.k}" if name is None else name,
            argument=f"code{self.n}_{self.k}.alist" if name is None else f"{name}.alist",
        )
        self.message_indices = np.array(information, np.int64)
        if "message_bits" in description.layout:
            self.message_indices = message_indices_in(description.layout, self.n, self.k)
            rows = row_reduce(rows, self.message_indices)[0]
        self._given = rows, checks
        self._complete(description)

    def _complete(self, description: Description, plain_name: str = "") -> None:
        """This is the last step of every constructor.

        It applies the description, and ends all changes.
        """
        layout = description.layout
        self._description = copy.deepcopy(description)
        self.standard = layout.get("standard")
        self.inversion = _read_only(to_bits(mask_in(layout, "inversion", self.n) or 0, self.n))
        self.message_indices = _read_only(self.message_indices)
        if "message_bits" in layout and len(self.G) < self.k:
            raise ValueError(
                f"message_bits must be bits that can hold any message, but only {len(self.G)} of "
                f"{shown(layout['message_bits'])} are independent"
            )
        name = plain_name if description.name is None else description.name
        self.name = self.key = self.argument = name
        if self._is_users_own:
            _check_name(name)
            # The digest tells a user's code from any other of that name.
            matrices = np.vstack([self.G, self.H, self.inversion])
            digest = hashlib.sha256(matrices.tobytes()).hexdigest()
            self.key = f"{name}@{self.n}-{self.k}-{digest[:10]}"
            self.argument = description.argument or f"{name}.json"
        self._is_built = True

    def __setattr__(self, name: str, value: object) -> None:
        if self._is_built:
            raise AttributeError(
                f"a code does not change once it is built, so {name} cannot be set"
            )
        super().__setattr__(name, value)

    def __delattr__(self, name: str) -> None:
        raise AttributeError(f"a code does not change once it is built, so {name} must stay")

    def _described_by(self, description: Description) -> Self:
        """Return the same code, built again with another description."""
        matrices = self._source
        return type(self)(H=matrices.get("H"), G=matrices.get("G"), _description=description)

    @property
    def _is_users_own(self) -> bool:
        return self._description.name is not None and not self._description.is_shipped

    @property
    def layout(self) -> Layout | None:
        """For a user's code, return the keys of a layout file that gives it again."""
        return self._layout() if self._is_users_own else None

    def _layout(self) -> Layout:
        layout = copy.deepcopy(self._description.layout)
        if not layout:
            ((letter, matrix),) = self._source.items()
            rows = ["".join(map(str, row)) for row in matrix.tolist()]
            return Layout(H=rows) if letter == "H" else Layout(G=rows)
        return layout

    @property
    def known_weights(self) -> dict[int, float] | None:
        """Return the numbers of codewords by weight, as given to ``knowing``."""
        weights = self._description.weights
        return None if weights is None else dict(weights)

    @staticmethod
    def named(name: str | int | os.PathLike[str]) -> "LinearCode":
        """Return the code of any name or file that the command line takes.

        >>> [LinearCode.named(name).k for name in ("poly-26-5b9", "bch-78-64", "secded-32")]
        [16, 64, 32]
        """
        return NAMES.build(str(name))

    @staticmethod
    def from_alist(path: str | os.PathLike[str]) -> "LinearCode":
        """Return the code whose parity-check matrix is in this file, in MacKay's alist format."""
        matrix = read_alist(path)
        try:
            return LinearCode(H=matrix, name=name_from(path))
        except ValueError as problem:
            raise ValueError(f"{path}: {problem}") from None

    @staticmethod
    def from_file(path: str | os.PathLike[str], matrix: str | None = None) -> "LinearCode":
        """Return the code of a 0/1 matrix in an alist, text, CSV, .npy, .npz or .mat file.

        ``matrix`` is 'H' or 'G'. By default it is H, unless the variable or the file is named G.
        """
        if matrix not in (None, "H", "G"):
            raise ValueError(f"matrix must be H or G, not {shown(matrix)}")
        values, letter = read_matrix(path, matrix)
        chosen = matrix or letter or "H"
        suffix = Path(path).suffix.lower()
        argument = name_from(path) + suffix + (f" --matrix {matrix}" if matrix else "")
        description = Description(name=name_from(path), argument=argument)
        try:
            given = {"H": None, "G": None} | {chosen: values}
            code = LinearCode(H=given["H"], G=given["G"], _description=description)
        except (ValueError, TypeError) as problem:
            shape = np.shape(values)
            is_tall = len(shape) == 2 and shape[0] > shape[1]
            hint = "; a row must be as long as a word, so transpose it" if is_tall else ""
            raise ValueError(f"{path}: {problem}{hint}") from None
        if matrix is None and suffix != ".alist":
            kinds = {"H": "the parity-check matrix H", "G": "the generator matrix G"}
            other = "G" if chosen == "H" else "H"
            logging.getLogger("quadres").warning(
                "%s was taken as %s of a (%d,%d) code; if it is %s, pass --matrix %s",
                *(path, kinds[chosen], code.n, code.k, other, other),
            )
        return code

    def knowing(
        self, *, distance: int | None = None, weights: Mapping[int, float] | None = None
    ) -> Self:
        """Return a copy that takes your word for its distance, or its numbers of codewords by
        weight.

        The bounds use them. With only the lowest weights, a bound on ML becomes an estimate.

        >>> LinearCode(G=[[1, 1, 1]]).knowing(weights={3: 1}).d
        3
        """
        description = self._description
        if weights is not None:
            description = replace(description, weights=checked_weights(weights, self.n, self.k))
            lightest = min(description.weights or ())
            if distance not in (None, lightest):
                raise ValueError(f"distance must be the least weight, {lightest}, not {distance}")
            distance = lightest
        if distance is not None:
            lower, upper = self._distance_range
            if not lower <= whole_number("distance", distance, 1, self.n) <= upper:
                found = f"from {lower} to {upper}" if lower < upper else str(lower)
                raise ValueError(
                    f"the distance of {self.name} is {found}, so it cannot be {distance}"
                )
            description = replace(description, distance=int(distance))
        return self._described_by(description)

    def __setstate__(self, state: dict[str, object]) -> None:
        """Pickling makes arrays writeable again."""
        for name, value in state.items():
            is_array = isinstance(value, np.ndarray)
            object.__setattr__(self, name, _read_only(value) if is_array else value)

    def __repr__(self) -> str:
        return f"<LinearCode {self}>"

    def __str__(self) -> str:
        return f"{self.name} ({self.n},{self.k})"

    def __eq__(self, other: object) -> bool:
        return isinstance(other, LinearCode) and self.key == other.key

    def __hash__(self) -> int:
        return hash(self.key)

    def _matrices(self) -> tuple[Bits, Bits]:
        return self._given

    @cached_property
    def G(self) -> Bits:
        """Return the generator matrix, k by n."""
        return _read_only(self._matrices()[0])

    @cached_property
    def H(self) -> Bits:
        """Return the parity-check matrix, as given. A cyclic code has the shifts of one check."""
        return _read_only(self._matrices()[1])

    @cached_property
    def found_distance(self) -> tuple[int, int]:
        """Return the bounds on the distance that are found here, whatever ``knowing`` was told."""
        return proved_range(self.G, self.columns, self._designed_distance())

    def _designed_distance(self) -> int:
        return bch_bound(self.G)

    @property
    def _distance_range(self) -> tuple[int, int]:
        stated = self._description.distance
        return self.found_distance if stated is None else (stated, stated)

    @property
    def proved_distance(self) -> int:
        """No two codewords are closer than this. It is ``d`` where that is known."""
        return self._distance_range[0]

    @property
    def d(self) -> int | None:
        """Return the minimum distance, or None if a search of a second or so does not settle it."""
        lower, upper = self._distance_range
        return lower if lower == upper else None

    @property
    def t(self) -> int | None:
        """Return the errors that can always be corrected, or None where ``d`` is."""
        return None if self.d is None else (self.d - 1) // 2

    @cached_property
    def systematic(self) -> bool:
        return np.array_equal(self.G[:, self.message_indices], np.eye(self.k))

    @cached_property
    def message_matrix(self) -> Bits:
        """Return the n by k matrix that takes a codeword, without its inversion, to its message."""
        both = np.hstack([self.G[:, self.message_indices], np.eye(self.k, dtype=np.uint8)])
        matrix = np.zeros((self.n, self.k), np.uint8)
        matrix[self.message_indices] = row_reduce(both, range(self.k))[0][:, self.k :]
        return _read_only(matrix)

    @cached_property
    def check_indices(self) -> NDArray[np.int64]:
        return _read_only(np.setdiff1d(np.arange(self.n), self.message_indices))

    @cached_property
    def columns(self) -> NDArray[np.int64]:
        """Return the syndrome of each single error. Check index number i gives bit i alone."""
        return _read_only(pack_rows(row_reduce(self.H, self.check_indices)[0].T))

    @cached_property
    def clean_syndrome(self) -> int:
        """Return the syndrome of a codeword, by ``columns``: that of the inversion."""
        return int(np.bitwise_xor.reduce(self.columns * self.inversion))

    def encode(self, messages: ArrayLike) -> Bits:
        """Encode (..., k) message bits as (..., n) codeword bits."""
        bits = as_bits("messages", messages, self.k)
        if not self.systematic:
            return self.invert(bits @ self.G % 2)
        words = np.empty((*bits.shape[:-1], self.n), np.uint8)
        _encode(
            bits.reshape(-1, self.k),
            self.columns[self.message_indices],
            self.message_indices,
            self.check_indices,
            words.reshape(-1, self.n),
        )
        return self.invert(words)

    def invert(self, words: Bits) -> Bits:
        """Apply the inversion mask, or take it off again."""
        return words ^ self.inversion if self.inversion.any() else words

    def message_of(self, words: Bits) -> Bits:
        if not self.systematic:
            return self.invert(words) @ self.message_matrix % 2
        if np.array_equal(self.message_indices, np.arange(self.k)):
            # As one item of k bytes, each row is a single copy rather than a loop.
            rows = np.ascontiguousarray(self.invert(words))[..., : self.k].view(f"V{self.k}")
            return rows.copy().view(np.uint8)
        return self.invert(words)[..., self.message_indices]


def name_from(path: str | os.PathLike[str]) -> str:
    """Make a file's stem into the name of a code."""
    stem = re.sub(r"[^\w-]+", "_", Path(path).stem, flags=re.ASCII)
    return (stem if stem[:1].isalpha() else f"code_{stem}")[:40]


def _check_name(name: str) -> None:
    if not isinstance(name, str) or not re.fullmatch(r"[A-Za-z][\w-]{0,39}", name, re.ASCII):
        raise ValueError(
            f"name must be a letter, then up to 39 letters, digits, _ and -, not {shown(name)}"
        )


def _as_matrix(name: str, values: ArrayLike | None) -> Bits:
    if isinstance(values, str | os.PathLike):
        raise TypeError(
            f"{name} must be a matrix, not {shown(values)}; LinearCode.from_alist reads a file"
        )
    rule = f"{name} must be a matrix of at most {MAX_ROWS:,} rows and {MAX_LENGTH} columns"
    try:
        shape = np.shape(() if values is None else values)
    except ValueError:
        raise ValueError(f"{rule}, not rows of different lengths") from None
    if len(shape) != 2 or shape[0] > MAX_ROWS or not 0 < shape[1] <= MAX_LENGTH:
        raise ValueError(f"{rule}, not shape {shape}")
    dense = getattr(values, "toarray", lambda: values)()  # SciPy's sparse matrices have that.
    return as_bits(name, np.asarray(dense), shape[1]).copy()


def _read_only(array: NDArray[_Scalar]) -> NDArray[_Scalar]:
    array = np.ascontiguousarray(array)
    array.flags.writeable = False
    return array


@leaf_kernel
def _encode(
    messages: KernelArray,
    columns: KernelArray,
    message_at: KernelArray,
    check_at: KernelArray,
    out: KernelArray,
) -> None:
    for frame in range(len(messages)):
        checks = 0
        for i in range(len(columns)):
            checks ^= columns[i] & -np.int64(messages[frame, i])
            out[frame, message_at[i]] = messages[frame, i]
        for i in range(len(check_at)):
            out[frame, check_at[i]] = checks >> i & 1
