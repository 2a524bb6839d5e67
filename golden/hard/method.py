"""How a code is hard-decoded. Decoders, cores, the C generator and the prover all ask this.

A quadratic-residue code has unknown syndromes and permutations. Any other short cyclic code has a
run of roots, up to its BCH bound, and every short code has the general search. A long BCH or
Reed-Solomon code has its roots, and any other long code has a lookup.
"""

from abc import ABC, abstractmethod
from dataclasses import dataclass, replace
from functools import cache
from math import comb
from typing import ClassVar

from ..codes.bch import BCHCode
from ..codes.catalogue import CodeLike, as_code
from ..codes.code import Code
from ..codes.cyclic import CyclicCode, WideCyclicCode
from ..codes.layouts import Description, Layout
from ..codes.linear import LinearCode
from ..codes.quadratic_residue import LENGTHS, QRCode
from ..codes.root_code import RootCode
from ..decoding.decoder import Decoder
from ..decoding.evidence import Progress, Proof
from ..fields.gf2 import to_int
from ..fields.roots import cyclic_form
from ..long import lookup
from ..permutation.proof import prove_schedule
from ..permutation.tables import Tables, lookup_schedule, lookup_trap, tables_for
from ..support.arguments import whole_number
from .bch_kernel import BCHTables, bch_tables
from .bch_proof import bch_bound_claim, run_of_roots_claim
from .pattern_proof import decode_patterns
from .search_kernel import SearchTables, search_tables
from .search_plan import search_claim, search_plan
from .syndrome_decoding import HardTables

_QUICK_STEPS = 1000  # A word of the two cyclic methods costs at most about as much as this.


@dataclass(frozen=True, kw_only=True)
class HardMethod(ABC):
    name: ClassVar[str]
    code: Code
    t: int
    """The most errors that the method locates."""
    radius: int
    """The most that are corrected. A word with more, up to ``t``, is flagged."""

    @property
    def distance(self) -> int:
        return self.code.proved_distance

    @property
    def erasure_distance(self) -> int:
        """With erasures, e errors and f erasures are corrected if 2e + f is below this."""
        return min(self.distance, 2 * self.radius + 2)

    @property
    def max_steps(self) -> int:
        """The work on the slowest word, in steps of about a nanosecond."""
        return _QUICK_STEPS

    @abstractmethod
    def prove(self, decoder: Decoder, sample: int, progress: Progress) -> Proof:
        """Show that ``decoder``, which follows this method, locates up to ``t`` errors."""


@dataclass(frozen=True, kw_only=True)
class ShortMethod(HardMethod):
    """A method that works on a syndrome of one machine word, and a word of two."""

    code: LinearCode

    @property
    @abstractmethod
    def tables(self) -> HardTables:
        """All that the kernels need to find the errors."""


@dataclass(frozen=True, kw_only=True)
class RootMethod(HardMethod):
    name = "roots"
    code: RootCode

    @property
    def max_steps(self) -> int:
        return _QUICK_STEPS + self.t * (self.code.n // 8 + 10 * self.t)

    def prove(self, decoder: Decoder, sample: int, progress: Progress) -> Proof:
        sample = max(min(sample, 10**9 // (self.code.n * (self.t + 1))), 1)
        return Proof(
            evidence=decode_patterns(decoder, self.t, sample, progress),
            claims=(run_of_roots_claim(self.code),),
        )


@dataclass(frozen=True, kw_only=True)
class LookupMethod(HardMethod):
    name = "lookup"
    code: LinearCode

    @property
    def max_steps(self) -> int:
        return _QUICK_STEPS + self.code.n + 30 * comb(self.code.n, max(self.t - 1, 0))

    def prove(self, decoder: Decoder, sample: int, progress: Progress) -> Proof:
        sample = max(min(sample, 10**10 // self.max_steps), 1)
        return Proof(evidence=decode_patterns(decoder, self.t, sample, progress))


@dataclass(frozen=True, kw_only=True)
class CyclicMethod(ShortMethod):
    """A method that rests on the roots of a generator."""

    has_unknown_syndromes: ClassVar[bool]
    """Whether ``t`` is beyond the BCH bound, so that the word does not give all 2t syndromes."""

    cyclic: CyclicCode
    """The cyclic code with the same words as ``code``, which it may encode in another way."""

    @property
    def is_algebraic(self) -> bool:
        return True


@dataclass(frozen=True, kw_only=True)
class PermutationMethod(CyclicMethod):
    name = "permutation"
    has_unknown_syndromes = True

    cyclic: QRCode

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
class SearchMethod(ShortMethod):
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
    """Return the method that corrects up to ``radius`` errors, by default the code's own radius."""
    code = as_code(code)
    if code.is_short and isinstance(code, LinearCode):
        return short_method(code, radius)
    radius = code.radius if radius is None else whole_number("radius", radius, 0, max_radius(code))
    if isinstance(code, RootCode):
        return RootMethod(code=code, t=code.t, radius=radius)
    assert isinstance(code, LinearCode)
    return LookupMethod(code=code, t=radius, radius=radius)


def short_method(code: LinearCode, radius: int | None = None) -> ShortMethod:
    by_roots = cyclic_method(code)
    if radius is None:
        radius = code.radius
    elif not (by_roots and radius in range(by_roots.t + 1) and type(radius) is int):
        # The distance may need a search, so it is asked for only here.
        radius = whole_number("radius", radius, 0, max_radius(code))
    if by_roots and radius <= by_roots.t:
        return replace(by_roots, radius=radius)
    return SearchMethod(code=code, t=radius, radius=radius)


def wide_cyclic_method(code: BCHCode, radius: int | None) -> CyclicMethod:
    length = code.cyclic_length + code.extended
    described = Description(
        name=code.name, is_shipped=True, bits=Layout(inversion=to_int(code.inversion))
    )
    cyclic = WideCyclicCode(length, code.generator, shorten=length - code.n, _description=described)
    return BCHMethod(code=cyclic, cyclic=cyclic, t=code.t, radius=hard_method(code, radius).radius)


def algebraic_method(code: Code, radius: int | None, user: str) -> CyclicMethod | RootMethod:
    if reason := why_not_algebraic(code, radius):
        raise ValueError(
            f"{user} cannot serve {code.name}: {reason}; the decoder hard can decode it"
        )
    method = hard_method(code, radius)
    assert isinstance(method, CyclicMethod | RootMethod)
    return method


def why_not_algebraic(code: Code, radius: int | None) -> str | None:
    if isinstance(code, RootCode):
        return None
    method = cyclic_method(code)
    if method is None or not method.is_algebraic:
        return "it needs a cyclic code, and of the quadratic-residue codes one shorter than 100"
    if (wanted := hard_method(code, radius).radius) > method.t:
        return f"its radius must be within the BCH bound, so at most {method.t}, not {wanted}"
    return None


def max_radius(code: Code) -> int:
    """Return half the proved distance. The lookup of a long code finds only a few errors."""
    half = (code.proved_distance - 1) // 2
    return half if code.is_short or isinstance(code, RootCode) else min(half, lookup.MAX_RADIUS)


def cyclic_method(code: Code) -> CyclicMethod | None:
    if not (code.is_short and isinstance(code, LinearCode)):
        return None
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
        description = Description(name="inverted", bits=Layout(inversion=to_int(code.inversion)))
    cyclic = CyclicCode(form.length, form.generator, shorten=form.shorten, _description=description)
    # Shortening often raises the distance above the parent's, and one error needs no algebra.
    if form.shorten and cyclic.t < max(2, (code.found_distance[0] - 1) // 2):
        return None
    return cyclic
