"""The guard of `decode`. Most codes are dense, so a misread file still decodes to something.

A word is doubtful if its stretch of the input, or its position in the frames, fits no better than
noise; if it has slipped; or if the input fits far better when it is read in another way.
`benchmarks/guard.py` measures the false alarms, and the wrong words that get through.
"""

from dataclasses import replace
from math import log

import numpy as np

from ...golden import Decoder, LinearCode
from ...golden.decoding.decoder import Fields
from ...golden.fields.gf2 import symbols_of
from ...golden.hard.bounded_distance import BoundedDistanceDecoder
from ...golden.support.arguments import Flags, Floats, likely_offset
from ..framing.frame import Batch
from ..text.source import Source
from .evidence import are_poor, ratios_by_errors, ratios_of_soft_words
from .head import SAMPLE_WORDS, Head
from .judge import Hypothesis, Values, Verdict, Way, as_signs, judge, mean_fit
from .oversampling import samples_per_symbol
from .priors import LOG_THRESHOLD
from .readings import assumptions_of, judged_readings
from .scrambling import Scrambling
from .slips import Slips
from .stretches import Stretches

# A live pipe gets an early search for another reading, and a weak code needs many words for one.
_SEARCHES_AT = (9, 50, SAMPLE_WORDS)
# These costs are natural logarithms. A lead of x comes about by chance once in e^x trials.
_THRESHOLD = 9.0  # To this is added the logarithm of the number of words, each of which is a trial.
_START_COST, _POOR_START_COST = 12.0, 3.0
_CHANNEL_COST, _EXIT_COST = 6.0, 8.0
_SLACK = 4.0  # The edge of a stretch is not sharp, so a word is doubtful if it is this near to it.
_FIT_TOLERANCE, _MAX_IMBALANCE = 0.02, 0.1
_SURE = 16.0  # Noise never gives such a word, whatever its neighbours are.


