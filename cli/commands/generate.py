"""Write a decoder and an encoder in Verilog and C, with bench, properties and datasheet.

quadres generate golay -o build
quadres generate bch-4200-4096 --inversion erased --name flash
quadres generate ccsds-rs --only c
"""

from argparse import ArgumentParser, Namespace

from ..arguments import add_core, core_of


def add_arguments(parser: ArgumentParser) -> None:
    add_core(parser)
    parser.add_argument("--name", help="the modules are NAME_decoder and NAME_encoder")
    parser.add_argument("--only", type=str.lower, choices=["c"], help="write the C alone")
    parser.add_argument(
        "--period", type=float, metavar="NS", help="of the clock in the constraints (default: 10)"
    )
    parser.add_argument("-o", "--output", default=".", metavar="DIR", help="default: this folder")


def run(arguments: Namespace) -> None:
    from ...gen import generate

    settings = {name: getattr(arguments, name) for name in ("name", "only", "period")}
    print(*generate(**core_of(arguments), directory=arguments.output, **settings), sep="\n")
