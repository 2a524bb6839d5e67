"""The arguments with which a user gives the distance or the weights of a code, for its bounds."""

import re
from argparse import ArgumentParser, Namespace
from typing import TYPE_CHECKING

from .arguments import count

if TYPE_CHECKING:
    from ..golden import Code


def add_knowledge(parser: ArgumentParser) -> None:
    parser.add_argument("--distance", type=count, metavar="D", help="the code's, if you know it")
    parser.add_argument(
        "--weights",
        metavar="W:COUNT,...",
        help="its numbers of codewords by weight, as in 14:16,16:528; or a file of such pairs",
    )


def _weights_in(given: str) -> dict[int, float]:
    from ..formats.text.source import short_text
    from ..formats.text.tokenizer import rows_in
    from ..golden.support.arguments import shown

    is_list = re.fullmatch(r"[\d\s:=,.eE+]*[:=][\d\s:=,.eE+]*", given)
    text = given.replace(",", "\n") if is_list else short_text(given, 1_000_000)
    weights = {}
    for _, cells, _ in rows_in(re.sub("(?<=\\d) *[:=]", " ", text)):
        numbers = [float(cell) for cell in cells if re.fullmatch(r"\d+(\.\d*)?([eE]\+?\d+)?", cell)]
        is_pair = len(numbers) == len(cells) == 2 and numbers[0].is_integer()
        # A count such as 5.632 has a separator of thousands.
        if not is_pair or numbers[0] in weights or re.fullmatch(r"\d+\.\d{3}", cells[1]):
            raise ValueError(
                "--weights must give each weight once, followed by its count in plain digits and "
                f"nothing else, not {shown(' '.join(cells))}"
            )
        weights[int(numbers[0])] = numbers[1]
    if not weights:
        raise ValueError(f"--weights must give at least one weight, and {given} has none")
    return weights


def with_what_is_known(codes: list["Code"], arguments: Namespace) -> list["Code"]:
    from ..golden.codes.catalogue import as_linear_code

    if arguments.distance is None and arguments.weights is None:
        return codes
    if len(codes) > 1:
        raise ValueError(f"--distance and --weights are for one code, not {len(codes)}")
    weights = None if arguments.weights is None else _weights_in(arguments.weights)
    code = as_linear_code(codes[0], "--distance or --weights")
    return [code.knowing(distance=arguments.distance, weights=weights)]
