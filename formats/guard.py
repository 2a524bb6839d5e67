"""These codes are dense, so a misread file still decodes. This notices, and warns once.

It asks whether another reading fits the code far better, and whether this one fits at all.
"""

import numpy as np

from ..golden import Decoder, raw_ber
from ..golden.decoding.decoder import Fields
from ..golden.kernels.compiler import Array
from ..golden.support.arguments import likely_offset
from ..golden.support.text import Source
from .evidence import Fit, fit_of, log_odds, quick_decoder, radius_of
from .format import notice
from .reading_search import SAMPLE_WORDS, Choice, Found, Head, as_signs, best_readings

SURE = 12.0
"""Nats. A real channel gets so far by chance in under one run of 100,000."""
FAR_BETTER = 20.0
"""Nats by which another reading must lead. It allows for the thousand or so that are tried."""
_WORST_DB = 0.0  # the channel that noise is told from; real ones are better
# In nats a check bit. Words that fit well are at worst a little out of step.
_POORLY, _WELL = 0.1, 0.3
_SOFT_FRAMES = 2048
# Each frame is ranked by its cost among twins of the same magnitudes and random signs. Noise
# takes every rank alike, and on a poor channel each rank is this much rarer than the one before.
_TWINS, _DECAY = 7, 0.8
_RANK_ODDS = np.log((_TWINS + 1) * (weights := _DECAY ** np.arange(_TWINS + 1)) / weights.sum())


