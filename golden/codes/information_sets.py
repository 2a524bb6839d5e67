"""Information sets of an extended quadratic-residue code, and their syndromes."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from ..fields.gf2 import mask_of, row_reduce
from ..support.arguments import Integers
from .quadratic_residue import QRCode


@dataclass(frozen=True)
class InformationSet:
    """Half the positions of the extended code of length n + 1. The others are the checks."""

    n: int
    positions: tuple[int, ...]

    @cached_property
    def checks(self) -> tuple[int, ...]:
        return tuple(position for position in range(self.n + 1) if position not in self.positions)

    @cached_property
    def columns(self) -> tuple[int, ...]:
        """The syndrome of an error in each position. Check number i gives bit i alone."""
        extended = QRCode(self.n + 1)
        by_position = extended.H[:, np.argsort(extended.positions)]
        rows, pivots = row_reduce(by_position, self.checks)
        if len(pivots) < len(by_position):
            raise ValueError(f"positions must be an information set, not {self.positions}")
        return tuple(mask_of(np.flatnonzero(column)) for column in rows.T)

    @cached_property
    def column_array(self) -> Integers:
        return np.array(self.columns, np.uint64).view(np.int64)
