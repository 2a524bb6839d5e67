"""Decode hard words or soft bits, into CSV or the messages alone.

echo 0x6bca3c | quadres decode 24
quadres decode 47 llrs.csv --decoder ml -o decoded.csv
quadres decode 47 sent.bin --format bitstream --to bitstream -o photo.jpg
"""

from argparse import ArgumentParser, Namespace
from typing import TYPE_CHECKING, Any

from ..arguments import (
    add_code,
    add_decoder,
    add_input,
    add_output,
    codes_of,
    count,
    options_of,
    writer_of,
)
from ..console import note, open_files

if TYPE_CHECKING:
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
    add_output(parser, "write the messages, not CSV")
    parser.add_argument(
        "--bytes", type=count, metavar="N", help="with --to bitstream: end the output after N bytes"
    )


def _decoder_of(arguments: Namespace) -> "Decoder":
    from ...golden import CyclicCode, make_decoder
    from ...golden.codes.hard_decoding import with_hard_decoder
    from ...golden.soft.ml import WithinDistance

    (code,), options = codes_of(arguments), options_of(arguments)
    if arguments.decoder is None and not options:
        cyclic = with_hard_decoder(code)
        if cyclic is None or (not isinstance(code, CyclicCode) and cyclic.t < (code.t or 0)):
            decoder = WithinDistance(code)
            if code.d is None:
                note(
                    f"the distance of {code.name} is not known, so words are corrected only up to "
                    f"{decoder.radius} errors, which is sure to be safe"
                )
            return decoder
    return make_decoder(arguments.decoder or "hard", code, **options)


class _Limited:
    def __init__(self, target: Any, size: int) -> None:
        self._target, self.left = target, size

    def write(self, data: bytes) -> None:
        self._target.write(data[: self.left])
        self.left = max(self.left - len(data), 0)


def run(arguments: Namespace) -> None:
    from ...formats.streaming import CSV_HEADER, Tally, csv_rows, decoded

    decoder, writer, tally, size = (
        _decoder_of(arguments),
        writer_of(arguments),
        Tally(),
        arguments.bytes,
    )
    if size is not None and (arguments.to != "bitstream" or size < 0):
        raise ValueError(f"--bytes must be 0 or more, and come with --to bitstream, not {size}")
    soft_bits = {"offset": arguments.offset, "negate": arguments.negate}
    with open_files(arguments.file, arguments.output) as (source, target):
        batches = decoded(decoder, source, arguments.format, tally, **soft_bits)
        if writer:
            target = target if size is None else _Limited(target, size)
            writer.write(target, (fields["message"] for fields in batches), decoder.code.k)
            if size is not None and target.left:
                raise ValueError(
                    f"it must hold {size:,} bytes of messages, not {size - target.left:,}"
                )
        else:
            header = CSV_HEADER  # a file that is wrong from the start prints nothing
            for fields in batches:
                target.write(header + csv_rows(fields))
                header = b""
            target.write(header)
    note(
        f"words: {tally.words:,}, ok: {tally.words - tally.failures:,}, "
        f"uncorrectable: {tally.failures:,}, bits corrected: {tally.corrected:,}"
    )
    if writer and tally.failures:
        note("warning: the messages of uncorrectable words were written as received")
