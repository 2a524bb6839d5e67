"""Amaranth components: the encoder, the decoders, and the units of the algebraic decoder.

May import: golden.
"""

from .algebraic.berlekamp_massey import BerlekampMassey
from .algebraic.chien import ChienSearch
from .algebraic.core import AlgebraicCore
from .algebraic.multiplier import MultiplyAccumulate
from .algebraic.syndrome import SyndromeUnit
from .algebraic.unknown_syndrome import UnknownSyndromeUnit
from .common.core import DecoderCore
from .common.encoder import Encoder
from .parallel.core import ParallelCore
from .permutation.core import PermutationCore
from .registry import architectures, make_core

__all__ = [
    "AlgebraicCore",
    "BerlekampMassey",
    "ChienSearch",
    "DecoderCore",
    "Encoder",
    "MultiplyAccumulate",
    "ParallelCore",
    "PermutationCore",
    "SyndromeUnit",
    "UnknownSyndromeUnit",
    "architectures",
    "make_core",
]
