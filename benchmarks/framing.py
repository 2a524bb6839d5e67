"""What --framed and --id-bits add to the Golay cores, for docs/hardware.md."""

from pathlib import Path
from tempfile import TemporaryDirectory

from quadres.gen.synthesis.fpga import TARGETS, map_to_cells
from records import design_of

CORES = [
    "24 --beat 1",
    "24 --arch permutation --beat 1",
    "24 --arch parallel",
    "24 --arch parallel --beat 8",
    "24 --arch soft",
    "24 --arch trellis",
]


def lut4(arguments: str) -> int:
    with TemporaryDirectory() as folder:
        cells = map_to_cells(design_of(arguments), Path(folder))
    return sum(cells.get(cell, 0) * size for cell, size in TARGETS["ecp5"].logic.items())


if __name__ == "__main__":
    for core in CORES:
        plain = lut4(core)
        more = [lut4(f"{core} {option}") - plain for option in ("--framed", "--id-bits 4")]
        print(f"| `{core}` | {plain:,} | {more[0]:+} | {more[1]:+} |", flush=True)
