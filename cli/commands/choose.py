"""List the codes and cores that meet a requirement, from the shipped measurements.

quadres choose --fer 1e-5 --ebn0 6.5 --input llrs --max-luts 2000 --min-bit-rate 1e6
quadres choose --code golay
"""

from argparse import ArgumentParser, Namespace
from typing import TYPE_CHECKING

from ..arguments import count
from ..console import note, print_table

if TYPE_CHECKING:
    from ...gen import Choice

_LISTED, _NEAREST = 10, 5


def add_arguments(parser: ArgumentParser) -> None:
    parser.add_argument("--code", metavar="CODE", help="list only the cores of this code")
    parser.add_argument(
        "--fer", type=float, default=1e-5, help="the frame error rate (default: 1e-5)"
    )
    parser.add_argument("--ebn0", type=float, metavar="DB", help="the Eb/N0 at which it must hold")
    parser.add_argument(
        "--max-luts", type=count, metavar="N", help="LUT4 of the decoder, on an ECP5"
    )
    parser.add_argument(
        "--min-bit-rate", type=float, metavar="X", help="message bits per second, at worst"
    )
    parser.add_argument("--min-rate", type=float, metavar="X", help="words per second, at worst")
    parser.add_argument("--mean-rate", action="store_true", help="go by the mean rate instead")
    parser.add_argument("--input", metavar="KIND", help="bits or llrs (default: either)")
    parser.add_argument("--all", action="store_true", help="list every core that fits")


def run(arguments: Namespace) -> bool:
    from ...gen import choose

    names = ("code", "fer", "max_luts", "min_rate", "min_bit_rate", "input", "mean_rate")
    choices = choose(ebn0_db=arguments.ebn0, **{name: getattr(arguments, name) for name in names})
    fitting = [choice for choice in choices if not choice.misses]
    if not choices:
        raise ValueError(f"no measured core of {arguments.code} takes {arguments.input}")
    best = [choice for choice in fitting if not choice.is_dominated][:_LISTED]
    shown = (fitting if arguments.all else best) or choices[:_NEAREST]
    if not fitting:
        note("no measured core meets all of that; these come nearest")
    rows = [_columns(choice) for choice in shown]
    print_table(tuple(rows[0]), [tuple(row.values()) for row in rows], text=2)
    order = "the least Eb/N0" if arguments.ebn0 is None else "the smallest"
    listed = f"These are {len(shown)} of the {len(fitting)} cores that fit, {order} first.\n"
    print(
        f"\n{listed if fitting else ''}"
        f"Eb/N0 is for a FER of {arguments.fer:g}, with BPSK in Gaussian noise.\n"
        "An estimate goes beyond the measured curve, or takes that of a like core.\n"
        f"The rate is {'the mean' if arguments.mean_rate else 'that of the worst case'}, at the "
        "clock that one placement on an ECP5 reached."
    )
    return bool(fitting)


def _columns(choice: "Choice") -> dict[str, object]:
    columns: dict[str, object] = {
        "command": f"quadres generate {choice.arguments}",
        "input": choice.input,
        "code rate": f"{choice.code_rate:.2f}",
        "needs dB": f"{choice.ebn0_db:.2f}",
        "which is": choice.source,
    }
    if choice.margin_db is not None:
        columns["margin dB"] = f"{choice.margin_db:.2f}"
    columns |= {"LUT4": choice.lut4, "message bits/s": f"{choice.message_bits_per_second:.2e}"}
    if choice.misses:
        columns["misses"] = ",".join(f"--{name.replace('_', '-')}" for name in choice.misses)
    return columns
