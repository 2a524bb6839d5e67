"""Decode hard words or soft bits, into CSV or the messages alone.

echo 0x6bca3c | quadres decode 24
quadres decode 47 llrs.csv --decoder ml -o decoded.csv
quadres decode 47 sent.bin --format bitstream --to bitstream -o photo.jpg
quadres decode 24 symbols.wav --sync 1ACFFC1D --words 8 --decoder trellis
"""

from argparse import ArgumentParser, Namespace
from typing import TYPE_CHECKING

from ..arguments import (
    add_code,
    add_decoder,
    add_input,
    add_output,
    add_reading,
    codes_of,
    count,
    framing_of,
    options_of,
    writer_of,
)
from ..console import note, open_files

if TYPE_CHECKING:
    from ...formats.readers.format import Sink
    from ...golden import Decoder


def add_arguments(parser: ArgumentParser) -> None:
    add_code(parser)
    add_input(parser, "words", "soft_bits")
    add_decoder(parser, default="hard")
    parser.add_argument(
        "--negate", action="store_true", help="a positive LLR means bit 1 (Sionna, GNU Radio)"
    )
    parser.add_argument(
        "--offset", type=float, metavar="X", help="soft bits are centred on X, and above it are 1"
    )
    add_reading(parser)
    parser.add_argument(
        "--positions", action="store_true", help="add the columns frame, word and bit_offset"
    )
    add_output(parser, "write the messages, not CSV")
    parser.add_argument(
        "--bytes", type=count, metavar="N", help="with --to bitstream: end the output after N bytes"
    )


def _decoder_of(arguments: Namespace) -> "Decoder":
    from ...golden import HardDecoder, make_decoder

    (code,) = codes_of(arguments)
    options = options_of(arguments)
    decoder = make_decoder(arguments.decoder or HardDecoder.name, code, **options)
    if isinstance(decoder, HardDecoder) and "radius" not in options and code.t is None:
        note(
            f"the distance of {code.name} is not known, so words are corrected only up to "
            f"{decoder.radius} errors, which is sure to be safe"
        )
    return decoder


class _Limited:
    def __init__(self, target: "Sink", size: int) -> None:
        self._target, self.left = target, size

    def write(self, data: bytes, /) -> None:
        self._target.write(data[: self.left])
        self.left = max(self.left - len(data), 0)


def run(arguments: Namespace) -> None:
    from ...formats.framing.reading import Reading
    from ...formats.streaming import Tally, csv_header, csv_rows, decoded

    decoder = _decoder_of(arguments)
    writer = writer_of(arguments)
    tally = Tally()
    size = arguments.bytes
    if size is not None and (arguments.to != "bitstream" or size < 0):
        raise ValueError(f"--bytes must be 0 or more, and come with --to bitstream, not {size}")
    if arguments.positions and writer:
        raise ValueError(f"--positions needs CSV as the output, not {writer.name}")
    reading = Reading(
        format=arguments.format,
        offset=arguments.offset,
        negate=arguments.negate,
        **framing_of(arguments),
    )
    with open_files(arguments.file, arguments.output) as (source, target):
        batches = decoded(decoder, source, reading, tally, positions=arguments.positions)
        if writer:
            limited = _Limited(target, size or 0)
            messages = (fields["message"] for fields in batches)
            writer.write(target if size is None else limited, messages, decoder.code.k)
            if size is not None and limited.left:
                raise ValueError(
                    f"it must hold {size:,} bytes of messages, not {size - limited.left:,}"
                )
        else:
            # The header waits, so that a file that is wrong from the start prints nothing.
            header = csv_header(positions=arguments.positions)
            for fields in batches:
                target.write(header + csv_rows(fields))
                header = b""
            target.write(header)
    frames = ""
    if reading.sync is not None:
        frames = f"frames: {tally.frames:,}, of which inverted: {tally.inverted:,}, "
    note(
        f"{frames}words: {tally.words:,}, ok: {tally.words - tally.failures:,}, "
        f"uncorrectable: {tally.failures:,}, bits corrected: {tally.corrected:,}"
    )
    if writer and tally.failures:
        note("warning: the messages of uncorrectable words were written as received")
