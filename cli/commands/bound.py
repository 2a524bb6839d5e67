"""Compute error rates and bounds without simulation, and compare codes of equal distance.

quadres bound 23 31 --ebn0 0:8:1
quadres bound 24 48 --fer 1e-6
quadres bound golay23 --p 0.01
quadres bound ccsds-ldpc-128 --ebn0 3:6 --weights 14:16,16:528,18:5632
"""

import re
from argparse import ArgumentParser, Namespace
from collections.abc import Iterator, Sequence
from itertools import combinations
from math import isnan
from typing import TYPE_CHECKING

from ..arguments import add_channel, add_code, codes_of
from ..console import note, print_table
from ..knowledge import add_knowledge, with_what_is_known

if TYPE_CHECKING:
    from ...golden import Code
    from ...golden.theory.channels import Channel

_DEFAULT_FER = 1e-5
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
        help="without --ebn0 or --p, give the level at which each code reaches this rate; "
        "otherwise compare codes at this rate (default: 1e-5)",
    )
    add_knowledge(parser)


def run(arguments: Namespace) -> None:
    from ...golden import QRCode
    from ...golden.codes.errors import NoBoundError
    from ...golden.theory.bounds import checked_fer, curve_on, has_truncated_weights
    from ...golden.theory.channels import Gaussian, channel_and_levels, named_channel

    codes = sorted(set(codes_of(arguments)), key=lambda code: (code.n, code.name))
    codes = with_what_is_known(codes, arguments)
    is_inverse = arguments.fer is not None and arguments.ebn0 is None and arguments.p is None
    fer = _DEFAULT_FER if arguments.fer is None else arguments.fer
    if is_inverse:
        channel = named_channel(arguments.channel or Gaussian.name)
        levels = [checked_fer(fer)]
    else:
        channel, levels = channel_and_levels(arguments.channel, arguments.ebn0, arguments.p)
    titles = _IN_GAUSSIAN_NOISE if channel is Gaussian else _ELSEWHERE
    if not any(code.is_short for code in codes):
        titles = {"hard": "hard, exact"}
    if any(map(has_truncated_weights, codes)):
        titles = {name: re.sub("ML <=", "ML estimate", title) for name, title in titles.items()}
    rows, lacks = [], {}

    def column(name: str, code: "Code") -> list[str]:
        try:
            if is_inverse:
                return [_needed(channel, name, code, fer)]
            return ["-" if isnan(x) else f"{x:.4e}" for x in curve_on(channel, name, code, levels)]
        except NoBoundError as problem:
            remedy = f"; --{problem.missing} can supply that" if problem.missing else ""
            lacks[f"{problem}{remedy}"] = code
            return ["-"] * len(levels)

    for code in codes:
        columns = [column(name, code) for name in titles]
        rows += [
            (f"{code.name} ({code.n},{code.k})", f"{x:g}", *cells)
            for x, *cells in zip(levels, *columns, strict=True)
        ]
    compared = [code for code in codes if isinstance(code, QRCode) and code not in lacks.values()]
    lines = list(_comparisons(compared, fer)) if channel is Gaussian else []
    if is_inverse and channel.parameter == "p":
        print("The largest p that each code can bear:")
    elif is_inverse:
        print("The Eb/N0 in dB that each code needs:")
    level = "FER" if is_inverse else "p" if arguments.p else "Eb/N0"
    print_table(("code", level, *titles.values()), rows, text=1)
    if lines:
        print("", *lines, sep="\n")
    for lack in lacks:
        note(f"a column is left empty: {lack}")


def _needed(channel: "type[Channel]", name: str, code: "Code", fer: float) -> str:
    from ...golden.theory.bounds import level_on

    level = level_on(channel, name, code, fer)
    if isnan(level):
        return "-"
    return f"{level:.3e}" if channel.parameter == "p" else f"{level:.2f}"


def _comparisons(codes: Sequence["Code"], fer: float) -> Iterator[str]:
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
