"""The architectures by name."""

from ..golden.codes.catalogue import CodeLike, as_code
from .algebraic.core import AlgebraicCore
from .common.core import Core
from .parallel.core import ParallelCore
from .permutation.core import PermutationCore
from .soft.core import SoftCore
from .trellis.core import TrellisCore

ARCHITECTURES: dict[str, type[Core]] = {
    "algebraic": AlgebraicCore,
    "permutation": PermutationCore,
    "parallel": ParallelCore,
    "soft": SoftCore,
    "trellis": TrellisCore,
}


def architectures(code: CodeLike) -> list[str]:
    """The names of the architectures that ``code`` offers.

    >>> architectures(47)
    ['algebraic', 'permutation', 'soft']
    """
    code = as_code(code)
    return [name for name, core in ARCHITECTURES.items() if core.offers(code)]


def advice_on(code: CodeLike) -> str:
    """Which architectures serve a code better than the default does, in a line."""
    offered = architectures(code)
    for_llrs = f"--arch {'trellis' if 'trellis' in offered else 'soft'} takes LLRs"
    if "parallel" in offered:
        return f"--arch parallel takes a word every clock, and {for_llrs}"
    if "permutation" in offered:
        return f"--arch permutation is smaller and far faster, and {for_llrs}"
    return f"it is the only one for this code's bits, and {for_llrs}"
