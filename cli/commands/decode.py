"""Decode hard words or LLRs, one frame a line, into CSV.

echo 0x6bca3c | quadres decode 24
quadres decode 47 llrs.csv --decoder ml -o decoded.csv
"""

from argparse import ArgumentParser, Namespace
from itertools import chain, islice

from ..arguments import add_code, add_decoder, add_files, codes_of, options_of
from ..console import note, open_files


def add_arguments(parser: ArgumentParser) -> None:
    add_code(parser)
    add_files(
        parser,
        "auto (the default); for words hex, bits, decimal, packed or npy; "
        "for LLRs text, float32 or npy",
    )
    add_decoder(parser, default="hard")
    parser.add_argument(
        "--negate", action="store_true", help="a positive LLR means bit 1 (Sionna, GNU Radio)"
    )


def run(arguments: Namespace) -> None:
    from ...formats.word_files import CSV_HEADER, csv_rows, read_llrs, read_words
    from ...golden import make_decoder

    (code,) = codes_of(arguments)
    decoder = make_decoder(arguments.decoder, code, **options_of(arguments))
    if not decoder.soft and (arguments.negate or arguments.format == "float32"):
        raise ValueError(f"LLRs need a soft decoder, such as --decoder ml, not {decoder.name}")
    words = failures = corrected = 0
    with open_files(arguments.file, arguments.output) as (source, target):
        batches = (read_llrs if decoder.soft else read_words)(source, code.n, arguments.format)
        first = list(islice(batches, 1))  # a file that is wrong from the start prints nothing
        target.write(CSV_HEADER)
        for batch in chain(first, batches):
            result = decoder.decode(-batch if arguments.negate else batch)
            target.write(csv_rows(result))
            words, failures = words + len(batch), failures + int((~result.ok).sum())
            corrected += int(result.errors.sum())
    note(
        f"words: {words:,}, ok: {words - failures:,}, uncorrectable: {failures:,}, "
        f"bits corrected: {corrected:,}"
    )
