"""Information sets of an extended quadratic-residue code, and the syndromes that they give."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from ..kernels.compiler import Array
from .gf2 import mask_of, row_reduce
from .quadratic_residue import QRCode


@dataclass(frozen=True)
class InformationSet:
    """Half the places of the extended code of length n + 1; the others are the check places."""

    n: int
    places: tuple[int, ...]

    @cached_property
    def checks(self) -> tuple[int, ...]:
        return tuple(place for place in range(self.n + 1) if place not in self.places)

    @cached_property
    def columns(self) -> tuple[int, ...]:
        """The syndrome of an error in each place; check place number i gives bit i alone."""
        extended = QRCode(self.n + 1)
        by_place = extended.H[:, np.argsort(extended.positions)]
        rows, pivots = row_reduce(by_place, self.checks)
        if len(pivots) < len(by_place):
            raise ValueError(f"places must be an information set, not {self.places}")
        return tuple(mask_of(np.flatnonzero(column)) for column in rows.T)

    @cached_property
    def column_array(self) -> Array:
        """The columns as the kernels take them. One of 64 bits may be negative."""
        return np.array(self.columns, np.uint64).view(np.int64)
