"""This module finds the lengths at which quadratic-residue codes exist, and their generators."""

from numbers import Integral

from ..support.arguments import shown
from .errors import UnknownCodeError
from .gf2 import mask_of, poly_gcd
from .layouts import ALIASES, linear_codes, presets
from .matrix_files import SUFFIXES

LENGTHS = (7, 17, 23, 31, 41, 47, 71, 73, 79, 89, 97)
"""``LENGTHS`` holds the paper's lengths, which have the algebraic decoder and core."""

SOFTWARE_LENGTHS = (103, 113, 127)
"""``SOFTWARE_LENGTHS`` holds the longer lengths.

They have every decoder and core but the algebraic ones.
"""

_GOLAY_AS_DEPLOYED = 0xC75


def quadratic_residues(n: int) -> tuple[int, ...]:
    return tuple(sorted({j * j % n for j in range(1, n)}))


def generators(n: int) -> tuple[int, int]:
    """Return both generator polynomials of prime length n, the default first."""
    # The sum of x^q over the residues is 0 on one half of the n-th roots of unity, 1 on the other.
    idempotent = mask_of(quadratic_residues(n))
    all_ones = (1 << n) - 1
    low, high = sorted(poly_gcd(all_ones, idempotent ^ constant) for constant in (0, 1))
    return (high, low) if high == _GOLAY_AS_DEPLOYED else (low, high)


def is_quadratic_residue_length(length: object) -> bool:
    primes = LENGTHS + SOFTWARE_LENGTHS
    return isinstance(length, Integral) and (length in primes or length - 1 in primes)


def generators_of_length(length: int) -> tuple[int, int]:
    """Return both generators for a prime length or an extended one.

    Any other length is an error.
    """
    if not is_quadratic_residue_length(length):
        raise unknown_code("length", length)
    return generators(int(length) - 1 | 1)


def unknown_code(argument: str, value: object) -> UnknownCodeError:
    return UnknownCodeError(
        f"{argument} must name a quadratic-residue code, not {shown(value)}. "
        f"The lengths are {', '.join(map(str, LENGTHS + SOFTWARE_LENGTHS))}; one more is the "
        "extended code. Any other length needs its generator (--generator), or a name such as "
        "bch-63-45, poly-26-5b9 or secded-64. "
        f"The presets are {', '.join([*presets(), *ALIASES, *linear_codes()])}. "
        f"A file must end in .json, or for a matrix in {', '.join(SUFFIXES)}"
    )
