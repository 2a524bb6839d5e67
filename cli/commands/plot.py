"""Draw error-rate curves from results files, beside published ones and bounds.

quadres plot results.csv --bounds tsb,limit -o fer.pdf
quadres plot results.csv theirs.csv aff3ct.txt --y ber -o ber.tex
quadres plot results.csv --y steps -o steps.png
"""

from argparse import ArgumentParser, Namespace
from typing import TYPE_CHECKING

from ..arguments import Joined, names_in
from ..knowledge import add_knowledge, with_what_is_known

if TYPE_CHECKING:
    from ...golden import Code


def add_arguments(parser: ArgumentParser) -> None:
    parser.add_argument(
        "files",
        nargs="+",
        metavar="FILE",
        help="results, a CSV of ebn0_db,fer, or a table of AFF3CT, Sionna or Kaiserslautern",
    )
    parser.add_argument(
        "-o",
        "--output",
        default="fer.png",
        metavar="PICTURE",
        help=".png, .svg or .pdf, or pgfplots code in .tex or .pgf (default: fer.png)",
    )
    for flag, text in {
        "--bounds": "hard (exact), ml (union bound), tsb (tangential sphere), spb (Shannon's "
        "limit), limit (that, and the normal approximation)",
        "--codes": "draw only these codes; name x.alist here to get its bounds",
        "--decoders": "draw only these decoders",
    }.items():
        parser.add_argument(flag, action=Joined, metavar="A,B", help=text)
    parser.add_argument("--y", help="fer (the default), ber, undetected, or steps for their mean")
    add_knowledge(parser)
    parser.add_argument("--title", help="may hold formulas, as in $E_b/N_0$")


def _code_that_is_meant(arguments: Namespace) -> list["Code"]:
    """Of several codes, --weights and --distance are for the one whose weights are not known."""
    from ...golden import Code, weight_enumerator
    from ...golden.codes.errors import NoBoundError
    from ...sim.fer.results import is_results_file, load_results

    stored = load_results(*filter(is_results_file, arguments.files))
    names = names_in(arguments.codes) or [point.code for point in stored if "@" not in point.code]
    if not names:
        raise ValueError("--distance and --weights need the code's file in --codes")
    codes = [Code.named(name) for name in dict.fromkeys(names)]
    lacking = []
    for code in codes:
        try:
            weight_enumerator(code)
        except NoBoundError:
            lacking.append(code)
    return lacking or codes


def run(arguments: Namespace) -> None:
    from ...sim import plot_fer

    codes = names_in(arguments.codes)
    known = []
    if arguments.weights is not None or arguments.distance is not None:
        known = with_what_is_known(_code_that_is_meant(arguments), arguments)
    plot_fer(
        arguments.files,
        arguments.output,
        title=arguments.title,
        bounds=names_in(arguments.bounds),
        y=arguments.y,
        codes=codes,
        known=known,
        decoders=names_in(arguments.decoders),
    )
    print(arguments.output)
