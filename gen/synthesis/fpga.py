"""Size and speed by Yosys and nextpnr: on an FPGA, in gates or in standard cells."""

import json
import logging
import os
import re
from dataclasses import dataclass
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import NamedTuple

from ...golden.codes.catalogue import CodeLike
from ...golden.support.arguments import shown, whole_number
from ...golden.support.extras import require_extra
from ...golden.support.options import OptionValue
from ...rtl_models import CoreOptions
from ..design import Design
from ..tools import run_nextpnr, run_yosys
from .standard_cells import clock_rate, map_to_library


class _Target(NamedTuple):
    flow: str
    logic: dict[str, int]
    flip_flops: str
    ram_blocks: dict[str, int]
    device: tuple[str, ...] = ()
    family: str = "ecp5"


# A core with more ports than the usual ECP5 has pins is placed on a larger one of the same speed.
_ECP5_PINS, _WIDE_ECP5_PINS = 245, 365
_WIDE_ECP5 = ("--85k", "--package", "CABGA756", "--speed", "6", "--lpf-allow-unconstrained")

# Where the pins are too few, as on a UP5K, only the clock gets one, once all logic is mapped.
_WITHOUT_PINS = "\ndelete -port x:* w:clk %d"

# Plain ABC: the default ABC9 mapping takes far too long under WebAssembly.
_MAP = "abc -lut {0} -script +strash;dc2;if,-K,{0}\nclean"
_ICE40 = _Target(
    "synth_ice40 -run :map_luts\nice40_opt\ntechmap -map +/ice40/ff_map.v\n"
    f"{_MAP.format(4)}\nice40_wrapcarry -unwrap\nopt_lut -tech ice40\n"
    "synth_ice40 -run map_cells:",
    {"SB_LUT4": 1},
    "SB_DFF.*",
    {"SB_RAM40_4K.*": 1},
    ("--hx8k", "--package", "ct256", "--pcf-allow-unconstrained"),
    "ice40",
)
TARGETS = {
    "ecp5": _Target(
        f"synth_ecp5 -nowidelut -run :map_luts\n{_MAP.format(4)}\n"
        "synth_ecp5 -nowidelut -run map_cells:",
        {"LUT4": 1, "CCU2C": 2, "TRELLIS_DPR16X4": 6},
        "TRELLIS_FF",
        {"P?DPW?16KD": 1},
        ("--45k", "--package", "CABGA554", "--speed", "6", "--lpf-allow-unconstrained"),
    ),
    "ice40": _ICE40,
    "up5k": _ICE40._replace(
        flow=_ICE40.flow + _WITHOUT_PINS,
        device=("--up5k", "--package", "sg48", "--pcf-allow-unconstrained"),
    ),
    "xc7": _Target(
        f"synth_xilinx -flatten -noiopad -noclkbuf -nowidelut -run :map_luts\n{_MAP.format(6)}\n"
        "techmap -map +/xilinx/ff_map.v\n"  # Yosys 0.50 has not done this by itself at this point.
        "xilinx_srl -fixed -minlen 3\ntechmap -map +/xilinx/lut_map.v -map +/xilinx/cells_map.v "
        "-D LUT_WIDTH=6\nclean\nblackbox =A:whitebox",
        {"LUT.|INV|SRL.*": 1, "RAM(32|64)M": 4, "RAM(32|64)X1D": 2, "RAM128X1D": 4},
        "FD.E",
        {"RAMB18E1": 1, "RAMB36E1": 2},
    ),
    "gates": _Target(
        "synth -flatten -noabc\ndfflegalize -cell $_DFF_P_ x -cell $_DFF_PN?_ x\n"
        "abc -g simple -script +strash;dc2;amap\nclean",
        {r"\$_(AND|OR|XOR|MUX|NOT)_": 1},
        r"\$_DFF.*",
        {},
    ),
}


@dataclass(frozen=True, kw_only=True)
class SynthesisReport:
    code: str
    arch: str
    lanes: int | None
    lut4: int
    """LUT6 for `xc7`, and gates for `gates`. An ECP5's carry cell counts 2, and its LUT RAM 6."""
    flip_flops: int
    ram_blocks: int
    fmax_mhz: float | None
    """From register to register, after place and route. None if that was not done."""
    target: str = "ecp5"
    area: float | None = None
    cells: int | None = None
    """In a library, all cells with the flip-flops. `lut4` is then those without."""
    logic_cells: int | None = None
    """On an iCE40, the cells that the core fills. Each has one LUT and one flip-flop."""


