"""Area and speed in a library of standard cells, before layout, by Yosys and OpenSTA."""

import gzip
import json
import logging
import os
import re
import shutil
import subprocess
import zlib
from pathlib import Path
from typing import NamedTuple

from ..design import Design
from ..tools import run_yosys
from ..verilog.memories import ROM_MACRO

NETLIST = "netlist.v"
_LIBRARY = "cells.lib"
_MAX_LIBRARY_BYTES = 1_000_000_000
_MAX_FANOUT = 8  # This is a choice, near the default of ABC.
_ABC_SCRIPT = f"+strash;dc2;map;topo;buffer,-p,-N,{_MAX_FANOUT};upsize;dnsize"
_TIMING = f"""
read_liberty {_LIBRARY}
read_verilog {NETLIST}
link_design {{module}}
set_cmd_units -time ns
create_clock -name clk -period 1000 [get_ports clk]
report_checks -path_delay max -from [all_registers -clock_pins] \\
    -to [all_registers -data_pins] -digits 4
"""


class CellReport(NamedTuple):
    area: float
    """The area is in the library's unit, which is usually the square micrometre."""
    cells: int
    flip_flops: int
    macros: int
    """The RAMs of --external-ram, which are in neither the area nor the cells."""


def map_to_library(design: Design, liberty: str | os.PathLike[str], folder: Path) -> CellReport:
    library = _library_text(liberty)
    (folder / _LIBRARY).write_bytes(library)
    # ABC buffers the outputs of flip-flops only if it is told what drives its inputs.
    constraints = ""
    if driver := _smallest_buffer(folder):
        (folder / "drive.txt").write_text(f"set_driving_cell {driver}\n")
        constraints = "-constr drive.txt"
    side = design.top
    (folder / "design.v").write_text(side.verilog)
    (folder / "rams.v").write_text("".join(side.ram_modules.values()))
    script = f"""
        read_verilog -lib rams.v
        read_verilog -D{ROM_MACRO} design.v
        synth -flatten -noabc -top {side.module}
        tee -q -o gates.json stat -json
        dfflibmap -liberty {_LIBRARY}
        abc -liberty {_LIBRARY} {constraints} -script {_ABC_SCRIPT}
        setundef -zero
        splitnets
        opt_clean -purge
        tee -q -o cells.json stat -json -liberty {_LIBRARY}
        write_verilog -noattr -noexpr -simple-lhs {NETLIST}
    """
    try:
        run_yosys(script, folder)
    except RuntimeError as failure:
        reason = str(failure).strip().splitlines()[-1].removeprefix("ERROR: ")
        raise ValueError(
            f"liberty must be a library with gates and a flip-flop, and Yosys cannot map to "
            f"{liberty}: {reason}"
        ) from None
    gates, mapped = (
        json.loads((folder / f"{name}.json").read_text())["design"] for name in ("gates", "cells")
    )
    counts = mapped["num_cells_by_type"]
    if not mapped.get("area") or any(cell.startswith("$_") for cell in counts):
        raise ValueError(f"liberty must give an area for its cells, and {liberty} does not")
    macros = sum(counts.get(name, 0) for name in side.ram_modules)
    cells = sum(count for cell, count in counts.items() if not cell.startswith("$")) - macros
    flip_flops = sum(count for cell, count in gates["num_cells_by_type"].items() if "DFF" in cell)
    return CellReport(round(mapped["area"], 3), cells, flip_flops, macros)


def _library_text(path: str | os.PathLike[str]) -> bytes:
    with Path(path).open("rb") as file:
        is_compressed = file.read(2) == b"\x1f\x8b"
        file.seek(0)
        try:
            text = (gzip.GzipFile(fileobj=file) if is_compressed else file).read(
                _MAX_LIBRARY_BYTES + 1
            )
        except (OSError, EOFError, zlib.error) as problem:
            raise ValueError(
                f"liberty must be a whole file, and {path} is not: {problem}"
            ) from None
    if len(text) > _MAX_LIBRARY_BYTES:
        raise ValueError(
            f"liberty must have at most {_MAX_LIBRARY_BYTES:,} bytes, and {path} has more"
        )
    text = text.removeprefix(b"\xef\xbb\xbf").replace(b"\r\n", b"\n")
    if not re.search(rb"\blibrary\s*\(", text):
        raise ValueError(f"liberty must be a Liberty file in text, and {path} is not")
    if not text.rstrip().rstrip(b";").endswith((b"}", b"*/")):
        raise ValueError(f"liberty must be a whole file, and {path} is cut short")
    return text


def _smallest_buffer(folder: Path) -> str | None:
    lenient = "-ignore_miss_func -ignore_miss_dir -ignore_miss_data_latch -nooverwrite"
    try:
        run_yosys(
            f"read_liberty {lenient} {_LIBRARY}\nopt_expr\nopt_clean\nwrite_json library.json",
            folder,
        )
    except RuntimeError:
        return None  # Mapping reads less of a library, and says so itself if it cannot.
    buffers = []
    for name, cell in json.loads((folder / "library.json").read_text())["modules"].items():
        nets = [port["bits"] for port in cell["ports"].values()]
        if len(nets) == 2 and nets[0] == nets[1] and "area" in cell["attributes"]:
            buffers.append((float(cell["attributes"]["area"]), name))
    return min(buffers)[1] if buffers else None


def clock_rate(design: Design, folder: Path) -> float | None:
    """Return the MHz of the netlist in ``folder``, if OpenSTA can tell."""
    log = logging.getLogger("quadres")
    if not shutil.which("sta"):
        log.warning("OpenSTA is not installed, so there is no clock rate; on Debian it is opensta")
        return None
    if "clk" not in design.top.ports:
        return None
    (folder / "timing.tcl").write_text(_TIMING.format(module=design.top.module))
    done = subprocess.run(
        ["sta", "-no_splash", "-exit", "timing.tcl"],
        cwd=folder,
        stdin=subprocess.DEVNULL,
        capture_output=True,
        text=True,
        errors="replace",
    )
    slack = re.search(r"(-?[\d.]+) +slack", done.stdout)
    if slack and float(slack[1]) < 1000:
        return round(1000 / (1000 - float(slack[1])), 1)
    last = (done.stdout + done.stderr).strip().splitlines()[-1:]
    log.warning("OpenSTA timed no path from register to register: %s", " ".join(last))
    return None
