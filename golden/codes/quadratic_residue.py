"""The quadratic-residue codes: cyclic codes whose distance is beyond their BCH bound."""

from functools import cached_property
from numbers import Integral

from ..fields.field import Field
from ..fields.roots import irreducible_factors, quadratic_residues, residue_generators
from ..support.arguments import shown, whole_number
from .cyclic import CyclicCode
from .distance import quadratic_residue_distance
from .errors import UnknownCodeError
from .layouts import Description

LENGTHS = (7, 17, 23, 31, 41, 47, 71, 73, 79, 89, 97)
"""The lengths in the paper, which have the algebraic decoder and core."""
SOFTWARE_LENGTHS = (103, 113, 127)
"""The longer lengths, which are decoded by permutations and not by algebra."""
_GOLAY_AS_DEPLOYED = 0xC75


def generators(n: int) -> tuple[int, int]:
    """Return both generator polynomials of prime length n, the default first."""
    low, high = residue_generators(n)
    return (high, low) if high == _GOLAY_AS_DEPLOYED else (low, high)


def is_quadratic_residue_length(length: object) -> bool:
    primes = LENGTHS + SOFTWARE_LENGTHS
    return isinstance(length, Integral) and (length in primes or length - 1 in primes)


def generators_of_length(length: int) -> tuple[int, int]:
    if not is_quadratic_residue_length(length):
        raise UnknownCodeError(
            f"length must be that of a quadratic-residue code, not {shown(length)}. The lengths "
            f"are {', '.join(map(str, LENGTHS + SOFTWARE_LENGTHS))}, and one more for the extended "
            "code. Any other length needs its generator, or a name such as bch-63-45 or rs-255-223"
        )
    return generators(int(length) - 1 | 1)


class QRCode(CyclicCode):
    """A binary quadratic-residue code.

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
        distance = quadratic_residue_distance(self.cyclic_length) + self.extended
        return distance, distance

    @property
    def d(self) -> int:
        return self.found_distance[0]

    @property
    def t(self) -> int:
        return (self.d - 1) // 2

    @cached_property
    def field(self) -> Field:
        """The field of the syndromes, modulo the generator's smallest prime factor."""
        return Field(irreducible_factors(self.generator)[0])
