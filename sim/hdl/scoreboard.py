"""Compares what came out of a core with what should have, over any number of batches."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from ...gen.bench.beats import UNKNOWN, Traffic, as_integers
from ...gen.bench.vectors import Vectors, unmarked
from ...gen.design import Design
from ...gen.sides import Side
from ...golden import to_int
from ...golden.fields.gf2 import bits_of
from ...golden.support.arguments import Flags, Integers
from .compiled_loop import Observed

_MAX_PROBLEMS = 100


@dataclass(frozen=True, kw_only=True)
class WeightSummary:
    weight: int
    """The number of wrong bits; for a soft core, in the hard decision."""
    words: int
    mismatches: int
    mean_cycles: float | None
    """The mean from handshake to result, over the words that no stall held up."""
    max_cycles: int | None


class Scoreboard:
    def __init__(self, design: Design) -> None:
        self._design = design
        self.problems: list[str] = []
        self.words = 0
        # Each weight has its words, the wrong ones, the timed ones, and their clocks.
        self._sums = np.zeros((4, design.code.n + 1), np.int64)
        self._longest = np.zeros(design.code.n + 1, np.int64)
        self.intervals = np.zeros(3, np.int64)
        """Of the gaps between results, with words back to back, the number, sum and maximum."""

    def check(self, side: Side, vectors: Vectors, expected: Traffic, seen: Observed) -> None:
        count = len(seen.user)
        core = self._design.core
        decoding = side.role == "decoder"
        weights = vectors.weights[:count]
        given = expected.given[:count]
        user = expected.user[:count]
        exact = expected.clocks[:count]
        wrong = (seen.given != given).any(axis=(1, 2)) | (seen.user != user)
        listed = (
            [*core.bounds_by_weight(), core.timing.max_latency]
            if decoding
            else [side.beats_out + 1]
        )
        bounds = np.array(listed)[np.minimum(weights, len(listed) - 1)]
        # A soft core's exact times hold only back to back, where they count from the first word.
        clocks = seen.offered_at if core.soft and decoding else seen.clocks
        clocks = np.full(count, UNKNOWN) if clocks is None else clocks
        untimely = (exact != UNKNOWN) & (clocks != UNKNOWN) & (clocks != exact)

        def in_hex(symbols: np.ndarray) -> str:
            code = self._design.code
            text = hex(to_int(bits_of(symbols.astype(code.inversion.dtype), code.symbol_bits)))
            return text if len(text) < 80 else f"{text[:40]}..."

        def word(i: int) -> str:
            number = self.words + i if decoding else i
            if not decoding:
                return f"word {number} ({in_hex(vectors.messages[i])})"
            received = vectors.received[i]
            shown = f"LLRs {received.tolist()}" if core.soft else in_hex(unmarked(received)[0])
            if core.erasures:
                shown += f", erased {to_int(unmarked(received)[1]):#x}"
            return f"word {number} ({shown}, {vectors.weights[i]} errors)"

        def beats(data: NDArray[np.uint8]) -> str:
            return " ".join(map(hex, as_integers(data[:8]))) + " ..." * (len(data) > 8)

        faulty = np.flatnonzero(wrong | untimely | (seen.clocks > bounds))
        for i in faulty[: _MAX_PROBLEMS - len(self.problems)].tolist():
            if wrong[i]:
                first = int((seen.given[i] != given[i]).any(axis=1).argmax())
                what = f"from beat {first} " * bool(first) + (
                    f"gave tdata {beats(seen.given[i, first:])}, tuser {seen.user[i]:#x}; "
                    f"the reference gives {beats(given[i, first:])}, {user[i]:#x}"
                )
            elif untimely[i]:
                what = f"came after {clocks[i]} clocks, and should after exactly {exact[i]}"
            else:
                what = f"took {seen.clocks[i]} clocks, against a stated {bounds[i]}"
            self.problems.append(f"{'encoder, ' if not decoding else ''}{word(i)} {what}")
        if seen.fault and len(self.problems) < _MAX_PROBLEMS:
            self.problems.append(
                f"{side.role}, at {word(min(count, len(expected.user) - 1))}: {seen.fault}"
            )
        if decoding:
            self._add(weights, wrong, seen)

    def _add(self, weights: Integers, wrong: Flags, seen: Observed) -> None:
        timed = seen.clocks != UNKNOWN
        for row, values in zip(self._sums, (None, wrong, timed, seen.clocks * timed), strict=True):
            row += np.bincount(weights, values, len(row)).astype(np.int64)
        np.maximum.at(self._longest, weights, seen.clocks)
        self.words += len(weights)
        if seen.offered_at is not None and len(gaps := np.diff(seen.offered_at)):
            self.intervals[:2] += len(gaps), gaps.sum()
            self.intervals[2] = max(self.intervals[2], gaps.max())

    def by_weight(self) -> tuple[WeightSummary, ...]:
        return tuple(
            WeightSummary(
                weight=weight,
                words=words,
                mismatches=wrong,
                mean_cycles=clocks / timed if timed else None,
                max_cycles=int(self._longest[weight]) if timed else None,
            )
            for weight, (words, wrong, timed, clocks) in enumerate(self._sums.T.tolist())
            if words
        )
