"""Simulate the Verilog against the software reference.

quadres verify 47
quadres verify 24 --arch parallel --sim icarus --words 1000 --seed 7
quadres verify 48 --arch soft --ebn0 3.75 --words 1e6
"""

from argparse import ArgumentParser, Namespace

from ..arguments import add_core, core_of, count
from ..console import print_table

_PROBLEMS_SHOWN = 10


def add_arguments(parser: ArgumentParser) -> None:
    add_core(parser)
    parser.add_argument(
        "--sim", help="verilator, icarus or amaranth (default: the first that runs)"
    )
    parser.add_argument("--words", type=count, metavar="N", help="default: to suit the simulator")
    parser.add_argument("--seed", type=count, default=0, metavar="S")
    parser.add_argument(
        "--ebn0", type=float, metavar="DB", help="send noisy frames, and print FER and cycles"
    )
    parser.add_argument("--verilog", metavar="FILE", help="check this file, not a fresh one")
    parser.add_argument("--waveform", metavar="FILE.vcd", help="write all signals to this file")


def run(arguments: Namespace) -> bool:
    from ...sim import verify

    settings = {name: getattr(arguments, name) for name in ("words", "seed", "verilog", "waveform")}
    result = verify(
        **core_of(arguments), simulator=arguments.sim, ebn0_db=arguments.ebn0, **settings
    )
    rows = [
        (r.weight, r.words, r.mismatches, round(r.mean_cycles or 0) or "-", r.max_cycles or "-")
        for r in result.by_weight
    ]
    print_table(("errors", "words", "mismatches", "mean cycles", "max cycles"), rows)
    print(f"No word can take more than {result.cycle_bound:,} cycles.")
    words = sum(row.words for row in result.by_weight)
    if result.mean_interval:
        print(
            f"Back to back, results were {result.mean_interval:,.2f} cycles apart on average, "
            f"and {result.max_interval:,} at most."
        )
    if result.frame_errors is not None and result.passed:
        print(
            f"FER {result.frame_errors / words:.3e} at {arguments.ebn0:g} dB: "
            f"{result.frame_errors:,} of {words:,} frames."
        )
    for problem in result.problems[:_PROBLEMS_SHOWN]:
        print(problem)
    mismatches = sum(row.mismatches for row in result.by_weight)
    verdict = "PASS" if result.passed else "FAIL"
    print(
        f"{verdict}: {words} words, {mismatches} mismatches, {result.simulator}, seed {result.seed}"
    )
    if not result.passed and not arguments.waveform:
        print("Add --waveform FILE.vcd to the same command to see the signals.")
    return result.passed
