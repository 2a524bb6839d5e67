"""Draw error-rate curves from results files, beside published ones and bounds.

quadres plot results.csv --bounds tsb,limit -o fer.pdf
quadres plot results.csv theirs.csv aff3ct.txt --ber -o ber.tex
"""

from argparse import ArgumentParser, Namespace

from ..arguments import Joined, names_in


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
    parser.add_argument("--ber", action="store_true", help="draw the bit error rate")
    parser.add_argument("--title", help="may hold formulas, as in $E_b/N_0$")


def run(arguments: Namespace) -> None:
    from ...sim import plot_fer

    plot_fer(
        arguments.files,
        arguments.output,
        title=arguments.title,
        ber=arguments.ber,
        bounds=names_in(arguments.bounds),
        codes=names_in(arguments.codes),
        decoders=names_in(arguments.decoders),
    )
    print(arguments.output)
