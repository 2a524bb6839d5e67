"""The layouts of known codes that some words fit: reversed, rotated, masked, or as they are."""

from collections.abc import Iterator
from itertools import product
from math import log
from typing import NamedTuple

import numpy as np
import scipy

from ..golden import CyclicCode, Decoder, QRCode, presets
from ..golden.codes.roots import irreducible_factors
from ..golden.kernels.compiler import Array
from ..golden.support.arguments import Bits
from .evidence import Fit, fit_of, quick_decoder
from .known_codes import code_shown_by, codes_of_length
from .reading_search import Choice

FITS = 7.0
"""Nats over noise, after all choices are paid for."""
_MOST_REPEATED = 0.15  # of the words; a sync word among them is repeated too


class Sample(NamedTuple):
    choice: Choice
    words: Bits
    length_is_known: bool
    cost: float = 0.0
    """Nats, if it took a search to find this reading."""
    only: CyclicCode | None = None
    """The code for which it was found."""


class Variant(NamedTuple):
    score: float
    fit: Fit
    sample: Sample
    base: CyclicCode
    order: Array
    """For each index of the base code's word, its index in the captured one."""
    changes: tuple[str, ...]
    mask: Bits
    message_is_low: bool = False


def fitting_variants(samples: list[Sample], *, every_rotation: bool) -> list[Variant]:
    return [
        variant
        for sample in samples
        if (sample.words != sample.words[0]).any()
        for base, cost in _codes_for(sample)
        for variant in _variants(base, sample, cost + sample.cost, every_rotation)
        if variant.score > FITS and _errors_are_spread(variant.fit) and _errors_vary(variant)
    ]


def _codes_for(sample: Sample) -> Iterator[tuple[CyclicCode, float]]:
    """Each with the nats that it costs to choose it: the logarithm of the number of its kind."""
    n = sample.words.shape[1]
    codes = codes_of_length(n, sample.length_is_known)
    if sample.only is not None:
        codes = [code for code in codes if np.array_equal(code.H, sample.only.H)]
    for code in codes:
        cost = log(len(presets())) if code.standard else log(60)
        yield (
            code,
            cost + (0 if code.standard or isinstance(code, QRCode) else 1 + 2 * bool(code.shorten)),
        )
    if sample.length_is_known and (code := code_shown_by(sample.words)) and code not in codes:
        yield (
            code,
            log(60) + len(irreducible_factors(1 << code.cyclic_length | 1)),
        )


def _variants(
    base: CyclicCode, sample: Sample, base_cost: float, every_rotation: bool
) -> Iterator[Variant]:
    """Each choice that could have gone another way costs the logarithm of their number."""
    n, is_preset = base.n, base.standard is not None
    decoder = quick_decoder(base, soft=False)
    # All rotations of a cyclic code fit alike: only a standard can tell where its message lies.
    turns = [0]
    if not is_preset and base.extended:
        turns.append(n - 1)
    if (
        every_rotation
        and not is_preset
        and sample.length_is_known
        and (base.extended or base.shorten)
    ):
        # A BCH code has too many shortened forms to try each in every rotation.
        others = range(1, n) if isinstance(base, QRCode) else [base.k, n - base.k]
        turns += [turn for turn in others if turn not in turns]
    for backwards, turn in product((False,) if is_preset else (False, True), turns):
        order = np.roll(np.arange(n)[:: -1 if backwards else 1], turn)
        moves_parity = base.extended and turn == n - 1
        changes = ["bits reversed"] if backwards else []
        cost = base_cost + backwards
        if moves_parity:
            changes.append("the parity bit last" if backwards else "the parity bit on top")
            cost += 1
        elif turn:
            changes.append(f"rotated left by {turn}")
            cost += log(4 * n)
        words = np.ascontiguousarray(sample.words[:, order])
        none = np.zeros(n, np.uint8)
        plain = fit_of(decoder, words)
        variants = [Variant(plain.nats - cost, plain, sample, base, order, tuple(changes), none)]
        if not is_preset and (mask := _likely_mask(decoder, words)).any():
            fit = fit_of(decoder, words ^ mask)
            cost = cost + (n - base.k) * log(2)
            variants.append(
                Variant(fit.nats - cost, fit, sample, base, order, (*changes, "under a mask"), mask)
            )
        yield from variants
        # Any k neighbouring places of a cyclic code can hold its message.
        if not is_preset and not base.shorten and (turn == 0 or moves_parity):
            for variant in variants:
                end = "high" if backwards else "low"
                changed = (*variant.changes, f"the message at the {end} end")
                yield variant._replace(
                    score=variant.score - 1.5, changes=changed, message_is_low=True
                )


def _likely_mask(decoder: Decoder, words: Bits) -> Bits:
    """Only a mask's syndrome shows, so it is taken to lie on the check bits."""
    code, distinct = decoder.code, np.unique(words, axis=0)
    syndromes = np.bitwise_xor.reduce(distinct * code.columns, axis=1)
    _, first, counts = np.unique(syndromes, return_index=True, return_counts=True)
    reference = distinct[first[counts.argmax()]]
    # Any error of the reference itself shows as a correction in most differences from it.
    result = decoder.decode_checked(differences := distinct ^ reference)
    corrections = (result["codeword"] ^ differences)[result["ok"]]
    reference = reference ^ (2 * corrections.sum(axis=0) > len(corrections))
    return reference ^ code.encode(code.message_of(reference))


def _errors_are_spread(fit: Fit) -> bool:
    """A layout that is nearly right decodes well, but always mends the same few bits."""
    counts = fit.corrections.sum(axis=0)
    words = len(fit.corrections)
    if not counts.any():
        return True
    rate = (np.median(counts) + 1) / (words + 2)
    as_often = scipy.special.bdtrc(int(counts.max()) - 1, words, max(rate, counts.mean() / words))
    return as_often * len(counts) > 1e-3 or counts.max() < 0.3 * words


def _errors_vary(variant: Variant) -> bool:
    """A wrong layout makes the same error in the same word again and again; a channel does not."""
    words = variant.sample.words[:, variant.order] ^ variant.mask
    distinct, counts = np.unique(words, axis=0, return_counts=True)
    fields = quick_decoder(variant.base, soft=False).decode_checked(np.ascontiguousarray(distinct))
    seen = {word.tobytes(): count for word, count in zip(distinct, counts, strict=True)}
    clean = np.array([seen.get(word.tobytes(), 0) for word in fields["codeword"]]) * fields["ok"]
    is_wrong = ~fields["ok"] | (fields["errors"] > 0)
    return counts[is_wrong & (counts > 2) & (2 * counts > clean)].sum() <= _MOST_REPEATED * len(
        words
    )
