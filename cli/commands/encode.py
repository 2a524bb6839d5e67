"""Encode messages, or any file, into codewords or frames.

echo 0xabc | quadres encode 24
quadres encode dvb-rs video.ts --format bitstream --to bitstream -o sent.bin
"""

from argparse import ArgumentParser, Namespace
from collections.abc import Iterator
from typing import TYPE_CHECKING

from ..arguments import (
    add_code,
    add_framing,
    add_input,
    add_output,
    codes_of,
    framing_of,
    writer_of,
)
from ..console import file_progress, note, open_files

if TYPE_CHECKING:
    from ...golden.support.arguments import Bits


def add_arguments(parser: ArgumentParser) -> None:
    add_code(parser)
    add_input(parser, soft=False)
    add_output(parser, "the format of the output (default: hex)")
    add_framing(parser, for_reading=False)


def run(arguments: Namespace) -> None:
    from ...formats import read_words
    from ...formats.framing.assembly import Assembler
    from ...formats.framing.reading import Reading
    from ...formats.readers.registry import BY_NAME
    from ...golden.fields.gf2 import bits_of, symbols_of

    (code,) = codes_of(arguments)
    writer = writer_of(arguments) or BY_NAME["hex"]
    assembler = Assembler(code, Reading(**framing_of(arguments)))
    count, m = 0, code.symbol_bits
    # The bits of a plain file are sent in their order, so interleaved words take them in turn.
    depth = (arguments.format == "bitstream" and arguments.interleave) or 1
    code.encode([0] * code.k)  # This call loads the kernel, before any word waits for it.
    with (
        open_files(arguments.file, arguments.output) as (source, target),
        file_progress(source, arguments.file) as show_progress,
    ):

        def codewords() -> Iterator["Bits"]:
            nonlocal count
            size = depth * code.k * m
            for rows in read_words(source, size, arguments.format, fill=True, symbol_bits=m):
                messages = symbols_of(rows, m).reshape(-1, code.k, depth).mT.reshape(-1, code.k)
                count += len(messages)
                yield bits_of(code.encode(messages), m)
                show_progress()

        writer.write(target, assembler.frames(codewords()), assembler.length)
    note(f"{code.summary}; words encoded: {count:,}")