class Guard:
    def __init__(self, decoder: Decoder, source: Source, given: Way) -> None:
        self._decoder, self._code = decoder, decoder.code
        self._source, self._given = source, given
        self._radius = decoder.radius if isinstance(decoder, BoundedDistanceDecoder) else None
        code = self._code
        self._is_poor = are_poor(
            code, code.radius if self._radius is None else self._radius, soft=self._radius is None
        )
        self._start_costs = np.append(self._is_poor * _POOR_START_COST, _START_COST + _SLACK)
        self._in_order = Stretches(1, self._start_costs)
        self._by_position: Stretches | None = None
        self._leads = np.zeros((len(self._is_poor), 1))
        self._slips, self._scrambling = Slips(code, _START_COST + _SLACK, _SLACK), Scrambling(code)
        self._first: np.ndarray = np.empty((0, code.word_bits), np.uint8)
        self._previous = np.zeros(code.n, code.inversion.dtype)
        self._words = 0
        self._first_misfit: int | None = None
        self._misfit_positions: set[int] = set()
        self._per_frame, self._fit_of_start = 1, 0.0
        self._advice: str | None = None

    def doubtful(self, batch: Batch, fields: Fields) -> Flags:
        """Return which of these words are marked as corrected, but cannot be trusted."""
        before, received = self._words, batch.values
        self._words += len(received)
        if not before and self._given.soft and self._given.reading.offset is None:
            self._refuse_offset_soft_bits(received)
        words = symbols_of(as_signs(received), self._code.symbol_bits)
        # Idle data lies near a codeword of nearly every code, and a repeat says little.
        counts = (fields["codeword"] != fields["codeword"][:, :1]).any(axis=1)
        counts &= np.append(
            (words[0] != self._previous).any(), (words[1:] != words[:-1]).any(axis=1)
        )
        self._previous = words[-1]
        ratios = self._ratios(received, words, fields)
        ratios[:, ~counts] = ratios[:, ~counts].clip(0, 1)
        threshold = _THRESHOLD + log(self._words)
        misfits = self._like_noise(ratios, batch, threshold) & (ratios.max(axis=0) < _SURE)
        positions = batch.numbers % batch.words_per_frame
        misfits |= self._scrambling.find(
            words, fields["codeword"], counts, positions, batch.words_per_frame, threshold
        )
        self._misfit_positions.update(np.unique(positions[misfits]).tolist())
        self._per_frame = batch.words_per_frame
        misfits |= self._slips.find(words, threshold)
        misfits &= self._words >= _SEARCHES_AT[0]
        had_fitted = self._first_misfit is None
        if had_fitted and misfits.any():
            self._first_misfit = before + int(misfits.argmax())
        if before < SAMPLE_WORDS:
            self._first = np.concatenate([self._first, received[: SAMPLE_WORDS - before]])
            is_due = any(before < count <= self._words for count in _SEARCHES_AT)
            # If the input begins well, no other reading of all of it can be right.
            before_misfit = counts & ~np.logical_or.accumulate(misfits) & had_fitted
            self._fit_of_start += ratios[:, before_misfit].sum(axis=1).max()
            begins_well = (
                self._first_misfit in range(_SEARCHES_AT[0], SAMPLE_WORDS)
                and self._fit_of_start > _THRESHOLD
            )
            if is_due and self._code.is_short and not (self._advice or begins_well):
                self._advice = self._search()
        return fields["ok"] & (misfits | bool(self._advice))

    def _refuse_offset_soft_bits(self, received: Values) -> None:
        if middle := likely_offset(received):
            raise ValueError(
                "the soft values all have one sign, as offset soft bits do. If a large value is "
                f"a 1, pass --offset {middle}; if they are LLRs, pass --trust"
            )

    def _ratios(self, received: Values, words: np.ndarray, fields: Fields) -> Floats:
        if self._radius is None:
            llrs = 1 - 2.0 * received if received.dtype == np.uint8 else received
            return ratios_of_soft_words(self._code, llrs, words ^ fields["codeword"], fields["ok"])
        table = ratios_by_errors(self._code, self._radius)
        ratios = table[:, np.where(fields["ok"], fields["errors"].clip(max=self._radius), -1)]
        return ratios if received.dtype == np.uint8 else ratios * received.all(axis=1)

    def _like_noise(self, ratios: Floats, batch: Batch, threshold: float) -> Flags:
        cost = threshold + _SLACK
        costs = np.append(np.where(self._is_poor, cost, _CHANNEL_COST), cost), _EXIT_COST
        in_order = np.zeros(ratios.shape[1], np.int64)
        misfits = self._in_order.margins(ratios.T, in_order, *costs) > -_SLACK
        if batch.words_per_frame == 1:
            return misfits
        if self._by_position is None:
            start_costs = self._start_costs.copy()
            start_costs[-1] += log(batch.words_per_frame)
            self._by_position = Stretches(batch.words_per_frame, start_costs)
        positions = batch.numbers % batch.words_per_frame
        totals = np.array([np.bincount(positions, row, batch.words_per_frame) for row in ratios])
        self._leads = self._leads + totals - totals[0]
        # All positions share one channel. If one shows that to be fair, none can plead a poor one.
        if self._leads[~self._is_poor].max() > _THRESHOLD:
            ratios = np.where(self._is_poor[:, None], np.minimum(ratios, 0), ratios)
        margins = self._by_position.margins(ratios.T, positions, *costs)
        # A position that fits well is not blamed for its neighbours.
        return (margins > -_SLACK) | (misfits & (margins > -cost - _SLACK))

    def conclusion(self) -> str | None:
        """Return why some words do not fit, and what to try."""
        if not self._words and self._code.is_short:
            self._advice = self._search()
        if self._advice:
            return f"the input is probably misread. {self._advice}"
        if self._first_misfit is None:
            return None
        if len(self._misfit_positions) < self._per_frame < self._words / 2:
            listed = ", ".join(map(str, sorted(self._misfit_positions)[:20]))
            return (
                f"the words at the positions {listed} of each frame, counted from 0, do not fit "
                "the code. They may be scrambled (--mask) or lie elsewhere (--take)"
            )
        if self._fit_of_start > _THRESHOLD or self._first_misfit >= SAMPLE_WORDS:
            return (
                f"from about word {self._first_misfit + 1:,} on, some words do not fit the code. "
                "The stream may have slipped there; with --sync it is found again in each frame"
            )
        return (
            "the input looks like noise, or is masked. Check the code, the --format and where the "
            "words lie (--sync, --take); `quadres identify` searches for the code"
        )

    def _search(self) -> str | None:
        code, head, given = self._code, Head.of(self._source), self._given
        assert isinstance(code, LinearCode)
        own, samples = self._own_verdict(code), None
        if not own.is_good_fit:
            unframed = Way(replace(given.reading, modulation="bpsk"), given.soft)
            stream = head.stream(unframed, code.n)
            samples = stream and samples_per_symbol(stream[1], code.n, own.per_word)
        # The samples of one symbol would pass for interleaved words.
        if (advice := self.better_reading(frames=not samples)) or not samples:
            return advice
        return (
            f"It has several samples per symbol (about {samples:.3g}). quadres does not "
            "demodulate: recover the clock, and keep one sample of each symbol"
        )

    def _own_verdict(self, code: LinearCode) -> Verdict:
        values, reading = self._first, self._given.reading
        assumptions = assumptions_of(reading, reading, values if len(values) else None)
        return judge(Hypothesis(self._given, code, assumptions), values)

    def _is_rival(self, verdict: Verdict, gain: float, values: Values) -> bool:
        reading, soft = verdict.hypothesis.way
        if soft and reading.format not in ("auto", self._given.reading.format):
            return True  # It may have the same signs, and differ only in its magnitudes.
        if not len(values) or abs(as_signs(values).mean() - 0.5) < _MAX_IMBALANCE:
            return gain > -_FIT_TOLERANCE
        # Sparse words, as of a counter, are codewords at many offsets, and one wins by luck.
        return gain > 2 * (self._code.n - self._code.k) * log(2) / len(values) ** 0.5

    def better_reading(self, *, has_failed: bool = False, frames: bool = True) -> str | None:
        """Return advice, if the first bytes make far more sense when read in another way."""
        code, head = self._code, Head.of(self._source)
        if not (code.is_short and isinstance(code, LinearCode)):
            return None
        if has_failed:
            self._first = self._first[:0]
        given = self._own_verdict(code)
        is_clean = len(given.corrections) == given.words and not given.corrections.any()
        if given.is_good_fit and is_clean:
            return None  # Nothing fits better than codewords.
        judged = judged_readings(
            code, head, self._given, thorough=not given.is_good_fit, frames=frames
        )
        # A reading that turns the words into constants explains nothing. Nor does one that fits
        # only the few words that it does not leave out as idle.
        own_fit = mean_fit(code, self._first)
        others = [
            verdict
            for verdict, values in judged
            if verdict.hypothesis.way != self._given
            and verdict.varied * len(self._first) >= given.varied * len(values) / 2
            and self._is_rival(verdict, mean_fit(code, values) - own_fit, values)
        ]
        if not others:
            return None
        best = others[0]
        # That reading may reach further into the stream, and give just some of the user's words.
        reach = SAMPLE_WORDS * max((best.hypothesis.way.reading.frame_bits or 0) // code.n, 1)
        if len(self._first) and (values := head.rows(self._given, code.n, reach)) is not None:
            given = judge(given.hypothesis, values)
        # Repeated words look more varied at another offset. So each word must fit better too.
        per_word = given.per_word * best.words - given.log_likelihood_ratio
        if best.score - max(given.score, given.score + per_word, 0) <= LOG_THRESHOLD:
            return None
        reading, soft = best.hypothesis.way
        options = str(reading) + " --decoder ml" * (
            soft and not self._decoder.soft and not self._given.soft
        )
        if not options:
            return f"Its first words fit the code far better without {self._given.reading}"
        rivals = {v.hypothesis.way.reading.format for v in others if v.score > best.score - 3}
        alike = sorted(name for name in rivals - {reading.format} if "int" in name)
        also = f" ({' and '.join(alike)} would fit too)" if alike else ""
        return f"Its first words fit the code far better{also} with: {options.strip()}"
