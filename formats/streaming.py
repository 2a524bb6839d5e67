"""Runs a file through a decoder and the guard, and passes each result on as soon as it is known."""

import time
from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from ..golden import Code, Decoder, presets
from ..golden.decoding.decoder import Fields
from ..golden.fields.gf2 import bits_of, symbols_of
from ..golden.soft.fixed_point import FixedPointDecoder
from ..golden.soft.quantiser import quantise
from .framing.capture import read_capture
from .framing.frame import Batch
from .framing.reading import Reading
from .framing.sync import FrameCount
from .inference.guard import Guard
from .inference.judge import Way
from .readers.format import Wanted
from .readers.numerals import WordTooWideError
from .readers.registry import BY_NAME
from .readers.text_words import hex_column
from .text.source import Source

_POSITIONS = ("frame", "word", "bit_offset")
_STATUSES = np.array([b",uncorrectable", b",ok", b",doubtful"])
_COUNTS = np.array([f",{errors}" for errors in range(1025)], "S")
_SLICE_SECONDS = 0.05  # Ctrl-C is seen between slices.
_HELD_SECONDS = 2  # A slow decoder's results wait so long, for the guard to see what follows.


@dataclass
class Tally(FrameCount):
    words: int = 0
    failures: int = 0
    doubtful: int = 0
    corrected: int = 0
    diagnosis: str | None = None


def _reads_soft_bits(decoder: Decoder, source: Source, reading: Reading) -> bool:
    """Hard words go to a soft decoder as ±1, and a hard decoder takes the signs of symbols."""
    form = BY_NAME.get(reading.format)
    if decoder.soft or reading.is_4fsk:
        return reading.is_4fsk or form is None or form.has_soft_bits
    is_wav = reading.format in ("auto", "wav")
    return is_wav and BY_NAME["wav"].recognises(source.look_ahead(size=16, lines=1))


def decoded(
    decoder: Decoder,
    source: Source,
    reading: Reading,
    tally: Tally,
    *,
    positions: bool = False,
    trust: bool = False,
) -> Iterator[Fields]:
    """Yield batches of results as bits, with ``doubtful`` and perhaps where each word lay."""
    code = decoder.code
    reading.frame(code.word_bits, code.symbol_bits)  # A wrong frame is refused at once.
    # This call loads the decoder's kernels, before any word waits for them.
    decoder.decode_checked(_taken_by(decoder, np.zeros((1, code.word_bits), np.uint8)))
    soft = _reads_soft_bits(decoder, source, reading)
    if not soft and (reading.negate or reading.offset is not None):
        raise ValueError(
            "--negate and --offset are for LLRs, which need a soft decoder such as ml; "
            "--invert inverts bits"
        )
    guard = Guard(decoder, source, Way(reading, soft))
    wanted = Wanted(width=code.word_bits, symbol_bits=code.symbol_bits, soft=soft)
    try:
        for batch, fields in _results(decoder, read_capture(source, wanted, reading, count=tally)):
            fields["doubtful"] = (
                np.zeros_like(fields["ok"]) if trust else guard.doubtful(batch, fields)
            )
            tally.words += len(batch.values)
            tally.failures += int((~fields["ok"]).sum())
            tally.doubtful += int(fields["doubtful"].sum())
            tally.corrected += int(fields["errors"].sum())
            if positions:
                fields["frame"], fields["word"] = divmod(batch.numbers, batch.words_per_frame)
                fields["bit_offset"] = batch.bit_offsets
            fields["message"] = bits_of(code.message_of(fields["codeword"]), code.symbol_bits)
            yield fields | {"codeword": bits_of(fields["codeword"], code.symbol_bits)}
    except ValueError as problem:
        advice = guard.better_reading(has_failed=True)
        if advice is None and isinstance(problem, WordTooWideError):
            advice = _longer_preset(code)
        raise ValueError(f"{problem}. {advice}" if advice else problem) from None
    tally.diagnosis = None if trust else guard.conclusion()


def _results(decoder: Decoder, batches: Iterator[Batch]) -> Iterator[tuple[Batch, Fields]]:
    size = 1
    for batch in batches:
        parts: list[Fields] = []
        start = stop = 0
        since = time.perf_counter()
        while stop < len(batch.values):
            received = batch.values[stop : stop + size]
            stop += len(received)
            began = time.perf_counter()
            parts.append(decoder.decode_checked(_taken_by(decoder, received)))
            now = time.perf_counter()
            size = max(
                1,
                int(min(len(received) * _SLICE_SECONDS / (now - began + 1e-9), 16 * size, 1 << 20)),
            )
            if stop == len(batch.values) or now - since > _HELD_SECONDS:
                fields = (
                    {name: np.concatenate([part[name] for part in parts]) for name in parts[0]}
                    if parts[1:]
                    else parts[0]
                )
                yield batch.part(slice(start, stop)), fields
                parts, start, since = [], stop, time.perf_counter()


def _longer_preset(code: Code) -> str | None:
    """Words that do not suit a generator's plain code may be in a standard's layout of it."""
    generator = None if code.standard else getattr(code, "generator", None)
    for preset in map(Code.named, presets()):
        if (
            getattr(preset, "generator", 0) == generator
            and preset.n > code.n
            and preset.k == code.k
        ):
            return f"The preset {preset.name} has this generator, and words of {preset.n} bits"
    return None


def _taken_by(decoder: Decoder, received: np.ndarray) -> np.ndarray:
    if not decoder.soft:
        bits = received if received.dtype == np.uint8 else (received < 0).view(np.uint8)
        return symbols_of(bits, decoder.code.symbol_bits)
    if received.dtype == np.uint8:
        return 1 - 2.0 * received
    if not isinstance(decoder, FixedPointDecoder):
        return received
    # A frame of whole numbers goes in as integers do, so that a test vector gets the core's answer.
    is_whole = (np.isfinite(received) & (received == received.round())).all(axis=1)
    levels = quantise(received, decoder.llr_bits)
    levels[is_whole] = decoder.levels_of_integers(received[is_whole])
    return levels


def csv_header(*, positions: bool) -> bytes:
    names = ("message", "codeword", "errors", "status", *(_POSITIONS if positions else ()))
    return ",".join(names).encode() + b"\n"


def csv_rows(fields: Fields) -> bytes:
    count = len(fields["ok"])
    commas, line_ends = (np.full((count, 1), ord(mark), np.uint8) for mark in ",\n")
    columns = [hex_column(fields["message"]), commas, hex_column(fields["codeword"])]
    texts = [
        _COUNTS[fields["errors"]],
        _STATUSES[fields["ok"].astype(np.int8) + fields["doubtful"]],
    ]
    columns += [text[:, None].view(np.uint8) for text in texts]
    for name in _POSITIONS:
        if name in fields:
            columns += [commas, fields[name].astype("S20")[:, None].view(np.uint8)]
    return np.hstack([*columns, line_ends]).tobytes().replace(b"\0", b"")
