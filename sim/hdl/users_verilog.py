"""Reads a user's copy of a generated file, and the design that it should be."""

import os
import re
from pathlib import Path

from ...formats.text.source import short_text
from ...gen.design import Design
from ...golden.codes.catalogue import CodeLike
from ...rtl_models import CoreOptions

_MAX_BYTES = 200_000_000


def design_for(
    code: CodeLike, options: CoreOptions, verilog: str | os.PathLike[str] | None
) -> tuple[Design, dict[str, str]]:
    if verilog is None:
        return Design(code, options), {}
    text = short_text(verilog, _MAX_BYTES)
    uncommented = re.sub(r"//[^\n]*|/\*.*?\*/", " ", text, flags=re.DOTALL)
    modules = re.findall(r"\bmodule\s+(\w+)_(decoder|encoder|axil)\b", uncommented, re.ASCII)
    if not modules and (ram := re.search(r"\bmodule\s+(\w+?)_ram_", uncommented, re.ASCII)):
        raise ValueError(f"verilog must be {ram[1]}_decoder.v, with which {verilog} is read too")
    if not modules:
        raise ValueError(
            f"verilog must hold a module NAME_decoder or NAME_encoder, and {verilog} does not"
        )
    # The block of registers has units that are named like a decoder.
    modules = [module for module in modules if module[1] == "axil"] or modules
    name, role = modules[0]
    if role == "axil" and options.interface != "axi-lite":
        raise ValueError(f"interface must be axi-lite for {verilog}, which holds {name}_axil")
    if len(set(modules)) > 1:
        listed = ", ".join("_".join(module) for module in dict.fromkeys(modules))
        raise ValueError(f"verilog must hold one decoder or encoder, and {verilog} has {listed}")
    design = Design(code, options, name)
    side = next(side for side in design.sides if side.role == role)
    if side.with_rams(text) != text:
        rams = Path(verilog).with_name(f"{name}_ram.v")
        if not rams.is_file():
            raise FileNotFoundError(f"{verilog} needs its RAMs, but {rams} is not beside it")
        text += "\n" + short_text(rams, _MAX_BYTES)
        if side.with_rams(text) != text:
            raise ValueError(f"{rams} must define {', '.join(side.ram_modules)}, and does not")
    return design, {role: text}
