"""Encode messages, one a line, into codewords in hex.

echo 0xabc | quadres encode 24
"""

from argparse import ArgumentParser, Namespace

from ..arguments import add_code, add_files, codes_of
from ..console import note, open_files


def add_arguments(parser: ArgumentParser) -> None:
    add_code(parser)
    add_files(parser, "auto (the default), hex, bits, decimal, packed or npy")


def run(arguments: Namespace) -> None:
    from ...formats.word_files import hex_column, read_words

    (code,), words = codes_of(arguments), 0
    with open_files(arguments.file, arguments.output) as (source, target):
        for messages in read_words(source, code.k, arguments.format):
            target.write(("\n".join(hex_column(code.encode(messages))) + "\n").encode())
            words += len(messages)
    note(f"words encoded: {words:,}")
