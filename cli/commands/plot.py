"""Draw FER curves from results files.

quadres plot results.csv --bounds tsb,limit -o fer.pdf
"""

from argparse import ArgumentParser, Namespace


def _names(text: str) -> list[str]:
    return text.split(",")


def add_arguments(parser: ArgumentParser) -> None:
    parser.add_argument("files", nargs="+", metavar="FILE.csv")
    parser.add_argument(
        "-o", "--output", default="fer.png", metavar="PICTURE", help=".png, .svg or .pdf (fer.png)"
    )
    parser.add_argument(
        "--bounds",
        type=_names,
        default=[],
        metavar="A,B",
        help="hard (Theorem 1), ml (Theorem 3), tsb (tangential sphere), limit (the best code)",
    )
    parser.add_argument("--codes", type=_names, metavar="A,B", help="draw only these codes")
    parser.add_argument("--decoders", type=_names, metavar="A,B", help="draw only these decoders")
    parser.add_argument("--title")


def run(arguments: Namespace) -> None:
    from ...sim import load_results, plot_fer

    points = load_results(*arguments.files)
    for field, wanted in (("code", arguments.codes), ("decoder", arguments.decoders)):
        present = list(dict.fromkeys(getattr(point, field) for point in points))
        for name in set(wanted or ()) - set(present):
            raise ValueError(f"--{field}s must be among {', '.join(present)}, not {name!r}")
        points = [point for point in points if getattr(point, field) in (wanted or present)]
    plot_fer(points, arguments.output, bounds=arguments.bounds, title=arguments.title)
    print(arguments.output)
