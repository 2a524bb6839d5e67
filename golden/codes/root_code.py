"""What BCH and Reed-Solomon codes share: a field, a run of roots and a length."""

from abc import abstractmethod
from functools import cached_property

import numpy as np
from numpy.typing import NDArray

from ..fields.field import Field
from ..kernels.compiler import KernelArray, leaf_kernel
from .code import Code, read_only


class RootCode(Code):
    """The polynomials of n symbols that are zero at α^(root_step · (first_root + i)).

    i runs from 0 to ``root_count`` - 1. The first symbol sent has the highest power of x, and the
    message comes first. No matrix is built unless ``G`` is asked for.
    """

    field: Field
    generator: int | list[int]
    root_count: int
    first_root = 1
    root_step = 1
    extended = False
    """Whether an overall parity bit follows the polynomial."""

    @property
    def cyclic_length(self) -> int:
        return (1 << self.field.m) - 1

    @property
    def root_exponents(self) -> list[int]:
        run = range(self.first_root, self.first_root + self.root_count)
        return [self.root_step * i % self.cyclic_length for i in run]

    @property
    def proved_distance(self) -> int:
        return self.root_count + 1 + self.extended

    @property
    def t(self) -> int:
        return self.root_count // 2

    @property
    def summary(self) -> str:
        step = f", root step {self.root_step}" if self.root_step != 1 else ""
        return (
            f"{self}, t = {self.t}, field {self.field.modulus:#x}, "
            f"first root {self.first_root}{step}"
        )

    @cached_property
    def G(self) -> np.ndarray:
        return read_only(self._encode(np.eye(self.k, dtype=self.inversion.dtype)))

    @cached_property
    @abstractmethod
    def generator_multiples(self) -> NDArray[np.uint8 | np.uint16]:
        """The table of ``divide``: by byte of a digit and its value, what one step subtracts."""


@leaf_kernel
def divide(rows: KernelArray, digits: int, multiples: KernelArray) -> None:
    """Divide each row by the generator, in place, so that the remainder follows its ``digits``.

    A digit is a Reed-Solomon symbol, or a byte of a binary word.
    """
    size = multiples.shape[2]
    for row in range(len(rows)):
        for i in range(digits):
            rest = rows[row, i + 1 :]
            for byte in range(len(multiples)):
                multiple = multiples[byte, np.uint8(rows[row, i] >> 8 * byte)]
                for j in range(size):
                    rest[j] ^= multiple[j]
