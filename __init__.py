"""Verilog and software decoders, and error-rate studies, for the binary quadratic-residue codes.

>>> from quadres import QRCode, make_decoder, to_bits, to_int
>>> result = make_decoder("hard", QRCode(24)).decode(to_bits(0x6BCA3C, 24))
>>> hex(to_int(result.message)), int(result.errors)
('0xabc', 3)

Codes: ``QRCode``, ``CyclicCode``, ``LinearCode``. Software decoders: ``make_decoder``.
Hardware: ``generate``, ``verify``, ``prove``, ``synthesize``.
Error rates: ``run_fer``, ``plot_fer``.
"""

from typing import TYPE_CHECKING

from .lazy import on_first_use

if TYPE_CHECKING:
    from . import cli as cli
    from . import formats as formats
    from . import gen as gen
    from . import golden as golden
    from . import rtl_models as rtl_models
    from . import sim as sim
    from .formats import (
        FORMATS,
        Candidate,
        Identification,
        identify,
        read_llrs,
        read_words,
        write_words,
    )
    from .gen import SynthesisReport, generate, synthesize
    from .golden import (
        DECODERS,
        LENGTHS,
        SOFTWARE_LENGTHS,
        ACGALPDecoder,
        AlgebraicDecoder,
        ALPDecoder,
        Attempt,
        ChaseDecoder,
        Comparison,
        CyclicCode,
        Decoder,
        DecodeResult,
        Field,
        HardDecoder,
        LinearCode,
        MLDecoder,
        MLIPDecoder,
        OSDecoder,
        QRCode,
        SALPDecoder,
        SoftCoreDecoder,
        Trace,
        TrellisDecoder,
        algorithm_1,
        chase_bound,
        compare_codes,
        hard_fer,
        make_decoder,
        ml_upper_bound,
        newton_locator,
        noise_sigma,
        normal_approximation,
        presets,
        raw_ber,
        required_ebn0,
        sphere_packing_bound,
        tangential_sphere_bound,
        to_bits,
        to_int,
        weight_enumerator,
    )
    from .rtl_models import (
        AlgebraicCore,
        BerlekampMassey,
        ChienSearch,
        CoreOptions,
        DecoderCore,
        Encoder,
        MultiplyAccumulate,
        ParallelCore,
        PermutationCore,
        SoftCore,
        SyndromeUnit,
        TrellisCore,
        UnknownSyndromeUnit,
        architectures,
        make_core,
    )
    from .sim import (
        Claim,
        Evidence,
        FerEstimate,
        FerPoint,
        Proof,
        Verification,
        WeightSummary,
        fer_table,
        load_results,
        plot_fer,
        prove,
        reproduce_paper,
        run_fer,
        verify,
    )

__version__ = "0.2.0"

__all__ = [
    "DECODERS",
    "FORMATS",
    "LENGTHS",
    "SOFTWARE_LENGTHS",
    "ACGALPDecoder",
    "ALPDecoder",
    "AlgebraicCore",
    "AlgebraicDecoder",
    "Attempt",
    "BerlekampMassey",
    "Candidate",
    "ChaseDecoder",
    "ChienSearch",
    "Claim",
    "Comparison",
    "CoreOptions",
    "CyclicCode",
    "DecodeResult",
    "Decoder",
    "DecoderCore",
    "Encoder",
    "Evidence",
    "FerEstimate",
    "FerPoint",
    "Field",
    "HardDecoder",
    "Identification",
    "LinearCode",
    "MLDecoder",
    "MLIPDecoder",
    "MultiplyAccumulate",
    "OSDecoder",
    "ParallelCore",
    "PermutationCore",
    "Proof",
    "QRCode",
    "SALPDecoder",
    "SoftCore",
    "SoftCoreDecoder",
    "SyndromeUnit",
    "SynthesisReport",
    "Trace",
    "TrellisCore",
    "TrellisDecoder",
    "UnknownSyndromeUnit",
    "Verification",
    "WeightSummary",
    "algorithm_1",
    "architectures",
    "chase_bound",
    "compare_codes",
    "fer_table",
    "generate",
    "hard_fer",
    "identify",
    "load_results",
    "make_core",
    "make_decoder",
    "ml_upper_bound",
    "newton_locator",
    "noise_sigma",
    "normal_approximation",
    "plot_fer",
    "presets",
    "prove",
    "raw_ber",
    "read_llrs",
    "read_words",
    "reproduce_paper",
    "required_ebn0",
    "run_fer",
    "sphere_packing_bound",
    "synthesize",
    "tangential_sphere_bound",
    "to_bits",
    "to_int",
    "verify",
    "weight_enumerator",
    "write_words",
]

if not TYPE_CHECKING:  # so that an editor still reports a misspelt name
    __getattr__, __dir__ = on_first_use(__name__)
