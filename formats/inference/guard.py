"""This module holds the guard of `decode`, which warns once if a file is probably misread. These
codes are dense, so a misread file still decodes.

It compares the user's reading with other readings, with an oversampled signal and with noise.
"""

from dataclasses import replace

import numpy as np
import scipy

from ...golden import LinearCode, OSDecoder
from ...golden.support.arguments import Floats
from ...golden.support.text import Source
from ..readers.format import notice
from .head import SAMPLE_WORDS, Head
from .judge import Choice, Hypothesis, Values, Verdict, as_signs, judge, ratio_on_worst_channel
from .priors import LOG_PRIORS, LOG_THRESHOLD
from .readings import assumptions_of, judged_readings, middle_of

# These are choices. A live pipe gets an early verdict, and a weak code needs many words for one.
_CHECKPOINTS = (50, SAMPLE_WORDS, 2048)
_MIN_WORDS = 3  # Fewer words of text prove nothing, and are not worth the time of a search.
_WIN_RATE = 0.7  # A frame of a poor channel beats its twin of random signs at least this often.
_MIN_TRANSITIONS = 50


class Guard:
    def __init__(
        self, code: LinearCode, source: Source, given: Choice, *, takes_llrs: bool
    ) -> None:
        self._code = code
        self._source = source
        self._given = given
        self._takes_llrs = takes_llrs
        self._first: np.ndarray = np.empty((0, code.n), np.uint8)
        self._has_warned = self._has_searched = False

    def add(self, received: Values) -> None:
        before = len(self._first)
        if self._has_warned or before == _CHECKPOINTS[-1]:
            return
        self._first = np.concatenate([self._first, received[: _CHECKPOINTS[-1] - before]])
        # A table whose frames are its columns makes sense only as a whole.
        may_be_columns = self._source.has_few_lines and not self._source.is_all_in_head
        is_due = not may_be_columns and any(before < c <= len(self._first) for c in _CHECKPOINTS)
        if is_due and (len(self._first) >= SAMPLE_WORDS or self._looks_like_noise()):
            self.conclude()

    def conclude(self) -> None:
        if not self._has_warned and (message := self._diagnosis()):
            self._has_warned = True
            notice(f"warning: {message}")

    def _diagnosis(self) -> str | None:
        reading, words = self._given.reading, len(self._first)
        is_brief = words < _MIN_WORDS and reading.sync is None and self._source.has_few_lines
        if not self._has_searched and not is_brief:
            self._has_searched = True
            samples = self._samples_per_symbol()
            # The samples of one symbol would pass for interleaved words.
            if advice := self.better_reading(frames=not samples):
                return f"the input is probably misread. {advice}"
            if samples:
                return (
                    f"the input has several samples per symbol (about {samples:.3g}), so the "
                    "status ok means nothing. quadres does not demodulate: recover the clock, and "
                    "keep one sample of each symbol"
                )
        if not words:
            return (reading.sync and f"the sync word {reading.sync} was not found") or None
        if (
            self._given.soft
            and as_signs(self._first).std() == 0
            and (middle := middle_of(self._first))
        ):
            return (
                "all soft values have one sign, so every word decodes alike. If they are offset "
                f"soft bits, in which a large value is a 1, pass --offset {abs(middle):g}"
            )
        if is_brief or not self._looks_like_noise():
            return None
        return (
            "the input looks like noise, so the status ok means nothing. Check the code and its "
            "layout, the --format, and where the words lie (--sync, --take); `quadres identify` "
            "can search for the code"
        )

    def _own_verdict(self) -> Verdict:
        values, reading = self._first[:SAMPLE_WORDS], self._given.reading
        assumptions = assumptions_of(reading, reading, values if len(values) else None)
        return judge(Hypothesis(self._given, self._code, assumptions), values)

    def _head(self) -> Head:
        self._source.read_what_is_there()
        return Head(self._source.head, is_whole=self._source.is_all_in_head)

    def better_reading(self, *, has_failed: bool = False, frames: bool = True) -> str | None:
        """Return advice, if the first bytes make far more sense when read in another way."""
        if has_failed:
            self._first = self._first[:0]
        given = self._own_verdict()
        if (
            given.is_good_fit
            and len(given.corrections) == given.words
            and not given.corrections.any()
        ):
            return None  # Nothing fits better than codewords.
        judged = judged_readings(
            self._code, self._head(), self._given, thorough=not given.is_good_fit, frames=frames
        )
        others = [verdict for verdict, _ in judged if verdict.hypothesis.choice != self._given]
        if not others:
            return None
        best = others[0]
        if len(self._first) and (frame_bits := best.hypothesis.choice.reading.frame_bits):
            # Those words reach further into the stream, and may be just some of the user's.
            count = SAMPLE_WORDS * frame_bits // self._code.n
            values = self._head().rows(self._given, self._code.n, count)
            given = given if values is None else judge(given.hypothesis, values)
        # Repeated words, cut at other offsets, look more varied. So each word must fit better
        # too.
        per_word = given.per_word * best.words - given.log_likelihood_ratio
        if best.score - max(given.score, given.score + per_word, 0) <= LOG_THRESHOLD:
            return None
        reading, soft = best.hypothesis.choice
        options = str(reading) if reading.changed else "no options"
        if soft and not self._takes_llrs and not self._given.soft:
            options += " --decoder ml"
        rivals = {v.hypothesis.choice.reading.format for v in others if v.score > best.score - 3}
        alike = sorted(name for name in rivals - {reading.format} if "int" in name)
        also = f" ({' and '.join(alike)} would fit too)" if alike else ""
        return f"Its first words fit the code far better{also} with: {options}"

    def _looks_like_noise(self) -> bool:
        if ratio_on_worst_channel(self._code, self._first) > -LOG_THRESHOLD:
            return False
        return self._first.dtype == np.uint8 or not self._beats_random_signs(
            self._first[:SAMPLE_WORDS]
        )

    def _beats_random_signs(self, llrs: Values) -> bool:
        """A soft decoder can work where the signs alone are as good as noise."""
        twins = llrs * np.random.default_rng(0).choice([-1.0, 1.0], llrs.shape)
        decoder = OSDecoder(self._code, order=1)

        def costs(frames: Floats) -> Floats:
            fields = decoder.decode_checked(frames)
            changed = np.where(fields["codeword"] != (frames < 0), abs(frames).clip(max=1e300), 0)
            return np.where(fields["ok"], changed.sum(axis=1), np.inf)

        real = costs(llrs.astype(np.float64))
        random = costs(twins.astype(np.float64))
        wins = np.count_nonzero(real < random)
        losses = np.count_nonzero(real > random)
        return wins * np.log(2 * _WIN_RATE) + losses * np.log(2 - 2 * _WIN_RATE) >= 0

    def _samples_per_symbol(self) -> float | None:
        """The rival is a signal whose sign changes seldom, and at any position of a word."""
        n, given = self._code.n, self._own_verdict()
        unframed = replace(self._given.reading, modulation="bpsk")
        stream = (
            None
            if given.is_good_fit
            else self._head().stream(Choice(unframed, self._given.soft), n)
        )
        if stream is None or len(stream[1]) < 2 * n:
            return None
        signs = as_signs(stream[1])[: len(stream[1]) // n * n]
        changes = signs != np.roll(signs, 1)
        rate = changes.mean()
        by_position = changes.reshape(-1, n).sum(axis=0)
        is_repeated = abs(signs.reshape(-1, n).mean(axis=0) - 0.5).mean() > 0.15
        if (
            changes.sum() < _MIN_TRANSITIONS
            or rate > 0.35
            or is_repeated
            or 2 * by_position.max() > changes.sum()
        ):
            return None
        per_bit = np.log(2) - scipy.special.entr([rate, 1 - rate]).sum()
        if (
            len(signs) * (per_bit - max(given.per_word, 0) / n) + LOG_PRIORS["oversampled"]
            <= LOG_THRESHOLD
        ):
            return None
        # The changes lie on the edges of symbols, so their spectrum has a line at the symbol rate.
        size = 16 * len(changes)
        spectrum = abs(np.fft.rfft(changes - rate, size))
        spectrum[: int(size * rate / 4)] = 0
        first = int((spectrum > 0.8 * spectrum.max()).argmax())
        return size / (first + int(spectrum[first : first + 16].argmax()))
