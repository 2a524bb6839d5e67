"""This module says how a code is hard-decoded.

Decoders, cores, the C generator and the prover all ask this.

There are three methods. A quadratic-residue code has unknown syndromes and permutations. Any other
cyclic code has a run of roots, up to its BCH bound. Every code has the general search.
"""

from abc import ABC, abstractmethod
from dataclasses import dataclass, replace
from functools import cache
from typing import ClassVar

from ..codes.catalogue import CodeLike, as_code
from ..codes.cyclic import CyclicCode
from ..codes.gf2 import MAX_LENGTH, to_int
from ..codes.layouts import Description, Layout
from ..codes.linear import LinearCode
from ..codes.quadratic_residue import QRCode
from ..codes.residues import LENGTHS
from ..codes.roots import cyclic_form
from ..decoding.decoder import Decoder
from ..decoding.evidence import Progress, Proof
from ..permutation.proof import prove_schedule
from ..permutation.tables import Tables, lookup_schedule, lookup_trap, tables_for
from ..support.arguments import whole_number
from .bch_kernel import BCHTables, bch_tables
from .bch_proof import bch_bound_claim
from .pattern_proof import decode_patterns
from .search_kernel import SearchTables, search_tables
from .search_plan import search_claim, search_plan
from .syndrome_decoding import HardTables

_QUICK_STEPS = 1000  # A word of the two cyclic methods costs at most about as much as this.


@dataclass(frozen=True, kw_only=True)
class HardMethod(ABC):
    name: ClassVar[str]
    """``name`` is what the C generator and the manual call it."""

    code: LinearCode
    t: int
    """``t`` is the largest number of errors that the method locates."""
    radius: int
    """``radius`` is the largest number that is corrected.

    A word with more, up to ``t``, is flagged.
    """

    @property
    def distance(self) -> int:
        """No two codewords are closer than this."""
        return self.code.proved_distance

    @property
    def erasure_distance(self) -> int:
        """With erasures, e errors and f erasures are corrected if 2e + f is below this."""
        return min(self.distance, 2 * self.radius + 2)

    @property
    def max_steps(self) -> int:
        """Return the work on the slowest word, in steps of about a nanosecond."""
        return _QUICK_STEPS

    @property
    @abstractmethod
    def tables(self) -> HardTables:
        """Return all that the kernels need to find the errors."""

    @abstractmethod
    def prove(self, decoder: Decoder, sample: int, progress: Progress) -> Proof:
        """Show that ``decoder``, which follows this method, locates up to ``t`` errors."""


@dataclass(frozen=True, kw_only=True)
class CyclicMethod(HardMethod):
    """This is a method that rests on the roots of a generator."""

    has_unknown_syndromes: ClassVar[bool]
    """``has_unknown_syndromes`` says whether ``t`` is beyond the BCH bound, so that the word does
    not give all 2t syndromes."""

    cyclic: CyclicCode
    """``cyclic`` is the cyclic code that has the same words as ``code``.

    It may encode them in another way.
    """

    @property
    def is_algebraic(self) -> bool:
        """Return whether the algebraic decoder and core serve it."""
        return True


@dataclass(frozen=True, kw_only=True)
class PermutationMethod(CyclicMethod):
    name = "permutation"
    has_unknown_syndromes = True

    cyclic: QRCode

    @property
    def distance(self) -> int:
        return self.cyclic.d

    @property
    def is_algebraic(self) -> bool:
        return self.cyclic.cyclic_length in LENGTHS

    @property
    def tables(self) -> Tables:
        return tables_for(self.cyclic)

    def prove(self, decoder: Decoder, sample: int, progress: Progress) -> Proof:
        schedule, steps = lookup_schedule(self.cyclic.cyclic_length)
        trap = lookup_trap(schedule.information)
        return prove_schedule(self.cyclic, schedule, steps, trap, sample, progress)


