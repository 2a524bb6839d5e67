"""This module holds the arguments with which a user gives the distance or the weights of a code,
for its bounds."""

import re
from argparse import ArgumentParser, Namespace
from typing import TYPE_CHECKING

from .arguments import count
from .console import note

if TYPE_CHECKING:
    from ..golden import LinearCode


def add_knowledge(parser: ArgumentParser) -> None:
    parser.add_argument("--distance", type=count, metavar="D", help="the code's, if you know it")
    parser.add_argument(
        "--weights",
        metavar="W:COUNT,...",
        help="its numbers of codewords by weight, as in 14:16,16:528; or a file of such pairs",
    )


def _weights_in(given: str) -> dict[int, float]:
    from ..golden.support.arguments import shown
    from ..golden.support.text import short_text, without_comment

    is_list = re.fullmatch(r"[\d\s:=,.eE+]*[:=][\d\s:=,.eE+]*", given)
    lines = given.split(",") if is_list else short_text(given, 1_000_000).splitlines()
    weights = {}
    for line in filter(None, (without_comment(line).strip(' \t,;"\x1a') for line in lines)):
        pair = re.fullmatch(
            r'(\d{1,3})(?:\.0*)?(?:[eE]\+?00)?[\s:=,;"]+(\d+(?:\.\d*)?(?:[eE]\+?\d\d?)?)', line
        )
        is_header = line[0].isalpha() and not re.search(r'[,;\t]\s*"?[\d.]+$', line)
        if pair and int(pair[1]) not in weights:
            weights[int(pair[1])] = float(pair[2])
        elif weights or is_list or not is_header:
            raise ValueError(
                "--weights must give each weight once, followed by its count in plain digits and "
                f"nothing else, not {shown(line)}"
            )
    if not weights:
        raise ValueError(f"--weights must give at least one weight, and {given} has none")
    return weights


def with_what_is_known(codes: list["LinearCode"], arguments: Namespace) -> list["LinearCode"]:
    if arguments.distance is None and arguments.weights is None:
        return codes
    if len(codes) > 1:
        raise ValueError(f"--distance and --weights are for one code, not {len(codes)}")
    weights = None if arguments.weights is None else _weights_in(arguments.weights)
    code = codes[0].knowing(distance=arguments.distance, weights=weights)
    if code.known_weights and sum(code.known_weights.values()) < 0.999 * (2**code.k - 1):
        note(
            "the weights leave out some codewords, so the ML bounds are estimates for a high "
            "Eb/N0, and not upper bounds"
        )
    return [code]
