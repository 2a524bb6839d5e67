"""This module runs a file through a decoder, and passes each result on as soon as it is known."""

import time
from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from ..golden import CyclicCode, Decoder, LinearCode, presets
from ..golden.decoding.decoder import Fields
from ..golden.soft.fixed_point import FixedPointDecoder
from ..golden.soft.quantiser import quantise
from ..golden.support.text import Source
from .framing.capture import read_capture
from .framing.reading import Reading
from .framing.sync import FrameCount
from .inference.guard import Guard
from .inference.judge import Choice
from .readers.format import notice
from .readers.numerals import WordTooWideError
from .readers.registry import BY_NAME
from .readers.text_words import hex_column
from .readers.wav import SIGNS_NOTICE

_POSITIONS = ("frame", "word", "bit_offset")
_SLICE_SECONDS = 0.05
_ENDINGS = np.array(
    [f",{errors},{status}" for status in ("uncorrectable", "ok") for errors in range(129)], "S"
)


@dataclass
class Tally(FrameCount):
    words: int = 0
    failures: int = 0
    corrected: int = 0


def _reads_soft_bits(decoder: Decoder, source: Source, reading: Reading) -> bool:
    """Hard words go to a soft decoder as ±1, and a hard decoder takes the signs of symbols."""
    form = BY_NAME.get(reading.format)
    if decoder.soft or reading.is_4fsk:
        return reading.is_4fsk or form is None or form.can("soft_bits")
    is_recording = reading.format in ("auto", "wav") and BY_NAME["wav"].recognises(source.peek())
    if is_recording:
        notice(SIGNS_NOTICE)
    return is_recording


def decoded(
    decoder: Decoder, source: Source, reading: Reading, tally: Tally, *, positions: bool = False
) -> Iterator[Fields]:
    """Yield batches of results, with their messages and perhaps where each word lay."""
    code = decoder.code
    reading.frame(code.n)  # A wrong description is refused at once, and without advice.
    # This call loads the decoder's kernels.
    decoder.decode_checked(_taken_by(decoder, np.zeros((1, code.n), np.uint8)))
    soft = _reads_soft_bits(decoder, source, reading)
    if not soft and (reading.negate or reading.offset is not None):
        raise ValueError(
            "--negate and --offset are for LLRs, which need a soft decoder such as ml; "
            "--invert inverts bits"
        )
    guard = Guard(code, source, Choice(reading, soft), takes_llrs=decoder.soft)
    size = 1
    try:
        for batch in read_capture(source, code.n, reading, soft=soft, count=tally):
            start = 0
            while start < len(batch.values):
                part = slice(start, start + size)
                received, start = batch.values[part], part.stop
                began = time.perf_counter()
                fields = decoder.decode_checked(_taken_by(decoder, received))
                pace = len(received) * _SLICE_SECONDS / (time.perf_counter() - began + 1e-9)
                size = max(1, int(min(pace, 16 * size, 1 << 16)))
                tally.words += len(received)
                tally.failures += int((~fields["ok"]).sum())
                tally.corrected += int(fields["errors"].sum())
                if positions:
                    fields["frame"], fields["word"] = divmod(
                        batch.numbers[part], batch.words_per_frame
                    )
                    fields["bit_offset"] = batch.bit_offsets[part]
                yield fields | {"message": code.message_of(fields["codeword"])}
                guard.add(received)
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


def _taken_by(decoder: Decoder, received: np.ndarray) -> np.ndarray:
    if received.dtype == np.uint8:
        return 1 - 2.0 * received if decoder.soft else received
    if not decoder.soft:
        return (received < 0).view(np.uint8)
    if not isinstance(decoder, FixedPointDecoder):
        return received
    # A frame of whole numbers that fit the core's byte goes in as it is, like a test vector.
    is_levels = (received == received.round().clip(-128, 127)).all(axis=1, keepdims=True)
    decoder.warn_if_overdriven(received[is_levels[:, 0]].astype(np.int8))
    return np.where(is_levels, received, quantise(received, decoder.llr_bits)).astype(np.int8)


def csv_header(*, positions: bool) -> bytes:
    names = ("message", "codeword", "errors", "status", *(_POSITIONS if positions else ()))
    return ",".join(names).encode() + b"\n"


def csv_rows(fields: Fields) -> bytes:
    endings = _ENDINGS[fields["errors"] + 129 * fields["ok"]]
    commas, line_ends = (np.full((len(endings), 1), ord(mark), np.uint8) for mark in ",\n")
    columns = [hex_column(fields["message"]), commas, hex_column(fields["codeword"])]
    columns.append(endings[:, None].view(np.uint8))
    for name in _POSITIONS:
        if name in fields:
            columns += [commas, fields[name].astype("S20")[:, None].view(np.uint8)]
    return np.hstack([*columns, line_ends]).tobytes().replace(b"\0", b"")
