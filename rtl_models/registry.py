# amaranth: UnusedElaboratable=no
"""The table of architectures."""

from collections.abc import Callable
from typing import NamedTuple

from ..golden import QRCode
from ..golden.codes.quadratic_residue import as_code, require_short
from ..golden.support.arguments import shown
from .algebraic.core import AlgebraicCore
from .common.core import DecoderCore
from .parallel.core import LONGEST, ParallelCore
from .permutation.core import PermutationCore


class _Architecture(NamedTuple):
    build: Callable[..., DecoderCore]
    longest: int = 97
    has_lanes: bool = False


_ARCHITECTURES = {
    "algebraic": _Architecture(AlgebraicCore),
    "permutation": _Architecture(PermutationCore, has_lanes=True),
    "parallel": _Architecture(ParallelCore, longest=LONGEST),
}


def architectures(code: QRCode) -> list[str]:
    """The names of the architectures that ``code`` offers."""
    length = as_code(code).cyclic_length
    return [name for name, entry in _ARCHITECTURES.items() if length <= entry.longest]


def make_core(code: QRCode, arch: str = "algebraic", *, lanes: int | None = None) -> DecoderCore:
    """The decoder of that architecture, as an Amaranth component."""
    code = as_code(code)
    require_short(code, "hardware")
    if arch not in (offered := architectures(code)):
        raise ValueError(
            f"arch must be one of {', '.join(offered)} for code {code.name}, not {shown(arch)}"
        )
    if lanes is None:
        return _ARCHITECTURES[arch].build(code)
    if not _ARCHITECTURES[arch].has_lanes:
        raise ValueError(f"lanes must be left out for the {arch} architecture, not {shown(lanes)}")
    return _ARCHITECTURES[arch].build(code, lanes=lanes)
