"""The architectures by name, and the choice among them."""

from ..golden import Code
from ..golden.codes.catalogue import CodeLike, as_code
from ..golden.hard.method import max_radius
from .algebraic.core import ALGEBRAIC_CLASSES
from .common.core import Core, class_that_serves
from .parallel.core import PARALLEL_CLASSES
from .permutation.core import PermutationCore
from .soft.core import SoftCore
from .streaming.core import StreamingCore
from .syndrome.core import SyndromeCore
from .trellis.core import TrellisCore

ARCHITECTURES: dict[str, tuple[type[Core], ...]] = {
    "algebraic": (*ALGEBRAIC_CLASSES, StreamingCore),
    "permutation": (PermutationCore,),
    "parallel": PARALLEL_CLASSES,
    "syndrome": (SyndromeCore,),
    "soft": (SoftCore,),
    "trellis": (TrellisCore,),
}
"""The first class that serves a code builds its core. The first of all gives the summary."""

PREFERRED = ("parallel", "permutation", "algebraic", "syndrome")


def architectures(code: CodeLike) -> list[str]:
    """Return the names of the architectures that ``code`` offers, without a smaller radius.

    >>> architectures(47)
    ['algebraic', 'permutation', 'soft']
    """
    code = as_code(code)
    return [name for name, classes in ARCHITECTURES.items() if class_that_serves(classes, code)]


def choices_for(code: Code) -> list[str]:
    choices = []
    for name, classes in ARCHITECTURES.items():
        if classes[0].soft:
            choices += [f"--arch {name}"] if class_that_serves(classes, code) else []
        elif radii := [
            r for r in range(max_radius(code) + 1) if class_that_serves(classes, code, r)
        ]:
            choices.append(f"--arch {name} --radius {radii[-1]}")
    return choices
