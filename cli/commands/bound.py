"""Compute error rates and bounds without simulation, and compare codes of equal distance.

quadres bound 23 31 --ebn0 0:8:1
"""

from argparse import ArgumentParser, Namespace
from itertools import combinations

from ..arguments import add_code, add_ebn0, codes_of
from ..console import print_table


def add_arguments(parser: ArgumentParser) -> None:
    add_code(parser, several=True)
    add_ebn0(parser)
    parser.add_argument(
        "--fer",
        type=float,
        default=1e-5,
        help="the rate at which codes are compared (default: 1e-5)",
    )


def run(arguments: Namespace) -> None:
    from ...golden import compare_codes, hard_fer, ml_upper_bound
    from ...golden.theory.bounds import CURVES
    from ...golden.theory.channels import parse_range

    codes, points = (
        sorted(set(codes_of(arguments)), key=lambda c: (c.n, c.name)),
        parse_range(arguments.ebn0),
    )
    rows, lines = [], []
    for code in codes:
        columns = [function(code, points) for function, _ in CURVES.values()]
        for db, *values in zip(points, *columns, strict=True):
            rows.append((code.name, f"{db:g}", *(f"{value:.4e}" for value in values)))
    for short, long in (pair for pair in combinations(codes, 2) if pair[0].d == pair[1].d):
        for title, curve, first, second in (
            ("Theorem 2, hard decoding", hard_fer, short, long),
            ("Theorem 4, ML by Theorem 3", ml_upper_bound, long, short),
        ):
            result = compare_codes(curve, first, second, arguments.fer)
            crossings = " and ".join(f"{db:.2f}" for db in result.crossings_db)
            lines.append(
                f"{title}: {first.name} leads {second.name} by {result.gain_db:.2f} dB at FER "
                f"{arguments.fer:g}; "
                + (
                    f"the curves cross at {crossings} dB."
                    if crossings
                    else "no crossing from 0 to 16 dB."
                )
            )
    header = (
        "code",
        "Eb/N0",
        "hard (Theorem 1)",
        "ML <= (Theorem 3)",
        "ML <= (sphere)",
        "best code ~",
    )
    print_table(header, rows, text=1)
    if lines:
        print("", *lines, sep="\n")
