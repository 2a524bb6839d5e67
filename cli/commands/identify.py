"""Find which code and layout some captured words belong to.

quadres identify capture.txt
quadres identify capture.bin --format unpacked --length 24 -o layout.json
"""

from argparse import ArgumentParser, Namespace
from pathlib import Path
from typing import TYPE_CHECKING

from ..arguments import add_framing, add_input, count, framing_of
from ..console import open_files

if TYPE_CHECKING:
    from ...formats import Candidate


def add_arguments(parser: ArgumentParser) -> None:
    add_input(parser, soft=True)
    parser.add_argument("--length", type=count, metavar="N", help="the bits in a word, if known")
    add_framing(parser, for_reading=True)
    parser.add_argument("-o", "--output", metavar="FILE.json", help="save the best layout here")


def run(arguments: Namespace) -> bool:
    from ...formats import identify

    output = arguments.output
    if output is not None and (not output.lower().endswith(".json") or Path(output).exists()):
        raise ValueError(f"the output must be a new file whose name ends in .json, not {output}")
    with open_files(arguments.file, None) as (source, _):
        found = identify(source, arguments.format, length=arguments.length, **framing_of(arguments))
    if not found.candidates:
        print(
            "There are too few different words to tell. Give 20 or more, of different messages."
            if found.too_few
            else "Nothing fits. The words may be interleaved, scrambled, or of another code. If "
            "the file does not show how long a word is, try --length."
        )
        return False
    commands = [
        _report(rank, candidate, arguments.file, output if rank == 1 else None)
        for rank, candidate in enumerate(found.candidates, 1)
    ]
    if len(commands) > 1:
        print("These fit about equally, but give other messages: compare one that you know.")
        print(f"To decode with the first:\n{commands[0]}")
    return True


def _report(rank: int, candidate: "Candidate", file: str, output: str | None) -> str:
    """Print a candidate, save its layout if asked, and return the command that decodes with it."""
    from ...formats.framing.reading import as_arguments
    from ...golden.support.extras import as_typed

    print(f"{rank}. {candidate.description}")
    if candidate.same_as:
        print(f"   The same bits as: {', '.join(candidate.same_as)}")
    print(
        f"   {candidate.words} words: {candidate.corrected_bits} bits corrected, "
        f"{candidate.uncorrectable} uncorrectable"
    )
    code = candidate.layout or candidate.code.name
    if output and candidate.layout:
        with open(output, "x", encoding="utf-8") as saved:
            saved.write(candidate.layout + "\n")
        print(f"   Saved as {output}: {candidate.layout}")
        code = output
    elif output:
        print(f"   It has a name, so {output} is not needed, and was not written.")
    options = {} if candidate.format == "auto" else {"format": candidate.format}
    words = ["quadres", "decode", code, file, *as_arguments(options | candidate.options)]
    command = as_typed([*words, "--decoder", "ml"] if candidate.soft else words)
    print(f"   {command}")
    return command
