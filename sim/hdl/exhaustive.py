"""Simulation that leaves nothing out: every word, every correctable pattern, or every orbit."""

from collections.abc import Callable, Iterator
from functools import partial
from math import comb
from typing import NamedTuple

import numpy as np

from ...gen.bench.vectors import ERASED, Vectors, with_errors
from ...gen.design import Design
from ...golden import Code, QRCode
from ...golden.algebraic.branches import words_of
from ...golden.decoding.evidence import Progress
from ...golden.fields.error_patterns import all_orbits, every_pattern
from ...golden.fields.gf2 import MAX_LENGTH, symbols_of
from ...golden.hard.method import PermutationMethod
from ...golden.support.arguments import Bits
from ...rtl_models import DecoderCore
from .runs import check_in_loop
from .scoreboard import Scoreboard

_MAX_LENGTH, _MAX_BITS_FOR_EVERY_WORD = 72, 24
_MAX_CLOCKS = 200_000_000  # This limits the sum of the cycle bounds of all words.
_BOUND_OVER_MEAN = 25
_MAX_PATTERNS = 16_000_000
_BATCH = 1 << 17


class Exhaustion(NamedTuple):
    what: str
    words: int
    batches: Iterator[Callable[[], Vectors]]


def exhaustion_for(design: Design) -> Exhaustion | None:
    """Return the largest complete set of words that runs in some minutes, if there is one."""
    code, core = design.code, design.core
    if (
        core.is_streaming
        and core.timing.max_interval << code.word_bits <= _MAX_CLOCKS
        and not core.erasures
    ):
        bits = code.word_bits
        batches = (partial(_counting, code, bits, start) for start in range(0, 1 << bits, _BATCH))
        return Exhaustion("every word", 1 << bits, batches)
    if not isinstance(core, DecoderCore):
        return None
    bits = code.n * (2 if core.erasures else 1)
    is_quick = core.timing.max_latency << bits <= _MAX_CLOCKS
    is_quick = (
        is_quick if core.erasures else core.timing.is_pipelined and design.decoder.beats_in == 1
    )
    if bits <= _MAX_BITS_FOR_EVERY_WORD and is_quick:
        what = "every word with every set of erasures" if core.erasures else "every word"
        starts = range(0, 1 << bits, _BATCH)
        return Exhaustion(what, 1 << bits, (partial(_counting, code, bits, s) for s in starts))
    method, t = core.method, core.method.t
    patterns = sum(comb(code.n, weight) for weight in range(t + 1))
    has_orbits = isinstance(method, PermutationMethod)
    if core.erasures or patterns > _MAX_PATTERNS or (has_orbits and code.n > _MAX_LENGTH):
        return None
    # A core that predicts its clocks is usually done well before its bound.
    max_clocks = _MAX_CLOCKS * (_BOUND_OVER_MEAN if core.predicts_clocks else 1)
    if patterns * core.timing.max_interval <= max_clocks:
        what = f"every pattern of up to {t} errors"
        errors = _every_pattern(code.n, t)
    elif not isinstance(method, PermutationMethod):
        return None
    else:
        orbits = _every_orbit(method.cyclic)
        what = f"one pattern of each orbit of up to {t} errors"
        patterns = len(orbits)
        errors = iter(np.array_split(orbits, 8))
    batches = (
        partial(with_errors, code, part, np.random.default_rng(i)) for i, part in enumerate(errors)
    )
    return Exhaustion(f"{what}, each on a random codeword", patterns, batches)


def _counting(code: Code, bits: int, start: int) -> Vectors:
    numbers = np.arange(start, min(start + _BATCH, 1 << bits), dtype=">u4")
    digits = np.unpackbits(numbers.view(np.uint8)).reshape(-1, 32)[:, -bits:]
    words = symbols_of(digits[:, -code.word_bits :].copy(), code.symbol_bits)
    messages = code.message_of(words)
    if bits > code.word_bits:
        words += ERASED * digits[:, : code.n]
    return Vectors(
        messages, code.encode(messages), words if code.symbol_bits == 1 else words.astype(np.uint32)
    )


def _every_pattern(n: int, t: int) -> Iterator[Bits]:
    yield np.zeros((1, n), np.uint8)
    for weight in range(1, t + 1):
        yield from every_pattern(n, weight, _BATCH * MAX_LENGTH // max(n, MAX_LENGTH))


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
