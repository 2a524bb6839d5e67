"""Simulation that leaves nothing out: every word, every correctable pattern, or every orbit."""

from collections.abc import Callable, Iterator
from functools import partial
from math import comb
from typing import NamedTuple

import numpy as np

from ...gen.design import Design
from ...gen.vectors import Vectors, with_errors
from ...golden import CyclicCode, QRCode
from ...golden.algebraic.branches import words_of
from ...golden.codes.error_patterns import all_orbits, every_pattern
from ...golden.decoding.evidence import Progress
from ...golden.support.arguments import Bits
from .runs import check_in_loop
from .scoreboard import Scoreboard

_LONGEST, _LONGEST_FOR_EVERY_WORD = 71, 24
_MOST_CLOCKS = 200_000_000  # of all words' bounds, for a core that orbits would do for
_MOST_PATTERNS = 16_000_000
_BATCH = 1 << 17


class Exhaustion(NamedTuple):
    what: str
    words: int
    batches: Iterator[Callable[[], Vectors]]


def exhaustion_for(design: Design) -> Exhaustion | None:
    """The most that this core can be run on in some minutes, if that is all of something."""
    code, core = design.code, design.core
    if core.soft or not isinstance(code, CyclicCode):
        return None
    if core.pipelined and code.n <= _LONGEST_FOR_EVERY_WORD and design.decoder.beats_in == 1:
        starts = range(0, 1 << code.n, _BATCH)
        return Exhaustion("every word", 1 << code.n, (partial(_counting, code, s) for s in starts))
    patterns = sum(comb(code.n, weight) for weight in range(code.t + 1))
    if patterns > _MOST_PATTERNS or (isinstance(code, QRCode) and code.cyclic_length > _LONGEST):
        return None
    if core.predicts_clocks or patterns * core.cycle_bound <= _MOST_CLOCKS:
        what = f"every pattern of up to {code.t} errors"
        errors = _every_pattern(code)
    elif not isinstance(code, QRCode):
        return None
    else:
        orbits = _every_orbit(code)
        what = f"one pattern of each orbit of up to {code.t} errors"
        patterns = len(orbits)
        errors = iter(np.array_split(orbits, 8))
    batches = (
        partial(with_errors, code, part, np.random.default_rng(i)) for i, part in enumerate(errors)
    )
    return Exhaustion(f"{what}, each on a random codeword", patterns, batches)


def _counting(code: CyclicCode, start: int) -> Vectors:
    numbers = np.arange(start, min(start + _BATCH, 1 << code.n), dtype=">u4")
    words = np.unpackbits(numbers.view(np.uint8)).reshape(-1, 32)[:, -code.n :].copy()
    messages = code.message_of(words)
    return Vectors(messages, code.encode(messages), words)


def _every_pattern(code: CyclicCode) -> Iterator[Bits]:
    yield np.zeros((1, code.n), np.uint8)
    for weight in range(1, code.t + 1):
        yield from every_pattern(code.n, weight, _BATCH)


def _every_orbit(code: QRCode) -> Bits:
    cyclic = [words_of(code, all_orbits(code.cyclic_length, v)) for v in range(1, code.t + 1)]
    words = np.vstack([np.zeros((1, code.n), np.uint8), *cyclic])
    with_parity = words[words.sum(axis=1) < code.t] | (code.positions == code.cyclic_length)
    return np.vstack([words, with_parity]) if code.extended else words


def exhaust(
    design: Design, texts: dict[str, str], exhaustion: Exhaustion, progress: Progress
) -> Scoreboard:
    scoreboard = Scoreboard(design)

    def reporting() -> Iterator[Callable[[], Vectors]]:
        for batch in exhaustion.batches:
            progress(scoreboard.words, exhaustion.words)
            yield batch

    check_in_loop(design, texts, reporting(), scoreboard)
    return scoreboard
