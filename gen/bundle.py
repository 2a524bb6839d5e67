"""This module writes everything that `quadres generate` writes."""

import hashlib
import json
import logging
import os
import re
from pathlib import Path

from ..golden.codes.catalogue import CodeLike
from ..golden.support.atomic_write import replacing
from ..golden.support.options import OptionValue
from ..rtl_models import CoreOptions
from .bench import bench_text
from .bus import bus_bench_text, driver_text
from .c_source import c_files
from .datasheet import datasheet_text, facts_of
from .design import Design
from .rules import rules_text

_STAMP = re.compile(r"quadres-checksum:(?: [0-9a-f]{16})?")


def generate(
    code: CodeLike,
    directory: str | os.PathLike[str] = ".",
    *,
    arch: str | None = None,
    name: str | None = None,
    **options: OptionValue,
) -> list[Path]:
    """Write a core's Verilog, bench, C, properties and datasheet, and return their paths.

    ``options`` are those of ``CoreOptions``. A file that this function did not write, or that was
    edited since, is never overwritten: FileExistsError is raised before anything is written.

    >>> [path.name for path in generate("hamming", "ip", arch="parallel", name="h")][:2]
    ['h_decoder.v', 'h_encoder.v']
    """
    design = Design(code, CoreOptions(arch, **options), name)
    directory = Path(directory)
    if directory.exists() and not directory.is_dir():
        raise NotADirectoryError(f"the output must be a folder, but {directory} is a file")
    files = {directory / (design.name + end): text for end, text in _contents(design).items()}
    for path in files:
        if os.path.lexists(path) and not _is_as_generated(path):
            raise FileExistsError(
                f"{path} exists, and quadres did not write it or it was edited since; "
                "move it away, or choose another name or folder"
            )
    _note_replacement(directory / f"{design.name}.json", design)
    directory.mkdir(parents=True, exist_ok=True)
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


def _note_replacement(path: Path, design: Design) -> None:
    if path.exists():
        earlier = json.loads(path.read_text(encoding="utf-8"))
        if (earlier["command"], earlier["code"].get("key", design.code.key)) != (
            design.command,
            design.code.key,
        ):
            logging.getLogger("quadres").warning(
                "replacing another core of the name %s, which came from `%s`; "
                "to keep both, give each its own name",
                design.name,
                earlier["command"],
            )


def _contents(design: Design) -> dict[str, str]:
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
        ".sdc": design.render("constraints.sdc"),
        ".core": design.render("fusesoc.core"),
        **c_files(design),
        **bus,
        "_pkg.vhd": design.render("package.vhd"),
        **rules,
        **own_code,
        ".md": datasheet_text(design, facts),
        ".json": json.dumps(facts, indent=2) + "\n",
    }