@dataclass(frozen=True, kw_only=True)
class BCHMethod(CyclicMethod):
    name = "bch"
    has_unknown_syndromes = False

    @property
    def tables(self) -> BCHTables:
        return bch_tables(self.cyclic)

    def prove(self, decoder: Decoder, sample: int, progress: Progress) -> Proof:
        return Proof(
            evidence=decode_patterns(decoder, self.t, sample, progress),
            claims=(bch_bound_claim(self.cyclic, self.cyclic.roots),),
        )


@dataclass(frozen=True, kw_only=True)
class SearchMethod(HardMethod):
    name = "search"

    @property
    def max_steps(self) -> int:
        return max(search_plan(self.code, self.t).steps, _QUICK_STEPS)

    @property
    def tables(self) -> SearchTables:
        return search_tables(self.code, self.t)

    def prove(self, decoder: Decoder, sample: int, progress: Progress) -> Proof:
        # A slow search gets a smaller sample, so that the proof ends within minutes.
        sample = max(min(sample, 10**10 // self.max_steps), 1)
        return Proof(
            evidence=decode_patterns(decoder, self.t, sample, progress),
            claims=(search_claim(self.code, search_plan(self.code, self.t), self.t),),
        )


def hard_method(code: CodeLike, radius: int | None = None) -> HardMethod:
    """Return the method that corrects up to ``radius`` errors, which may be up to half the
    distance.

    That is also the default, except that a cyclic code of length up to 128 stops at its own t.
    """
    code = as_code(code)
    by_roots = cyclic_method(code)
    if radius is None:
        radius = by_roots.t if by_roots and _stops_at_own_t(by_roots) else max_radius(code)
    elif not (by_roots and radius in range(by_roots.t + 1) and type(radius) is int):
        # The distance may need a search, so it is asked for only here.
        radius = whole_number("radius", radius, 0, max_radius(code))
    if by_roots and radius <= by_roots.t:
        return replace(by_roots, radius=radius)
    return SearchMethod(code=code, t=radius, radius=radius)


def algebraic_method(code: LinearCode, radius: int | None, user: str) -> CyclicMethod:
    """Return the method of the algebraic decoder and core. ``user`` names which, in an error."""
    if reason := why_not_algebraic(code, radius):
        raise ValueError(
            f"{user} cannot serve {code.name}: {reason}; the decoder hard can decode it"
        )
    method = cyclic_method(code)
    assert method is not None
    return method if radius is None else replace(method, radius=int(radius))


def why_not_algebraic(code: LinearCode, radius: int | None) -> str | None:
    method = cyclic_method(code)
    if method is None or not method.is_algebraic:
        return "it needs a cyclic code, and of the quadratic-residue codes one shorter than 100"
    if radius is not None and hard_method(code, radius).radius > method.t:
        return f"its radius must be within the BCH bound, so at most {method.t}, not {radius}"
    return None


def _stops_at_own_t(method: CyclicMethod) -> bool:
    return method.code is method.cyclic and method.cyclic.cyclic_length < MAX_LENGTH


def max_radius(code: LinearCode) -> int:
    """Return half the proved distance."""
    by_roots = cyclic_method(code)
    return ((by_roots.distance if by_roots else code.proved_distance) - 1) // 2


def cyclic_method(code: LinearCode) -> CyclicMethod | None:
    """Return the method that the code has as a cyclic code, at its whole ``t``, if it has one."""
    cyclic = code if isinstance(code, CyclicCode) else _as_cyclic_code(code)
    if isinstance(cyclic, QRCode):
        return PermutationMethod(code=code, cyclic=cyclic, t=cyclic.t, radius=cyclic.t)
    return cyclic and BCHMethod(code=code, cyclic=cyclic, t=cyclic.t, radius=cyclic.t)


@cache
def _as_cyclic_code(code: LinearCode) -> CyclicCode | None:
    if (form := cyclic_form(code.G)) is None:
        return None
    description = None
    if code.inversion.any():
        description = Description(name="inverted", layout=Layout(inversion=to_int(code.inversion)))
    cyclic = CyclicCode(form.length, form.generator, shorten=form.shorten, _description=description)
    # Shortening often raises the distance above the parent's, and one error needs no algebra.
    if form.shorten and cyclic.t < max(2, (code.found_distance[0] - 1) // 2):
        return None
    return cyclic
