"""Everything that `quadres generate` writes."""

import hashlib
import json
import os
import re
from pathlib import Path

from ...golden import Code, HardDecoder
from ...golden.codes.catalogue import CodeLike, as_code
from ...golden.support.arguments import shown
from ...golden.support.atomic_write import replacing
from ...golden.support.options import OptionValue
from ...rtl_models import CoreOptions
from ..bench.bundled import bench_text
from ..bench.bus import bus_bench_text, driver_text
from ..bench.rules import rules_text
from ..datasheet.facts import datasheet_text, facts_of
from ..design import Design, Naming
from .c_source import c_files

_STAMP = re.compile(r"quadres-checksum:(?: [0-9a-f]{16})?")
_ENDINGS = (
    "_decoder.v",
    "_encoder.v",
    "_ram.v",
    "_tb.v",
    ".sdc",
    ".core",
    "_pkg.vhd",
    ".md",
    ".json",
)
_ENDINGS += ("_axil.v", "_axil_tb.v", "_driver.h", "_rules.sv", ".sby")


def generate(
    code: CodeLike,
    directory: str | os.PathLike[str] = ".",
    *,
    arch: str | None = None,
    name: str | None = None,
    only: str | None = None,
    period: float | None = None,
    **options: OptionValue,
) -> list[Path]:
    """Write a core's Verilog, bench, C, properties and datasheet, and return their paths.

    ``only='c'`` writes the C alone, whether or not the code has a core. ``period`` is that of the
    clock in the constraints, in ns. ``options`` are those of ``CoreOptions``. A file
    that this function did not write, or that was edited since, is never overwritten or removed.

    >>> [path.name for path in generate("hamming", "ip", arch="parallel", name="h")][:2]
    ['h_decoder.v', 'h_encoder.v']
    """
    chosen = CoreOptions(arch, **options)
    if only not in (None, "c"):
        raise ValueError(f"only must be c, or be left out, not {shown(only)}")
    period = 10 if period is None else period
    if isinstance(period, bool) or not isinstance(period, int | float) or not 0.01 <= period <= 1e9:
        raise ValueError(f"period must be from 0.01 to 1e9 ns, not {shown(period)}")
    if only and arch is None:
        design, contents = _c_alone(as_code(code), chosen, name)
    else:
        design = Design(code, chosen, name)
        contents = _c_of(design) if only else _contents(design, period)
    directory = Path(directory)
    if directory.exists() and not directory.is_dir():
        raise NotADirectoryError(f"the output must be a folder, but {directory} is a file")
    files = {directory / (design.name + end): text for end, text in contents.items()}
    for path in files:
        if os.path.lexists(path) and not _is_as_generated(path):
            raise FileExistsError(
                f"{path} exists, and quadres did not write it or it was edited since; "
                "move it away, or choose another name or folder"
            )
    # What is left of an earlier bundle of this name would pass its own bench, and mislead.
    old = (directory / (design.name + end) for end in _ENDINGS if end not in contents)
    left_over = [path for path in old if _is_as_generated(path)]
    if only and any(path.suffix == ".v" for path in left_over):
        _refuse_other_c(files)
        left_over = []
    directory.mkdir(parents=True, exist_ok=True)
    for path in left_over:
        path.unlink()
    for path, text in files.items():
        with replacing(path) as file:
            file.write(_stamped(text).encode())
    return list(files)


def _stamped(text: str) -> str:
    digest = hashlib.sha256(_STAMP.sub("", text, count=1).encode()).hexdigest()
    return _STAMP.sub(f"quadres-checksum: {digest[:16]}", text, count=1)


def _is_as_generated(path: Path) -> bool:
    if not path.is_file():
        return False
    text = path.read_text(encoding="utf-8", errors="replace")
    return bool(_STAMP.search(text)) and _stamped(text) == text


def _refuse_other_c(files: dict[Path, str]) -> None:
    """The C of a bundle has the answers of its Verilog, and must keep them."""
    for path, text in files.items():
        if (
            path.exists()
            and path.read_text(encoding="utf-8").partition("*/")[2] != text.partition("*/")[2]
        ):
            raise FileExistsError(f"{path} belongs to another core; choose another name or folder")


def _c_alone(code: Code, options: CoreOptions, name: str | None) -> tuple[Naming, dict[str, str]]:
    if unfit := options.given.keys() - {"radius", "erasures"}:
        raise ValueError(f"{min(unfit)} must be left out for the C alone, unless arch is given")
    naming = Naming(code, options, None, name)
    naming.command += " --only c"
    model = HardDecoder(code, radius=options.settings.get("radius"))
    return naming, c_files(naming, model, erasures=options.erasures)


def _c_of(design: Design) -> dict[str, str]:
    return c_files(design, design.core.model(), erasures=design.core.erasures)


def _contents(design: Design, period: float) -> dict[str, str]:
    facts = facts_of(design)
    own_code = {}
    if design.code.layout is not None:
        stamp = {"generated_by": f"{facts['generated_by']} {design.command}"}
        own_code["_code.json"] = json.dumps(stamp | design.code.layout, indent=2) + "\n"
    bus = {}
    if design.bus:
        bus = {"_axil.v": design.bus.verilog, "_axil_tb.v": bus_bench_text(design)}
        bus["_driver.h"] = driver_text(design)
    rules = {}
    if not design.is_plain:
        rules = {"_rules.sv": rules_text(design), ".sby": design.render("rules.sby")}
    return {
        "_decoder.v": design.decoder.verilog,
        "_encoder.v": design.encoder.verilog,
        **({"_ram.v": design.render("ram.v")} if design.options.external_ram else {}),
        "_tb.v": bench_text(design),
        ".sdc": design.render("constraints.sdc", period=period),
        ".core": design.render("fusesoc.core"),
        **_c_of(design),
        **bus,
        "_pkg.vhd": design.render("package.vhd"),
        **rules,
        **own_code,
        ".md": datasheet_text(design, facts),
        ".json": json.dumps(facts, indent=2) + "\n",
    }
