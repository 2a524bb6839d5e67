"""Prove that up to t errors are corrected, and that the Verilog is the design.

quadres prove 47
quadres prove 47 --arch permutation
quadres prove 47 --arch permutation --verilog my_decoder.v
quadres prove 47 --decoder hard
"""

import textwrap
from argparse import ArgumentParser, Namespace
from typing import TYPE_CHECKING

from ..arguments import add_core, core_of, count
from ..console import PERCENT_BAR, print_table, progress_bar

_METHODS = {
    "orbits": "proof: the reference on one pattern of each orbit",
    "walk": "proof: a walk over every pattern",
    "shifts": "proof: a walk over one cyclic shift of every pattern",
    "sample": "argument, and a random sample",
}

if TYPE_CHECKING:
    from ...sim import Evidence


def add_arguments(parser: ArgumentParser) -> None:
    add_core(parser)
    parser.add_argument("--verilog", metavar="FILE", help="only prove that this file is the design")
    parser.add_argument("--decoder", metavar="NAME", help="a software decoder: algebraic or hard")
    parser.add_argument(
        "--sample",
        type=count,
        default=100_000,
        metavar="N",
        help="the random patterns to run of each weight that has too many to run all "
        "(default: 100000)",
    )


def run(arguments: Namespace) -> bool:
    from ...sim import prove

    with progress_bar(PERCENT_BAR) as bar:

        def show(done: int, total: int) -> None:
            bar.total = total
            bar.update(done - bar.n)

        proof = prove(
            **core_of(arguments),
            decoder=arguments.decoder,
            verilog=arguments.verilog,
            sample=arguments.sample,
            progress=show,
        )

    if weights := [row for row in proof.evidence if row.weight is not None]:
        _print_weights(weights)
    if proof.steps:
        print(f"The worst pattern needs exactly {proof.steps:,} steps of the schedule.")
    if proof.worst_cycles:
        print(f"No word takes more than {proof.worst_cycles:,} cycles.")
    for text in proof.notes:
        print(textwrap.fill(text, 100))
    for claim in proof.claims:
        print(claim)
    print("PASS" if proof.passed else "FAIL")
    return proof.passed


def _print_weights(weights: list["Evidence"]) -> None:
    rows = [
        (
            _METHODS[r.method],
            r.weight,
            r.run,
            r.covered,
            _count(r.expected),
            "ok" if r.passed else "FAILED",
        )
        for r in weights
    ]
    print_table(("method", "weight", "run", "patterns covered", "of", ""), rows, text=1)
    proved = [row for row in weights if row.method != "sample"]
    if not proved:
        return
    orbits = f"{sum(r.run for r in proved):,} orbits run; " if proved[0].method == "orbits" else ""
    print(
        f"{orbits}{sum(r.covered for r in proved):,} patterns covered; the binomial sum for "
        f"weights 1 to {len(proved)} is {sum(r.expected for r in proved):,}."
    )


def _count(patterns: int) -> int | str:
    return patterns if patterns < 10**18 else f"over 1e{len(str(patterns)) - 1}"
