"""The quadratic-residue codes: cyclic codes whose distance is beyond their BCH bound."""

from functools import cached_property
from numbers import Integral

from ..support import shipped
from ..support.arguments import shown, whole_number
from .cyclic import CyclicCode
from .field import Field
from .gf2 import mask_of, poly_gcd
from .layouts import ALIASES, linear_codes, presets
from .matrix_files import SUFFIXES
from .roots import irreducible_factors

LENGTHS = (7, 17, 23, 31, 41, 47, 71, 73, 79, 89, 97)
"""The lengths that have every decoder, and hardware."""

SOFTWARE_LENGTHS = (103, 113, 127)
"""The lengths that have only the decoders and the core that take any linear code."""

_GOLAY_AS_DEPLOYED = 0xC75


def quadratic_residues(n: int) -> tuple[int, ...]:
    return tuple(sorted({j * j % n for j in range(1, n)}))


def generators(n: int) -> tuple[int, int]:
    """Both generator polynomials of prime length n, the default first."""
    # The sum of x^q over the residues is 0 on one half of the n-th roots of unity, 1 on the other.
    idempotent = mask_of(quadratic_residues(n))
    all_ones = (1 << n) - 1
    low, high = sorted(poly_gcd(all_ones, idempotent ^ constant) for constant in (0, 1))
    return (high, low) if high == _GOLAY_AS_DEPLOYED else (low, high)


def is_quadratic_residue_length(length: object) -> bool:
    primes = LENGTHS + SOFTWARE_LENGTHS
    return isinstance(length, Integral) and (length in primes or length - 1 in primes)


def is_quadratic_residue(length: int, generator: int | None) -> bool:
    return is_quadratic_residue_length(length) and generator in generators(_prime_of(length))


def _prime_of(length: int) -> int:
    """An even length is that of an extended code."""
    return int(length) if length % 2 else int(length) - 1


def unknown_code(argument: str, value: object) -> ValueError:
    return ValueError(
        f"{argument} must name a quadratic-residue code, not {shown(value)}. "
        f"The lengths are {', '.join(map(str, LENGTHS))}, and in software only "
        f"{', '.join(map(str, SOFTWARE_LENGTHS))}; one more is the extended code. "
        "Any other length needs its generator (--generator), or a name such as bch-63-45. "
        f"The presets are {', '.join([*presets(), *ALIASES])}. "
        f"Commands and decoders also take {', '.join(linear_codes())}. "
        f"A file must end in .json, or for a matrix in {', '.join(SUFFIXES)}"
    )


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

    def __init__(self, length: int, generator: int | None = None, *, shorten: int = 0) -> None:
        if not is_quadratic_residue_length(length):
            raise unknown_code("length", length)
        prime = _prime_of(length)
        default, other = generators(prime)
        generator = default if generator is None else whole_number("generator", generator, 0)
        if generator not in (default, other):
            raise ValueError(
                f"generator must be {default:#x} or {other:#x} for length {length}, "
                f"not {generator:#x}"
            )
        super().__init__(length, generator, shorten=shorten)
        weights = shipped.load("weight_enumerators")[str(prime)]["counts"]
        self._d = min(int(weight) for weight in weights if weight != "0") + self.extended
        self.residues = quadratic_residues(prime)

    def _plain_name(self, length: int, dimension: int) -> str:
        name = f"{length}-s{self.shorten}" if self.shorten else str(length)
        if self.generator != generators(self.cyclic_length)[0]:
            name += f"-g{self.generator:x}"
        return name

    def _choose_last_bit(self, bits: list[int]) -> None:
        raise ValueError(
            f"last_bit must be left out for a quadratic-residue code, not {shown(bits)}"
        )

    @property
    def d(self) -> int:
        return self._d

    @property
    def proved_distance(self) -> int:
        return self._d

    @property
    def t(self) -> int:
        return (self._d - 1) // 2

    @cached_property
    def field(self) -> Field:
        """The field of the syndromes. Its modulus is the generator's smallest prime factor."""
        return Field(irreducible_factors(self.generator, self.cyclic_length)[0])
