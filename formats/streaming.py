"""A file through a decoder, with each result passed on as soon as it is known."""

import time
from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from ..golden import CyclicCode, Decoder, LinearCode, presets
from ..golden.decoding.decoder import Fields
from ..golden.kernels.compiler import Array
from ..golden.soft.fixed_point import FixedPointDecoder
from ..golden.soft.quantiser import quantise
from ..golden.support.text import Source
from .capture import read_capture
from .guard import Guard
from .numerals import WordTooWideError
from .reading import Reading
from .reading_search import Choice
from .registry import BY_NAME
from .sync import FrameCount
from .text_words import hex_column

CSV_HEADER = b"message,codeword,errors,status\n"
_SLICE_SECONDS = 0.05
_ENDINGS = np.array(
    [f",{errors},{status}\n" for status in ("uncorrectable", "ok") for errors in range(129)], "S"
)


@dataclass
class Tally(FrameCount):
    words: int = 0
    failures: int = 0
    corrected: int = 0


def reads_soft_bits(decoder: Decoder, reading: Reading) -> bool:
    """Hard words go to a soft decoder as ±1."""
    form = BY_NAME.get(reading.format)
    return decoder.soft and (form is None or form.can("soft_bits"))


def decoded(decoder: Decoder, source: Source, reading: Reading, tally: Tally) -> Iterator[Fields]:
    """Batches of results, with their messages."""
    code, soft = decoder.code, reads_soft_bits(decoder, reading)
    if not soft and (reading.negate or reading.offset is not None):
        raise ValueError(
            "--negate and --offset are for LLRs, which need a soft decoder such as ml; "
            "--invert inverts bits"
        )
    guard = Guard(decoder, source, Choice(reading, soft))
    decoder.decode_checked(_taken_by(decoder, np.zeros((1, code.n), np.uint8)))  # loads its kernels
    batches = read_capture(source, code.n, reading, soft=soft, count=tally)
    size = 1
    try:
        for batch in batches:
            while len(batch):
                received = batch[:size]
                batch = batch[size:]
                began = time.perf_counter()
                fields = decoder.decode_checked(_taken_by(decoder, received))
                pace = len(received) * _SLICE_SECONDS / (time.perf_counter() - began + 1e-9)
                size = max(1, int(min(pace, 16 * size, 1 << 16)))
                tally.words += len(received)
                tally.failures += int((~fields["ok"]).sum())
                tally.corrected += int(fields["errors"].sum())
                yield fields | {"message": code.message_of(fields["codeword"])}
                guard.add(
                    1 - 2.0 * received if decoder.soft and received.dtype == np.uint8 else received,
                    fields,
                )
    except ValueError as problem:
        advice = guard.better_reading(has_failed=True)
        if advice is None and isinstance(problem, WordTooWideError):
            advice = _longer_preset(code)
        raise ValueError(f"{problem}. {advice}" if advice else problem) from None
    guard.conclude()


def _longer_preset(code: LinearCode) -> str | None:
    """Words that do not suit a generator's plain code may be in a standard's layout of it."""
    generator = None if code.standard else getattr(code, "generator", None)
    for preset in map(CyclicCode.named, presets()):
        if preset.generator == generator and preset.n > code.n and preset.k == code.k:
            return f"The preset {preset.name} has this generator, and words of {preset.n} bits"
    return None


def _taken_by(decoder: Decoder, received: Array) -> Array:
    if received.dtype == np.uint8:
        return 1 - 2.0 * received if decoder.soft else received
    if not isinstance(decoder, FixedPointDecoder):
        return received
    # A frame of whole numbers that fit the core's byte goes in as it is, like a test vector.
    is_levels = (received == received.round().clip(-128, 127)).all(axis=1, keepdims=True)
    decoder.warn_if_overdriven(received[is_levels[:, 0]].astype(np.int8))
    return np.where(is_levels, received, quantise(received, decoder.llr_bits)).astype(np.int8)


def csv_rows(fields: Fields) -> bytes:
    endings = _ENDINGS[fields["errors"] + 129 * fields["ok"]]
    columns = (
        hex_column(fields["message"]),
        np.full((len(endings), 1), ord(","), np.uint8),
        hex_column(fields["codeword"]),
        endings[:, None].view(np.uint8),
    )
    return np.hstack(columns).tobytes().replace(b"\0", b"")
