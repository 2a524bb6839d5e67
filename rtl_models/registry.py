"""This module lists the architectures by name, and chooses among them."""

from ..golden import LinearCode
from ..golden.codes.catalogue import CodeLike, as_code
from ..golden.codes.gf2 import MAX_LENGTH
from ..golden.hard.method import cyclic_method, hard_method, max_radius
from .algebraic.core import ALGEBRAIC_CLASSES
from .common.core import Core, class_that_serves
from .parallel.core import PARALLEL_CLASSES
from .permutation.core import PermutationCore
from .soft.core import SoftCore
from .syndrome.core import SyndromeCore
from .trellis.core import TrellisCore

ARCHITECTURES: dict[str, tuple[type[Core], ...]] = {
    "algebraic": ALGEBRAIC_CLASSES,
    "permutation": (PermutationCore,),
    "parallel": PARALLEL_CLASSES,
    "syndrome": (SyndromeCore,),
    "soft": (SoftCore,),
    "trellis": (TrellisCore,),
}
"""The first class that serves a code builds its core. The first of all gives the summary."""

_PREFERRED = ("parallel", "permutation", "syndrome", "algebraic")


def architectures(code: CodeLike) -> list[str]:
    """Return the names of the architectures that ``code`` offers, without a smaller radius.

    >>> architectures(47)
    ['algebraic', 'permutation', 'soft']
    """
    code = as_code(code)
    return [name for name, classes in ARCHITECTURES.items() if class_that_serves(classes, code)]


def default_architecture(code: LinearCode, radius: int | None) -> str:
    """Return the default architecture.

    It is `algebraic` for a cyclic code of length up to 128 that has that. Any other code gets the
    fastest hard core for its whole radius.
    """
    method = cyclic_method(code)
    is_cyclic = method and (method.code is method.cyclic or not method.cyclic.shorten)
    is_short = is_cyclic and method and method.cyclic.cyclic_length < MAX_LENGTH
    if is_short and class_that_serves(ALGEBRAIC_CLASSES, code, radius):
        return "algebraic"
    wanted = hard_method(code, radius).radius
    for name in _PREFERRED:
        if class_that_serves(ARCHITECTURES[name], code, wanted):
            return name
    raise ValueError(
        f"arch must be given for the code {code.name}, since no hard core corrects its {wanted} "
        f"errors. The choices are {', '.join(_choices(code))}"
    )


def _choices(code: LinearCode) -> list[str]:
    """Return each architecture that serves a code, as flags, with the largest radius at which it
    does."""
    choices = []
    for name, classes in ARCHITECTURES.items():
        if classes[0].soft:
            choices += [f"--arch {name}"] if class_that_serves(classes, code) else []
        elif radii := [
            r for r in range(max_radius(code) + 1) if class_that_serves(classes, code, r)
        ]:
            choices.append(f"--arch {name} --radius {radii[-1]}")
    return choices


def advice_on(code: CodeLike) -> str:
    """Return which architectures serve a code better than the algebraic one does, in a line."""
    offered = architectures(code)
    for_llrs = f"--arch {'trellis' if 'trellis' in offered else 'soft'} takes LLRs"
    if "parallel" in offered:
        return f"--arch parallel takes one word per clock, and {for_llrs}"
    if "permutation" in offered:
        return f"--arch permutation is smaller and far faster, and {for_llrs}"
    return f"it is the fastest for this code's bits, and {for_llrs}"
