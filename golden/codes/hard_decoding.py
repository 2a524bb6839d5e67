"""Which codes have the hard decoders and cores."""

from functools import cache

from .catalogue import CodeLike, as_code
from .cyclic import CyclicCode
from .linear import LinearCode
from .quadratic_residue import LENGTHS, QRCode
from .roots import generator_of

_SOFT_ONLY = (
    "other codes have only the software decoders osd, ml, soft-core and the LP ones, and "
    "--arch soft; up to length 32, also trellis"
)
NEEDS_A_CYCLIC_CODE = "a cyclic code, and of the quadratic-residue codes one shorter than 100"


def with_hard_decoder(code: LinearCode) -> CyclicCode | None:
    """The same code as a ``CyclicCode``, if it has the hard decoders."""
    cyclic = code if isinstance(code, CyclicCode) else _cyclic_form(code, code.argument)
    if isinstance(cyclic, QRCode) and cyclic.cyclic_length not in LENGTHS:
        return None
    return cyclic


def has_unknown_syndromes(code: LinearCode) -> bool:
    """Whether it is decoded as a quadratic-residue code, and not within its BCH bound."""
    return isinstance(with_hard_decoder(code), QRCode)


def require_hard_decoder(code: CodeLike, what: str) -> CyclicCode:
    code = as_code(code)
    if (cyclic := with_hard_decoder(code)) is None:
        raise ValueError(f"{what} needs {NEEDS_A_CYCLIC_CODE}, not {code.name}; {_SOFT_ONLY}")
    return cyclic


def require_quadratic_residue(code: CodeLike, what: str) -> QRCode:
    code = as_code(code)
    cyclic = with_hard_decoder(code)
    if not isinstance(cyclic, QRCode):
        advice = _SOFT_ONLY if cyclic is None else "make_core builds a core for any cyclic code"
        raise ValueError(
            f"{what} needs a quadratic-residue code shorter than 100, not {code.name}; {advice}"
        )
    return cyclic


@cache
def _cyclic_form(code: LinearCode, argument: str) -> CyclicCode | None:
    """For a matrix whose code is cyclic as it stands. Its name and its encoding are kept."""
    generator = generator_of(code.G)
    if generator is None:
        return None
    cyclic = CyclicCode(code.n, generator)
    kept = ("name", "key", "standard", "layout", "message_indices", "G", "H")
    vars(cyclic).update({name: getattr(code, name) for name in kept}, argument=argument)
    return cyclic
