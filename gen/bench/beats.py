"""Test words as the ports carry them, and what must come out."""

from functools import partial
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from ...golden.fields.gf2 import bits_of
from ..design import Design
from ..sides import StreamSide
from .vectors import Vectors, answers, unmarked

UNKNOWN = -1


class Traffic(NamedTuple):
    """Data is (words, beats, bytes), the low byte first. Any s_axis_tuser follows s_axis_tdata."""

    taken: np.ndarray
    given: np.ndarray
    user: np.ndarray
    clocks: np.ndarray
    """A hard core's latencies or a soft one's ``result_clocks``; UNKNOWN for a mere bound."""
    frame_errors: int = 0
    """The words whose right answer is a failure, or another codeword than the one sent."""


def patience(design: Design) -> int:
    """Return the clocks after which a bench calls a core hung."""
    longest_frame = max(wrong_lengths(design), default=0)
    return (
        design.core.timing.max_latency
        + 2
        * ((design.decoder.beats_in if design.core.is_streaming else design.code.n) + longest_frame)
        + 200
    )


def wrong_lengths(design: Design) -> list[int]:
    """Return the beats of frames that the decoder must flag: off by one, and by much."""
    beats = design.decoder.beats_in
    lengths = {1, beats // 2, beats - 1}
    if design.options.framed:
        lengths |= {beats + 1, 2 * beats, 3 * beats + 2}
    return sorted(lengths - {0, beats})


def as_integers(data: NDArray[np.uint8]) -> list[int]:
    """Return each row of bytes, the low byte first."""
    return [int.from_bytes(row.tobytes(), "little") for row in data]


def _as_beats(
    bits: np.ndarray, width: int, padding: int = 0, *, in_byte_lanes: bool = False
) -> NDArray[np.uint8]:
    """Return right-aligned beats. ``padding`` fills whatever the core must ignore."""
    padded = np.pad(bits, ((0, 0), (0, -bits.shape[1] % width)), constant_values=padding)
    beats = padded.reshape(len(bits), -(-bits.shape[1] // width), width)
    beats = np.pad(beats, ((0, 0), (0, 0), (-width % 8, 0)), constant_values=padding)
    packed = np.packbits(beats.reshape(-1)).reshape(*beats.shape[:2], -(-width // 8))
    return packed if in_byte_lanes and width % 8 == 0 else packed[..., ::-1]


def traffic(design: Design, side: StreamSide, vectors: Vectors) -> Traffic:
    """The input has ones in its padding."""
    shell = side.shell
    core = design.core
    count = len(vectors.messages)
    m = design.code.symbol_bits
    on_channel = partial(_as_beats, in_byte_lanes=design.options.beat is not None)
    at_the_user = on_channel if core.is_streaming else _as_beats
    if side.role == "encoder":
        taken = at_the_user(bits_of(vectors.messages, m), shell.bits_in, 1)
        given = on_channel(bits_of(vectors.codewords, m), shell.bits_out)
        return Traffic(
            taken,
            given,
            np.zeros(count, int),
            np.full(count, 1 if side.beats_out == 1 else UNKNOWN),
        )

    received = np.ascontiguousarray(vectors.received)
    fields = answers(design, received)
    user = fields["errors"] << 1 | ~fields["ok"]
    if core.soft:
        user |= np.minimum(fields["cost"], 255) << 8
        spare = -design.code.n % (shell.bits_in // 8)
        taken = np.pad(received, ((0, 0), (0, spare)), constant_values=-1).view(np.uint8)
        taken = taken.reshape(count, side.beats_in, shell.bits_in // 8)
    else:
        symbols, erased = unmarked(received)
        taken = on_channel(bits_of(symbols.astype(vectors.codewords.dtype), m), shell.bits_in, 1)
        if shell.erasures:
            taken = np.concatenate([taken, on_channel(erased, shell.bits_in // m, 1)], axis=2)
    words = fields["codeword"]
    given = design.code.message_of(words) if design.options.message_only else words
    clocks = core.clocks_for(received)
    clocks = np.full(count, UNKNOWN) if clocks is None else clocks
    lost = (words != vectors.codewords).any(axis=1) | ~fields["ok"]
    return Traffic(
        taken, at_the_user(bits_of(given, m), shell.bits_out), user, clocks, int(lost.sum())
    )
