"""Test words for a core: random ones, and ones aimed at the corners of its architecture."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from ..golden import LinearCode, noise_sigma
from ..golden.codes.error_patterns import as_words
from ..golden.kernels.compiler import Array
from ..golden.soft.quantiser import full_scale, mean_level, quantise
from ..golden.support.arguments import Bits
from .design import Design

CLEAN_SIGMA = 0.2
_KINDS_OF_LLRS = 14


class Vectors(NamedTuple):
    messages: Bits
    codewords: Bits
    received: Array
    """Bits, or for a soft core LLRs of type int8."""

    @property
    def weights(self) -> Array:
        """The number of wrong bits in each word, or in its hard decision."""
        decisions = self.received < 0 if self.received.dtype == np.int8 else self.received
        return (decisions != self.codewords).sum(axis=1)

    def part(self, rows: slice | Array) -> "Vectors":
        return Vectors(*(column[rows] for column in self))


def joined(parts: Sequence[Vectors]) -> Vectors:
    return Vectors(*(np.concatenate(columns) for columns in zip(*parts, strict=True)))


def _sent(code: LinearCode, count: int, rng: np.random.Generator) -> tuple[Bits, Bits]:
    messages = rng.integers(0, 2, (count, code.k), np.uint8)
    return messages, code.encode(messages)


def with_errors(code: LinearCode, errors: Bits, rng: np.random.Generator) -> Vectors:
    """Each pattern on a random codeword."""
    messages, codewords = _sent(code, len(errors), rng)
    return Vectors(messages, codewords, codewords ^ errors)


def of_weights(code: LinearCode, weights: Array, rng: np.random.Generator) -> Vectors:
    ranks = np.argsort(rng.random((len(weights), code.n)), axis=1)
    return with_errors(code, (ranks < weights[:, None]).astype(np.uint8), rng)


def noisy(design: Design, count: int, ebn0_db: Array, rng: np.random.Generator) -> Vectors:
    """Frames from the Gaussian channel. ``ebn0_db`` is a number, or a column with one for each."""
    messages, codewords = _sent(design.code, count, rng)
    noise = noise_sigma(design.code, ebn0_db) * rng.standard_normal(codewords.shape)
    symbols = 1 - 2.0 * codewords + noise
    if design.core.soft:
        return Vectors(messages, codewords, quantise(symbols, _llr_bits(design)))
    return Vectors(messages, codewords, (symbols < 0).astype(np.uint8))


def with_strong_errors(
    design: Design,
    count: int,
    chance: Array,
    rng: np.random.Generator,
    *,
    click_size: Array | None = None,
) -> Vectors:
    """LLRs of which each is inverted with that ``chance``, a number or a column.

    They are flips, all at full scale. With a ``click_size`` they are clicks, in a nearly clean
    signal at the advised scale, and have that many times the signal's amplitude.
    """
    messages, codewords = _sent(design.code, count, rng)
    is_inverted = rng.random(codewords.shape) < chance
    symbols = 1 - 2.0 * (codewords ^ is_inverted)
    if click_size is not None:
        symbols *= np.where(is_inverted, click_size, 1)
        symbols += CLEAN_SIGMA * rng.standard_normal(symbols.shape)
        return Vectors(messages, codewords, quantise(symbols, _llr_bits(design)))
    return Vectors(messages, codewords, (full_scale(_llr_bits(design)) * symbols).astype(np.int8))


def _llr_bits(design: Design) -> int:
    return getattr(design.core.model(), "llr_bits")  # noqa: B009


def round_size(design: Design) -> int:
    """The words after which ``mixed`` has been through all its kinds once."""
    return _KINDS_OF_LLRS if design.core.soft else (design.code.t or 0) + 3


def mixed(design: Design, count: int, rng: np.random.Generator) -> Vectors:
    """The weights 0 ... t + 2 in turn, from t on, as random, burst and spaced errors."""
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
        places = rng.integers(code.n, size=(len(rows), 1)) + spacing[:, None] * np.arange(weight)
        vectors.received[rows] = vectors.codewords[rows] ^ as_words(places % code.n, code.n)
    return vectors


def _mixed_llrs(design: Design, count: int, rng: np.random.Generator) -> Vectors:
    """Six noise levels; six extremes of ties, erasures, saturation and noise; flips and clicks."""
    kinds = np.arange(count) % _KINDS_OF_LLRS
    decibels = np.array([4, 2, 3, 2, 2, 3, 1, 3, 0, 1, -3, -30, 0, 0])[kinds, None]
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
        for column, own in zip(vectors, strong, strict=True):
            column[rows] = own
    return vectors


def directed(design: Design, rng: np.random.Generator, each: int | None = None) -> Vectors:
    """Up to ``each`` words for each corner, and a single error in every place."""
    code = design.code
    if design.core.soft:
        levels = np.array([0, -128, 127, -1, 1, -full_scale(_llr_bits(design))], np.int8)
        return Vectors(*_sent(code, len(levels), rng), np.tile(levels[:, None], code.n))
    groups = [group[:each] for group in design.core.directed_errors(rng)]
    return with_errors(code, np.vstack([*groups, np.eye(code.n, dtype=np.uint8)]), rng)
