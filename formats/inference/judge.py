"""One score for every explanation of a capture: its log-likelihood ratio plus its log-prior."""

from collections import Counter
from collections.abc import Mapping
from dataclasses import dataclass, field
from functools import cache
from itertools import compress
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from ...golden import Code, HardDecoder, LinearCode
from ...golden.decoding.decoder import Fields
from ...golden.hard.method import cyclic_method, hard_method, max_radius
from ...golden.support.arguments import Bits, Floats
from ..framing.reading import Reading
from .evidence import ratios_by_errors
from .priors import LOG_PRIORS, LOG_THRESHOLD, log_prior

Values = Bits | Floats
"""The values of a capture are bits or LLRs."""

_CONCENTRATIONS = (1, 4, 16, 64)
_MAX_STEPS = 20_000  # Most words that are scored are noise, which is the slowest to decode.
_GOOD_FIT = 0.3  # This log-likelihood ratio is for each check bit. A clean word has ln 2.


class Way(NamedTuple):
    reading: Reading
    soft: bool


@dataclass(frozen=True, eq=False)
class Hypothesis:
    way: Way
    code: LinearCode
    assumptions: Mapping[str, float] = field(default_factory=dict)
    """How often each entry of the table of priors is added to the score."""
    order: NDArray[np.int64] | None = None
    """For each index of the code's word, its index in the captured one."""
    mask: Bits | None = None


@dataclass(frozen=True, eq=False)
class Verdict:
    hypothesis: Hypothesis
    log_likelihood_ratio: float
    words: int
    corrections: Bits
    """The bits that were changed in each of those words that could be corrected."""
    per_word: float
    """The mean ratio. A repeated codeword counts double, since its message is explained too."""
    varied: int
    recurrence: float
    """How much more probable it is that the code is only nearly right, as a logarithm."""

    @property
    def score(self) -> float:
        return self.log_likelihood_ratio + log_prior(self.hypothesis.assumptions)

    @property
    def is_accepted(self) -> bool:
        return self.score > LOG_THRESHOLD and self.recurrence < 0

    @property
    def is_good_fit(self) -> bool:
        code = self.hypothesis.code
        return self.is_accepted and self.per_word > _GOOD_FIT * (code.n - code.k)


def as_signs(values: Values) -> Bits:
    return (values != 0 if values.dtype == np.uint8 else values < 0).view(np.uint8)


@cache
def scoring_decoder(code: Code) -> HardDecoder:
    if not code.is_short:
        return HardDecoder(code)
    if method := cyclic_method(code):
        return HardDecoder(code, radius=method.t)
    radii = range(max_radius(code) + 1)
    return HardDecoder(
        code, radius=max(r for r in radii if hard_method(code, r).max_steps <= _MAX_STEPS)
    )


def _decoded(code: Code, bits: Bits) -> tuple[Fields, Floats]:
    """Return the results, and each word's log-likelihood ratio on each channel."""
    fields = scoring_decoder(code).decode_checked(np.ascontiguousarray(bits))
    return fields, ratios_by_errors(code, scoring_decoder(code).radius)[
        :, np.where(fields["ok"], fields["errors"], -1)
    ]


def ratios_of(code: Code, words: np.ndarray) -> Floats:
    return _decoded(code, words)[1]


def mean_fit(code: Code, values: Values) -> float:
    """Return the mean ratio of all words, of which an idle one counts for little."""
    fields, ratios = _decoded(code, as_signs(values))
    ratios = np.where(_is_varied(fields["codeword"]) | ~fields["ok"], ratios, ratios.clip(0, 1))
    return float(ratios.mean(axis=1).max()) if len(values) else -np.inf


def _is_varied(words: Bits) -> NDArray[np.bool_]:
    """Constant data lies near a codeword of nearly every code."""
    return (words != words[:, :1]).any(axis=1)


def quick_ratios(code: LinearCode, bits: Bits) -> Floats:
    """Score each word on a middling channel, to pick out the hypotheses that are worth judging."""
    fields, ratios = _decoded(code, bits)
    return ratios[1] * _is_varied(fields["codeword"])


