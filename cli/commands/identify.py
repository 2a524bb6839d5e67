"""Find which code and layout some captured words belong to.

quadres identify capture.txt
quadres identify capture.bin --format unpacked --length 24 -o layout.json
"""

import shlex
from argparse import ArgumentParser, Namespace
from pathlib import Path
from typing import Any

from ..arguments import add_input, count
from ..console import open_files


def add_arguments(parser: ArgumentParser) -> None:
    add_input(parser, "words", "soft_bits")
    parser.add_argument("--length", type=count, metavar="N", help="the bits in a word, if known")
    parser.add_argument("-o", "--output", metavar="FILE.json", help="save the best layout here")


def run(arguments: Namespace) -> bool:
    from ...formats import identify

    output = arguments.output
    if output is not None and (not output.lower().endswith(".json") or Path(output).exists()):
        raise ValueError(f"the output must be a new file whose name ends in .json, not {output}")
    with open_files(arguments.file, None) as (source, _):
        found = identify(source, arguments.format, length=arguments.length)
    if not found.candidates:
        print(
            "There are too few different words to tell. Give 20 or more, of different messages."
            if found.too_few
            else "Nothing fits. The words may be interleaved, scrambled, cut in the wrong places, "
            "or of another code. If the file does not show how long a word is, try --length."
        )
        return False
    for rank, candidate in enumerate(found.candidates, 1):
        _print(rank, candidate, arguments)
    if len(found.candidates) > 1:
        print("These fit about equally, but give other messages: compare one that you know.")
    return True


def _print(rank: int, candidate: Any, arguments: Namespace) -> None:
    print(f"{rank}. {candidate.description}")
    if candidate.same_as:
        print(f"   The same bits as: {', '.join(candidate.same_as)}")
    print(
        f"   {candidate.words} words: {candidate.corrected_bits} bits corrected, "
        f"{candidate.uncorrectable} uncorrectable"
    )
    name, saving = candidate.code.name, rank == 1 and arguments.output
    if candidate.layout is not None:
        name = arguments.output if saving else "layout.json"
        if saving:
            with open(name, "x", encoding="utf-8") as file:
                file.write(candidate.layout + "\n")
        print(f"   {'Saved' if saving else 'Save'} as {name}: {candidate.layout}")
    elif saving:
        print(f"   It has a name, so {arguments.output} is not needed, and was not written.")
    command = ["quadres", "decode", name, arguments.file]
    command += ["--format", candidate.format] * (candidate.format != "auto")
    print("   " + shlex.join(command + ["--decoder", "ml"] * candidate.soft))
