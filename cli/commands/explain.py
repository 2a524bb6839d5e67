"""Show the algebraic decoding of one word, step by step.

quadres explain golay23 0x35e51e
quadres explain bch-15-7 010000000100000
"""

import io
import re
from argparse import ArgumentParser, Namespace

from ..arguments import add_code, codes_of

_IN_ASCII = str.maketrans("αβΔΩ·", "abDW*")


def add_arguments(parser: ArgumentParser) -> None:
    add_code(parser)
    parser.add_argument("word", metavar="WORD", help="in hex, or as a string of n bits")


def _without_flags(message: str) -> str:
    """The reader speaks of lines and of --format, which this command does not have."""
    return re.sub(r";[^;]*--format.*", "; write hex with 0x", message.removeprefix("line 1: "))


def run(arguments: Namespace) -> None:
    from ...formats import read_words
    from ...golden.algebraic.explanation import explain
    from ...golden.fields.gf2 import symbols_of
    from ...golden.support.arguments import shown

    (code,) = codes_of(arguments)
    rule = f"WORD must be one word of {code.word_bits} bits"
    try:
        text = io.BytesIO(arguments.word.encode(errors="replace"))
        batches = read_words(text, code.word_bits, symbol_bits=code.symbol_bits)
        words = [word for batch in batches for word in batch]
    except ValueError as problem:
        raise ValueError(f"{rule}: {_without_flags(str(problem))}") from None
    if len(words) != 1:
        raise ValueError(f"{rule}, not {shown(arguments.word)}")
    text = explain(code, symbols_of(words[0], code.symbol_bits))
    try:
        print(text)
    except UnicodeEncodeError:
        print(text.translate(_IN_ASCII))
