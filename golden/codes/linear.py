"""Binary linear codes: their matrices, their encoder, and where their message lies."""

import os
from collections.abc import Mapping
from dataclasses import replace
from functools import cached_property
from typing import Self

import numpy as np
from numpy.typing import ArrayLike, NDArray

from ..fields.gf2 import MAX_CHECKS, MAX_COLUMNS, MAX_ROWS, null_space, pack_rows, row_reduce
from ..kernels.compiler import KernelArray, leaf_kernel
from ..support.arguments import Bits, as_bits, shown, whole_number
from .code import Code, read_only
from .distance import checked_weights, cyclic_bound, proved_range, quickly_proved_range
from .layouts import Description, Layout, message_indices_in


class LinearCode(Code):
    """A binary linear code of up to 2,048 bits and 64 checks, from ``H`` or from ``G``.

    Redundant rows are fine. From ``G``, a codeword is message · G. From ``H``, the message lies in
    the earliest bits that can hold it. ``name`` labels curves and generated files.

    >>> code = LinearCode(H=[[1, 1, 0, 1, 1, 0, 0], [1, 0, 1, 1, 0, 1, 0], [0, 1, 1, 1, 0, 0, 1]])
    >>> code.n, code.k, code.d, code.encode([1, 0, 0, 0]).tolist()
    (7, 4, 3, [1, 0, 0, 0, 1, 1, 0])
    """

    message_indices: NDArray[np.int64]
    """An information set. It holds the message itself if the code is ``systematic``."""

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
        name = f"code{self.n}_{self.k}" if name is None else name
        description = _description or Description(name=name, file=f"{name}.alist")
        self.message_indices = np.array(information, np.int64)
        if "message_bits" in description.bits:
            self.message_indices = message_indices_in(description.bits, self.n, self.k)
            rows = row_reduce(rows, self.message_indices)[0]
        self._rows, self._checks = rows, checks
        self._complete(description)

    def _complete(self, description: Description, plain_name: str = "") -> None:
        self.message_indices = read_only(self.message_indices)
        if "message_bits" in description.bits and len(self.G) < self.k:
            raise ValueError(
                f"message_bits must be bits that can hold any message, but only {len(self.G)} of "
                f"{shown(description.bits['message_bits'])} are independent"
            )
        super()._complete(description, plain_name)

    def _definition(self) -> bytes:
        return self.G.tobytes() + self.H.tobytes()

    def _described_by(self, description: Description) -> Self:
        """Return the same code, built again with another description."""
        matrices = self._source
        return type(self)(H=matrices.get("H"), G=matrices.get("G"), _description=description)

    @property
    def layout(self) -> Layout | None:
        layout = super().layout
        if layout is None or layout.keys() & {"code", "length", "H", "G"}:
            return layout
        ((letter, matrix),) = self._source.items()
        rows = [(row + ord("0")).tobytes().decode() for row in matrix]
        return (Layout(H=rows) if letter == "H" else Layout(G=rows)) | layout

    @property
    def known_weights(self) -> dict[int, float] | None:
        """The numbers of codewords by weight, as given to ``knowing``."""
        weights = self._description.weights
        return None if weights is None else dict(weights)

    @staticmethod
    def from_file(path: str | os.PathLike[str], matrix: str | None = None) -> "LinearCode":
        """Return the code of a 0/1 matrix in an alist, text, CSV, .npy, .npz or .mat file.

        ``matrix`` is 'H' or 'G'. It may be left out if the file's name, its variable or its format
        says which.
        """
        from .catalogue import as_linear_code, code_of

        return as_linear_code(code_of(path, matrix=matrix), "from_file")

    def knowing(
        self, *, distance: int | None = None, weights: Mapping[int, float] | None = None
    ) -> Self:
        """Return a copy that takes your word for its distance or its weights.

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

    def _generator_matrix(self) -> Bits:
        return self._rows

    def _check_matrix(self) -> Bits:
        return self._checks

    @cached_property
    def G(self) -> Bits:
        return read_only(self._generator_matrix())

    @cached_property
    def H(self) -> Bits:
        """The parity-check matrix, as given. A cyclic code has the shifts of one check."""
        return read_only(self._check_matrix())

    @cached_property
    def found_distance(self) -> tuple[int, int]:
        """The bounds on the distance that a search finds, whatever ``knowing`` was told."""
        if not self.is_short:
            return quickly_proved_range(self.columns, self.n - self.k)
        return proved_range(self.G, self.columns, self._designed_distance())

    def _designed_distance(self) -> int:
        return cyclic_bound(self.G)

    @property
    def _distance_range(self) -> tuple[int, int]:
        stated = self._description.distance
        return self.found_distance if stated is None else (stated, stated)

    @property
    def proved_distance(self) -> int:
        return self._distance_range[0]

    @property
    def d(self) -> int | None:
        """The minimum distance, or None if a search of a second or so does not settle it."""
        lower, upper = self._distance_range
        return lower if lower == upper else None

    @cached_property
    def systematic(self) -> bool:
        return np.array_equal(self.G[:, self.message_indices], np.eye(self.k, dtype=np.uint8))

    @cached_property
    def message_matrix(self) -> Bits:
        """The n by k matrix that takes a codeword, without its inversion, to its message."""
        both = np.hstack([self.G[:, self.message_indices], np.eye(self.k, dtype=np.uint8)])
        matrix = np.zeros((self.n, self.k), np.uint8)
        matrix[self.message_indices] = row_reduce(both, range(self.k))[0][:, self.k :]
        return read_only(matrix)

    @cached_property
    def check_indices(self) -> NDArray[np.int64]:
        return read_only(np.setdiff1d(np.arange(self.n), self.message_indices))

    @cached_property
    def columns(self) -> NDArray[np.int64]:
        """The syndrome of each single error. Check index number i gives bit i alone."""
        return read_only(pack_rows(row_reduce(self.H, self.check_indices)[0].T))

    @cached_property
    def clean_syndrome(self) -> int:
        """The syndrome of a codeword, by ``columns``. It is that of the inversion."""
        return int(np.bitwise_xor.reduce(self.columns * self.inversion))

    def _encode(self, messages: Bits) -> Bits:
        if not self.systematic:
            return messages @ self.G % 2
        words = np.empty((len(messages), self.n), np.uint8)
        columns = self.columns[self.message_indices]
        _encode(messages, columns, self.message_indices, self.check_indices, words)
        return words

    def message_of(self, words: Bits) -> Bits:
        if not self.systematic:
            return self.invert(words) @ self.message_matrix % 2
        if np.array_equal(self.message_indices, np.arange(self.k)):
            # As one item of k bytes, each row is a single copy rather than a loop.
            rows = np.ascontiguousarray(self.invert(words))[..., : self.k].view(f"V{self.k}")
            return rows.copy().view(np.uint8)
        return self.invert(words)[..., self.message_indices]


def _as_matrix(name: str, values: ArrayLike | None) -> Bits:
    if isinstance(values, str | os.PathLike):
        raise TypeError(
            f"{name} must be a matrix, not {shown(values)}; LinearCode.from_file reads a file"
        )
    rule = f"{name} must be a matrix of at most {MAX_ROWS:,} rows and {MAX_COLUMNS:,} columns"
    try:
        shape = np.shape(() if values is None else values)
    except ValueError:
        raise ValueError(f"{rule}, not rows of different lengths") from None
    if len(shape) != 2 or shape[0] > MAX_ROWS or not 0 < shape[1] <= MAX_COLUMNS:
        raise ValueError(f"{rule}, not shape {shape}")
    dense = getattr(values, "toarray", lambda: values)()  # SciPy's sparse matrices have that.
    return as_bits(name, np.asarray(dense), shape[1]).copy()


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
