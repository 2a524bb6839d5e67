"""Decode hard words or soft bits, into CSV or the messages alone.

echo 0x6bca3c | quadres decode 24
quadres decode 47 llrs.csv --decoder ml -o decoded.csv
quadres decode dvb-rs sent.bin --format bitstream --to bitstream -o video.ts
quadres decode 24 symbols.wav --sync 1ACFFC1D --words 8 --decoder trellis
"""

from argparse import ArgumentParser, Namespace
from collections.abc import Iterator
from typing import TYPE_CHECKING

from ..arguments import (
    add_code,
    add_decoder,
    add_framing,
    add_input,
    add_output,
    codes_of,
    count,
    decoder_options_of,
    framing_of,
    writer_of,
)
from ..console import file_progress, note, open_files

if TYPE_CHECKING:
    from ...formats.readers.format import Sink
    from ...formats.streaming import Tally
    from ...golden.decoding.decoder import Fields


def add_arguments(parser: ArgumentParser) -> None:
    add_code(parser)
    add_input(parser, soft=True)
    add_output(parser, "write the messages in this format, and no CSV")
    add_framing(parser, for_reading=True)
    add_decoder(parser, default="hard")
    parser.add_argument(
        "--bytes", type=count, metavar="N", help="with --to bitstream: end the output after N bytes"
    )
    parser.add_argument(
        "--positions", action="store_true", help="add the columns frame, word and bit_offset"
    )
    parser.add_argument(
        "--trust", action="store_true", help="mark no word as doubtful, as for test vectors"
    )


class _Limited:
    def __init__(self, target: "Sink", size: int) -> None:
        self._target, self.left = target, size

    def write(self, data: bytes, /) -> None:
        self._target.write(data[: self.left])
        self.left = max(self.left - len(data), 0)


def run(arguments: Namespace) -> bool:
    from ...formats.framing.assembly import as_sent
    from ...formats.framing.reading import Reading
    from ...formats.streaming import Tally, csv_header, csv_rows, decoded
    from ...golden import make_decoder

    (code,) = codes_of(arguments)
    decoder = make_decoder(arguments.decoder or "hard", code, **decoder_options_of(arguments))
    writer, size, tally = writer_of(arguments), arguments.bytes, Tally()
    if size is not None and (arguments.to != "bitstream" or size < 0):
        raise ValueError(f"--bytes must be 0 or more, and come with --to bitstream, not {size}")
    if arguments.positions and writer:
        raise ValueError(f"--positions needs CSV as the output, not {writer.name}")
    reading = Reading(format=arguments.format, **framing_of(arguments))
    with (
        open_files(arguments.file, arguments.output) as (source, target),
        file_progress(source, arguments.file) as show_progress,
    ):

        def batches() -> Iterator["Fields"]:
            flags = {"positions": arguments.positions, "trust": arguments.trust}
            for fields in decoded(decoder, source, reading, tally, **flags):
                yield fields
                show_progress()

        if writer:
            limited = _Limited(target, size or 0)
            messages = (fields["message"] for fields in batches())
            if reading.interleave and writer.name == "bitstream":
                messages = as_sent(messages, reading.interleave, code.symbol_bits)
            writer.write(target if size is None else limited, messages, code.k * code.symbol_bits)
            if size is not None and limited.left:
                raise ValueError(
                    f"it must hold {size:,} bytes of messages, not {size - limited.left:,}"
                )
        else:
            # The header waits, so that a file that is wrong from the start prints nothing.
            header = csv_header(positions=arguments.positions)
            for fields in batches():
                target.write(header + csv_rows(fields))
                header = b""
            target.write(header)
    radius = getattr(decoder, "radius", None)
    note(code.summary + (f", radius {radius}" if radius not in (None, code.t) else ""))
    return _report(
        tally, "bits" if code.symbol_bits == 1 else "symbols", reading.sync, bool(writer)
    )


def _report(tally: "Tally", unit: str, sync: object, has_no_status: bool) -> bool:
    """Print the summary, and return whether the output can be trusted as it stands."""
    counts = {"frames": tally.frames, "of which inverted": tally.inverted} if sync else {}
    counts |= {"words": tally.words, "ok": tally.words - tally.failures - tally.doubtful}
    counts |= {"doubtful": tally.doubtful} if tally.doubtful else {}
    counts |= {"uncorrectable": tally.failures, f"{unit} corrected": tally.corrected}
    note(", ".join(f"{name}: {number:,}" for name, number in counts.items()))
    problems = [tally.diagnosis] if tally.diagnosis else []
    if sync and not tally.words:
        problems.append(f"no frame was found after the sync word {sync}")
    if has_no_status and tally.failures:
        problems.append("the messages of uncorrectable words were written as received")
    for problem in problems:
        note(f"warning: {problem}")
    return not (tally.doubtful or (sync and not tally.words) or (has_no_status and tally.failures))
