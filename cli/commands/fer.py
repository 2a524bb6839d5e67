"""Simulate the frame error rate, or estimate it far below what counting reaches.

quadres fer 23 47 --decoder ml --ebn0 1:4:0.5 -o results.csv
quadres fer 24 --decoder hard,soft-core --ebn0 4:10 --rare
quadres fer my.alist --decoder osd --channel bsc --p 0.01,0.02
"""

from argparse import ArgumentParser, Namespace
from typing import TYPE_CHECKING

from ..arguments import (
    add_channel,
    add_code,
    add_decoder,
    add_workers,
    codes_of,
    count,
    decoder_options_of,
    names_in,
)
from ..console import fer_progress, print_table

if TYPE_CHECKING:
    from ...sim.fer.points import Result


def add_arguments(parser: ArgumentParser) -> None:
    add_code(parser, several=True)
    add_decoder(parser, default=None, also=", chase-bound (the paper's Algorithm 2), or several")
    add_channel(parser)
    parser.add_argument("--min-errors", type=count, default=100, metavar="N", help="default: 100")
    parser.add_argument("--max-frames", type=count, metavar="N", help="default: no limit")
    parser.add_argument("--rare", action="store_true", help="estimate, rather than count")
    parser.add_argument(
        "--precision", type=float, metavar="SHARE", help="of --rare's 95%% interval (default: 0.1)"
    )
    parser.add_argument("--seed", type=count, default=0, metavar="S")
    add_workers(parser)
    parser.add_argument(
        "-o", "--output", metavar="FILE.csv", help="append here, and resume from it"
    )


def run(arguments: Namespace) -> None:
    from ...sim import run_fer

    names = "channel p min_errors max_frames rare precision seed workers scheduler output"
    settings = {name: getattr(arguments, name) for name in names.split()}
    what = codes_of(arguments), names_in(arguments.decoder), arguments.ebn0
    with fer_progress() as show:
        points = run_fer(*what, options=decoder_options_of(arguments), progress=show, **settings)
    middle = (
        ("runs", "FER, estimated") if arguments.rare else ("frames", "errors", "undetected", "FER")
    )
    header = ("code", "decoder", "p" if arguments.p else "Eb/N0", *middle, "95% interval", "BER")
    rows = [_row(point) for point in points]
    means = [getattr(point, "mean_steps", None) for point in points]
    if any(means):
        header = (*header, "steps")
        cells = ["-" if mean is None else f"{mean:,.1f}" for mean in means]
        rows = [(*row, cell) for row, cell in zip(rows, cells, strict=True)]
    print_table(header, rows, text=2)


def _row(point: "Result") -> tuple[object, ...]:
    from ...sim import FerEstimate
    from ...sim.fer.points import code_of

    low, high = point.interval()
    if isinstance(point, FerEstimate):
        middle = point.samples, f"{point.fer:.2e}"
    else:
        fer = f"{point.fer:.3e}" if point.frame_errors else f"< {high:.2e}"
        middle = point.frames, point.frame_errors, point.undetected_errors, fer
    code = code_of(point.code)
    names = f"{point.code} ({code.n},{code.k})", point.decoder, f"{point.level:g}"
    return *names, *middle, f"{low:.2e} to {high:.2e}", f"{point.ber:.2e}"