class Guard:
    def __init__(self, decoder: Decoder, source: Source, given: Choice) -> None:
        self._decoder, self._source, self._given, code = decoder, source, given, decoder.code
        self._scorer = quick_decoder(code, soft=decoder.soft)
        self._scorer.decode_checked(np.ones((1, code.n), float if self._scorer.soft else np.uint8))
        self._radius: int = getattr(decoder, "radius", radius_of(code))
        self._rng = np.random.default_rng(0)
        self._words, self._nats, self._low, self._high = 0, 0.0, np.inf, -np.inf
        self._first = np.empty((0, code.n), np.uint8)
        self._warned = self._compared = False

    def add(self, received: Array, fields: Fields) -> None:
        if self._warned:
            return
        code = self._decoder.code
        if received.dtype.kind == "f":
            self._low = min(self._low, received.min())
            self._high = max(self._high, received.max())
            self._nats += self._soft_nats(received[: max(_SOFT_FRAMES - self._words, 0)])
        else:
            outcomes = np.where(fields["ok"], fields["errors"], self._radius + 1)
            odds = log_odds(code.n, code.n - code.k, self._radius, float(raw_ber(code, _WORST_DB)))
            self._nats += float(odds[np.minimum(outcomes, self._radius + 1)].sum())
        if len(self._first) < SAMPLE_WORDS:
            self._first = np.concatenate([self._first, received[:SAMPLE_WORDS]])
        self._words += len(received)
        if self._words < SAMPLE_WORDS and self._nats > -SURE:
            return
        if self._compared or not self._source.has_few_lines or self._source.is_all_in_head:
            self.conclude()

    def _soft_nats(self, llrs: Array) -> float:
        if not len(llrs):
            return 0.0
        signs = 1 - 2 * self._rng.integers(2, size=(_TWINS + 1, *llrs.shape), dtype=np.int8)
        signs[0] = 1
        twins = (llrs * signs).reshape(-1, llrs.shape[1])
        fields = self._scorer.decode_checked(twins)
        changed = fields["codeword"] != (twins < 0)
        costs = np.where(changed, abs(twins).clip(max=1e300), 0).sum(axis=1)
        costs = np.where(fields["ok"], costs, np.inf).reshape(_TWINS + 1, -1)
        ranks = (costs[1:] < costs[0]).sum(axis=0) + (costs[1:] == costs[0]).sum(axis=0) / 2
        # A frame that is mostly erased costs nothing whatever its signs, and says nothing.
        telling = (costs != costs[0]).any(axis=0)
        return float(np.interp(ranks[telling], np.arange(_TWINS + 1), _RANK_ODDS).sum())

    def conclude(self) -> None:
        if self._warned:
            return
        symptom = self._one_sign() or self._noise() if self._words else None
        advice = self.better_reading() if symptom or not self._compared else None
        cause = None if advice or self._compared else self._oversampling()
        self._compared = True
        if advice or cause or symptom:
            self._warned = True
            message = f"the input is probably misread. {advice}" if advice else cause or symptom
            notice(f"warning: {message}")

    def _noise(self) -> str | None:
        if self._nats > -SURE:
            return None
        causes = "the code or its layout, the --format, and whether words follow a --sync word"
        if self._decoder.soft:
            causes += ", or are centred on an --offset"
        return (
            f"the input looks like noise, so the status ok means nothing. Check {causes}; "
            "`quadres identify` can search for the code"
        )

    def _one_sign(self) -> str | None:
        if not self._low < self._high or self._low < 0 < self._high:
            return None
        offset = likely_offset(self._first)
        if offset is None and not self._has_two_levels():
            return None
        return (
            "all soft values have one sign, so every word decodes alike. If they are offset soft "
            f"bits, in which a large value is a 1, pass --offset {offset or 'and their middle'}"
        )

    def _has_two_levels(self) -> bool:
        """The all-zero word gives values of one sign too, but they have a single peak."""
        values = self._first[np.isfinite(self._first)]
        low, high = np.quantile(values, [0.05, 0.95]) if len(values) >= 100 else (0, 0)
        return high > low and (abs(values - (low + high) / 2) < (high - low) / 6).mean() < 0.2

    def _oversampling(self) -> str | None:
        """Neighbouring values that are alike, in words that do not fit."""
        values = self._first.ravel().clip(-1e100, 1e100).astype(np.float64)
        signs = values < (0.5 if self._first.dtype == np.uint8 else 0)
        changes = np.count_nonzero(signs[1:] != signs[:-1])
        if changes < 50 or changes > 0.35 * len(signs) or not 0.3 < signs.mean() < 0.7:
            return None
        if abs(signs.reshape(self._first.shape).mean(axis=0) - 0.5).mean() > 0.15:
            return None  # one word, repeated
        # A run of equal bits does not end where a word does.
        ends = np.flatnonzero(signs[1:] != signs[:-1]) + 1
        fit = self._own_fit()
        is_sound = fit.mean > _POORLY * (self._decoder.code.n - self._decoder.code.k)
        if (
            is_sound
            or (ends % self._first.shape[1] == 0).mean() > 0.5
            or not self._is_smooth(values)
        ):
            return None
        samples = max(round(len(signs) / changes / 2), 2)
        return (
            f"the input has several samples a symbol (about {samples}), so the status ok means "
            "nothing. quadres does not demodulate: recover the clock, and keep one sample a bit"
        )

    def _is_smooth(self, values: Array) -> bool:
        """Whether each value is more like its neighbour than like those half a word away."""
        centred = values - values.mean()
        far = max(self._first.shape[1] // 2, 2)
        near, distant = (centred[lag:] @ centred[:-lag] / (centred @ centred) for lag in (1, far))
        return near > 0.3 and near > distant + 0.1

    def _own_fit(self, words: int = SAMPLE_WORDS) -> Fit:
        return fit_of(quick_decoder(self._decoder.code, soft=False), self._first[:words])

    def better_reading(self, *, has_failed: bool = False) -> str | None:
        """Advice, if the first bytes make far more sense when read in another way."""
        code, source = self._decoder.code, self._source
        source.read_what_is_there()
        own = self._own_fit() if self._words and not has_failed else None
        is_varied = own is not None and own.constant_share < 0.5
        if own and is_varied and not len(own.corrections) < own.words and not own.corrections.any():
            return None  # nothing fits better than codewords
        head = Head(source.head, is_whole=source.is_all_in_head)
        thorough = not (
            own and is_varied and own.nats > SURE and own.mean > _WELL * (code.n - code.k)
        )
        found = best_readings(quick_decoder(code, soft=False), head, self._given, thorough=thorough)
        found = [entry for entry in found if entry.choice.reading != self._given.reading]
        if not found or not self._is_far_better(found[0], own):
            return None
        (reading, soft), _, fit = found[0]
        options = str(reading) if reading.changed else "no options"
        if soft and not self._decoder.soft:
            options += " --decoder ml"
        alike = {
            other.choice.reading.format
            for other in found[1:]
            if other.fit.nats > fit.nats - 3 and "int" in other.choice.reading.format
        } - {reading.format}
        also = f" ({' and '.join(sorted(alike))} would fit too)" if alike else ""
        return f"Its first words fit the code far better{also} with: {options}"

    def _is_far_better(self, found: Found, own: Fit | None) -> bool:
        if own is None:
            return found.fit.nats > SURE  # reading has failed anyway, so a hint needs less
        signs, own_signs = as_signs(found.rows), as_signs(self._first[: len(found.rows)])
        # Signed and offset integers differ only in which of the bits are weak.
        is_soft = found.choice.soft and self._given.soft and signs.shape == own_signs.shape
        if (
            is_soft
            and found.choice.reading.format != self._given.reading.format
            and (signs == own_signs).mean() > 0.97
        ):
            return found.fit.nats > own.nats + SURE
        # Repeated words, cut in other places, look more varied. So each word must fit better too.
        checks = self._decoder.code.n - self._decoder.code.k
        own_mean = max(own.mean, 0) if own.constant_share < 0.5 or own.nats > SURE else 0
        if own_mean < _POORLY * checks < found.fit.mean - own_mean:
            return found.fit.nats > max(own.nats, 0) + FAR_BETTER
        words = min(len(found.rows), len(self._first), SAMPLE_WORDS)
        own = self._own_fit(words)
        other = fit_of(quick_decoder(self._decoder.code, soft=False), found.rows[:words])
        return (
            min(other.nats - max(own.nats, 0), other.words * (other.mean - own.mean)) > FAR_BETTER
        )
