"""Finds frames that are marked by a sync word, at any bit of a stream."""

from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from math import comb

import numpy as np

from ...golden.support.arguments import Bits, Integers, shown
from ..readers.numerals import pattern_of
from ..text.tokenizer import notice
from .four_fsk import bit_llrs, levels_of
from .frame import Batch, Frame

_MAX_FALSE_ALARMS = 1e-5  # This rate is for each position of a stream of random bits.


@dataclass
class FrameCount:
    frames: int = 0
    inverted: int = 0


def sync_bits(sync: str | int) -> Bits:
    bits = pattern_of("sync", f"{sync:#x}" if isinstance(sync, int) else str(sync))
    if not 8 <= len(bits) <= 128:
        raise ValueError(f"sync must have 8 to 128 bits, not {len(bits)}, as {shown(sync)} has")
    return bits


def false_alarm_rate(length: int, errors: int) -> float:
    """Return the chance that random bits pass for the sync word or its complement."""
    return 2 * sum(comb(length, wrong) for wrong in range(errors + 1)) / 2**length


def tolerated_errors(length: int) -> int:
    """The most that keeps false alarms rare, up to one bit in eight; from 16 bits, at least one."""
    rare = [e for e in range(length // 8 + 1) if false_alarm_rate(length, e) <= _MAX_FALSE_ALARMS]
    return max([*rare, int(length >= 16)])


def inverted(values: np.ndarray) -> np.ndarray:
    return values ^ 1 if values.dtype == np.uint8 else -values


def wrong_bits(values: np.ndarray, pattern: Bits) -> np.ndarray:
    """Count at each position the signs that differ from the pattern. An erasure counts as half."""
    if len(values) < len(pattern):
        return np.zeros(0, np.float32)
    signs = 1 - 2 * values.astype(np.float32) if values.dtype == np.uint8 else np.sign(values)
    agreement = np.correlate(signs.astype(np.float32), 1 - 2 * pattern.astype(np.float32))
    return (len(pattern) - agreement) / 2


@dataclass(frozen=True)
class SyncWord:
    pattern: Bits
    errors: int

    def matches(self, values: np.ndarray) -> tuple[Integers, np.ndarray, np.ndarray]:
        """Return where each match begins, its wrong bits, and the gain of the channel there."""
        wrong = wrong_bits(values, self.pattern)
        distances = np.minimum(wrong, len(self.pattern) - wrong)
        starts = np.flatnonzero(distances <= self.errors)
        return starts, distances[starts], np.where(wrong[starts] > distances[starts], -1, 1)

    def corrected(self, values: np.ndarray, indices: Integers, gains: np.ndarray) -> np.ndarray:
        """Undo the gain of each row, whose values come from those indices of the stream."""
        if values.dtype == np.uint8:
            return values ^ (gains < 0)[:, None]
        return values * gains[:, None]


class FourLevelSyncWord(SyncWord):
    """Each 4FSK symbol stands twice, once per bit. Each level by which it is off is one error."""

    def matches(self, values: np.ndarray) -> tuple[Integers, np.ndarray, np.ndarray]:
        symbols, levels = values[::2], levels_of(self.pattern)
        starts = np.flatnonzero(wrong_bits(symbols, self.pattern[::2]) <= self.errors)
        windows = symbols[starts[:, None] + np.arange(len(levels))]
        # The gain ignores the signs. It would otherwise be so small for a false match that all of
        # its symbols would seem to be at the outer levels.
        gains = abs(windows) @ abs(levels) / (levels @ levels)
        decided = np.sign(windows) * np.where(abs(windows) > 2 * gains[:, None], 3, 1)
        distances = abs(decided - levels).sum(axis=1) / 2
        fits = (distances <= self.errors) & (gains > 0)
        return 2 * starts[fits], distances[fits], gains[fits]

    def corrected(self, values: np.ndarray, indices: Integers, gains: np.ndarray) -> np.ndarray:
        return bit_llrs(values / gains[:, None], indices % 2 == 1)


def synchronised_words(
    pieces: Iterable[np.ndarray], sync: SyncWord, frame: Frame, count: FrameCount
) -> Iterator[Batch]:
    """The search goes on where a frame ends. A match gives way to a better one within its frame."""
    length, per_frame = len(sync.pattern), len(frame.positions)
    offsets = frame.positions + length  # These positions count from the start of the sync word.
    before = max(-int(offsets.min()), 0)
    reach = max(int(offsets.max()) + 1, length)
    # The next sync word may come a little early, if the receiver's clock has slipped.
    period = max(reach, frame.length - length // 2)
    held = None
    dropped = 0
    free = 0
    for piece, is_last in _with_end(pieces):
        held = piece if held is None else np.concatenate([held, piece])
        if len(held) < free + reach and not is_last and len(held) < before + 2 * reach:
            continue
        starts, distances, gains = sync.matches(held)
        ends = np.searchsorted(starts, starts + reach - length, "right").tolist()
        chosen, undecided = [], len(held) - length + 1
        for number, start in enumerate(starts.tolist()):
            if start < free:
                continue
            if start + reach > len(held) and not is_last:
                undecided = start
                break
            if not distances[number] or distances[number] == distances[number : ends[number]].min():
                chosen.append(number)
                free = start + period
        if chosen:
            indices = (starts[chosen, None, None] + offsets).reshape(-1, offsets.shape[1])
            numbers = count.frames * per_frame + np.arange(len(indices))
            word_gains = np.repeat(gains[chosen], per_frame)
            if starts[chosen[0]] < before or starts[chosen[-1]] + reach > len(held):
                is_whole = ((indices >= 0) & (indices < len(held))).all(axis=1)
                which = "first" if starts[chosen[0]] < before else "last"
                lost = np.count_nonzero(~is_whole)
                notice(f"the {which} frame is cut short: it lacks {lost} of {per_frame} words")
                indices, numbers, word_gains = (x[is_whole] for x in (indices, numbers, word_gains))
            count.frames += len(chosen)
            count.inverted += int((gains[chosen] < 0).sum())
            values = sync.corrected(held[indices], indices, word_gains)
            yield Batch(values, numbers, per_frame, dropped + indices[:, 0])
        free = max(free, undecided)
        # An even number is dropped, so that the two bits of a symbol keep their parities.
        drop = max(min(free, len(held)) - before, 0) // 2 * 2
        held, dropped, free = held[drop:], dropped + drop, free - drop


def _with_end(pieces: Iterable[np.ndarray]) -> Iterator[tuple[np.ndarray, bool]]:
    """Yield each piece, and then an empty one that is marked as the last."""
    piece = None
    for piece in pieces:
        yield piece, False
    if piece is not None:
        yield piece[:0], True
