"""Makes test words for a core: random ones, and ones aimed at the corners of its architecture."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from ...golden import Code, noise_sigma, raw_ber
from ...golden.decoding.decoder import Fields
from ...golden.fields.error_patterns import as_words
from ...golden.fields.gf2 import symbols_of
from ...golden.hard.bounded_distance import BoundedDistanceDecoder
from ...golden.hard.pattern_proof import random_errors
from ...golden.soft.quantiser import full_scale, mean_level, quantise
from ...golden.support.arguments import Bits, Floats, Integers
from ..design import Design

ERASED = 2
"""Added to a received bit that is marked as erased."""
CLEAN_SIGMA = 0.2
"""The noise of a nearly clean signal, as a share of its amplitude."""
_KINDS_OF_LLRS = 16


def unmarked(received: np.ndarray) -> tuple[np.ndarray, Bits]:
    """Return the symbols of hard words, and which of them are marked as erased."""
    erased, symbols = np.divmod(received, _erasure_mark(received))
    return symbols, erased.astype(np.uint8)


def _erasure_mark(received: np.ndarray) -> int:
    """Reed-Solomon symbols come as 32-bit numbers, which have room for the mark."""
    return ERASED if received.dtype == np.uint8 else 1 << 16


class Vectors(NamedTuple):
    messages: Bits
    codewords: Bits
    received: np.ndarray
    """Bits, which may be marked as ERASED, or for a soft core LLRs of type int8."""

    @property
    def weights(self) -> Integers:
        """Return the errors of each word outside its erasures, or in its hard decision."""
        if self.received.dtype == np.int8:
            return ((self.received < 0) != self.codewords).sum(axis=1)
        symbols, erased = unmarked(self.received)
        return ((symbols != self.codewords) > erased).sum(axis=1)

    def part(self, rows: slice | np.ndarray) -> "Vectors":
        return Vectors(*(column[rows] for column in self))


def answers(design: Design, received: np.ndarray) -> Fields:
    model = design.core.model()
    if not isinstance(model, BoundedDistanceDecoder):
        return model.decode_checked(received)
    symbols, erased = unmarked(received)
    symbols = symbols.astype(design.code.inversion.dtype)
    return (
        model.decode_marked(symbols, erased)
        if design.core.erasures
        else model.decode_checked(symbols)
    )


def joined(parts: Sequence[Vectors]) -> Vectors:
    return Vectors(*(np.concatenate(columns) for columns in zip(*parts, strict=True)))


def _sent(code: Code, count: int, rng: np.random.Generator) -> tuple[np.ndarray, np.ndarray]:
    messages = rng.integers(0, 1 << code.symbol_bits, (count, code.k), code.inversion.dtype)
    return messages, code.encode(messages)


def with_errors(code: Code, errors: Bits, rng: np.random.Generator) -> Vectors:
    messages, codewords = _sent(code, len(errors), rng)
    kind = np.uint8 if code.symbol_bits == 1 else np.uint32
    return Vectors(messages, codewords, (codewords ^ errors).astype(kind, copy=False))


def of_weights(code: Code, weights: Integers, rng: np.random.Generator) -> Vectors:
    if not code.is_short:
        return with_errors(code, random_errors(code, weights, rng), rng)
    ranks = np.argsort(rng.random((len(weights), code.n)), axis=1)
    return with_errors(code, (ranks < weights[:, None]).astype(np.uint8), rng)


def noisy(design: Design, count: int, ebn0_db: ArrayLike, rng: np.random.Generator) -> Vectors:
    """Return frames from the Gaussian channel, at one Eb/N0 or a column of them."""
    code = design.code
    if code.symbol_bits > 1:
        flips = rng.random((count, code.word_bits)) < raw_ber(code, ebn0_db)
        return with_errors(code, symbols_of(flips.view(np.uint8), code.symbol_bits), rng)
    messages, codewords = _sent(code, count, rng)
    noise = noise_sigma(code, ebn0_db) * rng.standard_normal(codewords.shape)
    symbols = 1 - 2.0 * codewords + noise
    if design.core.soft:
        return Vectors(messages, codewords, quantise(symbols, _llr_bits(design)))
    return Vectors(messages, codewords, (symbols < 0).astype(np.uint8))


def with_strong_errors(
    design: Design,
    count: int,
    chance: float | Floats,
    rng: np.random.Generator,
    *,
    click_size: float | Floats | None = None,
) -> Vectors:
    """Return LLRs of which each is inverted with that ``chance``, a number or a column.

    They are flips, all at full scale. With a ``click_size`` they are clicks, in a nearly clean
    signal at the advised scale, and have that many times the signal's amplitude.
    """
    messages, codewords = _sent(design.code, count, rng)
    is_inverted = rng.random(codewords.shape) < chance
    symbols = 1 - 2.0 * (codewords ^ is_inverted)
    if click_size is not None:
        symbols *= np.where(is_inverted, click_size, 1)
        symbols += CLEAN_SIGMA * rng.standard_normal(symbols.shape)
        return Vectors(messages, codewords, quantise(symbols.astype(float), _llr_bits(design)))
    return Vectors(messages, codewords, (full_scale(_llr_bits(design)) * symbols).astype(np.int8))


def _llr_bits(design: Design) -> int:
    return getattr(design.core.model(), "llr_bits")  # noqa: B009


def located_errors(design: Design) -> int:
    """Return the most errors that a hard core finds, which may be more than it corrects."""
    return len(design.core.bounds_by_weight()) - 1


def round_size(design: Design) -> int:
    """Return the words after which ``mixed`` has been through all its kinds once."""
    return _KINDS_OF_LLRS if design.core.soft else located_errors(design) + 3


def mixed(design: Design, count: int, rng: np.random.Generator) -> Vectors:
    """Return the weights 0 ... t + 2 in turn, from t on, as random, burst and spaced errors."""
    if design.core.soft:
        return _mixed_llrs(design, count, rng)
    code = design.code
    size = round_size(design)
    numbers = np.arange(count)
    weights = (numbers + size - 3) % size
    vectors = of_weights(code, weights, rng)
    kinds = numbers // size % 8
    for weight in range(2, size):
        rows = np.flatnonzero((weights == weight) & ((kinds == 1) | (kinds == 2)))
        spacing = np.where(
            kinds[rows] == 1, 1, rng.integers(max(code.n // weight, 1), size=len(rows)) + 1
        )
        positions = rng.integers(code.n, size=(len(rows), 1)) + spacing[:, None] * np.arange(weight)
        errors = as_words(positions % code.n, code.n)
        if code.symbol_bits > 1:
            errors = errors * rng.integers(1, 1 << code.symbol_bits, errors.shape)
        vectors.received[rows] = vectors.codewords[rows] ^ errors
    return with_erasures(design, vectors, rng)


def with_erasures(design: Design, vectors: Vectors, rng: np.random.Generator) -> Vectors:
    """Erase right bits at random: in most words as many as can be corrected, or one more."""
    if not design.core.erasures:
        return vectors
    count, n = vectors.received.shape
    room = design.core.facts()["erasure_distance"] - 1 - 2 * vectors.weights
    choices = [room, room, room + 1, room - 1, 0 * room, rng.integers(n + 1, size=count)]
    erasures = np.choose(rng.integers(len(choices), size=count), choices)
    keys = rng.random((count, n)) + (vectors.received != vectors.codewords)
    is_erased = np.argsort(np.argsort(keys, axis=1), axis=1) < erasures[:, None]
    values = rng.integers(
        1 << design.code.symbol_bits, size=(count, n), dtype=vectors.received.dtype
    )
    marked = _erasure_mark(values) + values
    return vectors._replace(received=np.where(is_erased, marked, vectors.received))


def near_the_bound(design: Design, count: int, rng: np.random.Generator) -> Vectors:
    """Return LLRs of one magnitude with e errors and f weak ones, where 2e + f is d - 1 or d."""
    code, top = design.code, full_scale(_llr_bits(design))
    distance = design.core.facts().get("erasure_distance", code.proved_distance)
    errors = rng.integers((distance + 1) // 2, size=(count, 1))
    erasures = distance - 2 * errors - (rng.random((count, 1)) < 0.75)
    messages, codewords = _sent(code, count, rng)
    ranks = np.argsort(rng.random((count, code.n)), axis=1)
    strong = rng.integers(1, top + 1, (count, 1))
    weak = rng.integers(-1, 2, (count, code.n)) * rng.integers(strong // 2 + 1)
    llrs = np.where(ranks < errors, -strong, strong) * (1 - 2 * codewords.astype(int))
    llrs = np.where(ranks >= code.n - erasures, weak, llrs)
    return Vectors(messages, codewords, llrs.astype(np.int8))


def _mixed_llrs(design: Design, count: int, rng: np.random.Generator) -> Vectors:
    """Return sixteen kinds in turn: six noise levels, six extremes, flips, clicks and erasures."""
    kinds = np.arange(count) % _KINDS_OF_LLRS
    decibels = np.array([4, 2, 3, 2, 2, 3, 1, 3, 0, 1, -3, -30, 0, 0, 0, 0])[kinds, None]
    vectors = noisy(design, count, decibels, rng)
    bits = _llr_bits(design)
    llrs, top = vectors.received, full_scale(bits)
    signs = np.where(llrs < 0, -1, 1)
    for kind, extreme in {
        1: signs * rng.integers(1, top + 1, (count, 1)),
        3: signs * (rng.random(llrs.shape) < rng.integers(4, size=(count, 1)) / 3),
        5: np.where(signs < 0, -128, 127),
        7: (llrs * (3 * top / mean_level(bits))).round().clip(-128, 127),
        9: np.where(abs(llrs) == top, signs * (top + 1), llrs).clip(-128, 127),
        11: rng.integers(-128, 128, llrs.shape) >> rng.integers(8, size=(count, 1)),
    }.items():
        llrs[kinds == kind] = extreme[kinds == kind]
    for kind, are_clicks in (12, False), (13, True):
        rows = np.flatnonzero(kinds == kind)
        chance = rng.uniform(0.02, 0.12, (len(rows), 1))
        size = rng.uniform(1, 2, (len(rows), 1)) if are_clicks else None
        strong = with_strong_errors(design, len(rows), chance, rng, click_size=size)
        for column, values in zip(vectors, strong, strict=True):
            column[rows] = values
    rows = np.flatnonzero(kinds >= 14)
    for column, values in zip(vectors, near_the_bound(design, len(rows), rng), strict=True):
        column[rows] = values
    return vectors


def directed(design: Design, rng: np.random.Generator, each: int | None = None) -> Vectors:
    """Return up to ``each`` words for each corner, and a single error in every position."""
    code = design.code
    if design.core.soft:
        levels = np.array([0, -128, 127, -1, 1, -full_scale(_llr_bits(design))], np.int8)
        return Vectors(*_sent(code, len(levels), rng), np.tile(levels[:, None], code.n))
    groups = [group[:each] for group in design.core.directed_errors(rng)]
    vectors = with_errors(
        code,
        np.vstack(
            groups if design.core.is_streaming else [*groups, np.eye(code.n, dtype=np.uint8)]
        ),
        rng,
    )
    return with_erasures(design, vectors, rng)
