"""Measure a decoder's size and speed on an FPGA, or its size in gates.

quadres synth 24 --arch parallel
"""

import json
from argparse import ArgumentParser, Namespace
from dataclasses import asdict

from ..arguments import add_core, core_of, count
from ..console import print_table


def add_arguments(parser: ArgumentParser) -> None:
    add_core(parser)
    parser.add_argument(
        "--target",
        default="ecp5",
        help="ecp5 (the default), ice40, or for the size alone xc7 or gates",
    )
    parser.add_argument("--seed", type=count, default=1, metavar="S", help="of the placer")
    parser.add_argument("--json", action="store_true", help="print JSON, not a table")


def run(arguments: Namespace) -> None:
    from ...gen import synthesize

    r = synthesize(**core_of(arguments), seed=arguments.seed, target=arguments.target)
    if arguments.json:
        print(json.dumps(asdict(r), indent=2))
        return
    header = (
        "code",
        "arch",
        {"xc7": "LUT6", "gates": "gates"}.get(r.target, "LUT4"),
        "flip-flops",
        "RAM blocks",
        "Fmax (MHz)",
    )
    print_table(
        header, [(r.code, r.arch, r.lut4, r.flip_flops, r.ram_blocks, r.fmax_mhz or "-")], text=2
    )
