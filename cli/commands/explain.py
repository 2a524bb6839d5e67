"""Show the algebraic decoding of one word, step by step.

quadres explain golay23 0x35e51e
quadres explain bch-15-7 010000000100000
"""

import io
from argparse import ArgumentParser, Namespace

from ..arguments import add_code, codes_of

_IN_ASCII = str.maketrans("αβΔ·", "abD*")


def add_arguments(parser: ArgumentParser) -> None:
    add_code(parser)
    parser.add_argument("word", metavar="WORD", help="in hex, or as a string of n bits")


def run(arguments: Namespace) -> None:
    from ...formats import read_words
    from ...golden.algebraic.explanation import explain
    from ...golden.support.arguments import shown

    (code,) = codes_of(arguments)
    rule = f"WORD must be one word of {code.n} bits"
    try:
        batches = read_words(io.BytesIO(f"{arguments.word}\n".encode(errors="replace")), code.n)
        words = [word for batch in batches for word in batch]
    except ValueError as problem:
        raise ValueError(f"{rule}: {str(problem).removeprefix('line 1: ')}") from None
    if len(words) != 1:
        raise ValueError(f"{rule}, not {shown(arguments.word)}")
    text = explain(code, words[0])
    try:
        print(text)
    except UnicodeEncodeError:
        print(text.translate(_IN_ASCII))
