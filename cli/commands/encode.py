"""Encode messages, or any file, into codewords.

echo 0xabc | quadres encode 24
quadres encode 47 photo.jpg --format bitstream --to bitstream -o sent.bin
"""

from argparse import ArgumentParser, Namespace
from collections.abc import Iterator
from typing import TYPE_CHECKING

from ..arguments import add_code, add_input, add_output, codes_of, writer_of
from ..console import note, open_files

if TYPE_CHECKING:
    from ...golden.support.arguments import Bits


def add_arguments(parser: ArgumentParser) -> None:
    add_code(parser)
    add_input(parser, "words")
    add_output(parser, "what to write (default: hex)")


def run(arguments: Namespace) -> None:
    from ...formats import read_words
    from ...formats.readers.registry import BY_NAME

    (code,) = codes_of(arguments)
    writer = writer_of(arguments) or BY_NAME["hex"]
    count = 0
    code.encode([0] * code.k)  # This call loads the kernel, before any word waits for it.
    with open_files(arguments.file, arguments.output) as (source, target):

        def codewords() -> Iterator["Bits"]:
            nonlocal count
            for messages in read_words(source, code.k, arguments.format, fill=True):
                count += len(messages)
                yield code.encode(messages)

        writer.write(target, codewords(), code.n)
    note(f"words encoded: {count:,}")
