"""This module defines the quadratic-residue codes: cyclic codes whose distance is beyond their
BCH bound."""

from functools import cached_property

from ..support import shipped
from ..support.arguments import shown, whole_number
from .cyclic import CyclicCode
from .field import Field
from .layouts import Description
from .residues import (
    generators,
    generators_of_length,
    is_quadratic_residue_length,
    quadratic_residues,
)
from .roots import irreducible_factors


class QRCode(CyclicCode):
    """This is a binary quadratic-residue code.

    ``length`` is a prime length, or one more for the extended code. ``shorten`` drops that many
    top message bits. ``generator`` picks one of the two generator polynomials. Index 0 of a bit
    array is the most significant bit, the one sent first.

    >>> code = QRCode(7)
    >>> code.n, code.k, code.d, code.t, hex(code.generator)
    (7, 4, 3, 1, '0xb')
    >>> code.encode([0, 0, 0, 1])
    array([0, 0, 0, 1, 0, 1, 1], dtype=uint8)

    ``d`` is the distance of the unshortened code, which shortening cannot lower.
    """

    def __init__(
        self,
        length: int,
        generator: int | None = None,
        *,
        shorten: int = 0,
        _description: Description | None = None,
    ) -> None:
        default, other = generators_of_length(length)
        generator = default if generator is None else whole_number("generator", generator, 0)
        if generator not in (default, other):
            raise ValueError(
                f"generator must be {default:#x} or {other:#x} for length {length}, "
                f"not {generator:#x}"
            )
        self.residues = quadratic_residues(int(length) - 1 | 1)
        super().__init__(length, generator, shorten=shorten, _description=_description)

    @classmethod
    def includes(cls, length: int, generator: int | None) -> bool:
        return is_quadratic_residue_length(length) and generator in generators_of_length(length)

    def _plain_name(self, length: int, dimension: int) -> str:
        name = f"{length}-s{self.shorten}" if self.shorten else str(length)
        if self.generator != generators(self.cyclic_length)[0]:
            name += f"-g{self.generator:x}"
        return name

    def _last_bit_of(self, bits: list[int]) -> int:
        raise ValueError(
            f"last_bit must be left out for a quadratic-residue code, not {shown(bits)}"
        )

    @cached_property
    def found_distance(self) -> tuple[int, int]:
        weights = shipped.load("weight_enumerators")[str(self.cyclic_length)]["counts"]
        distance = min(int(weight) for weight in weights if weight != "0") + self.extended
        return distance, distance

    @property
    def d(self) -> int:
        return self.found_distance[0]

    @property
    def t(self) -> int:
        return (self.d - 1) // 2

    @cached_property
    def field(self) -> Field:
        """Return the field of the syndromes.

        Its modulus is the generator's smallest prime factor.
        """
        return Field(irreducible_factors(self.generator)[0])