def synthesize(
    code: CodeLike,
    *,
    arch: str | None = None,
    seed: int = 1,
    target: str = "ecp5",
    liberty: str | os.PathLike[str] | None = None,
    **options: OptionValue,
) -> SynthesisReport:
    """Map a decoder to a ``target``, or to the standard cells of the file ``liberty``.

    On an LFE5U-45F-6 ('ecp5'), an HX8K ('ice40') or a UP5K ('up5k') it is also placed and routed,
    with the placer's ``seed``. ``options`` are those of ``CoreOptions``.
    """
    design = Design(code, CoreOptions(arch, **options))
    seed = whole_number("seed", seed, 0, 2**31 - 1)
    if target not in TARGETS:
        raise ValueError(f"target must be one of {', '.join(TARGETS)}, not {shown(target)}")
    if liberty is not None:
        if target != "ecp5":
            raise ValueError(f"target must be left out if liberty is given, not {shown(target)}")
        return _in_library(design, liberty)
    chosen = TARGETS[target]
    if chosen.device:
        require_extra("synth", f"yowasp_nextpnr_{chosen.family}")
    with TemporaryDirectory(prefix="quadres-") as scratch:
        cells = map_to_cells(design, Path(scratch), target=target)
        device = device_for(design, target)
        fmax_mhz = place_and_route(chosen.family, device, Path(scratch), seed) if device else None
        logic_cells = _logic_cells(device, Path(scratch)) if chosen.family == "ice40" else None

    def count(sizes: dict[str, int]) -> int:
        return sum(
            number * size
            for cell, number in cells.items()
            for pattern, size in sizes.items()
            if re.fullmatch(pattern, cell)
        )

    return SynthesisReport(
        code=design.code.name,
        arch=design.arch,
        lanes=design.core.lanes,
        lut4=count(chosen.logic),
        flip_flops=count({chosen.flip_flops: 1}),
        ram_blocks=count(chosen.ram_blocks),
        fmax_mhz=fmax_mhz,
        target=target,
        logic_cells=logic_cells,
    )


def _pins(design: Design) -> int:
    return sum(port.width for port in design.top.ports.values())


def device_for(design: Design, target: str) -> tuple[str, ...]:
    return _WIDE_ECP5 if target == "ecp5" and _pins(design) > _ECP5_PINS else TARGETS[target].device


def _in_library(design: Design, liberty: str | os.PathLike[str]) -> SynthesisReport:
    with TemporaryDirectory(prefix="quadres-") as scratch:
        report = map_to_library(design, liberty, Path(scratch))
        fmax_mhz = clock_rate(design, Path(scratch))
    return SynthesisReport(
        code=design.code.name,
        arch=design.arch,
        lanes=design.core.lanes,
        lut4=report.cells - report.flip_flops,
        flip_flops=report.flip_flops,
        ram_blocks=report.macros,
        fmax_mhz=fmax_mhz,
        target="liberty",
        area=report.area,
        cells=report.cells,
    )


def map_to_cells(
    design: Design, folder: Path, afterwards: str = "", target: str = "ecp5"
) -> dict[str, int]:
    (folder / "design.v").write_text(design.top.with_rams(design.top.verilog))
    is_too_wide = target == "ecp5" and _pins(design) > _WIDE_ECP5_PINS and "clk" in design.top.ports
    flow = TARGETS[target].flow + (_WITHOUT_PINS if is_too_wide else "")
    run_yosys(
        f"read_verilog design.v\nhierarchy -top {design.top.module}\n{flow}\n"
        f"write_json design.json\ntee -q -o cells.json stat -json\n{afterwards}",
        folder,
    )
    return json.loads((folder / "cells.json").read_text())["design"]["num_cells_by_type"]


def _logic_cells(device: tuple[str, ...], folder: Path) -> int:
    """Packing gives the count even for a core that does not fit."""
    files = ["--json", "design.json", "--report", "packed.json"]
    run_nextpnr("ice40", [*device, *files, "--pack-only", "--quiet"], folder)
    return json.loads((folder / "packed.json").read_text())["utilization"]["ICESTORM_LC"]["used"]


def place_and_route(family: str, device: tuple[str, ...], folder: Path, seed: int) -> float | None:
    files = ["--json", "design.json", "--report", "timing.json"]
    settings = ["--seed", str(seed), "--freq", "200", "--timing-allow-fail", "--quiet"]
    try:
        run_nextpnr(family, [*device, *files, *settings], folder)
    except RuntimeError as failure:
        if not (
            reason := re.search("(?:Unable to|Failed to) (?:place|find|expand).*", str(failure))
        ):
            raise
        logging.getLogger("quadres").warning("it does not fit, so there is no speed: %s", reason[0])
        return None
    clocks = json.loads((folder / "timing.json").read_text())["fmax"].values()
    return min((round(clock["achieved"], 1) for clock in clocks), default=None)
