"""Writes the bundle's self-checking bench, which needs only a Verilog simulator."""

import numpy as np

from ..design import Design
from ..sides import StreamSide
from .beats import as_integers, patience, traffic, wrong_lengths
from .vectors import Vectors, directed, joined, mixed, round_size

# An interpreting simulator runs about this much in some seconds.
_GATE_CLOCKS = 4_000_000
_MAX_WORDS, _ENCODER_WORDS = 2000, 100
_MIN_FRAMED_WORDS = 40  # With so many words, each wrong length of a frame comes up.
_DIGITS_PER_NUMBER = 64


def bench_text(design: Design, gate_clocks: int = _GATE_CLOCKS) -> str:
    rng = np.random.default_rng(0)
    core = design.core
    n = design.code.n
    clocks = n * n / 8 if core.soft else max(core.timing.max_latency / 3, design.decoder.beats_in)
    count = int(np.clip(gate_clocks / n / clocks, round_size(design), _MAX_WORDS))
    if wrong_lengths(design):
        count = max(count, _MIN_FRAMED_WORDS)
    encoded = _ENCODER_WORDS
    if core.is_streaming:
        count = int(np.clip(gate_clocks // 100 // core.timing.max_interval, 8, 64))
        encoded = count // 2
    corners = directed(design, rng, each=4).part(slice(count // 2))
    vectors = joined([corners, mixed(design, count, rng)])
    words = {
        "decoder": _rows(design, design.streams[0], vectors),
        "encoder": _rows(design, design.streams[1], vectors.part(slice(encoded))),
    }
    return design.render(
        "bench.v", vectors=words, patience=patience(design), wrong_lengths=wrong_lengths(design)
    )


def _rows(design: Design, side: StreamSide, vectors: Vectors) -> list[tuple[str, str, int]]:
    taken, given, user, clocks, _ = traffic(design, side, vectors)
    user_bytes = user.astype("<u2")[:, None].view(np.uint8)[:, : side.shell.user_bits // 8]
    expected = np.hstack([given.reshape(len(given), -1), user_bytes])
    return list(
        zip(
            _literals(taken.reshape(len(taken), -1)),
            _literals(expected),
            clocks.tolist(),
            strict=True,
        )
    )


def _literals(rows: np.ndarray) -> list[str]:
    """A long number is written in parts, so that its line can be broken."""
    parts = [
        rows[:, low : low + _DIGITS_PER_NUMBER // 2]
        for low in range(0, rows.shape[1], _DIGITS_PER_NUMBER // 2)
    ]
    columns = [
        [f"{8 * part.shape[1]}'h{value:x}" for value in as_integers(part)] for part in parts[::-1]
    ]
    return [
        row[0] if len(row) == 1 else "{" + ", ".join(row) + "}"
        for row in zip(*columns, strict=True)
    ]
