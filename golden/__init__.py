"""The codes, their software decoders and their bounds. It uses no HDL.

May import: nothing of ours.
"""

from .algebraic.decoder import AlgebraicDecoder
from .algebraic.index_search import algorithm_1
from .algebraic.locator import newton_locator
from .algebraic.trace import Attempt, Trace
from .codes.bch import BCHCode
from .codes.code import Code
from .codes.cyclic import CyclicCode
from .codes.layouts import presets
from .codes.linear import LinearCode
from .codes.quadratic_residue import LENGTHS, SOFTWARE_LENGTHS, QRCode
from .codes.reed_solomon import ReedSolomonCode
from .codes.weights import weight_enumerator
from .decoding.decoder import DecodeList, Decoder, DecodeResult
from .fields.field import Field
from .fields.gf2 import to_bits, to_int
from .hard.decoder import HardDecoder
from .lp.decoders import ACGALPDecoder, ALPDecoder, MLIPDecoder, SALPDecoder
from .registry import DECODERS, make_decoder
from .soft.chase import ChaseDecoder, chase_bound
from .soft.core_model import SoftCoreDecoder
from .soft.ml import MLDecoder, OSDecoder
from .theory.bounds import (
    Comparison,
    compare_codes,
    hard_fer,
    ml_upper_bound,
    normal_approximation,
    required_ebn0,
    sphere_packing_bound,
    tangential_sphere_bound,
)
from .theory.channels import noise_sigma, raw_ber
from .trellis.decoder import TrellisDecoder

__all__ = [
    "DECODERS",
    "LENGTHS",
    "SOFTWARE_LENGTHS",
    "ACGALPDecoder",
    "ALPDecoder",
    "AlgebraicDecoder",
    "Attempt",
    "BCHCode",
    "ChaseDecoder",
    "Code",
    "Comparison",
    "CyclicCode",
    "DecodeList",
    "DecodeResult",
    "Decoder",
    "Field",
    "HardDecoder",
    "LinearCode",
    "MLDecoder",
    "MLIPDecoder",
    "OSDecoder",
    "QRCode",
    "ReedSolomonCode",
    "SALPDecoder",
    "SoftCoreDecoder",
    "Trace",
    "TrellisDecoder",
    "algorithm_1",
    "chase_bound",
    "compare_codes",
    "hard_fer",
    "make_decoder",
    "ml_upper_bound",
    "newton_locator",
    "noise_sigma",
    "normal_approximation",
    "presets",
    "raw_ber",
    "required_ebn0",
    "sphere_packing_bound",
    "tangential_sphere_bound",
    "to_bits",
    "to_int",
    "weight_enumerator",
]