def judge(hypothesis: Hypothesis, captured: Values) -> Verdict:
    code = hypothesis.code
    values = captured if hypothesis.order is None else captured[:, hypothesis.order]
    bits = as_signs(values) if hypothesis.mask is None else as_signs(values) ^ hypothesis.mask
    fields, by_channel = _decoded(code, bits)
    is_varied = _is_varied(fields["codeword"]) & _is_varied(bits)
    counted = is_varied & _is_new(fields["codeword"], fields["ok"], code.k)
    # A repeated word is no new evidence for the code, but each uncorrectable one counts against it.
    summed = counted | (is_varied & ~fields["ok"])
    ratios = by_channel[by_channel[:, summed].sum(axis=1).argmax()]
    corrections = fields["codeword"] ^ bits
    with_repeats = by_channel + by_channel.clip(min=0) * ~summed
    per_word = with_repeats[:, is_varied].sum(axis=1).max() / max(is_varied.sum(), 1)
    recurrence = -np.inf
    if ratios[summed].sum() > LOG_THRESHOLD:
        recurrence = _recurrence(code, bits[counted], ratios[counted])
        if values.dtype != np.uint8:
            of_weak_errors = _ratios_of_weak_errors(abs(values), corrections)
            ratios, per_word = ratios + of_weak_errors, per_word + of_weak_errors[is_varied].mean()
    return Verdict(
        hypothesis,
        log_likelihood_ratio=float(ratios[summed].sum()),
        words=int(counted.sum()),
        corrections=corrections[counted & fields["ok"]],
        per_word=float(per_word),
        varied=int(is_varied.sum()),
        recurrence=recurrence + LOG_PRIORS["nearly this code"],
    )


def _is_new(codewords: Bits, ok: NDArray[np.bool_], k: int) -> NDArray[np.bool_]:
    """Each codeword counts once, unless the code is so small that random ones must repeat."""
    keys = [row.tobytes() for row in np.packbits(codewords, axis=1)]
    quota = 1 + (2 * len(keys) >> k) if 2 * len(set(compress(keys, ok))) >= 1 << k else 1
    seen, is_new = Counter[bytes](), []
    for key in keys:
        seen[key] += 1
        is_new.append(seen[key] <= quota)
    return np.array(is_new, np.bool_)


def _recurrence(code: LinearCode, bits: Bits, ratios: Floats) -> float:
    """A layout that is nearly right gives the same nonzero syndromes again and again.

    The rival model is a Chinese restaurant process: each syndrome is one that was seen before, or
    is drawn as the channel would draw it. This returns its log-likelihood ratio to the channel.
    """
    syndromes = np.bitwise_xor.reduce(bits * code.columns, axis=1) ^ code.clean_syndrome
    chances = np.exp(ratios[syndromes != 0]) / 2.0 ** (code.n - code.k)
    chances /= max(np.mean(syndromes != 0), 1 / len(bits))
    seen, earlier = Counter[int](), []
    for syndrome in syndromes[syndromes != 0].tolist():
        earlier.append(seen[syndrome])
        seen[syndrome] += 1
    alphas = np.array(_CONCENTRATIONS)[:, None]
    gains = (np.array(earlier) / chances + alphas) / (np.arange(len(earlier)) + alphas)
    return float(np.log(gains).sum(axis=1).max())


def _ratios_of_weak_errors(magnitudes: Values, corrections: Bits) -> Floats:
    """A real channel's errors lie among the weak bits. This tells signed bytes from offset ones."""
    rows, positions = np.nonzero(corrections)
    others, wrong = magnitudes[rows], magnitudes[rows, positions, None]
    stronger = (others > wrong).mean(axis=1) + (others == wrong).mean(axis=1) / 2
    return np.bincount(rows, np.log(0.1 + 1.8 * stronger), len(magnitudes)).astype(np.float64)
