"""Amaranth components: the encoders, the decoders and their units.

May import: golden.
"""

from .algebraic.berlekamp_massey import BerlekampMassey
from .algebraic.chien import ChienSearch
from .algebraic.core import AlgebraicCore
from .algebraic.multiplier import MultiplyAccumulate
from .algebraic.syndrome import SyndromeUnit
from .algebraic.unknown_syndrome import UnknownSyndromeUnit
from .common.encoder import Encoder
from .common.word_core import DecoderCore
from .options import CoreOptions, make_core
from .parallel.core import ParallelCore
from .permutation.core import PermutationCore
from .registry import architectures
from .soft.core import SoftCore
from .streaming.encoder import StreamingEncoder
from .syndrome.core import SyndromeCore
from .trellis.core import TrellisCore

__all__ = [
    "AlgebraicCore",
    "BerlekampMassey",
    "ChienSearch",
    "CoreOptions",
    "DecoderCore",
    "Encoder",
    "MultiplyAccumulate",
    "ParallelCore",
    "PermutationCore",
    "SoftCore",
    "StreamingEncoder",
    "SyndromeCore",
    "SyndromeUnit",
    "TrellisCore",
    "UnknownSyndromeUnit",
    "architectures",
    "make_core",
]
