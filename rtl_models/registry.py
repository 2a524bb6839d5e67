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
    """The names of the architectures that ``code`` offers."""
    code = as_code(code)
    return [name for name, core in ARCHITECTURES.items() if core.offers(code)]
