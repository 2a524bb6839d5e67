"""Simulate the frame error rate over BPSK and Gaussian noise.

quadres fer 23 47 --decoder ml --ebn0 1:4:0.5 -o results.csv
"""

from argparse import ArgumentParser, Namespace

from ..arguments import add_code, add_decoder, add_ebn0, add_workers, codes_of, count, options_of
from ..console import fer_progress, print_table


def add_arguments(parser: ArgumentParser) -> None:
    add_code(parser, several=True)
    add_decoder(parser, default=None, also=", or chase-bound for the paper's Algorithm 2")
    add_ebn0(parser)
    parser.add_argument("--min-errors", type=count, default=100, metavar="N", help="default: 100")
    parser.add_argument("--max-frames", type=count, metavar="N", help="default: no limit")
    parser.add_argument("--seed", type=count, default=0, metavar="S")
    add_workers(parser)
    parser.add_argument(
        "-o", "--output", metavar="FILE.csv", help="append here, and resume from it"
    )


def run(arguments: Namespace) -> None:
    from ...sim import FerPoint, run_fer

    names = ("min_errors", "max_frames", "seed", "workers", "scheduler", "output")
    settings = {name: getattr(arguments, name) for name in names}
    what = codes_of(arguments), arguments.decoder, arguments.ebn0
    with fer_progress() as show:
        points = run_fer(*what, options=options_of(arguments), progress=show, **settings)

    def row(p: FerPoint) -> tuple[object, ...]:
        low, high = p.interval()
        fer = f"{p.fer:.3e}" if p.frame_errors else f"< {high:.2e}"
        counts = p.frames, p.frame_errors, p.undetected_errors
        return (
            p.code,
            p.decoder,
            f"{p.ebn0_db:g}",
            *counts,
            fer,
            f"{low:.2e} to {high:.2e}",
            f"{p.ber:.2e}",
        )

    header = (
        "code",
        "decoder",
        "Eb/N0",
        "frames",
        "errors",
        "undetected",
        "FER",
        "95% interval",
        "BER",
    )
    print_table(header, map(row, points), text=2)
