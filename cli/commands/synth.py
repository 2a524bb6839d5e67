"""Measure a decoder's size and speed on an FPGA, in gates, or in standard cells.

quadres synth 24 --arch parallel
quadres synth 24 --arch trellis --liberty cells.lib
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
        help="ecp5 (the default), ice40 (an HX8K), up5k, or for the size alone xc7 or gates",
    )
    parser.add_argument(
        "--liberty", metavar="FILE", help="map to this library of standard cells; OpenSTA times it"
    )
    parser.add_argument("--seed", type=count, default=1, metavar="S", help="of the placer")
    parser.add_argument("--json", action="store_true", help="print JSON, not a table")


def run(arguments: Namespace) -> None:
    from ...gen import synthesize

    settings = {name: getattr(arguments, name) for name in ("seed", "target", "liberty")}
    r = synthesize(**core_of(arguments), **settings)
    if arguments.json:
        print(json.dumps(asdict(r), indent=2))
        return
    columns: dict[str, object] = {"code": r.code, "arch": r.arch}
    if r.area is None:
        columns[{"xc7": "LUT6", "gates": "gates"}.get(r.target, "LUT4")] = r.lut4
    else:
        columns |= {"area": f"{r.area:,.1f}", "cells": r.cells}
    columns |= {"flip-flops": r.flip_flops, "RAM blocks": r.ram_blocks}
    if r.logic_cells is not None:
        columns["logic cells"] = r.logic_cells
    columns["Fmax (MHz)"] = r.fmax_mhz or "-"
    print_table(tuple(columns), [tuple(columns.values())], text=2)
