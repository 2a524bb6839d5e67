"""Frames that begin with a sync word, at any bit of a stream and in either polarity."""

import re
from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from math import comb

import numpy as np

from ..golden.codes.gf2 import to_bits
from ..golden.kernels.compiler import Array
from ..golden.support.arguments import Bits, shown
from .format import notice

_MOST_FALSE_ALARMS = 1e-5  # at each place of random bits


@dataclass
class FrameCount:
    frames: int = 0
    inverted: int = 0


def sync_bits(sync: str | int) -> Bits:
    """Each hex digit is four bits, leading zeros too."""
    text = f"{sync:x}" if isinstance(sync, int) else str(sync)
    digits = re.sub(r"^0x|[\s_]", "", text.lower())
    if not re.fullmatch("[0-9a-f]{2,32}", digits):
        raise ValueError(f"sync must be 2 to 32 hex digits, such as 1ACFFC1D, not {shown(sync)}")
    return to_bits(int(digits, 16), 4 * len(digits))


def false_alarm_rate(length: int, errors: int) -> float:
    """The chance that random bits pass for the sync word or its complement, at one place."""
    return 2 * sum(comb(length, wrong) for wrong in range(errors + 1)) / 2**length


def tolerated_errors(length: int) -> int:
    """The most, up to one bit in eight, that keep false alarms rare; from 16 bits, at least one."""
    rare = [e for e in range(length // 8 + 1) if false_alarm_rate(length, e) <= _MOST_FALSE_ALARMS]
    return max([*rare, int(length >= 16)])


def inverted(values: Array) -> Array:
    return values ^ 1 if values.dtype == np.uint8 else -values


def wrong_bits(values: Array, pattern: Bits) -> Array:
    """At each place, how many signs differ from the pattern. An erasure counts as half."""
    if len(values) < len(pattern):
        return np.zeros(0, np.float32)
    signs = 1 - 2 * values.astype(np.float32) if values.dtype == np.uint8 else np.sign(values)
    agreement = np.correlate(signs.astype(np.float32), 1 - 2 * pattern.astype(np.float32))
    return (len(pattern) - agreement) / 2


def framed_words(
    pieces: Iterable[Array], pattern: Bits, errors: int, words: int, stride: int, count: FrameCount
) -> Iterator[Array]:
    """Rows of ``stride`` bits or LLRs: the words after each sync word, in the right polarity.

    The search goes on where a frame ends. A match gives way to a better one within its frame.
    """
    length, held = len(pattern), None
    size = length + words * stride
    for piece, is_last in _with_end(pieces):
        values = piece if held is None else np.concatenate([held, piece])
        held = values
        if len(values) < size and not is_last:
            continue
        wrong = wrong_bits(values, pattern)
        distance = np.minimum(wrong, length - wrong)
        matches = np.flatnonzero(distance <= errors)
        frames, free, waiting = [], 0, None
        for place in matches.tolist():
            if place < free:
                continue
            if place + size > len(values) and not is_last:
                waiting = place
                break
            if (
                distance[place]
                and distance[place : place + size - length + 1].min() < distance[place]
            ):
                continue
            payload = values[place + length : place + size]
            if len(payload) < words * stride:
                notice(
                    f"the last frame is cut short: it has {len(payload) // stride} of {words} words"
                )
                payload = payload[: len(payload) // stride * stride]
            is_inverted = bool(wrong[place] > length / 2)
            frames.append(inverted(payload) if is_inverted else payload)
            count.frames, count.inverted = count.frames + 1, count.inverted + is_inverted
            free = place + size
        if frames:
            yield np.concatenate(frames).reshape(-1, stride)
        held = values[max(free, len(wrong)) if waiting is None else waiting :]


def _with_end(pieces: Iterable[Array]) -> Iterator[tuple[Array, bool]]:
    """Each piece, and then an empty one that is marked as the last."""
    piece = None
    for piece in pieces:
        yield piece, False
    if piece is not None:
        yield piece[:0], True
