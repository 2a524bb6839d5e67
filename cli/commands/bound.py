"""Compute error rates and bounds without simulation, and compare codes of equal distance.

quadres bound 23 31 --ebn0 0:8:1
quadres bound golay23 --p 0.01
"""

from argparse import ArgumentParser, Namespace
from collections.abc import Iterator
from itertools import combinations
from math import isnan
from typing import Any

from ..arguments import add_channel, add_code, codes_of
from ..console import note, print_table

_IN_GAUSSIAN_NOISE = {
    "hard": "hard (Theorem 1)",
    "ml": "ML <= (Theorem 3)",
    "tsb": "ML <= (sphere)",
    "limit": "best code ~",
    "spb": "any code >= (Shannon)",
}
_ELSEWHERE = {"hard": "hard (Theorem 1)", "ml": "ML <= (union)"}


def add_arguments(parser: ArgumentParser) -> None:
    add_code(parser, several=True)
    add_channel(parser)
    parser.add_argument(
        "--fer",
        type=float,
        default=1e-5,
        help="the rate at which codes are compared (default: 1e-5)",
    )


def run(arguments: Namespace) -> None:
    from ...golden import QRCode
    from ...golden.theory.bounds import curve_on
    from ...golden.theory.channels import Gaussian, channel_and_levels

    codes = sorted(set(codes_of(arguments)), key=lambda code: (code.n, code.name))
    channel, levels = channel_and_levels(arguments.channel, arguments.ebn0, arguments.p)
    titles = _IN_GAUSSIAN_NOISE if channel is Gaussian else _ELSEWHERE
    rows, lacks = [], {}

    def column(name: str, code: Any) -> list[str]:
        try:
            return ["-" if isnan(x) else f"{x:.4e}" for x in curve_on(channel, name, code, levels)]
        except ValueError as problem:
            lacks[str(problem)] = code
            return ["-"] * len(levels)

    for code in codes:
        columns = [column(name, code) for name in titles]
        rows += [(code.name, f"{x:g}", *cells) for x, *cells in zip(levels, *columns, strict=True)]
    compared = [code for code in codes if isinstance(code, QRCode) and code not in lacks.values()]
    lines = list(_comparisons(compared, arguments.fer)) if channel is Gaussian else []
    print_table(("code", "p" if arguments.p else "Eb/N0", *titles.values()), rows, text=1)
    if lines:
        print("", *lines, sep="\n")
    for lack in lacks:
        note(f"a column is left empty: {lack}")


def _comparisons(codes: list[Any], fer: float) -> Iterator[str]:
    from ...golden import compare_codes, hard_fer, ml_upper_bound

    for short, long in (pair for pair in combinations(codes, 2) if pair[0].d == pair[1].d):
        for title, curve, first, second in (
            ("Theorem 2, hard decoding", hard_fer, short, long),
            ("Theorem 4, ML by Theorem 3", ml_upper_bound, long, short),
        ):
            result = compare_codes(curve, first, second, fer)
            crossings = " and ".join(f"{db:.2f}" for db in result.crossings_db)
            yield (
                f"{title}: {first.name} leads {second.name} by {result.gain_db:.2f} dB at FER "
                f"{fer:g}; "
                + (
                    f"the curves cross at {crossings} dB."
                    if crossings
                    else "no crossing from 0 to 16 dB."
                )
            )
